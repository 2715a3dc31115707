"""Twins of ``tables.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.index._climb import Climbs, columns_of
from gpuplanar.kernels.support._lengths import as_distances, infinity
from gpuplanar.kernels.support._views import Table


@dataclass(frozen=True)
class Meetings:
    first_slot: Array
    slots: Array
    first_source: Array
    sources: Array
    first_target: Array
    targets: Array
    tile_offsets: Array

    @property
    def size(self) -> int:
        return len(self.slots)


@Kernel
def multiply_climbs(
    tiles: int,
    first_tile: int,
    groups: Meetings,
    outward: Climbs,
    inward: Climbs,
    table: Table,
) -> None:
    for group in range(*np.searchsorted(groups.tile_offsets, [first_tile, first_tile + tiles])):
        slots, sources, targets = (
            slice(first[group], first[group] + count[group])
            for first, count in (
                (groups.first_slot, groups.slots),
                (groups.first_source, groups.sources),
                (groups.first_target, groups.targets),
            )
        )
        part = table.entries[sources, targets]
        climbs = (
            columns_of(each.distance[:, slots], np.r_[these])
            for each, these in ((outward, sources), (inward, targets))
        )
        for there, back in zip(*climbs, strict=True):
            np.minimum(part, there[:, None] + back, out=part)


@Kernel
def unsort_table(
    rows: int, row: Array, columns: int, column: Array, table: Table, out: Array
) -> None:
    out[row] = as_distances(np, table.entries[:rows, column])
    table.entries[:rows] = infinity(table.entries.dtype)
