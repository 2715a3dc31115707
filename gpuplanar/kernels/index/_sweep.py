"""Twins of ``sweep.cu``."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.index._climb import Climbs
from gpuplanar.kernels.support._common import lockstep
from gpuplanar.kernels.support._common import rows as entries_of
from gpuplanar.kernels.support._lengths import infinity
from gpuplanar.kernels.support._views import Csr

SLAB = constant("index/lanes.cuh", "kSlab")
MEMBERS_OF_A_SLAB = constant("index/lanes.cuh", "kMembersOfASlab")


def slab_of(dtype: np.dtype[Any]) -> int:
    return SLAB * 8 // dtype.itemsize


@dataclass(frozen=True)
class Sheet:
    entries: Array
    first_row: int
    opened: Array
    stamp: int
    wanted: Array

    @property
    def width(self) -> int:
        return self.entries.shape[1]


@dataclass(frozen=True)
class Round:
    offsets: Array
    lowest_head: int
    end_head: int
    resumes: int


@Kernel
def open_rows(size: int, climbs: Climbs, sheet: Sheet) -> None:
    row = climbs.path[climbs.path >= sheet.first_row] - sheet.first_row
    row = row[sheet.opened[row] != sheet.stamp]
    sheet.opened[row], sheet.entries[row] = sheet.stamp, infinity(sheet.entries.dtype)


@Kernel
def plant_climbs(size: int, climbs: Climbs, sheet: Sheet) -> None:
    block, _, column = found = np.nonzero(climbs.path >= sheet.first_row)
    at = climbs.path[found] - sheet.first_row, (block * climbs.width + column) % sheet.width
    np.minimum.at(sheet.entries, at, climbs.distance[found])


@Kernel
def descend(items: int, step: Round, down: Csr, sheet: Sheet) -> None:
    lanes = sheet.entries
    for v in lockstep(len(step.offsets) - 1, step.offsets, descending=True):
        row = v - sheet.first_row
        if sheet.wanted is not None:
            row = row[sheet.wanted[row]]
        if not step.resumes:
            lanes[row[sheet.opened[row] != sheet.stamp]] = infinity(sheet.entries.dtype)
        owner, arc = entries_of(down.offsets, row + sheet.first_row)
        is_taken = (step.lowest_head <= down.head[arc]) & (down.head[arc] < step.end_head)
        owner, arc = owner[is_taken], arc[is_taken]
        sums = lanes[down.head[arc] - sheet.first_row] + down.weight[arc, None]
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        row = row[owner[starts]]
        lanes[row] = np.minimum(lanes[row], np.minimum.reduceat(sums, starts))
