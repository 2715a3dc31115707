"""Sums along the paths from sources to targets, and their transpose: the loads of edges."""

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
    together,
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
    on, xp, columns = shortcuts.on, shortcuts.on.xp, values.shape[1]
    width = on.batch_size(min(columns, _COLUMNS_AT_ONCE), 16 * shortcuts.ways.none + 1)
    sweep = _Sweep(shortcuts, len(sources), targets, 8 * width)
    of_place = xp.empty(sweep.trees.label.size * width)
    launch = sum_paths.on(on, team=sweep.trees.size, max_teams=sweep.teams)
    for column in range(0, columns, width):
        of_step = shortcuts.joined(values[:, column : column + width]).take(sweep.way, axis=0)
        for teams, these in sweep.batches(len(sources), "sums"):
            sums = Sums(of_step, of_place, out[these].ravel()[column:], columns)
            launch(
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
    on, column = shortcuts.on, None
    if trips.column is not None:
        sources, targets = sources[on.asarray(trips.rows)], targets[on.asarray(trips.columns)]
        column = on.asarray(trips.column, np.int32)
    offsets, amount = on.asarray(trips.offsets, np.int64), trips.amount.to(on).ravel()
    sweep = _Sweep(shortcuts, len(sources), targets, 16)
    tally = Tally.zeros(on, len(sweep.way), sweep.teams, bound=trips.total, terms=len(amount))
    flows = on.xp.zeros((sweep.trees.label.size, 2), np.int64)
    launch = load_paths.on(on, team=sweep.trees.size, max_teams=sweep.teams)
    for teams, these in sweep.batches(len(sources), "loads"):
        demand = Demand(sources[these], offsets[these.start :], column, amount)
        launch(teams, demand, *sweep.views, flows, tally)
    of_step = tally.sums()
    lost = tally.as_floats(of_step[len(shortcuts.up.head)])
    return tally.as_floats(shortcuts.split(sweep.way, of_step)), on.item(lost)


class _Sweep:
    """The part of an index that is above the targets, and room for each team's tree in it.

    ``way`` has that of each step of a tree.
    """

    def __init__(self, shortcuts: Shortcuts, sources: int, targets: Array, more_bytes: int) -> None:
        on, tree, up, down = shortcuts.on, shortcuts.rows.tree, shortcuts.up, shortcuts.down
        row = positions_of(on, shortcuts.rows.above(targets))
        degree = on.xp.minimum(down.offsets.take(row + 1) - down.offsets.take(row), _DEGREES - 1)
        level = tree.slots - 1 - tree.slot.take(row)
        firsts, order = group_by(on, level * _DEGREES + degree, tree.slots * _DEGREES)
        row = row.take(order)
        place = tree.slots + renumbering(on, row, tree.rows)
        offsets, arc = select_rows(on, down.offsets, row)
        cone = Cone(
            firsts[::_DEGREES].copy(),
            row,
            offsets,
            place.take(shortcuts.row_of_down_head.take(arc)),
            down.weight.take(arc),
            len(up.head),
            place.take(tree.row_of.take(targets)),
        )
        stay = on.xp.full(1, shortcuts.ways.none, np.int32)
        self.way = on.xp.concatenate([up.edge, stay, down.edge.take(arc)])
        size, self._lanes = tree.slots + len(row), together(on)
        wanted = min(-(-sources // self._lanes), on.parallel_teams)
        self.teams = on.batch_size(wanted, (20 + more_bytes) * size * self._lanes)
        self.trees = Trees.empty(on, self.teams, size, self._lanes)
        self.views = tree, up, cone, self.trees
        self._batch = self.teams * self._lanes * max(_ITEMS_PER_TEAM, on.steps_per_launch // size)

    def batches(self, sources: int, title: str) -> Iterator[tuple[int, slice]]:
        """The items of each launch, and its sources."""
        with progress_bar(sources, title) as advance:
            for first in range(0, sources, self._batch):
                count = min(self._batch, sources - first)
                yield -(-count // self._lanes), slice(first, first + count)
                advance(count)
