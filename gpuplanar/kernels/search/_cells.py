"""Twins of ``cells.cu``, and the view of ``cells.cuh``."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from heapq import heappop, heappush
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.search._dijkstra import Sources
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Heaps, Tree

MOVES = (0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (1, 1), (-1, 1), (1, -1)
"""Down and to the right, by direction."""
# The sequential twin weighs the steps of so many adjacent cells at once.
_RUN, _RUNS_KEPT = 128, 8192


@dataclass(frozen=True)
class Cells:
    half: Array
    length: Array
    factor: Array
    rows: int
    columns: int
    directions: int

    def step(self, xp: Any, v: Array, direction: Array) -> tuple[Array, Array]:
        """Where each step leads, and its weight. One off the edge stays, and is infinite."""
        kind, sign = direction // 2, direction % 2 * 2 - 1
        down, right = sign * (kind > 0), sign * (kind != 1) * (1 - 2 * (kind == 3))
        row, column = v // self.columns + down, v % self.columns + right
        stays = (row < 0) | (row >= self.rows) | (column < 0) | (column >= self.columns)
        u = xp.where(stays, v, row * self.columns + column)
        length = self.length.take(xp.minimum(u, v).astype(np.int64) // self.columns * 4 + kind)
        with np.errstate(invalid="ignore", over="ignore"):
            weight = length * (self.half.take(v) + self.half.take(u))
            if self.factor is not None:
                weight *= self.factor.take(v.astype(np.int64) * self.directions + direction)
        return u, xp.where(stays | (weight != weight), np.inf, weight)

    def leaving(self, vertices: Array) -> tuple[Array, Array, Array]:
        owner, direction = np.divmod(np.arange(len(vertices) * self.directions), self.directions)
        return owner, *self.step(np, vertices[owner], direction)


@Kernel
def dijkstra_on_cells(
    one: int,
    sources: Sources,
    cells: Cells,
    limit: float,
    heaps: Heaps,
    tree: Tree,
    stint: Stint,
) -> None:
    # The search is sequential, and a memoryview is faster than an array one element at a time.
    @lru_cache(_RUNS_KEPT)
    def steps_of(run: int) -> list[memoryview]:
        these = np.arange(run * _RUN, min((run + 1) * _RUN, len(best)), dtype=np.int32)
        return [each.data for each in cells.leaving(these)[1:]]

    best, parent, directions = tree.distance.data, tree.parent.data, cells.directions
    heap = [(0.0, source) for source in np.unique(sources.vertex).tolist()]
    tree.distance[sources.vertex] = 0
    while heap:
        here, v = heappop(heap)
        if here > best[v]:
            continue
        heads, weights = steps_of(v // _RUN)
        for step in range(first := v % _RUN * directions, first + directions):
            if (there := here + weights[step]) < best[u := heads[step]] and there <= limit:
                best[u], parent[u] = there, v
                heappush(heap, (there, u))


@Kernel
def find_nearer_parents(size: int, cells: Cells, tree: Tree) -> None:
    v, distance, parent = np.arange(size, dtype=np.int32), tree.distance, tree.parent
    parent[:] = -1
    for direction in range(cells.directions):
        u, weight = cells.step(np, v, direction)
        there = distance[u]
        fits = (distance < there) & (distance + weight == there) & (there < np.inf)
        np.minimum.at(parent.view(np.uint32), u[fits], v[fits].view(np.uint32))
