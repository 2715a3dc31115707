"""The view of ``cells.cuh``, and the steps that sequential twins take on it and on a CSR."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.kernels.support._views import Csr

_FORWARDS = (
    *((0, 1), (1, 0), (1, 1), (1, -1)),
    *((1, 2), (2, 1), (2, -1), (1, -2)),
    *((1, 3), (3, 1), (3, -1), (1, -3), (2, 3), (3, 2), (3, -2), (2, -3)),
)
MOVES = tuple((sign * down, sign * right) for down, right in _FORWARDS for sign in (-1, 1))
"""Down and to the right, by direction."""

# A sequential twin weighs the steps of so many adjacent cells at once.
_RUN, _RUNS_KEPT = 128, 8192


@dataclass(frozen=True)
class Cells:
    half: Array
    length: Array
    factor: Array
    rows: int
    columns: int
    directions: int
    wraps: int = 0
    is_reversed: int = 0

    def moved(self, v: Array, down: int, right: int) -> Array:
        """The cell at that move from each, which must not leave the raster."""
        column = v % self.columns
        return v + down * self.columns + (column + right) % self.columns - column

    def step(self, xp: Any, v: Array, direction: int) -> tuple[Array, Array]:
        """Where each step leads, and its weight. One off the edge stays, and is infinite."""
        down, right = MOVES[direction]
        row, column = v // self.columns, v % self.columns + right
        goes = (row + down >= 0) & (row + down < self.rows)
        if not self.wraps:
            goes &= (column >= 0) & (column < self.columns)

        def cell(y: int, x: int) -> Array:
            return xp.where(goes, self.moved(v, y, x), v)

        def both(y: int, x: int) -> Array:
            return self.half.take(cell(y, x)) + self.half.take(cell(down - y, right - x))

        u, top = cell(down, right), xp.maximum(row + min(down, 0), 0).astype(np.int64)
        with np.errstate(invalid="ignore", over="ignore"):
            weight = self.length.take(top * (self.directions // 2) + direction // 2)
            weight *= _mean_cost(direction, both)
            if self.factor is not None:
                start, way = (u, direction ^ 1) if self.is_reversed else (v, direction)
                weight *= self.factor.take(start.astype(np.int64) * self.directions + way)
        return u, xp.where(goes & (weight == weight), weight, np.inf)

    def leaving(self, vertices: Array) -> tuple[Array, Array, Array]:
        steps = (self.step(np, vertices, direction) for direction in range(self.directions))
        head, weight = (np.stack(each, axis=1).ravel() for each in zip(*steps, strict=True))
        return np.arange(len(vertices)).repeat(self.directions), head, weight


def _mean_cost(direction: int, both: Callable[[int, int], Array]) -> Array:
    (down, right), ends = MOVES[direction], both(0, 0)
    if direction < 8:
        return ends
    y, x = np.sign([down, right]).tolist()
    ahead = both(y, 0) if abs(down) > abs(right) else both(0, x)
    if direction < 16:
        return (ends + ahead) / 2
    return (ends + 2 * ahead) / 3 if direction < 24 else (2 * ends + ahead + 3 * both(y, x)) / 6


def steps_from(graph: Csr | Cells) -> Callable[[int], Iterable[tuple[int, float]]]:
    """Gives the head and the weight of each step from a vertex. A memoryview is faster than an
    array, one element at a time.
    """
    if isinstance(graph, Csr):
        first, head, weight = graph.offsets.data, graph.head.data, graph.weight.data
        return lambda v: zip(head[(run := slice(first[v], first[v + 1]))], weight[run], strict=True)

    @lru_cache(_RUNS_KEPT)
    def of_run(run: int) -> list[memoryview]:
        these = np.arange(run * _RUN, min((run + 1) * _RUN, graph.half.size), dtype=np.int32)
        return [each.data for each in graph.leaving(these)[1:]]

    def of_cell(v: int) -> Iterable[tuple[int, float]]:
        (heads, weights), first = of_run(v // _RUN), v % _RUN * graph.directions
        own = slice(first, first + graph.directions)
        return zip(heads[own], weights[own], strict=True)

    return of_cell
