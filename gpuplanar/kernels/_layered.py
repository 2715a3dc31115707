"""Twins of ``layered.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import lockstep, rows

LEAF_SIZE = 64


def _relax_points(
    offsets: Array,
    shift: Array,
    from_left: Array,
    from_below: Array,
    weight_from_below: Array,
    distance: Array,
) -> None:
    """Run i has its distances from ``offsets[i]`` on, and its points ``shift[i]`` further."""
    for at in lockstep(len(shift), offsets):
        run = np.searchsorted(offsets, at, "right") - 1
        point = at + shift[run]
        for before, weight in (
            (from_left[point], 0),
            (from_below[point], weight_from_below[point]),
        ):
            offered = np.where(before >= 0, distance[offsets[run] + before] + weight, np.inf)
            distance[at] = np.minimum(distance[at], offered)


@Kernel
def cross_leaves(
    entries: int,
    entry_leaf: Array,
    entry_place: Array,
    entry_row: Array,
    leaf_offsets: Array,
    from_left: Array,
    from_below: Array,
    weight_from_below: Array,
    exit_offsets: Array,
    exit_place: Array,
    exit_weight: Array,
    table: Array,
) -> None:
    offsets = np.append(0, np.diff(leaf_offsets)[entry_leaf].cumsum())
    distance = np.full(offsets[-1], np.inf)
    distance[offsets[:-1] + entry_place] = 0
    _relax_points(
        offsets,
        leaf_offsets[entry_leaf] - offsets[:-1],
        from_left,
        from_below,
        weight_from_below,
        distance,
    )
    entry, exit_ = rows(exit_offsets, entry_leaf)
    at = entry_row[entry] + exit_ - exit_offsets[entry_leaf][entry]
    table[at] = distance[offsets[entry] + exit_place[exit_]] + exit_weight[exit_]


@Kernel
def finish_leaves(
    leaves: int,
    leaf_offsets: Array,
    from_left: Array,
    from_below: Array,
    weight_from_below: Array,
    distance: Array,
) -> None:
    _relax_points(
        leaf_offsets, np.zeros(leaves, int), from_left, from_below, weight_from_below, distance
    )


@Kernel
def copy_blocks(
    blocks: int,
    row_offsets: Array,
    row_from: Array,
    row_to: Array,
    column_offsets: Array,
    column_from: Array,
    column_to: Array,
    source: Array,
    target: Array,
) -> None:
    block, i = rows(row_offsets, np.arange(blocks))
    row, j = rows(column_offsets, block)
    target[row_to[i[row]] + column_to[j]] = source[row_from[i[row]] + column_from[j]]
