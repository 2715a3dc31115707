"""Twins of ``frontier.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.search._steps import Cells
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr

FAN = constant("search/frontier.cu", "kFan")
ROUND_TILE = constant("search/frontier.cu", "kRoundTile")


@dataclass(frozen=True)
class Buckets:
    width: float
    limit: float
    widest: int


@dataclass(frozen=True)
class Piles:
    distance: Array
    near: Array
    near_size: Array
    listed_for: Array
    far: Array

    @property
    def vertices(self) -> int:
        return self.distance.shape[1]

    @property
    def groups(self) -> int:
        return self.far.shape[1]


class _Search:
    """One row of the piles, and its saved progress."""

    def __init__(self, piles: Piles, stint: Stint, search: int) -> None:
        self.distance, self.far = piles.distance[search], piles.far[search]
        self.lists, self.sizes = piles.near[search], piles.near_size[search]
        self.listed_for = piles.listed_for[search]
        self.round, self.bucket_end = stint.saved[search, :1], stint.saved[search, 1:2].view(float)
        self.left = stint.saved[search, 2:3]

    def near(self, round_number: int) -> Array:
        return self.lists[round_number % 2, : self.sizes[round_number % 2]]

    def relax(self, arcs: Csr | Cells, limit: float, near: Array) -> None:
        owner, u, weight = arcs.leaving(near)
        there = self.distance[near][owner] + weight
        improves = (there <= limit) & (there < self.distance[u])
        np.minimum.at(self.distance, u[improves], there[improves])
        self._deal(np.unique(u[improves]))

    def fill_bucket(self) -> None:
        opened, groups, leaves = np.zeros(1, np.int64), len(self.far), []
        while len(opened):
            self.far[opened] = np.inf
            node = (FAN * opened[:, None] + 1 + np.arange(FAN)).ravel()
            leaves.append(node[(node >= groups) & (node < groups + len(self.distance))] - groups)
            node = node[node < groups]
            is_due = self.far[node] <= min(self.bucket_end[0], np.finfo(float).max)
            self._add_far(node[~is_due], self.far[node[~is_due]])
            opened = node[is_due]
        v = np.concatenate(leaves)
        self._deal(v[(self.listed_for[v] == 0) & (self.distance[v] < np.inf)])

    def _deal(self, vertices: Array) -> None:
        is_near, side = self.distance[vertices] <= self.bucket_end, self.round[0] % 2
        near, far = vertices[is_near], vertices[~is_near]
        self.lists[side, : len(near)], self.sizes[side] = near, len(near)
        self.listed_for[near] = self.round + 1
        self._add_far(len(self.far) + far.astype(np.int64), self.distance[far])

    def _add_far(self, node: Array, key: Array) -> None:
        while len(node):
            node = (node - 1) // FAN
            goes_on = (node > 0) & (key < self.far[node])
            np.minimum.at(self.far, node, key)
            node, key = node[goes_on], key[goes_on]


def _run_rounds(
    searches: int, arcs: Csr | Cells, buckets: Buckets, all: Piles, stint: Stint
) -> None:
    for search in (_Search(all, stint, number) for number in range(searches)):
        search.left[:] = 0
        if search.round == 0:
            search.bucket_end[:] = buckets.width
        while len(near := search.near(search.round[0])) or search.far[0] < np.inf:
            if len(near) == 0:
                search.bucket_end[:] = search.far[0] + buckets.width
                search.fill_bucket()
                continue
            search.round += 1
            if len(near) > buckets.widest:
                stint.paused[0] = search.left[0] = len(near)
                return
            search.relax(arcs, buckets.limit, near)


@Kernel
def search_frontiers(searches: int, arcs: Csr, buckets: Buckets, all: Piles, stint: Stint) -> None:
    _run_rounds(searches, arcs, buckets, all, stint)


@Kernel
def search_cells(searches: int, arcs: Cells, buckets: Buckets, all: Piles, stint: Stint) -> None:
    _run_rounds(searches, arcs, buckets, all, stint)


@Kernel
def relax_wide_round(hands: int, arcs: Csr, buckets: Buckets, piles: Piles, stint: Stint) -> None:
    search = _Search(piles, stint, 0)
    if search.left:
        search.relax(arcs, buckets.limit, search.near(search.round[0] - 1))
