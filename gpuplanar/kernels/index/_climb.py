"""Twins of ``climb.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._common import lockstep, rows
from gpuplanar.kernels.support._lengths import WHOLE_INFINITY, as_distances, infinity
from gpuplanar.kernels.support._views import Csr, Table


@dataclass(frozen=True)
class Ancestry:
    row_of: Array
    parent: Array
    slot: Array
    rows: int
    slots: int


@dataclass(frozen=True)
class Climbs:
    distance: Array
    path: Array = None

    @property
    def slots(self) -> int:
        return self.distance.shape[1]

    @property
    def width(self) -> int:
        return self.distance.shape[2]


def columns_of(blocks: Array, climbs: Array) -> Array:
    """A row for each slot, and a column for each of those climbs."""
    return blocks[climbs // blocks.shape[2], :, climbs % blocks.shape[2]].T


def _climbs(start: Array, tree: Ancestry, up: Csr) -> tuple[Array, Array]:
    """The distances and the path, with a column for each."""
    shape, none = (tree.slots, len(start)), infinity(up.weight.dtype)
    distance, path = np.full(shape, none), np.full(shape, -1, np.int32)
    i, v = np.arange(len(start)), tree.row_of[start]
    distance[tree.slot[v[v < tree.rows]], i[v < tree.rows]] = 0
    while (goes_on := v < tree.rows).any():
        i, v = i[goes_on], v[goes_on]
        here = distance[tree.slot[v], i]
        path[tree.slot[v], i] = np.where(here < none, v, -1)
        owner, arc = rows(up.offsets, v)
        owner, arc = (each[up.head[arc] < tree.rows] for each in (owner, arc))
        there = tree.slot[up.head[arc]], i[owner]
        distance[there] = np.minimum(distance[there], here[owner] + up.weight[arc])
        v = tree.parent[v]
    return distance, path


@Kernel
def climb(teams: int, together: int, start: Array, tree: Ancestry, up: Csr, climbs: Climbs) -> None:
    block, column = np.divmod(np.arange(len(start)), climbs.width)
    for blocks, found in zip((climbs.distance, climbs.path), _climbs(start, tree, up), strict=True):
        if blocks is not None:
            blocks[block, :, column] = found.T


@Kernel
def meet(
    pairs: int,
    sources: Array,
    targets: Array,
    scratch: Table,
    out: Array,
    tree: Ancestry,
    up: Csr,
    down: Csr,
) -> None:
    (outward, above), (inward, path) = _climbs(sources, tree, up), _climbs(targets, tree, down)
    out[:] = _least(outward + inward, above == path)


def _least(sums: Array, is_shared: Array) -> Array:
    return as_distances(np, sums.min(axis=0, where=is_shared, initial=infinity(sums.dtype)))


@Kernel
def join_climbs(
    pairs: int,
    source_row: Array,
    target_row: Array,
    arrival: Array,
    tree: Ancestry,
    outward: Climbs,
    inward: Climbs,
    out: Array,
) -> None:
    low, high = np.sort([source_row, target_row], axis=0)
    while len(apart := np.flatnonzero(low != high)):
        low[apart], high[apart] = np.sort([tree.parent[low[apart]], high[apart]], axis=0)
    sums = columns_of(outward.distance, np.arange(pairs)) + columns_of(inward.distance, arrival)
    out[:] = _least(sums, np.arange(tree.slots)[:, None] >= np.append(tree.slot, tree.slots)[low])


@Kernel
def bound_climbs(groups: int, group_offsets: Array, arcs: Csr, reach: Array) -> None:
    for v in lockstep(groups, group_offsets, descending=True):
        owner, head, weight = arcs.leaving(v)
        longest = np.minimum(reach[head] + weight, WHOLE_INFINITY)
        np.maximum.at(reach, v[owner], longest.astype(reach.dtype))
