"""A layered digraph as points and links that run only right or up, and its tree of rectangles.

Each edge has a point on the layer of its tail and one on that of its head, at an abscissa that
keeps all edges in their left-to-right order. A vertical link joins the two, and free horizontal
links join the points of a vertex. No path leaves a rectangle and returns, so each cut is a one-way
separator.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.dags._layered import LEAF_SIZE
from gpuplanar.planar._layered import LayeredEdges
from gpuplanar.planar._st_orders import edge_ranks
from gpuplanar.primitives._ids import (
    ids,
    interleave,
    inverse_permutation,
    mask_of,
    pack,
    positions_of,
)
from gpuplanar.primitives._reduce import best_by_key, by_key, count_by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import expand, group_by


@dataclass(frozen=True)
class Points:
    """Points 2x and 2x + 1 are the ends of the edge at x. Link x joins them; the later links are
    horizontal. The edges from a new start below the sources have no lower point, and those from the
    targets to a new top no upper one: such a point's layer is -1.
    """

    layer: Array
    vertex: Array
    tail: Array
    head: Array
    weight: Array

    @property
    def num_vertical(self) -> int:
        return len(self.layer) // 2


def points_of(edges: LayeredEdges, sources: Array, targets: Array) -> Points:
    """Of the layers from that of the sources, which share one, up to the first that is empty.

    Any targets are on the last of those layers.
    """
    backend, xp = edges.backend, edges.backend.xp
    strip = _strip_above(edges, sources, targets)
    by_x = xp.argsort(_abscissae(backend, strip.tail, strip.head, strip.layer), kind="stable")
    vertex = interleave(backend, strip.tail.take(by_x), strip.head.take(by_x))
    lower = 2 * ids(backend, len(by_x))
    # Horizontal links join the neighbouring points of a vertex, but not those of the start or the
    # top.
    by_vertex = group_by(backend, vertex, len(strip.layer))[1][
        len(sources) : len(vertex) - len(targets)
    ]
    joined = backend.nonzero(vertex.take(by_vertex[1:]) == vertex.take(by_vertex[:-1]))
    return Points(
        layer=xp.where(vertex < len(strip.layer) - 1, strip.layer.take(vertex), -1),
        vertex=strip.vertex.take(vertex),
        tail=xp.concatenate([lower, by_vertex.take(joined)]),
        head=xp.concatenate([lower + 1, by_vertex.take(joined + 1)]),
        weight=xp.concatenate([strip.weight.take(by_x), xp.zeros(len(joined))]),
    )


@dataclass(frozen=True)
class _Strip:
    """Some layers, numbered by layer and position between a new start, 0, and a new top.

    The start has a free edge to each source, and the top from each target. ``vertex`` is -1 for
    both.
    """

    layer: Array
    vertex: Array
    tail: Array
    head: Array
    weight: Array


def _strip_above(edges: LayeredEdges, sources: Array, targets: Array) -> _Strip:
    backend, xp = edges.backend, edges.backend.xp
    layer = edges.layer.take(edges.order) - edges.layer[sources[0]]
    gap = first_set(backend, (layer[:-1] >= 0) & (layer[1:] > layer[:-1] + 1))
    first, end = backend.item((layer < 0).sum()), len(layer) if gap is None else gap[0] + 1
    number = inverse_permutation(backend, edges.order) - first + 1
    tail, head = (number.take(ends.take(edges.edge_order)) for ends in (edges.tail, edges.head))
    kept = backend.nonzero((tail > 0) & (head <= end - first))
    sources, targets = (xp.sort(number.take(each)) for each in (sources, targets))
    start = xp.full(1, -1, np.int32)
    return _Strip(
        layer=xp.concatenate([start, layer[first:end], layer[end - 1 : end] + 1]),
        vertex=xp.concatenate([start, edges.order[first:end], start]),
        tail=xp.concatenate([0 * sources, tail.take(kept), targets]),
        head=xp.concatenate([sources, head.take(kept), 0 * targets + (end - first + 1)]),
        weight=xp.concatenate(
            [
                xp.zeros(len(sources)),
                edges.weight.take(edges.edge_order.take(kept)),
                xp.zeros(len(targets)),
            ]
        ),
    )


def _abscissae(backend: Backend, tail: Array, head: Array, layer: Array) -> Array:
    """The edges' ranks in the left order of an st-graph that pads this one."""
    xp, n, m = backend.xp, len(layer), len(tail)
    tail, head = _padded(backend, tail, head, layer)
    order = xp.argsort(pack(tail, head), kind="stable")
    tail, head, edge = tail.take(order), head.take(order), ids(backend, len(order))
    last_in = xp.maximum(by_key(backend, head, edge, n, "max"), -1)
    rank = edge_ranks(backend, head, xp.searchsorted(tail, ids(backend, n + 1)), edge, last_in, 0)
    return rank.take(inverse_permutation(backend, order)[:m])


def _padded(backend: Backend, tail: Array, head: Array, layer: Array) -> tuple[Array, Array]:
    """A vertex without an edge in is joined to the left, and one without an edge out to the right.

    Joining both to the same side would make crossings.
    """
    xp, n = backend.xp, len(layer)
    rootless = positions_of(backend, ~mask_of(backend, head, n))[1:]
    tail_on_the_left = tail.take(xp.maximum(xp.searchsorted(head, rootless) - 1, 0))
    first_below = xp.searchsorted(layer, layer.take(rootless) - 1)
    left = xp.maximum(tail_on_the_left, first_below).astype(np.int32)

    topless = positions_of(backend, ~mask_of(backend, tail, n))[:-1]
    head_on_the_right = xp.concatenate([head, xp.full(1, n, np.int32)]).take(
        xp.searchsorted(tail, topless)
    )
    last_above = xp.searchsorted(layer, layer.take(topless) + 2) - 1
    right = xp.minimum(head_on_the_right, last_above).astype(np.int32)
    return xp.concatenate([tail, left, topless]), xp.concatenate([head, rootless, right])


@dataclass(frozen=True)
class Split:
    """One level of the tree: the region that each new one is part of, and which come second."""

    parent: Array
    is_second: Array
    parents: int


@dataclass(frozen=True)
class Rectangles:
    """The leaves in CSR form, each point's leaf or -1, and the level whose cut each link crosses.

    That level is -1 for a link from the start or to the top, and the number of splits for one
    inside a leaf.
    """

    offsets: Array
    points: Array
    leaf: Array
    splits: list[Split]
    cut_at: Array


def rectangles_of(backend: Backend, points: Points) -> Rectangles:
    """Halve regions until they are small: wide ones at the median, tall ones between two layers."""
    xp, point = backend.xp, positions_of(backend, points.layer >= 0)
    region, offsets = xp.zeros(len(point), np.int32), xp.arange(2, dtype=np.int64) * len(point)
    splits: list[Split] = []
    while backend.item((offsets[1:] - offsets[:-1]).max()) > LEAF_SIZE:
        child = 2 * region + _in_second_part(backend, points, point, region, offsets)
        offsets, order = group_by(backend, child, 2 * (len(offsets) - 1))
        used = positions_of(backend, offsets[1:] > offsets[:-1])
        splits.append(Split(used >> 1, used & 1 == 1, len(offsets) // 2))
        point, offsets = point.take(order), xp.concatenate([offsets.take(used), offsets[-1:]])
        region = expand(backend, offsets, len(point))[0]
    leaf = xp.full(len(points.layer), -1, np.int32)
    leaf[point] = region
    return Rectangles(offsets, point, leaf, splits, _levels_of_cuts(backend, points, leaf, splits))


def _levels_of_cuts(backend: Backend, points: Points, leaf: Array, splits: list[Split]) -> Array:
    """The two ends of each link climb the tree until they meet."""
    low, high = leaf.take(points.tail), leaf.take(points.head)
    cut_at = backend.xp.where((low < 0) | (high < 0), -1, len(splits)).astype(np.int32)
    link = backend.nonzero((low != high) & (cut_at >= 0))
    low, high = low.take(link), high.take(link)
    for level, split in reversed(list(enumerate(splits))):
        cut_at[link] = level
        low, high = split.parent.take(low), split.parent.take(high)
        apart = backend.nonzero(low != high)
        link, low, high = link.take(apart), low.take(apart), high.take(apart)
    return cut_at


def _in_second_part(
    backend: Backend, points: Points, point: Array, region: Array, offsets: Array
) -> Array:
    """``point`` is sorted by region and then by abscissa. Either cut has O(sqrt(size)) links."""
    count, layer, size = len(offsets) - 1, points.layer.take(point), offsets[1:] - offsets[:-1]
    bottom = by_key(backend, region, layer, count, "min")
    height = (by_key(backend, region, layer, count, "max") - bottom + 1).astype(np.int64)
    is_tall, is_large = height * height > size, size > LEAF_SIZE
    gap = _narrowest_gaps(
        backend, point, region, layer - bottom.take(region), height * (is_tall & is_large)
    )
    top = backend.xp.where(gap >= 0, bottom + gap, gate.MAX_INDEX).astype(np.int32)
    median = point.take(offsets[:-1] + size // 2) & ~1
    median = backend.xp.where(is_large & ~is_tall, median, gate.MAX_INDEX)
    return (layer >= top.take(region)) | (point >= median.take(region))


def _narrowest_gaps(
    backend: Backend, point: Array, region: Array, layer: Array, height: Array
) -> Array:
    """In the middle third of each region, the layer that the fewest links enter from below.

    Layers count from a region's bottom. One of height 0 gets a negative number.
    """
    first_gap = offsets_of(backend, height)
    owner, gap = expand(backend, first_gap)
    # A vertical link inside a region has its two points next to each other.
    is_link = (point[1:] == point[:-1] | 1) & (region[1:] == region[:-1])
    upper = backend.nonzero(is_link & (height > 0).take(region[1:])) + 1
    links = count_by_key(backend, first_gap.take(region.take(upper)) + layer.take(upper), len(gap))
    third = (height.take(owner) + 2) // 3
    is_central = (gap >= third) & (height.take(owner) - gap >= third)
    return (
        best_by_key(backend, backend.xp.where(is_central, owner, -1), links, len(height))
        - first_gap[:-1]
    )
