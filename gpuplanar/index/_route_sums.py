"""Sums along the paths from sources to targets.

No route is unpacked. A value is first summed up the halves of each leg, and then along each
source's tree in one sweep. On a planar graph a source takes O(n log n) work, and the span is
O(sqrt(n) log n + n / 256). It suits tables in which a source has many targets.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gpuplanar._progress import hiding_progress, progress_bar
from gpuplanar.backend._base import Array
from gpuplanar.index._hierarchy import longest_distance
from gpuplanar.index._matrix import fill_matrix
from gpuplanar.index._prepared import Prepared
from gpuplanar.index._shortcuts import Shortcuts
from gpuplanar.kernels.index._parents import (
    Cone,
    Strides,
    Sums,
    Trees,
    sum_paths,
)
from gpuplanar.primitives._ids import positions_of, renumbering
from gpuplanar.primitives._segments import group_by, select_rows

_COLUMNS_AT_ONCE = 4
# Rows with equally many arcs, up to this number, go side by side: their loops then end alike.
_DEGREES = 16
_MOST_CLIMBS_FOR_A_SOURCE = 16
_ENTRIES_AT_ONCE = 1 << 22
# The span of a source's climb for each slot, and of a stride: in any case, and for each place that
# a member takes. Each grows by a share for every byte that a place carries.
_SPAN_OF_A_CLIMB, _SPAN_OF_A_STRIDE, _SPAN_OF_A_PLACE = 15, 20, 40
_SHARE_OF_A_BYTE = 1 / 32


def fill_sums(index: Prepared, values: Array, sources: Array, targets: Array, out: Array) -> None:
    """``values`` has a row for each edge, and ``out`` one for each source and target."""
    backend = index.hierarchy.backend
    if common := one_scale_for(index, sources, targets):
        return _sum_along_trees(common, values, sources, targets, out)
    out = out.reshape(len(sources), len(targets), -1)
    for these, distance in distances_in_blocks(index, sources, targets, 8 * out.shape[2], "sums"):
        block = out[these]
        block[...] = np.inf
        for shortcuts, own in index.scales.of(distance):
            rows, columns = (backend.nonzero(own.any(axis=axis)) for axis in (1, 0))
            part = backend.xp.empty((len(rows), len(columns), out.shape[2]))
            _sum_along_trees(
                shortcuts, values, sources[these].take(rows), targets.take(columns), part
            )
            at = backend.nonzero(own.take(rows, axis=0).take(columns, axis=1).ravel())
            block[rows.take(at // len(columns)), columns.take(at % len(columns))] = part.reshape(
                -1, out.shape[2]
            ).take(at, axis=0)
    return None


def one_scale_for(index: Prepared, sources: Array, targets: Array) -> Shortcuts | None:
    """If that can be told without their distances."""

    def longest() -> float:
        if len(targets) > _MOST_CLIMBS_FOR_A_SOURCE * len(sources):
            return math.inf
        return longest_distance(index.hierarchy, sources, targets)

    return index.scales.for_all(longest)


def distances_in_blocks(
    index: Prepared, sources: Array, targets: Array, more_bytes: int, title: str
) -> Iterator[tuple[slice, Array]]:
    backend = index.hierarchy.backend
    batch = max(_ENTRIES_AT_ONCE // len(targets), backend.lanes * backend.parallel_teams)
    batch = backend.batch_size(min(batch, len(sources)), (32 + 2 * more_bytes) * len(targets))
    with progress_bar(len(sources), title) as advance:
        for first in range(0, len(sources), batch):
            these = slice(first, first + batch)
            distance = backend.xp.empty((len(sources[these]), len(targets)))
            with hiding_progress():
                fill_matrix(index.hierarchy, sources[these], targets, distance)
                yield these, distance
            advance(len(distance))


def _sum_along_trees(
    shortcuts: Shortcuts, values: Array, sources: Array, targets: Array, out: Array
) -> None:
    backend, xp, columns = shortcuts.backend, shortcuts.backend.xp, values.shape[1]
    width = backend.batch_size(min(columns, _COLUMNS_AT_ONCE), 16 * shortcuts.legs.none + 1)
    sweep = TreeSweep(shortcuts, len(sources), targets, 8 * width)
    of_place = xp.empty(sweep.trees.distance.size * width)
    kernel = sum_paths.in_teams(size=sweep.trees.size, at_most=sweep.teams)
    for column in range(0, columns, width):
        of_step = shortcuts.joined(values[:, column : column + width]).take(sweep.leg, axis=0)
        for teams, these, strides in sweep.launches(len(sources), "sums"):
            sums = Sums(of_step, of_place, out[these].ravel()[column:], columns)
            arguments = len(sources[these]), sources[these], strides, *sweep.views, sums
            kernel.launch(backend, teams, *arguments, width=of_step.shape[1])


class TreeSweep:
    """The part of an index that is above the targets, and room for each team's tree in it.

    ``leg`` has that of each step of a tree.
    """

    def __init__(self, shortcuts: Shortcuts, sources: int, targets: Array, more_bytes: int) -> None:
        backend = shortcuts.backend
        tree = shortcuts.rows.tree
        up = shortcuts.up
        down = shortcuts.down
        row = positions_of(backend, shortcuts.rows.above(targets))
        degree = backend.xp.minimum(
            down.offsets.take(row + 1) - down.offsets.take(row), _DEGREES - 1
        )
        level = tree.slots - 1 - tree.slot.take(row)
        firsts, order = group_by(backend, level * _DEGREES + degree, tree.slots * _DEGREES)
        row = row.take(order)
        place = tree.slots + renumbering(backend, row, tree.rows)
        offsets, arc = select_rows(backend, down.offsets, row)
        cone = Cone(
            firsts[::_DEGREES].copy(),
            row,
            offsets,
            place.take(shortcuts.row_of_down_head.take(arc)),
            down.weight.take(arc),
            len(up.head),
            place.take(tree.row_of.take(targets)),
        )
        stay = backend.xp.full(1, shortcuts.legs.none, np.int32)
        self.leg = backend.xp.concatenate([up.edge, stay, down.edge.take(arc)])
        size, self._lanes = tree.slots + len(row), backend.parents_per_member
        wanted = min(-(-sources // self._lanes), backend.parallel_teams)
        self.teams = backend.batch_size(wanted, (20 + more_bytes) * size * self._lanes)
        self.trees = Trees.empty(backend, self.teams, size, self._lanes)
        self.views = tree, up, cone, self.trees
        self._backend, self._growth = backend, 1 + _SHARE_OF_A_BYTE * more_bytes

    def launches(
        self, sources: int, title: str, *, and_back: bool = False
    ) -> Iterator[tuple[int, slice, Strides]]:
        """The items of each, its sources, and the part of their way that it takes."""
        each, parts = self._parts(and_back)
        batch = self.teams * self._lanes * each
        with progress_bar(sources, title) as advance:
            for first in range(0, sources, batch):
                count = min(batch, sources - first)
                for strides in parts:
                    yield -(-count // self._lanes), slice(first, first + count), strides
                advance(count)

    def _parts(self, and_back: bool) -> tuple[int, list[Strides]]:
        """How many ways a team may take in a launch, or the parts of one that is too long."""
        backend, (tree, _, cone, _), passes = self._backend, self.views, 1 + and_back
        strides, of_a_place = passes * tree.slots, _SPAN_OF_A_PLACE / backend.largest_team
        climb, budget = _SPAN_OF_A_CLIMB * tree.slots, backend.span_per_launch / self._growth
        span = climb + _SPAN_OF_A_STRIDE * strides + of_a_place * passes * len(cone.row)
        if span <= budget:
            return int(budget // max(span, 1)), [Strides(0, strides, strides)]
        spans = _SPAN_OF_A_STRIDE + of_a_place * np.diff(backend.to_host(cone.first_of_level))
        ends = climb + np.append(spans, spans[::-1])[:strides].cumsum()
        cuts = np.flatnonzero(np.diff(ends // budget, prepend=0))
        bounds = np.unique([0, *np.maximum(cuts, 1), strides]).tolist()
        return 1, [Strides(first, end, strides) for first, end in pairwise(bounds)]
