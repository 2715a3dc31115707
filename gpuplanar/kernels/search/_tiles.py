"""Twins of ``tiles.cu``. They keep no lists: all rounds run in the first launch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.search._steps import Cells
from gpuplanar.kernels.support._views import Heaps

DEVICE_SIDE = constant("search/tiles.cu", "kDeviceSide")
HOST_SIDE = constant("search/tiles.cu", "kHostSide")


@dataclass(frozen=True)
class Patchwork:
    distance: Array
    key: Array
    lists: Array
    sizes: Array
    pending: Array
    across: int

    @property
    def size(self) -> int:
        return len(self.key)


@dataclass(frozen=True)
class Pace:
    width: float
    limit: float
    steps: int
    widest: int


@Kernel
def plant_cells(count: int, starts: Array, columns: int, tiles: Patchwork) -> None:
    tiles.sizes[0] = 1  # All cells that have a distance will do.


@Kernel
def run_narrow_rounds(
    one: int, cells: Cells, tiles: Patchwork, pace: Pace, heaps: Heaps | None
) -> None:
    distance = tiles.distance
    pending, tiles.sizes[0] = (
        np.flatnonzero(distance < np.inf) if tiles.sizes[0] else np.arange(0),
        0,
    )

    def tile_of(v: Array) -> Array:
        return v // cells.columns // HOST_SIDE * tiles.across + v % cells.columns // HOST_SIDE

    while len(pending):
        is_chosen, later = np.zeros(tiles.size, bool), []
        is_chosen[tile_of(pending[distance[pending] <= distance[pending].min() + pace.width])] = (
            True
        )
        while len(pending):
            is_due = is_chosen[tile_of(pending)]
            later.append(pending[~is_due])
            owner, u, weight = cells.leaving(pending[is_due])
            length = distance[pending[is_due]][owner] + weight
            improves = (length <= pace.limit) & (length < distance[u])
            np.minimum.at(distance, u[improves], length[improves])
            pending = np.unique(u[improves])
        pending = np.unique(np.concatenate(later))


@Kernel
def run_listed_round(
    hands: int, cells: Cells, tiles: Patchwork, pace: Pace, heaps: Heaps | None
) -> None:
    assert tiles.sizes[2] == 0
