"""Frederickson's r-divisions, with regions as sets of edges.

Every region that is too large, or has too many boundary vertices, is cut by a separator; all
regions of a level are cut together. That takes O(n log^2 n) work and O(sqrt(n) log n + log^3 n)
span.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.primitives._ids import (
    distinct,
    ids,
    interleave,
    inverse_permutation,
    mask_of,
    renumbering,
)
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._segments import group_by
from gpuplanar.separators._pieces import Pieces, simple_pieces
from gpuplanar.separators._separator import quick_separators

BOUNDARY_FACTOR = 6
# How deep a search for a cycle may go, in square roots of the largest piece; a square grid needs 2.
# Half the root of the whole graph's size is always allowed: the first round takes longer anyway.
_DEEPEST_SEARCH = 3


@dataclass(frozen=True, eq=False, repr=False)
class Division:
    """The edges of a graph, divided into regions.

    Attributes
    ----------
    edge_region
        The region of each edge. A region's vertices are the ends of its edges.
    num_regions
    is_boundary
        Whether each vertex is in more than one region. An isolated vertex is in none.
    r
        The most vertices that a region may have.
    """

    edge_region: Array
    num_regions: int
    is_boundary: Array
    r: int

    def __repr__(self) -> str:
        return f"<Division: {self.num_regions:,} regions of at most {self.r:,} vertices>"


def r_division(graph: Graph, r: int) -> Division:
    """Regions of at most ``r`` vertices, of which at most 6 sqrt(r) are on the boundary.

    On a planar graph there are O(n / r) of them, typically about 2n / r. Any other graph is cut
    along breadth-first levels: its regions keep both limits, but their number has no bound.

    >>> import gpuplanar as gp
    >>> grid = gp.generators.grid(20, 20)
    >>> gp.checks.is_r_division(grid, gp.r_division(grid, 50), 50)
    True
    """
    edges, r = edges_of(graph), gate.count(r, "r", low=2)
    with edges.backend.activate():
        return divided(edges, r)


def divided(edges: EdgeList, r: int) -> Division:
    backend, tail = edges.backend, edges.tail
    pieces, stand_in = simple_pieces(edges, require_planar=False)
    region, count, is_boundary = _divide(pieces.renumbered(), r)
    # A loop joins a region of its vertex. Vertices with nothing but loops form regions too.
    vertex_region = by_key(
        backend, pieces.origin, interleave(backend, region, region), edges.num_vertices, "max"
    )
    alone = distinct(backend, tail.take(backend.nonzero(vertex_region.take(tail) < 0)))
    vertex_region[alone] = count + ids(backend, len(alone)) // r
    either = backend.xp.concatenate([region, vertex_region])
    edge_region = either.take(backend.xp.where(stand_in < 0, len(region) + tail, stand_in))
    return Division(edge_region, count - (-len(alone) // r), is_boundary, r)


def _divide(pieces: Pieces, r: int) -> tuple[Array, int, Array]:
    """Each edge's region, their number, and the boundary. A round splits all that are too large."""
    backend, xp = pieces.backend, pieces.backend.xp
    region, count = xp.empty(len(pieces.edge), np.int32), 0
    is_boundary, half = xp.zeros(len(pieces.vertex), bool), xp.zeros(len(pieces.edge), np.int32)
    whole = len(pieces.vertex)
    while len(pieces.edge):
        size, boundary = _measure_children(pieces, half, is_boundary)
        too_large = (size > r) | (boundary * boundary > BOUNDARY_FACTOR**2 * r)
        done, again = backend.nonzero(~too_large & (size > 0)), backend.nonzero(too_large)
        child = 2 * pieces.piece.take(pieces.tail) + half
        region[pieces.edge] = count + renumbering(backend, done, len(size)).take(child)
        count += len(done)
        pieces = pieces.split(renumbering(backend, again, len(size)).take(child), len(again))
        cost = is_boundary.take(pieces.vertex) | (size.take(again) > r).take(pieces.piece)
        depth = max(math.isqrt(whole) // 2, _DEEPEST_SEARCH * math.isqrt(backend.item(size.max())))
        half = _halves(pieces, quick_separators(pieces, cost.astype(np.int64), depth))
    return region, count, is_boundary


def _measure_children(pieces: Pieces, half: Array, is_boundary: Array) -> tuple[Array, Array]:
    """The vertices and the boundary vertices of children 2i and 2i + 1 of each piece i.

    Vertices that both children have are marked in ``is_boundary`` first.
    """
    backend = pieces.backend
    slots = mask_of(
        backend, 2 * pieces.origin + interleave(backend, half, half), 2 * len(pieces.vertex)
    )
    in_first, in_second = slots[::2], slots[1::2]
    is_boundary[pieces.vertex.take(backend.nonzero(in_first & in_second))] = True
    shared = is_boundary.take(pieces.vertex)
    size = interleave(backend, pieces.totals(in_first), pieces.totals(in_second))
    return size, interleave(
        backend, pieces.totals(in_first & shared), pieces.totals(in_second & shared)
    )


def _halves(pieces: Pieces, side: Array) -> Array:
    """The child of each edge. Both children get some, so that the division always ends."""
    backend, piece = pieces.backend, pieces.piece.take(pieces.tail)
    half = backend.xp.maximum(side.take(pieces.tail), side.take(pieces.head))
    # An edge within the separator goes to the smaller child.
    first, second = (by_key(backend, piece, half == which, pieces.count) for which in (0, 1))
    half = backend.xp.where(half < 0, (second < first).astype(np.int32).take(piece), half)
    edges = count_by_key(backend, piece, pieces.count)
    second = by_key(backend, piece, half, pieces.count)
    stuck = (second == 0) | (second == edges)
    if backend.item(stuck.any()):
        offsets, order = group_by(backend, piece, pieces.count)
        rank = inverse_permutation(backend, order) - offsets.take(piece)
        half = backend.xp.where(
            stuck.take(piece), (2 * rank >= edges.take(piece)).astype(np.int32), half
        )
    return half
