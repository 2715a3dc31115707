"""Twins of ``customize.cu``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import lockstep, ranges, rows
from gpuplanar.kernels._views import Table


@dataclass(frozen=True)
class Filled:
    offsets: Array
    head: Array
    block_first: Array


@dataclass(frozen=True)
class Planes:
    entries: Array

    @property
    def arcs(self) -> int:
        return self.entries.shape[1]

    @property
    def directions(self) -> int:
        return len(self.entries)


@dataclass(frozen=True)
class Pulls:
    begin: Array
    end: Array
    tail: Array
    arc: Array


def _arc_finder(offsets: Array, head: Array) -> Callable[[Array, Array], Array]:
    """Returns a function from lower and upper ends to the numbers of their arcs."""
    keys = np.repeat(np.arange(len(offsets) - 1) << 32, np.diff(offsets)) | head
    return lambda lower, upper: np.searchsorted(keys, lower.astype(np.int64) << 32 | upper)


@Kernel
def eliminate(
    groups: int, group_offsets: Array, pulls: Pulls, graph: Filled, weight: Planes
) -> None:
    offsets, head, planes = graph.offsets, graph.head, weight.entries
    find_arc = _arc_finder(offsets, head)
    for vertices in lockstep(groups, group_offsets):
        _, due = ranges(pulls.begin[vertices], pulls.end[vertices])
        for batch in np.array_split(due, len(due) // 4096 + 1):
            last, to_v = pulls.tail[batch], pulls.arc[batch].astype(np.int64)
            pull, to_u = ranges(to_v + 1, offsets[last + 1])
            target = find_arc(head[to_v[pull]], head[to_u])
            # Go down each block: its rows end alike, so one shift leads to the next lower row.
            x, to_v, first = last[pull], to_v[pull], graph.block_first[last][pull]
            while len(x):
                for along, against in zip(planes, planes[::-1], strict=True):
                    np.minimum.at(along, target, against[to_v] + along[to_u])
                shift = offsets[x + 1] - offsets[x]
                more = x > first
                x, to_v, to_u = (x - 1)[more], (to_v - shift)[more], (to_u - shift)[more]
                first, target = first[more], target[more]


@Kernel
def prune(
    groups: int, group_offsets: Array, graph: Filled, fronts: Table, weight: Planes, needed: Array
) -> None:
    offsets, head, planes = graph.offsets, graph.head, weight.entries
    find_arc = _arc_finder(offsets, head)
    for vertices in lockstep(groups, group_offsets, descending=True):
        owner, arc = rows(offsets, vertices)
        # Each pair of arcs of a row makes a triangle with the arc between their heads.
        low, high = ranges(np.arange(1, len(arc) + 1), np.searchsorted(owner, owner, "right"))
        between = find_arc(head[arc][low], head[arc][high])
        for along, against, keep in zip(planes, planes[::-1], needed, strict=True):
            direct, detour = along[arc], np.full(len(arc), np.inf)
            for start, end, onward in ((low, high, along), (high, low, against)):
                lighter = direct[start] < direct[end]
                np.minimum.at(
                    detour, end, np.where(lighter, direct[start] + onward[between], np.inf)
                )
            keep[arc], along[arc] = direct < detour, np.minimum(direct, detour)
