"""Twins of ``layered.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._common import lockstep, ranges, rows
from gpuplanar.kernels.support._views import Csr

LEAF_SIZE = constant("dags/layered.cu", "kLeafSize")


@dataclass(frozen=True)
class Leaves:
    offsets: Array
    from_left: Array
    from_below: Array
    weight_from_below: Array


@dataclass(frozen=True)
class Entries:
    leaf: Array
    place: Array
    row: Array


@dataclass(frozen=True)
class Lines:
    offsets: Array
    in_source: Array
    in_target: Array


def _relax_points(leaves: Leaves, offsets: Array, shift: Array, distance: Array) -> None:
    """Run i has its distances from ``offsets[i]`` on, and its points ``shift[i]`` further."""
    for at in lockstep(len(shift), offsets):
        run = np.searchsorted(offsets, at, "right") - 1
        point = at + shift[run]
        for before, weight in (
            (leaves.from_left[point], 0),
            (leaves.from_below[point], leaves.weight_from_below[point]),
        ):
            offered = np.where(before >= 0, distance[offsets[run] + before] + weight, np.inf)
            distance[at] = np.minimum(distance[at], offered)


@Kernel
def cross_leaves(
    num_entries: int, entries: Entries, leaves: Leaves, exits: Csr, table: Array
) -> None:
    offsets = np.append(0, np.diff(leaves.offsets)[entries.leaf].cumsum())
    distance = np.full(offsets[-1], np.inf)
    distance[offsets[:-1] + entries.place] = 0
    _relax_points(leaves, offsets, leaves.offsets[entries.leaf] - offsets[:-1], distance)
    entry, exit_ = rows(exits.offsets, entries.leaf)
    at = entries.row[entry] + exit_ - exits.offsets[entries.leaf][entry]
    table[at] = distance[offsets[entry] + exits.head[exit_]] + exits.weight[exit_]


@Kernel
def finish_leaves(num_leaves: int, leaves: Leaves, distance: Array) -> None:
    _relax_points(leaves, leaves.offsets, np.zeros(num_leaves, int), distance)


@Kernel
def copy_blocks(blocks: int, rows: Lines, columns: Lines, source: Array, target: Array) -> None:
    block, i = ranges(rows.offsets[:-1], rows.offsets[1:])
    row, j = ranges(columns.offsets[block], columns.offsets[block + 1])
    values = source[rows.in_source[i[row]] + columns.in_source[j]]
    target[rows.in_target[i[row]] + columns.in_target[j]] = values
