"""Shannon, "A Linear-Processor Algorithm for Depth-First Search in Planar Graphs", section 2.

Faces are merged into a superface whose boundary is a simple cycle, and which has a third of the
weight or more. Each of four passes serves the pieces that the earlier ones have left.

It takes O(n log n) work and O(log^2 n) span. It suits where the separator must be a cycle, as in a
depth-first search; the cycle may be long.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.primitives._forests import Forest, root_edges
from gpuplanar.primitives._ids import ids, mask_of
from gpuplanar.primitives._reduce import best_by_key, by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._union_find import components, forest_mask
from gpuplanar.separators._pieces import Pieces


@dataclass(frozen=True)
class _Dual:
    """The dual graphs of all pieces: each node is a face or a superface, with a weight."""

    backend: Backend
    left: Array
    right: Array
    weight: Array
    piece: Array
    total: Array
    """The weight of each piece."""

    def has_a_third(self, weight: Array) -> Array:
        """Given a weight for each node."""
        return 3 * weight >= self.total.take(self.piece)


@dataclass(frozen=True)
class _CriticalTree:
    """A spanning tree of a dual, and in each piece its smallest subtree with a third."""

    tree: Forest
    critical: Array
    is_balanced: Array
    """Whether that subtree has at most two thirds."""


def heavy_superfaces(pieces: Pieces, weight: Array, in_tree: Array) -> tuple[Array, Array]:
    """A mask of the faces in each piece's superface, and the pass that found it.

    ``in_tree`` marks spanning trees of the pieces: the other edges then span their duals.
    """
    backend, dual = pieces.backend, _dual_of(pieces, weight)
    found_in, inside = backend.xp.zeros(pieces.count, np.int32), backend.xp.zeros(len(weight), bool)

    def accept(number: int, succeeds: Array, faces: Array) -> None:
        """Keep the faces of a pass in the pieces where it is the first to succeed."""
        is_first = succeeds & (found_in == 0)
        inside[...] |= faces & is_first.take(dual.piece)
        found_in[...] = backend.xp.where(is_first, number, found_in)

    # Pass 1: a face that is heavy alone.
    heaviest = best_by_key(backend, dual.piece, -weight, pieces.count)
    accept(1, dual.has_a_third(weight).take(heaviest), mask_of(backend, heaviest, len(weight)))
    if backend.item(found_in.all()):
        return inside, found_in

    # Pass 2: the critical subtree of a spanning tree T of the dual.
    spanning = backend.nonzero(~in_tree)
    first = _critical_tree(dual, spanning, heaviest)
    accept(2, first.is_balanced, _critical_subtrees(dual, first))
    if backend.item(found_in.all()):
        return inside, found_in

    # Pass 3: the same in a tree T' of the superfaces around the critical face.
    merged, superface = _merged_around(dual, spanning, first.critical)
    roots = superface.take(first.critical)
    second = _critical_tree(merged, _spanning_with_one_child(merged, roots), roots)
    accept(3, second.is_balanced, _critical_subtrees(merged, second).take(superface))

    # Pass 4: its critical node, with as many of that node's subtrees as it takes.
    accept(4, ~second.is_balanced, _enough_subtrees(merged, second).take(superface))
    return inside, found_in


def onto_faces(pieces: Pieces, cost: Array) -> Array:
    return by_key(pieces.backend, some_face(pieces), cost, pieces.num_faces)


def some_face(pieces: Pieces) -> Array:
    """For each vertex, a face that it is on."""
    rotation = pieces.rotation
    return pieces.face.take(rotation.half_edges.take(rotation.offsets[:-1]))


def boundary_successors(pieces: Pieces, inside: Array) -> Array:
    """The next vertex along the boundary of the faces inside, or -1 for those not on it."""
    backend, is_inside = pieces.backend, inside.take(pieces.face)
    edge = backend.nonzero(is_inside[::2] != is_inside[1::2])
    half_edge = 2 * edge + is_inside.take(2 * edge + 1)
    successor = backend.xp.full(len(pieces.vertex), -1, np.int32)
    successor[pieces.origin.take(half_edge)] = pieces.origin.take(half_edge ^ 1)
    return successor


def _dual_of(pieces: Pieces, weight: Array) -> _Dual:
    backend, left, right = pieces.backend, pieces.face[::2].copy(), pieces.face[1::2].copy()
    piece = backend.xp.empty(len(weight), np.int32)
    piece[left] = piece[right] = pieces.piece.take(pieces.tail)
    return _Dual(backend, left, right, weight, piece, by_key(backend, piece, weight, pieces.count))


def _critical_tree(dual: _Dual, edge: Array, roots: Array) -> _CriticalTree:
    backend = dual.backend
    tree = root_edges(backend, dual.left.take(edge), dual.right.take(edge), len(dual.weight), roots)
    below = tree.subtree_sums(backend, dual.weight)
    candidates = backend.xp.where(dual.has_a_third(below), dual.piece, -1)
    critical = best_by_key(backend, candidates, tree.size, len(roots))
    return _CriticalTree(tree, critical, 3 * below.take(critical) <= 2 * dual.total)


def _critical_subtrees(dual: _Dual, found: _CriticalTree) -> Array:
    return found.tree.is_ancestor(
        found.critical.take(dual.piece), ids(dual.backend, len(dual.piece))
    )


def _merged_around(dual: _Dual, spanning: Array, critical: Array) -> tuple[_Dual, Array]:
    """The paper's D', and each face's node in it: T falls into superfaces at the critical face."""
    backend, faces = dual.backend, len(dual.weight)
    one, other = dual.left.take(spanning), dual.right.take(spanning)
    is_critical = mask_of(backend, critical, faces)
    kept = backend.nonzero(~(is_critical.take(one) | is_critical.take(other)))
    superface, lowest = components(backend, one.take(kept), other.take(kept), faces)
    left, right = superface.take(dual.left), superface.take(dual.right)
    between = backend.nonzero(left != right)
    weight, piece = by_key(backend, superface, dual.weight, len(lowest)), dual.piece.take(lowest)
    return _Dual(
        backend, left.take(between), right.take(between), weight, piece, dual.total
    ), superface


def _spanning_with_one_child(dual: _Dual, roots: Array) -> Array:
    """The edges of a tree in which each root has one child; else a boundary could touch itself."""
    backend = dual.backend
    edge = ids(dual.backend, len(dual.left))
    piece = dual.piece.take(dual.left)
    is_root = mask_of(backend, roots, len(dual.piece))
    at_root = is_root.take(dual.left) | is_root.take(dual.right)
    first_at_root = by_key(backend, backend.xp.where(at_root, piece, -1), edge, len(roots), "min")
    usable = backend.nonzero(~at_root | (first_at_root.take(piece) == edge))
    in_tree = forest_mask(backend, dual.left.take(usable), dual.right.take(usable), len(dual.piece))
    return usable.take(backend.nonzero(in_tree))


def _enough_subtrees(dual: _Dual, found: _CriticalTree) -> Array:
    """In preorder: from the critical node to the end of the first child that makes a third."""
    backend, tree, critical = dual.backend, found.tree, found.critical.take(dual.piece)
    before = offsets_of(backend, dual.weight.take(tree.by_preorder))
    begin, end = tree.preorder.take(critical), tree.preorder + tree.size
    suffices = (tree.parent == critical) & dual.has_a_third(before.take(end) - before.take(begin))
    first_end = by_key(
        backend, backend.xp.where(suffices, dual.piece, -1), end, len(dual.total), "min"
    )
    return (tree.preorder >= begin) & (tree.preorder < first_end.take(dual.piece))
