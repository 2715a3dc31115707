"""Twins of ``customize.cu``."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._kernels._common import lockstep, ranges, rows
from gpuplanar.backend._launcher import Kernel


def _arc_finder(offsets: Array, head: Array) -> Callable[[Array, Array], Array]:
    """Returns a function from lower and upper ends to the numbers of their arcs."""
    keys = np.repeat(np.arange(len(offsets) - 1) << 32, np.diff(offsets)) | head
    return lambda lower, upper: np.searchsorted(keys, lower.astype(np.int64) << 32 | upper)


@Kernel
def place_weights(edges: int, place: Array, edge_weight: Array, weight: Array) -> None:
    np.minimum.at(weight.reshape(-1), place[place >= 0], edge_weight[place >= 0])


@Kernel
def eliminate(
    groups: int,
    group_offsets: Array,
    pull_begin: Array,
    pull_end: Array,
    pull_tail: Array,
    pull_arc: Array,
    block_first: Array,
    offsets: Array,
    head: Array,
    arcs: int,
    directions: int,
    weight: Array,
) -> None:
    find_arc = _arc_finder(offsets, head)
    for vertices in lockstep(groups, group_offsets):
        _, pulls = ranges(pull_begin[vertices], pull_end[vertices])
        for batch in np.array_split(pulls, len(pulls) // 4096 + 1):
            last, to_v = pull_tail[batch], pull_arc[batch].astype(np.int64)
            pull, to_u = ranges(to_v + 1, offsets[last + 1])
            target = find_arc(head[to_v[pull]], head[to_u])
            # Go down each block: its rows end alike, so one shift leads to the next lower row.
            x, to_v, first = last[pull], to_v[pull], block_first[last][pull]
            while len(x):
                for along, against in zip(weight, weight[::-1], strict=True):
                    np.minimum.at(along, target, against[to_v] + along[to_u])
                shift = offsets[x + 1] - offsets[x]
                more = x > first
                x, to_v, to_u = (x - 1)[more], (to_v - shift)[more], (to_u - shift)[more]
                first, target = first[more], target[more]


@Kernel
def prune(
    groups: int,
    group_offsets: Array,
    block_first: Array,
    offsets: Array,
    head: Array,
    arcs: int,
    directions: int,
    front_capacity: int,
    fronts: Array,
    weight: Array,
    needed: Array,
) -> None:
    find_arc = _arc_finder(offsets, head)
    for vertices in lockstep(groups, group_offsets, descending=True):
        owner, arc = rows(offsets, vertices)
        row_offsets = np.searchsorted(owner, np.arange(len(vertices) + 1))
        for along, against, keep in zip(weight, weight[::-1], needed, strict=True):
            detour = np.full(len(arc), np.inf)
            untried = np.arange(len(arc))
            while len(untried := untried[along[arc[untried]] < detour[untried]]):
                # Each row tries its next arc that has no detour, as the start of the others'.
                is_next = np.diff(owner[untried], prepend=-1) != 0
                tried, untried = untried[is_next], untried[~is_next]
                row, j = rows(row_offsets, owner[tried])
                to_x = arc[tried][row]
                heavier = along[to_x] < along[arc[j]]
                j, to_x = j[heavier], to_x[heavier]
                x, u = head[to_x], head[arc[j]]
                between = find_arc(np.minimum(x, u), np.maximum(x, u))
                onward = np.where(x < u, along[between], against[between])
                detour[j] = np.minimum(detour[j], along[to_x] + onward)
            keep[arc] = along[arc] < detour
            along[arc] = np.minimum(along[arc], detour)
