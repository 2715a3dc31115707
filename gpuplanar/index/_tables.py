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

from gpuplanar.backend._base import Array, Backend
from gpuplanar.index._hierarchy import Hierarchy
from gpuplanar.index._rows import RowLayout
from gpuplanar.kernels.index._tables import Meetings, multiply_climbs, unsort_table
from gpuplanar.kernels.support._views import Table
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import ids, inverse_permutation, pack, unpack
from gpuplanar.primitives._scan import offsets_of

_SOURCES_AT_ONCE = 512


class InPostorder:
    """Vertices in postorder, and the run of them that is below each group."""

    def __init__(self, backend: Backend, rows: RowLayout, vertices: Array) -> None:
        xp, position = backend.xp, rows.position_of(vertices)
        position, order = unpack(xp.sort(pack(position, ids(backend, len(vertices)))))
        self.vertices, self.rank = vertices.take(order), inverse_permutation(backend, order)
        tops = rows.position.take(rows.group_offsets[1:] - 1)
        self.first = xp.searchsorted(position, rows.group_first_below)
        self.count = xp.searchsorted(position, tops, "right") - self.first


def multiply_table(hierarchy: Hierarchy, sources: Array, ends: InPostorder, out: Array) -> None:
    backend, rows, columns = hierarchy.backend, hierarchy.rows, len(ends.vertices)
    batch = backend.batch_size(min(len(sources), _SOURCES_AT_ONCE), 8 * (rows.tree.slots + columns))
    inward = hierarchy.down.climb(ends.vertices)
    table = Table(backend.xp.full((batch, columns), np.inf))

    def fill(these: slice, block: Array) -> None:
        starts = InPostorder(backend, rows, sources[these])
        outward = hierarchy.up.climb(starts.vertices)
        groups, first_tiles = _meetings(backend, rows, starts, ends)
        for first, end in pairwise(first_tiles):
            multiply_climbs.launch(
                backend, end - first, first, backend.product_side, groups, outward, inward, table
            )
        unsort_table.launch(backend, len(block), starts.rank, ends.rank, table, block)

    fill_by_rows(backend, out, batch, fill)


def _meetings(
    backend: Backend, rows: RowLayout, sources: InPostorder, targets: InPostorder
) -> tuple[Meetings, list[int]]:
    """The products of all groups, and the tile at which each level's start."""
    first_rows = rows.group_offsets[:-1]
    tiles = -(-sources.count // backend.product_side) * -(-targets.count // backend.product_side)
    groups = Meetings(
        rows.tree.slot.take(first_rows).astype(np.int64),
        rows.group_offsets[1:] - first_rows,
        sources.first,
        sources.count,
        targets.first,
        targets.count,
        offsets_of(backend, tiles),
    )
    first_groups = backend.asarray(np.array([0, *(level.groups.stop for level in rows.levels)]))
    return groups, backend.to_host(groups.tile_offsets.take(first_groups)).tolist()
