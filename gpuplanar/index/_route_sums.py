"""Sums along the paths from sources to targets, and their transpose: the loads of edges.

No route is unpacked. A value is first summed up the halves of each leg, and then along each
source's tree in one sweep. Loads go the other way: demand is gathered up each tree, and the load of
each leg is handed to its halves. On a planar graph a source takes O(n log n) work, and the span is
O(sqrt(n) log n + n / 256). It suits tables in which a source has many targets.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpuplanar._progress import progress_bar
from gpuplanar.arguments._demand import Trips
from gpuplanar.backend._base import Array
from gpuplanar.index._shortcuts import Shortcuts
from gpuplanar.kernels.index._parents import (
    Cone,
    Demand,
    Sums,
    Trees,
    load_paths,
    sum_paths,
)
from gpuplanar.kernels.support._fixed import Tally
from gpuplanar.primitives._ids import positions_of, renumbering
from gpuplanar.primitives._segments import group_by, select_rows

_COLUMNS_AT_ONCE = 4
# Rows with equally many arcs, up to this number, go side by side: their loops then end alike.
_DEGREES = 16
_ITEMS_PER_TEAM = 4


def fill_sums(
    shortcuts: Shortcuts, values: Array, sources: Array, targets: Array, out: Array
) -> None:
    """``values`` has a row for each edge, and ``out`` one for each source and target."""
    backend, xp, columns = shortcuts.backend, shortcuts.backend.xp, values.shape[1]
    width = backend.batch_size(min(columns, _COLUMNS_AT_ONCE), 16 * shortcuts.legs.none + 1)
    sweep = _Sweep(shortcuts, len(sources), targets, 8 * width)
    of_place = xp.empty(sweep.trees.distance.size * width)
    kernel = sum_paths.in_teams(size=sweep.trees.size, at_most=sweep.teams)
    for column in range(0, columns, width):
        of_step = shortcuts.joined(values[:, column : column + width]).take(sweep.leg, axis=0)
        for teams, these in sweep.batches(len(sources), "sums"):
            sums = Sums(of_step, of_place, out[these].ravel()[column:], columns)
            kernel.launch(
                backend,
                teams,
                len(sources[these]),
                sources[these],
                *sweep.views,
                sums,
                width=of_step.shape[1],
            )


def loads_of(
    shortcuts: Shortcuts, trips: Trips, sources: Array, targets: Array
) -> tuple[Array, float]:
    """The load of each edge, and how much of the demand has no path."""
    backend, column = shortcuts.backend, None
    if trips.column is not None:
        sources = sources[backend.asarray(trips.rows)]
        targets = targets[backend.asarray(trips.columns)]
        column = backend.asarray(trips.column, np.int32)
    offsets, amount = backend.asarray(trips.offsets, np.int64), trips.amount.to(backend).ravel()
    sweep = _Sweep(shortcuts, len(sources), targets, 16)
    tally = Tally.zeros(backend, len(sweep.leg), sweep.teams, bound=trips.total, terms=len(amount))
    flows = backend.xp.zeros((sweep.trees.distance.size, 2), np.int64)
    kernel = load_paths.in_teams(size=sweep.trees.size, at_most=sweep.teams)
    for teams, these in sweep.batches(len(sources), "loads"):
        demand = Demand(sources[these], offsets[these.start :], column, amount)
        kernel.launch(backend, teams, demand, *sweep.views, flows, tally)
    of_step = tally.sums()
    lost = tally.as_floats(of_step[len(shortcuts.up.head)])
    return tally.as_floats(shortcuts.split(sweep.leg, of_step)), backend.item(lost)


class _Sweep:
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
        self._batch = (
            self.teams * self._lanes * max(_ITEMS_PER_TEAM, backend.steps_per_launch // size)
        )

    def batches(self, sources: int, title: str) -> Iterator[tuple[int, slice]]:
        """The items of each launch, and its sources."""
        with progress_bar(sources, title) as advance:
            for first in range(0, sources, self._batch):
                count = min(self._batch, sources - first)
                yield -(-count // self._lanes), slice(first, first + count)
                advance(count)
