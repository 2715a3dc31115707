"""Twins of ``parents.cu``. They grow the trees of many sources at once, a row for each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.index._climb import Ancestry
from gpuplanar.kernels.support._common import ranges, rows
from gpuplanar.kernels.support._fixed import Tally
from gpuplanar.kernels.support._views import Csr

_PLACES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Trees:
    distance: Array
    link: Array
    row: Array

    @property
    def size(self) -> int:
        return self.distance.shape[1]

    @staticmethod
    def empty(backend: Backend, teams: int, size: int, lanes: int) -> Trees:
        shape = teams, size, lanes
        distance, link = backend.aligned_empty(shape), backend.aligned_empty(shape).view(np.int64)
        return Trees(distance, link, backend.xp.empty(shape, np.int32))


@dataclass(frozen=True)
class Traces:
    leg: Array
    count: Array


@dataclass(frozen=True)
class Cone:
    first_of_level: Array
    row: Array
    offsets: Array
    head: Array
    weight: Array
    stay: int
    place_of_target: Array

    @property
    def targets(self) -> int:
        return len(self.place_of_target)


@dataclass(frozen=True)
class Strides:
    """A twin takes all of them with the last."""

    first: int
    end: int
    all: int


@dataclass(frozen=True)
class Sums:
    of_step: Array
    of_place: Array
    out: Array
    columns: int


@dataclass(frozen=True)
class Demand:
    source: Array
    offsets: Array
    target: Array
    amount: Array

    @property
    def sources(self) -> int:
        return len(self.source)


class _Forest:
    """The trees of some sources, once they have climbed."""

    def __init__(self, sources: Array, tree: Ancestry, up: Csr, size: int) -> None:
        self.distance = distance = np.full((len(sources), size), np.inf)
        self.parent, self.step, self.row = np.full((3, *distance.shape), -1)
        i, v = np.arange(len(sources)), tree.row_of[sources]
        distance[i, tree.slot[v]] = 0
        while len(i):
            slot = tree.slot[v]
            self.row[i, slot] = np.where(distance[i, slot] < np.inf, v, -1)
            owner, arc = rows(up.offsets, v)
            there = distance[i, slot][owner] + up.weight[arc]
            wins = there < distance[i[owner], up.head[arc]]
            at = i[owner[wins]], up.head[arc[wins]]
            distance[at], self.parent[at], self.step[at] = there[wins], slot[owner[wins]], arc[wins]
            goes_on = tree.parent[v] < tree.rows
            i, v = i[goes_on], tree.parent[v[goes_on]]

    def descend(
        self, i: Array, place: Array, slot: Array, row: Array, down: Csr, at: Array
    ) -> None:
        """Settles the ``place`` of a ``row`` in each tree ``i``, by the arcs ``at`` of ``down``.

        Their heads are places. A step is an arc of ``down``, or -1 for that from the climb.
        """
        climbed = self.row[i, slot] == row
        best = np.where(climbed, self.distance[i, slot], np.inf)
        self.parent[i, place] = np.where(climbed, slot, -1)
        owner, arc = rows(down.offsets, at)
        there, known = self.distance[i[owner], down.head[arc]] + down.weight[arc], best.copy()
        np.minimum.at(best, owner, there)
        wins = np.flatnonzero((there == best[owner]) & (there < known[owner]))
        wins = wins[np.diff(owner[wins], prepend=-1) != 0]
        self.distance[i, place], won = best, (i[owner[wins]], place[owner[wins]])
        self.parent[won], self.step[won] = down.head[arc[wins]], arc[wins]


@Kernel
def trace_routes(
    pairs: int,
    sources: Array,
    targets: Array,
    tree: Ancestry,
    up: Csr,
    down: Csr,
    trees: Trees,
    traces: Traces,
) -> None:
    forest, slots = _Forest(sources, tree, up, trees.size), tree.slots
    ancestors, i, v = [], np.arange(pairs), tree.row_of[targets]
    while len(i):
        ancestors.append((i, v))
        goes_on = tree.parent[v] < tree.rows
        i, v = i[goes_on], tree.parent[v[goes_on]]
    shifted = Csr(down.offsets, down.head + slots, down.weight)
    for i, v in reversed(ancestors):
        forest.descend(i, slots + tree.slot[v], tree.slot[v], v, shifted, v)
    i, place = np.arange(pairs), slots + tree.slot[tree.row_of[targets]]
    traces.count[:] = 0
    while len(i):
        step = forest.step[i, place]
        for arcs, takes in ((up, place < slots), (down, place >= slots)):
            pair = i[takes := takes & (step >= 0)]
            traces.count[pair] += 1
            traces.leg[pair, -traces.count[pair]] = arcs.edge[step[takes]]
        place = forest.parent[i, place]
        i, place = i[place >= 0], place[place >= 0]


def _forests(
    sources: Array, tree: Ancestry, up: Csr, cone: Cone, size: int
) -> Iterator[tuple[slice, _Forest, list[slice]]]:
    """Batches of sources, their trees, and runs of places whose parents are in earlier runs."""
    down, slots = Csr(cone.offsets, cone.head, cone.weight), tree.slots
    batch, ends = max(1, _PLACES_AT_ONCE // size), cone.first_of_level
    for first in range(0, len(sources), batch):
        these = slice(first, min(first + batch, len(sources)))
        forest = _Forest(sources[these], tree, up, size)
        runs = [slice(slot, slot + 1) for slot in np.flatnonzero((forest.row >= 0).any(axis=0))]
        for level in np.flatnonzero(np.diff(ends)):
            i, at = ranges(*(np.full(len(forest.row), end) for end in ends[level : level + 2]))
            forest.descend(i, slots + at, slots - 1 - level, cone.row[at], down, at)
            runs.append(slice(slots + ends[level], slots + ends[level + 1]))
        below = forest.step[:, slots:]
        below[:] = np.where(below < 0, cone.stay, below + cone.stay + 1)
        yield these, forest, runs


@Kernel
def sum_paths(
    teams: int,
    count: int,
    sources: Array,
    strides: Strides,
    tree: Ancestry,
    up: Csr,
    cone: Cone,
    trees: Trees,
    sums: Sums,
    *,
    width: int,
) -> None:
    if strides.end < strides.all:
        return
    for these, forest, runs in _forests(sources, tree, up, cone, trees.size):
        total = np.repeat(forest.distance[..., None], width, axis=2)
        for run in runs:
            i, place = np.nonzero(forest.parent[:, run] >= 0)
            at = i, place + run.start
            total[at] = total[i, forest.parent[at]] + sums.of_step[forest.step[at]]
        pair = np.arange(these.start * cone.targets, these.stop * cone.targets)[:, None]
        found = total[:, cone.place_of_target].reshape(-1, width)
        sums.out[pair * sums.columns + np.arange(width)] = found


@Kernel
def load_paths(
    teams: int,
    demand: Demand,
    strides: Strides,
    tree: Ancestry,
    up: Csr,
    cone: Cone,
    trees: Trees,
    words: Array,
    tally: Tally,
) -> None:
    if strides.end < strides.all:
        return
    loads = tally.words[0]
    for these, forest, runs in _forests(demand.source, tree, up, cone, trees.size):
        flow, source = np.zeros((*forest.distance.shape, 2), np.int64), np.r_[these]
        i, at = rows(demand.offsets, source)
        target = at - demand.offsets[source[i]] if demand.target is None else demand.target[at]
        np.add.at(flow, (i, cone.place_of_target[target]), tally.terms(demand.amount[at]))
        for run in reversed(runs):
            i, place = np.nonzero(forest.parent[:, run] >= 0)
            at = i, place + run.start
            np.add.at(flow, (i, forest.parent[at]), flow[at])
        moves = (forest.parent >= 0) & (forest.step != cone.stay)
        np.add.at(loads, forest.step[moves], flow[moves])
        loads[cone.stay] += flow[forest.distance == np.inf].sum(axis=0)
