"""Queries on a customized hierarchy: the two sweeps of Delling and others' PHAST."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.index._customize import Arcs
from gpuplanar.index._elimination import Elimination, groups_of
from gpuplanar.kernels import _sweep as kernels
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
    up: Arcs
    down: Arcs

    def reversed(self) -> Hierarchy:
        return Hierarchy(self.on, self.tree, self.down, self.up)

    def climb(self, starts: Array) -> tuple[Array, Array]:
        """For each vertex, by depth: the ancestors that it reaches (else -1), and how far."""
        on, tree, up = self.on, self.tree, self.up
        shape = len(starts), tree.height
        paths, labels = on.xp.empty(shape, np.int32), on.xp.empty(shape)
        kernels.climb.on(on, team=32)(
            len(starts),
            tree.row_of[starts],
            tree.parent,
            tree.depth,
            up.offsets,
            up.above,
            up.weight,
            tree.height,
            paths,
            labels,
        )
        return paths, labels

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
        from_source, outward = hierarchy.climb(sources[pairs])
        from_target, inward = hierarchy.reversed().climb(targets[pairs])
        with np.errstate(over="ignore"):
            distance[pairs] = xp.where(from_source == from_target, outward + inward, np.inf).min(
                axis=1
            )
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
        self._table = on.aligned_empty((rows, self.width))
        self._opened = on.xp.zeros(rows, np.int32)
        self._stamp = 1

    def plant(self, sources: Array) -> None:
        """Climb from the sources, and start the lanes with what they find."""
        paths, labels = self._hierarchy.climb(sources)
        kernels.open_rows.on(self._on)(
            paths.size, paths, self._table_row, self._stamp, self.width, self._opened, self._table
        )
        kernels.plant_labels.on(self._on)(
            paths.size, paths, labels, paths.shape[1], self._table_row, self.width, self._table
        )

    def finish(self, out: Array) -> None:
        """Sweep down, write the first lanes to the rows of ``out``, and be ready to plant anew."""
        on, arcs = self._on, self._arcs
        descend = kernels.descend.on(on, team=self.width)
        for level in reversed(self._hierarchy.tree.levels):
            descend(
                *groups_of(level, self._group_offsets),
                arcs.offsets,
                arcs.above,
                arcs.weight,
                self._opened,
                self._stamp,
                self.width,
                self._table,
            )
        lanes, columns = out.shape
        kernels.emit_lanes.on(on)(
            -(-columns // kernels.COLUMNS),
            columns,
            self._target_rows,
            lanes,
            self.width,
            self._table,
            out,
        )
        self._stamp += 1

    def _keep_what_targets_need(self) -> None:
        on, arcs = self._on, self._arcs
        needed = mask_of(on, self._target_rows, len(self._table_row))
        for level in self._hierarchy.tree.levels:
            kernels.mark_above.on(on)(
                *groups_of(level, self._group_offsets), arcs.offsets, arcs.above, needed
            )
        kept = on.nonzero(needed)
        offsets, arc = select_rows(on, arcs.offsets, kept)
        self._table_row = renumbering(on, kept, len(needed))
        self._arcs = Arcs(offsets, self._table_row[arcs.above[arc]], arcs.weight[arc])
        self._group_offsets = on.xp.searchsorted(kept, self._group_offsets)
        self._target_rows = self._table_row[self._target_rows]


def _table_width(on: Backend, rows: int, num_targets: int, num_sources: int) -> int:
    """Whole vectors of 16 lanes where there are sources and memory enough for them."""
    if num_sources <= 2:
        return 1
    wanted = max(on.lanes, min(256, _CACHED_TABLE_BYTES // (8 * rows)))
    width = on.batch_size(min(wanted, num_sources + 15), 8 * (rows + num_targets))
    return width - width % 16 if width > 16 else width
