"""Paths in a layered digraph: Atallah, Chen and Daescu, "Efficient Parallel Algorithms for
Planar st-Graphs".

The graph is redrawn as points and links that run only right or up, and cut in halves again and
again into rectangles, here called regions. A region's table has the length of the shortest path
from each link that enters it to each link that leaves it.

Going up, the tables of two halves are joined by one product over the links that cross their cut.
Paths in the plane cannot cross without meeting, so the tables are Monge, and a product is far
cheaper than a dense one. For that, the links in are ordered horizontal from top to bottom and then
vertical from left to right, and the links out vertical and then horizontal.

The table of the whole is that from the first layer to the last. For one source, a way down follows:
the distances to the links that enter a region give those to the links of its cut, and the smallest
regions are then swept.

The work is O(n log^2 n) and the span O(log^3 n), for each layer that has sources. A sweep does O(n)
work for each source, so "auto" takes this only for a table with thousands of them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.dags._layered_points import Points, Rectangles, Split, points_of, rectangles_of
from gpuplanar.dags._sweep import tree_in_dag
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels.dags import _layered as kernels
from gpuplanar.kernels.dags._dag import fill
from gpuplanar.kernels.dags._layered import Leaves, Lines
from gpuplanar.kernels.support._views import Csr, Tree
from gpuplanar.planar._layered import LayeredEdges
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import distinct, ids, inverse_permutation, renumbering
from gpuplanar.primitives._monge_batch import (
    Lists,
    headroom,
    multiply_batch,
    scale_back,
    scaled_down,
)
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import expand

# Measured on square and on thin grids, with a margin.
BYTES_PER_EDGE = 1600
_ROWS_AT_ONCE = 256


def monge_tree(edges: EdgeList, sources: Array) -> Tree:
    """O(m log^2 m) work in O(log^2 m) rounds, for each layer that has sources."""
    if not isinstance(edges, LayeredEdges):
        raise TypeError(
            "method='monge' needs a LayeredGraph; "
            "make one with embed_layered, or use method='sweep'"
        )
    backend, sources = edges.backend, distinct(edges.backend, sources)
    backend.require_memory(
        BYTES_PER_EDGE * edges.num_edges, "the tables of method='monge'", "use method='sweep'"
    )
    distance, layer = backend.xp.full(edges.num_vertices, np.inf), edges.layer.take(sources)
    factor = headroom(backend, edges.weight)
    scaled = replace(edges, weight=scaled_down(backend, edges.weight, factor))
    for start in backend.to_host(distinct(backend, layer)).tolist():
        points = points_of(scaled, sources.take(backend.nonzero(layer == start)), sources[:0])
        reached = _point_distances(backend, points, rectangles_of(backend, points))
        # Horizontal links carry a vertex's best to its last point.
        last = by_key(backend, points.vertex, ids(backend, len(reached)), len(distance), "max")
        distance = backend.xp.minimum(
            distance, backend.xp.where(last >= 0, reached.take(backend.xp.maximum(last, 0)), np.inf)
        )
    scale_back(distance, factor)
    return tree_in_dag(edges, sources, distance)


def is_between_end_layers(edges: LayeredEdges, sources: Array, targets: Array) -> bool:
    first, last = edges.layer.take(edges.order[:1]), edges.layer.take(edges.order[-1:])
    fits = (edges.layer.take(sources) == first).all() & (edges.layer.take(targets) == last).all()
    return edges.backend.item(fits)


def layers_matrix(
    edges: LayeredEdges, sources: Array, targets: Array, out: Array, sign: int
) -> None:
    """From the first layer to the last. With ``sign`` -1, the longest paths."""
    backend, xp, layer = edges.backend, edges.backend.xp, edges.layer.take(edges.order)
    if backend.item((layer[1:] > layer[:-1] + 1).any()):  # No path crosses an empty layer.
        out[...] = sign * np.inf
        return
    rank = inverse_permutation(backend, edges.order)
    ranks = [distinct(backend, rank.take(each)) for each in (sources, targets)]
    size = BYTES_PER_EDGE * edges.num_edges + 16 * len(ranks[0]) * len(ranks[1])
    backend.require_memory(size, "the tables of method='monge'", "use method='sweep'")
    factor = sign * headroom(backend, edges.weight)
    scaled = replace(edges, weight=scaled_down(backend, edges.weight, factor))
    points = points_of(scaled, edges.order.take(ranks[0]), edges.order.take(ranks[1]))
    tree = rectangles_of(backend, points)
    table = _go_up(backend, points, tree, _Leaves(backend, points, tree), None).lengths
    table = table.reshape(len(ranks[0]), len(ranks[1]))
    row, column = (
        xp.searchsorted(a, rank.take(b)) for a, b in zip(ranks, (sources, targets), strict=True)
    )

    def fill_rows(rows: slice, block: Array) -> None:
        found = table.take(row[rows], axis=0).take(column, axis=1)
        scale_back(found, factor)
        with np.errstate(over="ignore"):
            block[...] = found

    fill_by_rows(
        backend,
        out,
        backend.batch_size(_ROWS_AT_ONCE, 8 * (len(ranks[1]) + len(targets))),
        fill_rows,
    )


@dataclass(frozen=True)
class _Border:
    """The links into, or out of, each region of a level, in order. ``cut_at`` as in Rectangles."""

    offsets: Array
    link: Array
    region: Array
    cut_at: Array

    def sizes(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    def places(self, backend: Backend) -> Array:
        return ids(backend, len(self.link)) - self.offsets.take(self.region)

    def offsets_of(self, backend: Backend, at: Array, region: Array, count: int) -> Array:
        """The CSR offsets of some of the links, under the numbers that their regions now have."""
        return backend.xp.searchsorted(region.take(self.region.take(at)), ids(backend, count + 1))


@dataclass(frozen=True)
class _Tables:
    into: _Border
    out_of: _Border
    row: Array
    """Where the row of each link in begins."""
    lengths: Array


_Descent = tuple[Array, tuple[Lists, Lists, Lists]]
"""The lengths from the links into each first part to its cut, and the lists of that product."""


@dataclass(frozen=True)
class _LinkOrder:
    """Keys that sort the links of a border into the order in which its table is Monge."""

    backend: Backend
    key: Array
    cut_at: Array

    def border(self, link: Array, region: Array, count: int) -> tuple[_Border, Array]:
        """The given links by region and key, and where each went."""
        backend = self.backend
        order = backend.xp.argsort(
            (region.astype(np.int64) << 34) + self.key.take(link), kind="stable"
        )
        link, region = link.take(order).astype(np.int32), region.take(order)
        offsets = backend.xp.searchsorted(region, ids(backend, count + 1))
        return _Border(offsets, link, region, self.cut_at.take(link)), inverse_permutation(
            backend, order
        )


@dataclass(frozen=True)
class _Outer:
    """The links of the parts' borders that are on those of the wholes: where they were, and go."""

    whole: _Border
    old: Array
    new: Array


def _point_distances(backend: Backend, points: Points, tree: Rectangles) -> Array:
    leaves, descents = _Leaves(backend, points, tree), list[_Descent]()
    _go_up(backend, points, tree, leaves, descents)
    distance = backend.xp.where(tree.cut_at < 0, 0.0, np.inf)
    while descents:
        lengths, sides = descents.pop()
        multiply_batch(backend, distance, lengths, distance, sides, improve=True)
    return leaves.finish(distance)


def _go_up(
    backend: Backend,
    points: Points,
    tree: Rectangles,
    leaves: _Leaves,
    descents: list[_Descent] | None,
) -> _Tables:
    """The table of the whole. ``descents``, if given, gets what the way down needs."""
    link, count = backend.nonzero(tree.cut_at < len(tree.splits)), len(tree.offsets) - 1
    in_order, out_order = _link_orders(backend, points, link, tree.cut_at)

    def border(order: _LinkOrder, end: Array) -> _Border:
        leaf = tree.leaf.take(end.take(link))
        has_one = backend.nonzero(leaf >= 0)
        return order.border(link.take(has_one), leaf.take(has_one), count)[0]

    tables = _empty_tables(backend, border(in_order, points.head), border(out_order, points.tail))
    leaves.cross(tables)
    for level, split in reversed(list(enumerate(tree.splits))):
        rows = _outer(tables.into, in_order, split, level)
        columns = _outer(tables.out_of, out_order, split, level)
        tables = _join(backend, tables, rows, columns, split, level, descents)
    return tables


def _link_orders(
    backend: Backend, points: Points, link: Array, cut_at: Array
) -> tuple[_LinkOrder, _LinkOrder]:
    """For links in and for links out. Vertical links are numbered from left to right."""
    is_vertical = link < points.num_vertical
    layer = points.layer.take(points.head.take(link)).astype(np.int64)
    in_key, out_key = (backend.xp.zeros(len(points.tail), np.int64) for _ in range(2))
    in_key[link] = backend.xp.where(is_vertical, link, -1 - layer)
    out_key[link] = backend.xp.where(is_vertical, link, (1 << 32) - layer)
    return _LinkOrder(backend, in_key, cut_at), _LinkOrder(backend, out_key, cut_at)


def _outer(parts: _Border, order: _LinkOrder, split: Split, level: int) -> _Outer:
    old = order.backend.nonzero(parts.cut_at < level)
    region = split.parent.take(parts.region.take(old))
    whole, new = order.border(parts.link.take(old), region, split.parents)
    return _Outer(whole, old, new)


def _join(
    backend: Backend,
    parts: _Tables,
    rows: _Outer,
    columns: _Outer,
    split: Split,
    level: int,
    descents: list[_Descent] | None,
) -> _Tables:
    """The tables of the level above. A descent gives the distances of its cuts."""
    into, out_of = parts.into, parts.out_of
    whole, place = _empty_tables(backend, rows.whole, columns.whole), out_of.places(backend)
    old_row, new_row = parts.row.take(rows.old), whole.row.take(rows.new)
    old_column = place.take(columns.old)
    new_column = columns.whole.places(backend).take(columns.new)

    # Paths that stay in one part are copied.
    own = ids(backend, len(split.parent))
    row_lines = Lines(into.offsets_of(backend, rows.old, own, len(own)), old_row, new_row)
    column_lines = Lines(
        out_of.offsets_of(backend, columns.old, own, len(own)), old_column, new_column
    )
    _copy(backend, row_lines, column_lines, parts.lengths, whole.lengths)

    # The others enter the first part, cross the cut, and leave the second. The cut's links are in
    # the same order out of one part and into the other.
    def by_whole(border: _Border, at: Array) -> Array:
        return border.offsets_of(backend, at, split.parent, split.parents)

    first = backend.nonzero(~split.is_second.take(into.region.take(rows.old)))
    second = backend.nonzero(split.is_second.take(out_of.region.take(columns.old)))
    cut_out, cut_in = backend.nonzero(out_of.cut_at == level), backend.nonzero(into.cut_at == level)
    entries = Lists(by_whole(into, rows.old.take(first)), old_row.take(first), new_row.take(first))
    cut = Lists(by_whole(out_of, cut_out), place.take(cut_out), parts.row.take(cut_in))
    exits = Lists(
        by_whole(out_of, columns.old.take(second)), old_column.take(second), new_column.take(second)
    )
    multiply_batch(backend, parts.lengths, parts.lengths, whole.lengths, (entries, cut, exits))
    if descents is not None:
        entry_link, cut_link = into.link.take(rows.old.take(first)), out_of.link.take(cut_out)
        descents.append(_descent(backend, parts.lengths, entries, entry_link, cut, cut_link))
    return whole


def _descent(
    backend: Backend, lengths: Array, entries: Lists, entry_link: Array, cut: Lists, cut_link: Array
) -> _Descent:
    """Of the parts' tables, only the lengths to the cut are needed again."""
    count, place = len(cut.offsets) - 1, expand(backend, cut.offsets, len(cut_link))[1]
    region = expand(backend, entries.offsets, len(entry_link))[0]
    row = offsets_of(backend, (cut.offsets[1:] - cut.offsets[:-1]).take(region))
    kept = backend.xp.empty(backend.item(row[-1]))
    _copy(
        backend,
        Lines(entries.offsets, entries.in_first, row[:-1]),
        Lines(cut.offsets, cut.in_first, place),
        lengths,
        kept,
    )
    zeros = backend.xp.zeros(count, np.int32)
    one_row = Lists(ids(backend, count + 1), zeros, zeros)
    return kept, (
        one_row,
        Lists(entries.offsets, entry_link, row[:-1]),
        Lists(cut.offsets, place, cut_link),
    )


def _empty_tables(backend: Backend, into: _Border, out_of: _Border) -> _Tables:
    first = offsets_of(backend, into.sizes() * out_of.sizes())
    lengths = backend.xp.empty(backend.item(first[-1]))
    fill.launch(backend, len(lengths), np.inf, lengths)
    return _Tables(
        into,
        out_of,
        first.take(into.region) + into.places(backend) * out_of.sizes().take(into.region),
        lengths,
    )


def _copy(backend: Backend, rows: Lines, columns: Lines, source: Array, target: Array) -> None:
    kernels.copy_blocks.in_teams(size=WARP).launch(
        backend, len(rows.offsets) - 1, rows, columns, source, target
    )


class _Leaves:
    """The links inside the leaves, whose points are in an order that all links follow."""

    def __init__(self, backend: Backend, points: Points, tree: Rectangles) -> None:
        self._backend, self._points, self._tree = backend, points, tree
        self._index = renumbering(backend, tree.points, len(points.layer))
        self._place = (self._index - tree.offsets.take(tree.leaf)).astype(np.int32)
        inside, size = backend.nonzero(tree.cut_at == len(tree.splits)), len(tree.points)
        before, weight = backend.xp.full((2, size), -1, np.int32), backend.xp.zeros(size)
        kind = (inside < points.num_vertical).astype(np.int32)
        head = self._index.take(points.head.take(inside))
        before[kind, head] = self._place.take(points.tail.take(inside))
        vertical = backend.nonzero(self._index[1::2] >= 0)
        weight[self._index[1::2].take(vertical)] = points.weight.take(vertical)
        self._links = Leaves(tree.offsets, before[0], before[1], weight)

    def cross(self, tables: _Tables) -> None:
        points, into, out_of = self._points, tables.into, tables.out_of
        self._into = into
        arrives = self._place.take(points.head.take(into.link))
        leaves = self._place.take(points.tail.take(out_of.link))
        entries = kernels.Entries(into.region, arrives, tables.row)
        exits = Csr(out_of.offsets, leaves, points.weight.take(out_of.link))
        kernels.cross_leaves.launch(
            self._backend, len(arrives), entries, self._links, exits, tables.lengths
        )

    def finish(self, link_distance: Array) -> Array:
        backend, points, into = self._backend, self._points, self._into
        # A point has at most one link in of each kind.
        offered = backend.xp.full((2, len(self._tree.points)), np.inf)
        kind = (into.link < points.num_vertical).astype(np.int32)
        offered[kind, self._index.take(points.head.take(into.link))] = link_distance.take(into.link)
        distance = offered.min(axis=0)
        kernels.finish_leaves.launch(backend, len(self._tree.offsets) - 1, self._links, distance)
        return distance.take(self._index)
