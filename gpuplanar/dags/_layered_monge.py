"""One source in a layered digraph: Atallah, Chen and Daescu, "Efficient Parallel Algorithms for
Planar st-Graphs".

A region's table has the lengths from its links in to its links out. It is Monge when those in are
ordered horizontal from top to bottom and then vertical from left to right, and those out vertical
and then horizontal. Tables are joined bottom-up, and distances flow top-down to the cuts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.dags._layered_points import Points, Rectangles, Split, points_of, rectangles_of
from gpuplanar.dags._sweep import tree_in_dag
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels import _layered as kernels
from gpuplanar.kernels._dag import fill
from gpuplanar.kernels._layered import Leaves, Lines
from gpuplanar.kernels._views import Csr, Tree
from gpuplanar.planar._layered import LayeredEdges
from gpuplanar.primitives._ids import distinct, ids, inverse_permutation, renumbering
from gpuplanar.primitives._monge_batch import Lists, multiply_batch
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import expand

# Measured on square and on thin grids, with a margin.
_BYTES_PER_EDGE = 1600


def monge_tree(edges: EdgeList, sources: Array) -> Tree:
    """O(m log^2 m) work in O(log^2 m) rounds, for each layer that has sources."""
    if not isinstance(edges, LayeredEdges):
        raise TypeError(
            "method='monge' needs a LayeredGraph; "
            "make one with embed_layered, or use method='sweep'"
        )
    on, sources = edges.on, distinct(edges.on, sources)
    on.require_memory(
        _BYTES_PER_EDGE * edges.num_edges, "the tables of method='monge'", "use method='sweep'"
    )
    distance, layer = on.xp.full(edges.num_vertices, np.inf), edges.layer.take(sources)
    for start in on.to_host(distinct(on, layer)).tolist():
        points = points_of(edges, sources.take(on.nonzero(layer == start)))
        reached = _point_distances(on, points, rectangles_of(on, points))
        # Horizontal links carry a vertex's best to its last point.
        last = by_key(on, points.vertex, ids(on, len(reached)), len(distance), "max")
        distance = on.xp.minimum(
            distance, on.xp.where(last >= 0, reached.take(on.xp.maximum(last, 0)), np.inf)
        )
    return tree_in_dag(edges, sources, distance)


@dataclass(frozen=True)
class _Border:
    """The links into, or out of, each region of a level, in order. ``cut_at`` as in Rectangles."""

    offsets: Array
    link: Array
    region: Array
    cut_at: Array

    def sizes(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    def places(self, on: Backend) -> Array:
        return ids(on, len(self.link)) - self.offsets.take(self.region)

    def offsets_of(self, on: Backend, at: Array, region: Array, count: int) -> Array:
        """The CSR offsets of some of the links, under the numbers that their regions now have."""
        return on.xp.searchsorted(region.take(self.region.take(at)), ids(on, count + 1))


@dataclass(frozen=True)
class _Tables:
    into: _Border
    out_of: _Border
    row: Array
    """Where the row of each link in begins."""
    lengths: Array


def _point_distances(on: Backend, points: Points, tree: Rectangles) -> Array:
    xp, link = on.xp, on.nonzero(tree.cut_at < len(tree.splits))
    is_vertical, layer = (
        link < points.num_vertical,
        points.layer.take(points.head.take(link)).astype(np.int64),
    )
    in_key, out_key = xp.zeros(len(points.tail), np.int64), xp.zeros(len(points.tail), np.int64)
    in_key[link], out_key[link] = (
        xp.where(is_vertical, link, -1 - layer),
        xp.where(is_vertical, link, (1 << 32) - layer),
    )
    leaving = link.take(on.nonzero(tree.cut_at.take(link) >= 0))
    into = _border(
        on, link, tree.leaf.take(points.head.take(link)), in_key, tree.cut_at, len(tree.offsets) - 1
    )[0]
    out_of = _border(
        on,
        leaving,
        tree.leaf.take(points.tail.take(leaving)),
        out_key,
        tree.cut_at,
        len(tree.offsets) - 1,
    )[0]

    leaves, tables = _Leaves(on, points, tree), _empty_tables(on, into, out_of)
    leaves.cross(tables)
    steps = []
    for level, split in reversed(list(enumerate(tree.splits))):
        tables, step = _join(on, tables, split, level, in_key, out_key, tree.cut_at)
        steps.append(step)
    del tables

    distance = xp.where(tree.cut_at < 0, 0.0, np.inf)
    while steps:
        lengths, sides = steps.pop()
        multiply_batch(on, distance, lengths, distance, sides, improve=True)
    return leaves.finish(into, distance)


def _border(
    on: Backend, link: Array, region: Array, key: Array, cut_at: Array, count: int
) -> tuple[_Border, Array]:
    """The given links by region and key, and where each went."""
    order = on.xp.argsort((region.astype(np.int64) << 34) + key.take(link), kind="stable")
    link, region = link.take(order).astype(np.int32), region.take(order)
    return _Border(
        on.xp.searchsorted(region, ids(on, count + 1)), link, region, cut_at.take(link)
    ), inverse_permutation(on, order)


def _empty_tables(on: Backend, into: _Border, out_of: _Border) -> _Tables:
    first = offsets_of(on, into.sizes() * out_of.sizes())
    lengths = on.xp.empty(on.item(first[-1]))
    fill.on(on)(len(lengths), np.inf, lengths)
    return _Tables(
        into,
        out_of,
        first.take(into.region) + into.places(on) * out_of.sizes().take(into.region),
        lengths,
    )


def _join(
    on: Backend,
    parts: _Tables,
    split: Split,
    level: int,
    in_key: Array,
    out_key: Array,
    cut_at: Array,
) -> tuple[_Tables, tuple[Array, tuple[Lists, Lists, Lists]]]:
    """The tables of the level above, and the product that will give the distances of its cuts."""
    xp, into, out_of, count = on.xp, parts.into, parts.out_of, split.parents
    rows, columns = on.nonzero(into.cut_at < level), on.nonzero(out_of.cut_at < level)
    new_in, row_at = _border(
        on, into.link.take(rows), split.parent.take(into.region.take(rows)), in_key, cut_at, count
    )
    new_out, column_at = _border(
        on,
        out_of.link.take(columns),
        split.parent.take(out_of.region.take(columns)),
        out_key,
        cut_at,
        count,
    )
    whole = _empty_tables(on, new_in, new_out)
    old_column, new_row, new_column = (
        out_of.places(on),
        whole.row.take(row_at),
        new_out.places(on).take(column_at),
    )

    # Paths that stay in one part are copied.
    own = ids(on, len(split.parent))
    _copy(
        on,
        parts.lengths,
        whole.lengths,
        Lists(into.offsets_of(on, rows, own, len(own)), parts.row.take(rows), new_row),
        Lists(out_of.offsets_of(on, columns, own, len(own)), old_column.take(columns), new_column),
    )

    # The others cross the cut, whose links are in the same order out of one part and into the
    # other.
    first = on.nonzero(~split.is_second.take(into.region.take(rows)))
    second = on.nonzero(split.is_second.take(out_of.region.take(columns)))
    cut_out, cut_in = on.nonzero(out_of.cut_at == level), on.nonzero(into.cut_at == level)
    entries = Lists(
        into.offsets_of(on, rows.take(first), split.parent, count),
        parts.row.take(rows.take(first)),
        new_row.take(first),
    )
    cut = Lists(
        out_of.offsets_of(on, cut_out, split.parent, count),
        old_column.take(cut_out),
        parts.row.take(cut_in),
    )
    exits = Lists(
        out_of.offsets_of(on, columns.take(second), split.parent, count),
        old_column.take(columns.take(second)),
        new_column.take(second),
    )
    multiply_batch(on, parts.lengths, parts.lengths, whole.lengths, (entries, cut, exits))

    # Of the parts' tables, only the lengths to the cut are needed again.
    place = expand(on, cut.offsets, len(cut_out))[1]
    widths = (cut.offsets[1:] - cut.offsets[:-1]).take(expand(on, entries.offsets, len(first))[0])
    kept_row = offsets_of(on, widths)
    kept = xp.empty(on.item(kept_row[-1]))
    _copy(
        on,
        parts.lengths,
        kept,
        Lists(entries.offsets, entries.in_first, kept_row[:-1]),
        Lists(cut.offsets, cut.in_first, place),
    )
    zeros = xp.zeros(count, np.int32)
    sides = (
        Lists(ids(on, count + 1), zeros, zeros),
        Lists(entries.offsets, into.link.take(rows.take(first)), kept_row[:-1]),
        Lists(cut.offsets, place, out_of.link.take(cut_out)),
    )
    return whole, (kept, sides)


def _copy(on: Backend, source: Array, target: Array, rows: Lists, columns: Lists) -> None:
    sides = (Lines(side.offsets, side.in_first, side.in_second) for side in (rows, columns))
    kernels.copy_blocks.on(on, team=WARP)(
        len(rows.offsets) - 1, next(sides), next(sides), source, target
    )


class _Leaves:
    """The links inside the leaves, whose points are in an order that all links follow."""

    def __init__(self, on: Backend, points: Points, tree: Rectangles) -> None:
        self._on, self._points, self._tree = on, points, tree
        self._index = renumbering(on, tree.points, len(points.layer))
        self._place = (self._index - tree.offsets.take(tree.leaf)).astype(np.int32)
        inside, size = on.nonzero(tree.cut_at == len(tree.splits)), len(tree.points)
        before, weight = on.xp.full((2, size), -1, np.int32), on.xp.zeros(size)
        kind, head = (
            (inside < points.num_vertical).astype(np.int32),
            self._index.take(points.head.take(inside)),
        )
        before[kind, head] = self._place.take(points.tail.take(inside))
        weight[self._index[1::2]] = points.weight[: points.num_vertical]
        self._links = Leaves(tree.offsets, before[0], before[1], weight)

    def cross(self, tables: _Tables) -> None:
        points, into, out_of = self._points, tables.into, tables.out_of
        arrives = self._place.take(points.head.take(into.link))
        leaves = self._place.take(points.tail.take(out_of.link))
        entries = kernels.Entries(into.region, arrives, tables.row)
        exits = Csr(out_of.offsets, leaves, points.weight.take(out_of.link))
        kernels.cross_leaves.on(self._on)(len(arrives), entries, self._links, exits, tables.lengths)

    def finish(self, into: _Border, link_distance: Array) -> Array:
        on, points = self._on, self._points
        # A point has at most one link in of each kind.
        offered = on.xp.full((2, len(self._tree.points)), np.inf)
        kind = (into.link < points.num_vertical).astype(np.int32)
        offered[kind, self._index.take(points.head.take(into.link))] = link_distance.take(into.link)
        distance = offered.min(axis=0)
        kernels.finish_leaves.on(on)(len(self._tree.offsets) - 1, self._links, distance)
        return distance.take(self._index)
