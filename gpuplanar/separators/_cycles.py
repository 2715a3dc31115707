"""The best fundamental cycle of a spanning tree, weighed from one Euler tour.

A cycle is a tree path closed by an edge, or by a chord from the first corner of a face to another,
so no triangulation is built. The corner before a half-edge in the rotation is a moment of the tour
around the tree, and what is first visited between two corners lies on one side.

With a tree of depth D, that takes O(n log n) work and O(D + log^2 n + n / 256) span. The cycle has
at most 2 D + 1 vertices, so it suits shallow trees.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.primitives._forests import Forest, tour_forest
from gpuplanar.primitives._ids import ids, interleave, positions_of
from gpuplanar.primitives._reduce import best_by_key, by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.separators._levels import SpanningTrees, Task
from gpuplanar.separators._pieces import Pieces


@dataclass(frozen=True)
class _WeighedTour:
    """A tour of the searched trees. A vertex that was not searched is a tree of its own."""

    pieces: Pieces
    tree: Forest
    in_tree: Array
    cost: Array
    above: Array
    """The cost of each vertex's path from its root."""
    seen: Array
    """The cost that the tour has visited when it comes to each corner."""
    weight: Array
    allowed: Array
    """These two by vertex: the cost of its piece's tree, and the most that a side may have."""


def best_cycle(task: Task, trees: SpanningTrees, cost: Array, counted: Array = None) -> Array:
    """A mask of the balanced cycle with the fewest ``counted`` vertices; by default all count."""
    pieces, backend, xp = task.pieces, task.pieces.backend, task.pieces.backend.xp
    tour = _weighed_tour(task, trees, cost)
    earlier, later = _candidate_corners(tour)
    u, v = pieces.origin.take(earlier), pieces.origin.take(later)
    top = tour.tree.common_ancestors(backend, u, v)

    heavier = _heavier_side(tour, tour.seen.take(later) - tour.seen.take(earlier), u, v, top)
    is_cycle = trees.is_spanned.take(u) & (top >= 0)
    balanced = xp.where(is_cycle & (heavier <= tour.allowed.take(u)), pieces.piece.take(u), -1)
    # Among equally short cycles, the more even one.
    share = heavier / xp.maximum(task.total.take(pieces.piece.take(u)), 1)
    score = _lengths(tour, counted, u, v, top) << 8 | (share * 255).astype(np.int64)
    best = best_by_key(backend, balanced, score, pieces.count)

    # A component without edges has no candidate, and its one vertex is the cut.
    chosen = xp.where(best < 0, len(u) + ids(backend, pieces.count), best).take(pieces.piece)
    u, v, top = (xp.concatenate([end, trees.root]).take(chosen) for end in (u, v, top))
    return _on_paths(backend, tour.tree, u, v, top)


def _weighed_tour(task: Task, trees: SpanningTrees, cost: Array) -> _WeighedTour:
    pieces, backend, rotation = task.pieces, task.pieces.backend, task.pieces.rotation
    in_tree, roots = trees.in_tree, trees.all_roots
    tree = tour_forest(
        backend, pieces.origin, rotation.offsets, rotation.half_edges, in_tree, roots
    )
    cost = cost * trees.is_spanned
    seen = offsets_of(backend, cost.take(tree.by_preorder)).take(
        tree.visited.take(tree.position - 1)
    )
    weight = pieces.totals(cost).take(pieces.piece)
    allowed = (2 * task.total // 3).take(pieces.piece)
    return _WeighedTour(
        pieces, tree, in_tree, cost, tree.path_sums(backend, cost), seen, weight, allowed
    )


def _candidate_corners(tour: _WeighedTour) -> tuple[Array, Array]:
    """The two corners of each chord and each edge outside the tree, in the order of the tour.

    Most are lopsided even if all of their two paths to the root is left out, and are dropped.
    """
    pieces, backend, xp, seen = tour.pieces, tour.pieces.backend, tour.pieces.backend.xp, tour.seen
    heaviest_path = by_key(backend, pieces.piece, tour.above, pieces.count, "max").take(
        pieces.piece
    )
    needed = (tour.weight - tour.allowed - 2 * heaviest_path).take(pieces.origin)
    face_before = interleave(backend, pieces.face[1::2], pieces.face[::2])
    first_corner = by_key(
        backend, face_before, ids(backend, len(face_before)), pieces.num_faces, "min"
    )
    chord = positions_of(backend, abs(seen - seen.take(first_corner).take(face_before)) >= needed)
    closing = 2 * positions_of(
        backend, ~tour.in_tree & (abs(seen[::2] - seen[1::2]) >= needed[::2])
    )
    one = xp.concatenate([chord, closing])
    other = xp.concatenate([first_corner.take(face_before.take(chord)), closing + 1])
    swapped = tour.tree.position.take(one) > tour.tree.position.take(other)
    return xp.where(swapped, other, one), xp.where(swapped, one, other)


def _heavier_side(tour: _WeighedTour, between: Array, u: Array, v: Array, top: Array) -> Array:
    """``between`` is the cost first visited from the corner at u to that at v."""
    down_to_u, down_to_v = (tour.above.take(end) - tour.above.take(top) for end in (u, v))
    inside = between - down_to_v
    outside = tour.weight.take(u) - inside - (down_to_u + down_to_v + tour.cost.take(top))
    return tour.pieces.backend.xp.maximum(inside, outside)


def _lengths(tour: _WeighedTour, counted: Array, u: Array, v: Array, top: Array) -> Array:
    if counted is None:
        depth = tour.tree.depth.astype(np.int64)
    else:
        depth = tour.tree.path_sums(tour.pieces.backend, counted.astype(np.int64))
    return depth.take(u) + depth.take(v) - 2 * depth.take(top)


def _on_paths(backend: Backend, tree: Forest, u: Array, v: Array, top: Array) -> Array:
    """Whether each vertex is on the way from its own ``top`` down to its own u or v."""
    vertex = ids(backend, len(top))
    is_above_an_end = tree.is_ancestor(vertex, u) | tree.is_ancestor(vertex, v)
    return is_above_an_end & tree.is_ancestor(top, vertex) & (top >= 0)
