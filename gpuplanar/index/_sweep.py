"""Distances from some sources to many vertices, by two passes over a prepared index.

The method is PHAST, from Delling, Goldberg, Nowatzyk and Werneck. In an index, every shortest path
first rises in the order of elimination and then falls. So each source first climbs the elimination
tree, which gives the lengths of the rising parts. One sweep then goes from the top of the order to
the bottom, and each vertex takes the best of its arcs from above. No queue is needed, because the
vertices above it are already finished.

The sweep works in a table with a row for each vertex and a lane for each source, so one pass over
the arcs serves many sources. The fringe has no rows there: its distances follow from its few
neighbours when the result is written, or from a short climb if the source is in the same subtree.

On a planar graph a source takes O(n log n) work, and the span is O(sqrt(n) log n + n / 256). It
suits many targets. For few, the products of `_tables.py` do less.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.index._hierarchy import Hierarchy
from gpuplanar.index._pairs import pairs_one_by_one
from gpuplanar.index._tables import in_postorder
from gpuplanar.kernels.index import _sweep as kernels
from gpuplanar.kernels.index._climb import Climbs
from gpuplanar.kernels.index._sweep import MEMBERS_OF_A_SLAB, Sheet, slab_of
from gpuplanar.kernels.index._transpose import write_rows
from gpuplanar.kernels.support._lengths import infinity
from gpuplanar.kernels.support._views import Table
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import ids, inverse_permutation, pack, unpack
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._segments import ranges

# A table of this size stays in the processor's cache, so small ones may as well be wider.
_CACHED_TABLE_BYTES = 1 << 21
_CLIMBS_AT_ONCE, _SORTED_AT_ONCE = 4096, 512


def sweep_table(
    hierarchy: Hierarchy, sources: Array, targets: Array, wanted: Array, out: Array
) -> None:
    """``targets`` is None for all vertices. ``wanted`` is None, or marks the rows above them."""
    backend = hierarchy.backend
    descent = _Descent(hierarchy, wanted, _table_width(hierarchy, *out.shape))
    first_pair, source, column, distance = _within_fringe(hierarchy, sources, targets)
    climbs = _climbs_by_batch(hierarchy, sources, descent.width)

    def fill(rows: slice, block: Array) -> None:
        descent.plant(next(climbs))
        descent.finish(targets, block)
        pairs = slice(first_pair[rows.start], first_pair[rows.stop])
        at = source[pairs] - rows.start, column[pairs]
        with np.errstate(over="ignore"):
            block[at] = backend.xp.minimum(block[at], distance[pairs].astype(block.dtype))

    fill_by_rows(backend, out, descent.width, fill)


def _climbs_by_batch(hierarchy: Hierarchy, sources: Array, width: int) -> Iterator[Climbs]:
    """Where a thread carries several, the sources of many batches climb with their neighbours."""
    backend, rows, up = hierarchy.backend, hierarchy.rows, hierarchy.up
    at_once = width * max(1, _SORTED_AT_ONCE // width) if backend.lanes_per_member > 1 else width
    for first in range(0, len(sources), at_once):
        if len(these := sources[first : first + at_once]) <= width:
            yield up.climb(these, with_path=True)
            continue
        order = in_postorder(rows, these)[1]
        found = up.climb(these.take(order), with_path=True)
        place = inverse_permutation(backend, order)
        for own in (place[at : at + width] for at in range(0, len(these), width)):
            at = own // found.width, slice(None), own % found.width, None
            yield Climbs(backend.asarray(found.distance[at]), backend.asarray(found.path[at]))


def distances_from_nearest(hierarchy: Hierarchy, sources: Array) -> Array:
    """The distance of every vertex from the nearest source."""
    backend, tree = hierarchy.backend, hierarchy.rows.tree
    descent, nearby = _Descent(hierarchy, None, width=1), backend.xp.full(tree.rows, np.inf)
    batch = backend.batch_size(_CLIMBS_AT_ONCE, 12 * tree.slots)
    for first in range(0, len(sources), batch):
        these = sources[first : first + batch]
        descent.plant(hierarchy.up.climb(these, with_path=True))
        *_, vertex, length = _within_fringe(hierarchy, these, None)
        nearby = backend.xp.minimum(nearby, by_key(backend, vertex, length, tree.rows, "min"))
    distance = backend.xp.empty(tree.rows)
    descent.finish(None, distance.reshape(1, tree.rows))
    return backend.xp.minimum(distance, nearby)


class _Descent:
    """The downward sweep, and the table that it works in. The fringe has no rows there."""

    def __init__(self, hierarchy: Hierarchy, wanted: Array, width: int) -> None:
        backend, rows = hierarchy.backend, hierarchy.rows
        self._hierarchy, self._backend, self.width = hierarchy, backend, width
        core = rows.tree.rows - rows.fringe
        entries = backend.aligned_empty((core + 1, width), hierarchy.up.dtype)
        backend.about_to_fill(entries)[core] = infinity(entries.dtype)
        self._sheet = Sheet(entries, rows.fringe, backend.xp.zeros(core, np.int32), 1, wanted)

    def plant(self, climbs: Climbs) -> None:
        """Start the lanes with what they found."""
        kernels.open_rows.launch(self._backend, climbs.path.size, climbs, self._sheet)
        kernels.plant_climbs.launch(self._backend, climbs.path.size, climbs, self._sheet)

    def finish(self, targets: Array, out: Array) -> None:
        """Sweep down, write the first lanes to the rows of ``out``, and be ready to plant anew."""
        backend, down, sheet = self._backend, self._hierarchy.down, self._sheet
        slabs = max(1, self.width // slab_of(down.dtype))
        for step, longest in self._hierarchy.rows.rounds:
            kernel = kernels.descend.in_teams(
                size=longest * (1 if slabs == self.width else MEMBERS_OF_A_SLAB)
            )
            kernel.launch(backend, (len(step.offsets) - 1) * slabs, step, down.arcs, sheet)
        write_rows(backend, Table(sheet.entries), targets, out, down.exits)
        self._sheet = replace(sheet, stamp=sheet.stamp + 1)


def _within_fringe(
    hierarchy: Hierarchy, sources: Array, targets: Array
) -> tuple[Array, Array, Array, Array]:
    """The paths that a sweep misses, as they never leave their subtree of the fringe.

    Returns where each source's pairs start, on the host; and for each pair, its positions in the
    sources and in the targets, and its distance.
    """
    backend, rows, xp = hierarchy.backend, hierarchy.rows, hierarchy.backend.xp
    fringe = replace(rows.tree, rows=rows.fringe, slots=rows.levels[0].slots.stop)
    group = xp.searchsorted(rows.group_offsets, rows.tree.row_of.take(sources), "right")
    begin, end = (xp.minimum(rows.group_offsets.take(at), rows.fringe) for at in (group - 1, group))
    if targets is None:
        # All take as many as the longest group has, so that a GPU need not be asked for counts.
        first_pair = np.arange(len(sources) + 1) * fringe.slots
        pair = xp.arange(first_pair[-1])
        source = pair // max(fringe.slots, 1)
        row = xp.minimum(begin.take(source) + pair - source * fringe.slots, end.take(source) - 1)
        column = target = rows.vertex.take(row)
    else:
        row, column = unpack(
            xp.sort(pack(rows.tree.row_of.take(targets), ids(backend, len(targets))))
        )
        source, at = ranges(backend, xp.searchsorted(row, begin), xp.searchsorted(row, end))
        first_pair = backend.to_host(
            xp.searchsorted(source, xp.arange(len(sources) + 1, dtype=np.int32))
        )
        column = column.take(at)
        target = targets.take(column)
    distance = pairs_one_by_one(hierarchy, sources.take(source), target, fringe)
    return first_pair, source, column, distance


def _table_width(hierarchy: Hierarchy, num_sources: int, num_targets: int) -> int:
    """Whole slabs of lanes where there are sources and memory enough for them."""
    backend, core = hierarchy.backend, 1 + hierarchy.rows.tree.rows - hierarchy.rows.fringe
    slab, size = slab_of(hierarchy.up.dtype), hierarchy.up.dtype.itemsize
    wanted = max(backend.lanes, slab, min(256, _CACHED_TABLE_BYTES // (size * core)))
    width = backend.batch_size(min(wanted, num_sources + slab - 1), size * core + 8 * num_targets)
    return width - width % slab if num_sources > 2 and width >= slab else 1
