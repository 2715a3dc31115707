"""Twins of ``diagonals.cu``."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.dags._alignment import Alignment
from gpuplanar.kernels.index._sweep import SLAB


@dataclass(frozen=True)
class Tiling:
    height: int
    width: int
    across: int


@dataclass(frozen=True)
class Stops:
    offsets: Array
    row: Array
    column: Array
    line: Array

    @property
    def size(self) -> int:
        return len(self.line)


@dataclass(frozen=True)
class Wave:
    antidiagonal: int
    first: int
    distance: Array


def _cross_tile(
    grid: Alignment, tiling: Tiling, down: int, across: int, distance: Array, zero: int
) -> Iterator[int]:
    """``distance[zero + j - i]`` is the diagonal of (i, j). It yields i + j after those cells."""
    top, left = down * tiling.height, across * tiling.width
    bottom, end = min(top + tiling.height, grid.rows), min(left + tiling.width, grid.columns)
    for time in range(top + left, bottom + end - 1):
        i = np.arange(max(top, time - end + 1), min(bottom, time - left + 1))
        at, best = zero + time - 2 * i, np.inf
        for step, beside in zip(grid.into(i, time - i), (0, 1, -1), strict=True):
            best = np.fmin(distance[at + beside] + step[:, None], best)
        distance[at] = best
        yield time


@Kernel
def cross_tiles(tiles: int, grid: Alignment, tiling: Tiling, lanes: int, tables: Array) -> None:
    for tile, table in enumerate(tables.reshape(tiles, -1, lanes)):
        down, across = divmod(tile, tiling.across)
        table[:] = np.where(np.eye(*table.shape), 0, np.inf)
        zero = (down + 1) * tiling.height - across * tiling.width
        list(_cross_tile(grid, tiling, down, across, table, zero))


@Kernel
def sweep_tiles(
    items: int,
    grid: Alignment,
    tiling: Tiling,
    wave: Wave,
    sources: Stops,
    targets: Stops,
    out: Array,
) -> None:
    # No other kernel reads the distances, so here a diagonal has one row for all lanes.
    distance = wave.distance.reshape(grid.rows + grid.columns + 1, -1)[:, : sources.size]
    for down in range(wave.first, wave.first + items // -(-sources.size // SLAB)):
        across = wave.antidiagonal - down
        tile = down * tiling.across + across
        starts, ends = (np.arange(*each.offsets[tile : tile + 2]) for each in (sources, targets))
        for time in _cross_tile(grid, tiling, down, across, distance, grid.rows):
            lane = starts[sources.row[starts] + sources.column[starts] == time]
            at = grid.rows + sources.column[lane] - sources.row[lane], lane
            distance[at] = np.minimum(distance[at], 0)
            due = ends[targets.row[ends] + targets.column[ends] == time]
            found = distance[grid.rows + targets.column[due] - targets.row[due]]
            out[sources.line, targets.line[due, None]] = grid.scale * found + 0.0
