"""The loads that demand puts on edges.

Demand is gathered up each source's tree, in the sweep that `_route_sums.py` describes, and the load
of each leg is then handed to its halves. If the sources have few targets each, the trips are loaded
onto the legs of their own routes instead, so that the work follows their number.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from gpuplanar._progress import progress_bar
from gpuplanar.arguments._demand import Trips
from gpuplanar.backend._base import Array, Backend
from gpuplanar.index._pairs import pair_distances
from gpuplanar.index._prepared import Prepared
from gpuplanar.index._route_sums import TreeSweep, distances_in_blocks, one_scale_for
from gpuplanar.index._routes import legs_of_routes, pairs_by_scale
from gpuplanar.index._shortcuts import Shortcuts
from gpuplanar.kernels.index._parents import Demand, load_paths
from gpuplanar.kernels.support._fixed import Tally
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import expand

_TRIPS_AT_ONCE = 1 << 16
# A route costs as much for each slot of the tree as a source's sweep does for so many rows, on the
# cpu backend. `benchmarks/costs.py` times both ways on each side of that point.
_ROWS_FOR_A_SLOT = 4


def loads_of(index: Prepared, trips: Trips, sources: Array, targets: Array) -> tuple[Array, float]:
    """The load of each edge, and how much of the demand has no path."""
    backend, column = index.hierarchy.backend, None
    if trips.column is not None:
        sources = sources[backend.asarray(trips.rows)]
        targets = targets[backend.asarray(trips.columns)]
        column = backend.asarray(trips.column, np.int32)
    offsets, amount = backend.asarray(trips.offsets, np.int64), trips.amount.to(backend).ravel()
    demand = Demand(sources, offsets, column, amount)
    loads = _Loads(index, trips.total, len(amount))
    if column is not None and _routes_are_cheaper(index, len(amount), len(sources), targets):
        loads.add_routes(
            sources.take(expand(backend, offsets, len(amount))[0]), targets.take(column), amount
        )
    elif common := one_scale_for(index, sources, targets):
        loads.add_trees(common, demand, targets)
    else:
        for these, distance in distances_in_blocks(index, sources, targets, 0, "loads"):
            loads.add_by_scale(_rows_of(backend, demand, trips.offsets, these), targets, distance)
    return loads.totals()


def _rows_of(backend: Backend, demand: Demand, host_offsets: Array, these: slice) -> Demand:
    bounds = host_offsets[these.start : these.stop + 1]
    entries = slice(bounds[0], bounds[-1])
    target = None if demand.target is None else demand.target[entries]
    offsets = backend.asarray(bounds - bounds[0], np.int64)
    return Demand(demand.source[these], offsets, target, demand.amount[entries])


def _routes_are_cheaper(index: Prepared, trips: int, sources: int, targets: Array) -> bool:
    rows = index.hierarchy.rows
    cone = rows.backend.item(rows.above(targets).sum())
    return _ROWS_FOR_A_SLOT * rows.tree.slots * trips < sources * cone


class _Loads:
    """Sums in fixed point, so that it does not matter which way a trip is loaded."""

    def __init__(self, index: Prepared, total: float, trips: int) -> None:
        self._index, self._backend = index, index.hierarchy.backend
        self._zeros = partial(Tally.zeros, self._backend, bound=total, terms=trips)
        # One more than the edges, for the demand that has no path.
        self._tally = self._zeros(index.terminals.whole.num_edges + 1, 1)
        self._words = self._tally.words[0]

    def totals(self) -> tuple[Array, float]:
        loads = self._tally.as_floats(self._words)
        return loads[:-1], self._backend.item(loads[-1])

    def add_trees(self, shortcuts: Shortcuts, demand: Demand, targets: Array) -> None:
        backend, sweep = self._backend, TreeSweep(shortcuts, len(demand.source), targets, 16)
        tally = self._zeros(len(sweep.leg), sweep.teams)
        flows = backend.xp.zeros((sweep.trees.distance.size, 2), np.int64)
        kernel = load_paths.in_teams(size=sweep.trees.size, at_most=sweep.teams)
        for teams, these, strides in sweep.launches(len(demand.source), "loads", and_back=True):
            some = replace(
                demand, source=demand.source[these], offsets=demand.offsets[these.start :]
            )
            kernel.launch(backend, teams, some, strides, *sweep.views, flows, tally)
        of_step = tally.sums()
        self._words[-1] += of_step[len(shortcuts.up.head)]
        self._words[:-1] += shortcuts.split(sweep.leg, of_step)

    def add_routes(self, sources: Array, targets: Array, amount: Array) -> None:
        distance = pair_distances(self._index.hierarchy, sources, targets)
        self._lose(amount, distance)
        for shortcuts, pairs in pairs_by_scale(self._index, distance):
            self._add_legs(shortcuts, sources.take(pairs), targets.take(pairs), amount.take(pairs))

    def add_by_scale(self, demand: Demand, targets: Array, distance: Array) -> None:
        """``distance`` is the table from these sources to all targets."""
        backend, index, distance = self._backend, self._index, distance.ravel()
        if demand.target is not None:
            row = expand(backend, demand.offsets, len(demand.amount))[0].astype(np.int64)
            distance = distance.take(row * len(targets) + demand.target)
        self._lose(demand.amount, distance)
        distance = backend.xp.where(demand.amount > 0, distance, np.inf)
        for shortcuts, own in index.scales.of(distance):
            if not _routes_are_cheaper(index, backend.item(own.sum()), len(demand.source), targets):
                self.add_trees(shortcuts, replace(demand, amount=demand.amount * own), targets)
                continue
            trip = backend.nonzero(own)
            row = backend.xp.searchsorted(demand.offsets, trip, "right") - 1
            column = trip % len(targets) if demand.target is None else demand.target.take(trip)
            ends = demand.source.take(row), targets.take(column)
            self._add_legs(shortcuts, *ends, demand.amount.take(trip))

    def _lose(self, amount: Array, distance: Array) -> None:
        lost = amount.take(self._backend.nonzero(distance == np.inf))
        self._words[-1] += self._tally.terms(lost, self._backend.xp).sum(axis=0)

    def _add_legs(
        self, shortcuts: Shortcuts, sources: Array, targets: Array, amount: Array
    ) -> None:
        backend, legs = self._backend, shortcuts.legs.none
        words = backend.xp.zeros((legs, 2), np.int64)
        with progress_bar(len(sources), "loads") as advance:
            for first in range(0, len(sources), batch := max(_TRIPS_AT_ONCE, legs // 16)):
                these = slice(first, first + batch)
                count, leg = legs_of_routes(shortcuts, sources[these], targets[these])
                trip = expand(backend, offsets_of(backend, count), len(leg))[0]
                terms = self._tally.terms(amount[these], backend.xp)
                for at in (0, 1):
                    words[:, at] += by_key(backend, leg, terms[:, at].take(trip), legs)
                advance(len(count))
        self._words[:-1] += shortcuts.split(slice(legs), words)
