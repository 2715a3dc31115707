"""Tables as tropical products of the climbs from their sources and targets.

A climb from a vertex gives its distance to each vertex above it in the elimination tree. Two
vertices meet in the groups that are above both. Sorted along the tree, the sources and the targets
below a group are two runs, so each group is one product. On a planar graph an entry takes
O(sqrt(n)) work, and nothing is done for vertices that are not above an end. So it suits tables
whose targets are few beside the graph.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.index._hierarchy import Hierarchy
from gpuplanar.index._rows import RowLayout
from gpuplanar.kernels.index._tables import Meetings, multiply_climbs, unsort_table
from gpuplanar.kernels.support._lengths import infinity
from gpuplanar.kernels.support._views import Table
from gpuplanar.primitives._batches import fill_by_rows, is_kernel_output
from gpuplanar.primitives._ids import ids, inverse_permutation, pack, unpack
from gpuplanar.primitives._scan import offsets_of

# The more sources are sorted at once, the nearer to each other are those of a tile.
_SORTED_AT_ONCE, _BUFFERED_ENTRIES = 1 << 14, 1 << 23
_SOURCES_AT_ONCE = 512


def in_postorder(rows: RowLayout, vertices: Array) -> tuple[Array, Array]:
    """Their positions in it, ascending, and the order that sorts them so."""
    keys = pack(rows.position_of(vertices), ids(rows.backend, len(vertices)))
    return unpack(rows.backend.xp.sort(keys))


class InPostorder:
    """Vertices in postorder, and the run of them that is below each group."""

    def __init__(self, rows: RowLayout, vertices: Array) -> None:
        xp, (position, self.order) = rows.backend.xp, in_postorder(rows, vertices)
        self.vertices = vertices.take(self.order)
        tops = rows.position.take(rows.group_offsets[1:] - 1)
        self.first = xp.searchsorted(position, rows.group_first_below)
        self.count = xp.searchsorted(position, tops, "right") - self.first


def multiply_table(hierarchy: Hierarchy, sources: Array, ends: InPostorder, out: Array) -> None:
    backend, rows, columns = hierarchy.backend, hierarchy.rows, len(ends.vertices)
    batch = backend.batch_size(min(len(sources), _SOURCES_AT_ONCE), 8 * (rows.tree.slots + columns))
    side, column = backend.table_side, inverse_permutation(backend, ends.order)
    inward = hierarchy.down.climb(ends.vertices, width=side)
    table = Table(backend.aligned_empty((batch, -(-columns // side) * side), hierarchy.up.dtype))
    table.entries[...] = infinity(table.entries.dtype)

    def fill(these: slice, block: Array) -> None:
        starts = InPostorder(rows, sources[these])
        shared = _SharedGroups(rows, starts, ends)
        for first in range(0, len(block), batch):
            row = starts.order[first : first + batch]
            outward = hierarchy.up.climb(starts.vertices[first : first + batch], width=side)
            groups, first_tiles = shared.meetings(first, len(row))
            for begin, end in pairwise(first_tiles):
                multiply_climbs.launch(backend, end - begin, begin, groups, outward, inward, table)
            unsort_table.launch(backend, len(row), row, columns, column, table, block)

    at_once = _SORTED_AT_ONCE if is_kernel_output(backend, out) else _BUFFERED_ENTRIES // columns
    fill_by_rows(backend, out, max(batch, at_once), fill)


class _SharedGroups:
    """The groups that have both a source and a target below them."""

    def __init__(self, rows: RowLayout, sources: InPostorder, targets: InPostorder) -> None:
        self._backend = backend = rows.backend
        group = backend.nonzero((sources.count > 0) & (targets.count > 0))
        first_row = rows.group_offsets.take(group)
        self._slots = (
            rows.tree.slot.take(first_row).astype(np.int64),
            rows.group_offsets.take(group + 1) - first_row,
        )
        self._sources = sources.first.take(group), (sources.first + sources.count).take(group)
        self._targets = targets.first.take(group), targets.count.take(group)
        self._across = self._blocks(*self._targets)
        levels = np.array([0, *(level.groups.stop for level in rows.levels)])
        self._first_of_level = backend.xp.searchsorted(group, backend.asarray(levels))

    def meetings(self, first: int, count: int) -> tuple[Meetings, list[int]]:
        """The products for a run of the sources, and the tile at which each level's start."""
        backend, xp = self._backend, self._backend.xp
        begin, end = (xp.minimum(xp.maximum(each - first, 0), count) for each in self._sources)
        tile_offsets = offsets_of(backend, self._blocks(begin, end - begin) * self._across)
        groups = Meetings(*self._slots, begin, end - begin, *self._targets, tile_offsets)
        return groups, backend.to_host(tile_offsets.take(self._first_of_level)).tolist()

    def _blocks(self, first: Array, count: Array) -> Array:
        """How many blocks of climbs each run lies in."""
        side = self._backend.table_side
        return ((first + count - 1) // side - first // side + 1) * (count > 0)
