"""All pairs in a planar st-graph: Atallah, Chen and Daescu, "Efficient Parallel Algorithms for
Planar st-Graphs".

A region is a dyadic interval of a topological order, and the edges from its lower half to its upper
half are a strict one-way separator. The table holds, for edges e and f, the length from the head of
e to the head of f by way of f. Between two horizontal cuts, sorted from left to right, it is Monge.
Tables over edges, unlike the paper's over points on lines, also serve edges that skip a region.

The work is O(n^2 log n) and the span O(log^3 n). The sweep does less work, and "auto" takes that.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._adjacency import adjacency, reverse_of, reweighted
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels.dags._dag import fill
from gpuplanar.kernels.dags._joins import JOIN_TILE, join_first_edges, join_last_edges
from gpuplanar.kernels.support._views import Table
from gpuplanar.planar._embed_st import embedded_st
from gpuplanar.planar._st_edges import STEdges
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import inverse_permutation
from gpuplanar.primitives._monge_batch import (
    Lists,
    headroom,
    multiply_batch,
    ordered_pairs,
    scale_back,
    scaled_down,
)
from gpuplanar.primitives._segments import group_by, ranges


def all_pairs_matrix(
    edges: EdgeList, sources: Array, targets: Array, out: Array, sign: int
) -> None:
    """O(m^2 log n) work, O(m^2) memory and O(log^2 n) rounds."""
    backend, m = edges.backend, edges.num_edges
    backend.require_memory(
        8 * m * m + 16 * edges.num_vertices**2,
        f"a table of all pairs of {m:,} edges",
        "use method='sweep'",
    )
    st, factor = embedded_st(edges), headroom(backend, edges.weight)
    factor *= sign
    table = _EdgeTable(
        st if factor == 1 else embedded_st(reweighted(st, scaled_down(backend, st.weight, factor)))
    )
    levels = range(1, (edges.num_vertices - 1).bit_length() + 1)
    for level in levels:
        table.join_halves(level)
    for level in reversed(levels):
        table.split_pairs(level)

    def join(rows: slice, block: Array) -> None:
        table.join(sources[rows], targets, block)
        scale_back(block, factor)

    batch = backend.batch_size(
        min(len(sources), 16 * backend.parallel_teams), 8 * (m + len(targets))
    )
    fill_by_rows(backend, out, batch, join)


class _EdgeTable:
    """Edges are numbered from left to right, so that a stable sort keeps each cut in order."""

    def __init__(self, edges: STEdges) -> None:
        backend, order, m = edges.backend, edges.left, edges.num_edges
        self.backend = backend
        self.leaving = adjacency(edges)
        self.entering = adjacency(reverse_of(edges))
        edge = inverse_permutation(backend, order.edge_rank)
        self.low, self.high = (
            order.vertex_rank.take(end.take(edge)) for end in (edges.tail, edges.head)
        )
        self.top = edges.num_vertices - 1
        row, column = (
            inverse_permutation(backend, arcs.edge).astype(np.int64)
            for arcs in (self.leaving, self.entering)
        )
        self.row, self.column = row.take(edge) * m, column.take(edge)
        self.lengths = backend.xp.empty((m, m))
        fill.launch(backend, m * m, np.inf, self.lengths)
        self.lengths[row, column] = 0.0
        e, f = ranges(
            backend,
            self.leaving.offsets.take(edges.head),
            self.leaving.offsets.take(edges.head + 1),
        )
        self.lengths[row.take(e), column.take(self.leaving.edge.take(f))] = (
            self.leaving.weight.take(f)
        )

    def join_halves(self, level: int) -> None:
        """Bottom-up: from the edges into a region's lower half to those out of its upper half."""
        self._multiply(
            self._into_lower(level), self._separators(level), self._out_of_upper(level), None
        )

    def split_pairs(self, level: int) -> None:
        """Top-down: given the lengths between all regions, find those between all their halves."""
        separator, count = self._separators(level), (self.top >> level) + 1
        below, above = ordered_pairs(self.backend, count)
        crosses = self.low >> level != self.high >> level
        into, out_of = (self._lists(crosses, end >> level, level) for end in (self.high, self.low))
        self._multiply(separator, self._out_of_upper(level), into, (below, below, above))
        for rows in (out_of, separator):
            self._multiply(rows, self._into_lower(level), separator, (below, above, above))

    def join(self, sources: Array, targets: Array, out: Array) -> None:
        """The distances between vertices, by way of an edge at each end."""
        backend, (rows, columns), m = self.backend, out.shape, len(self.lengths)
        to_edge = Table(backend.xp.empty((rows, m)))
        first, last = (rows * -(-width // JOIN_TILE) for width in (m, columns))
        join_first_edges.launch(backend, first, sources, self.leaving, Table(self.lengths), to_edge)
        join_last_edges.launch(
            backend, last, columns, sources, targets, self.entering, to_edge, out
        )

    def _separators(self, level: int) -> tuple[Array, Array]:
        return self._lists((self.low ^ self.high) >> level - 1 == 1, self.low >> level, level)

    def _into_lower(self, level: int) -> tuple[Array, Array]:
        chosen = (self.low >> level != self.high >> level) & (self.high >> level - 1 & 1 == 0)
        return self._lists(chosen, self.high >> level, level)

    def _out_of_upper(self, level: int) -> tuple[Array, Array]:
        chosen = (self.low >> level != self.high >> level) & (self.low >> level - 1 & 1 == 1)
        return self._lists(chosen, self.low >> level, level)

    def _lists(self, chosen: Array, region: Array, level: int) -> tuple[Array, Array]:
        edge = self.backend.nonzero(chosen)
        offsets, order = group_by(self.backend, region.take(edge), (self.top >> level) + 1)
        return offsets, edge.take(order)

    def _multiply(
        self,
        rows: tuple[Array, Array],
        middles: tuple[Array, Array],
        columns: tuple[Array, Array],
        products: tuple[Array, Array, Array] | None,
    ) -> None:
        row, column = self.row.take(rows[1]), self.column.take(columns[1])
        sides = (
            Lists(rows[0], row, row),
            Lists(middles[0], self.column.take(middles[1]), self.row.take(middles[1])),
            Lists(columns[0], column, column),
        )
        multiply_batch(
            self.backend, self.lengths, self.lengths, self.lengths, sides, products, improve=True
        )
