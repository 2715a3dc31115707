"""Queries on a customized hierarchy: the two sweeps of Delling and others' PHAST."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.index._elimination import Elimination, groups_of
from gpuplanar.kernels import _sweep as kernels
from gpuplanar.kernels._sweep import Ancestry, Climbs, Stamps
from gpuplanar.kernels._views import Csr, Table
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import mask_of, renumbering
from gpuplanar.primitives._segments import select_rows

# With more targets than this share of the vertices, nearly every row is needed anyway.
_FEW_TARGETS = 0.25
# A table of this size stays in the processor's cache, so small ones may as well be wider.
_CACHED_TABLE_BYTES = 1 << 23
_CLIMBS_PER_TEAM = 128


@dataclass(frozen=True)
class Hierarchy:
    """Every shortest path is as long as one that takes ``up`` arcs and then ``down`` arcs."""

    on: Backend
    tree: Elimination
    up: Csr
    down: Csr

    def reversed(self) -> Hierarchy:
        return Hierarchy(self.on, self.tree, self.down, self.up)

    def climb(self, starts: Array) -> Climbs:
        on, tree = self.on, self.tree
        shape = len(starts), tree.height
        climbs = Climbs(on.xp.empty(shape, np.int32), on.xp.empty(shape))
        ancestry = Ancestry(tree.parent, tree.depth)
        kernels.climb.on(on, team=WARP)(len(starts), tree.row_of[starts], ancestry, self.up, climbs)
        return climbs

    def climbs_at_once(self) -> int:
        return self.on.batch_size(_CLIMBS_PER_TEAM * self.on.parallel_teams, 48 * self.tree.height)


def fill_matrix(hierarchy: Hierarchy, sources: Array, targets: Array, out: Array) -> None:
    """Distances from each source to each target. A sweep serves as many sources as it has lanes."""
    on = hierarchy.on
    if len(sources) > 4 * max(len(targets), on.lanes):
        return fill_matrix(hierarchy.reversed(), targets, sources, out.T)
    descent = _Descent(hierarchy, targets, len(sources))

    def fill(rows: slice, block: Array) -> None:
        descent.plant(sources[rows])
        descent.finish(block)

    return fill_by_rows(on, out, descent.width, fill)


def distances_from_nearest(hierarchy: Hierarchy, sources: Array) -> Array:
    """The distance of every vertex from the nearest source."""
    xp, n = hierarchy.on.xp, len(hierarchy.tree.row_of)
    descent = _Descent(hierarchy, xp.arange(n, dtype=np.int32), num_sources=1)
    batch = hierarchy.climbs_at_once()
    for first in range(0, len(sources), batch):
        descent.plant(sources[first : first + batch])
    distance = xp.empty(n)
    descent.finish(distance.reshape(1, n))
    return distance


def pair_distances(hierarchy: Hierarchy, sources: Array, targets: Array) -> Array:
    """Climb from both ends of each pair, and take the best ancestor that the two share."""
    xp, batch = hierarchy.on.xp, hierarchy.climbs_at_once()
    distance = xp.empty(len(sources))
    for first in range(0, len(sources), batch):
        pairs = slice(first, first + batch)
        outward = hierarchy.climb(sources[pairs])
        inward = hierarchy.reversed().climb(targets[pairs])
        with np.errstate(over="ignore"):
            by_way_of = xp.where(outward.path == inward.path, outward.label + inward.label, np.inf)
        distance[pairs] = by_way_of.min(axis=1)
    return distance


class _Descent:
    """The downward sweep toward some targets, and the table that it works in."""

    def __init__(self, hierarchy: Hierarchy, targets: Array, num_sources: int) -> None:
        on, tree = hierarchy.on, hierarchy.tree
        self._hierarchy, self._on = hierarchy, on
        self._arcs, self._group_offsets = hierarchy.down, tree.group_offsets
        self._table_row = on.xp.arange(len(tree.row_of), dtype=np.int32)
        self._target_rows = tree.row_of.take(targets)
        if len(targets) < _FEW_TARGETS * len(tree.row_of):
            self._keep_what_targets_need()
        rows = len(self._arcs.offsets) - 1
        self.width = _table_width(on, rows, len(targets), num_sources)
        self._table = Table(on.aligned_empty((rows, self.width)))
        self._stamps = Stamps(on.xp.zeros(rows, np.int32), 1)

    def plant(self, sources: Array) -> None:
        """Climb from the sources, and start the lanes with what they find."""
        on, climbs = self._on, self._hierarchy.climb(sources)
        size = climbs.path.size
        kernels.open_rows.on(on)(size, climbs, self._table_row, self._stamps, self._table)
        kernels.plant_labels.on(on)(size, climbs, self._table_row, self._table)

    def finish(self, out: Array) -> None:
        """Sweep down, write the first lanes to the rows of ``out``, and be ready to plant anew."""
        descend = kernels.descend.on(self._on, team=self.width)
        for level in reversed(self._hierarchy.tree.levels):
            descend(*groups_of(level, self._group_offsets), self._arcs, self._stamps, self._table)
        kernels.emit(self._on, self._table, self._target_rows, out)
        self._stamps = Stamps(self._stamps.opened, self._stamps.stamp + 1)

    def _keep_what_targets_need(self) -> None:
        on, arcs = self._on, self._arcs
        needed = mask_of(on, self._target_rows, len(self._table_row))
        for level in self._hierarchy.tree.levels:
            kernels.mark_above.on(on)(*groups_of(level, self._group_offsets), arcs, needed)
        kept = on.nonzero(needed)
        offsets, arc = select_rows(on, arcs.offsets, kept)
        self._table_row = renumbering(on, kept, len(needed))
        self._arcs = Csr(offsets, self._table_row[arcs.head[arc]], arcs.weight[arc])
        self._group_offsets = on.xp.searchsorted(kept, self._group_offsets)
        self._target_rows = self._table_row[self._target_rows]


def _table_width(on: Backend, rows: int, num_targets: int, num_sources: int) -> int:
    """Whole vectors of 16 lanes where there are sources and memory enough for them."""
    if num_sources <= 2:
        return 1
    wanted = max(on.lanes, min(256, _CACHED_TABLE_BYTES // (8 * rows)))
    width = on.batch_size(min(wanted, num_sources + 15), 8 * (rows + num_targets))
    return width - width % 16 if width > 16 else width
