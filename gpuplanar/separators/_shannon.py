"""Shannon's cycle separator of biconnected planar graphs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.planar._embed import embedded
from gpuplanar.planar._embedding import PlanarEdges
from gpuplanar.primitives._components import numbered_blocks
from gpuplanar.primitives._forests import Forest, root_edges
from gpuplanar.primitives._ids import (
    first_of_each_pair,
    ids,
    interleave,
    mask_of,
    positions_of,
    renumbering,
)
from gpuplanar.primitives._lists import rank_cycles
from gpuplanar.primitives._reduce import best_by_key, by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._union_find import components, forest_mask, lowest_connected
from gpuplanar.separators._pieces import Pieces, one_piece, whole_costs
from gpuplanar.separators._separator import Separator


@dataclass(frozen=True, eq=False, repr=False)
class CycleSeparator(Separator):
    """A :class:`Separator` whose vertices form a simple cycle.

    Attributes
    ----------
    cycle
        Its vertices in order, with side 0 on the left.
    """

    cycle: Array


def cycle_separator(graph: Graph, *, cost: Any = None, face_cost: Any = None) -> CycleSeparator:
    """A simple cycle with at most 2/3 of the cost on each side. It need not be short.

    Parameters
    ----------
    graph
        Planar and biconnected, with three vertices or more; it is embedded if need be.
    cost
        Of each vertex, not negative. By default all are equal.
    face_cost
        Of each face of ``embed(graph)``, in place of ``cost``. If one face has more than 2/3, the
        cycle is its boundary.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> gp.cycle_separator(gp.generators.grid(2, 2)).cycle.tolist()
    [0, 1, 3, 2]
    """
    if cost is not None and face_cost is not None:
        raise ValueError("give cost or face_cost, not both")
    edges = edges_of(graph)
    on, n = edges.on, edges.num_vertices
    with on.activate():
        planar = embedded(edges)
        _refuse_unless_biconnected(edges)
        if face_cost is None:
            pieces = one_piece(planar, first_of_each_pair(on, edges.tail, edges.head)[0])
            weight = onto_faces(pieces, whole_costs(on, cost, "cost", n, "vertices"))
        else:
            pieces = one_piece(planar, positions_of(on, edges.tail != edges.head))
            weight = _merged_face_costs(planar, pieces, face_cost)
        inside, _ = heavy_superfaces(pieces, weight, forest_mask(on, pieces.tail, pieces.head, n))
        successor = boundary_successors(pieces, inside)
        vertices = positions_of(on, successor >= 0)
        _, order = rank_cycles(
            on, renumbering(on, vertices, n).take(successor.take(vertices))
        ).laid_out(on)
        side = on.xp.where(successor >= 0, -1, (~inside.take(_some_face(pieces))).astype(np.int32))
        return CycleSeparator(side, vertices, vertices.take(order))


def onto_faces(pieces: Pieces, cost: Array) -> Array:
    return by_key(pieces.on, _some_face(pieces), cost, pieces.num_faces)


def heavy_superfaces(pieces: Pieces, weight: Array, in_tree: Array) -> tuple[Array, Array]:
    """Faces whose union, in each piece, has a simple boundary and a third of the weight or more.

    Returns a mask of the faces, and for each piece the pass that found them. ``in_tree`` marks
    spanning trees of the pieces: the other edges then span their duals.
    """
    on, xp, face, faces = pieces.on, pieces.on.xp, pieces.face, len(weight)
    left, right = face[::2].copy(), face[1::2].copy()
    piece = xp.empty(faces, np.int32)
    piece[left] = piece[right] = pieces.piece.take(pieces.tail)
    total = by_key(on, piece, weight, pieces.count)

    # Pass 1: a face that is heavy alone.
    heaviest = best_by_key(on, piece, -weight, pieces.count)
    found_in = (3 * weight.take(heaviest) >= total).astype(np.int32)
    inside = mask_of(on, heaviest, faces)
    if on.item((found_in > 0).all()):
        return inside, found_in

    # Pass 2: the least heavy subtree of the dual tree, if it is not too heavy.
    edge = on.nonzero(~in_tree)
    one, other = left.take(edge), right.take(edge)
    tree = root_edges(on, one, other, faces, heaviest)
    critical, fits = _critical_nodes(on, tree, weight, piece, total)
    found_in = xp.where((found_in == 0) & fits, 2, found_in)
    inside = xp.where(
        found_in.take(piece) == 2, tree.is_ancestor(critical.take(piece), ids(on, faces)), inside
    )
    if on.item((found_in > 0).all()):
        return inside, found_in

    # Pass 3: the same among the superfaces that the critical face's removal leaves. The critical
    # face is the root and has one child, or else a boundary could touch itself.
    is_critical = mask_of(on, critical, faces)
    apart = on.nonzero(~(is_critical.take(one) | is_critical.take(other)))
    superface, lowest = components(on, one.take(apart), other.take(apart), faces)
    weight, piece_of = by_key(on, superface, weight, len(lowest)), piece.take(lowest)
    tree = _tree_with_one_child(
        on, superface.take(left), superface.take(right), superface.take(critical), piece_of
    )
    critical, fits = _critical_nodes(on, tree, weight, piece_of, total)

    # Pass 4: the new critical node and as many of its subtrees as it takes, which is a range of the
    # preorder.
    before, end = offsets_of(on, weight.take(tree.by_preorder)), tree.preorder + tree.size
    begin = tree.preorder.take(critical).take(piece_of)
    is_enough = 3 * (before.take(end) - before.take(begin)) >= total.take(piece_of)
    children = xp.where(is_enough & (tree.parent == critical.take(piece_of)), piece_of, -1)
    end = xp.where(fits, end.take(critical), by_key(on, children, end, pieces.count, "min"))
    chosen = (tree.preorder >= begin) & (tree.preorder < end.take(piece_of))
    inside = xp.where(found_in.take(piece) == 0, chosen.take(superface), inside)
    return inside, xp.where(found_in == 0, 4 - fits.astype(np.int32), found_in)


def boundary_successors(pieces: Pieces, inside: Array) -> Array:
    """The next vertex along the boundary of the faces inside, or -1 for those not on it."""
    on, is_inside = pieces.on, inside.take(pieces.face)
    edge = on.nonzero(is_inside[::2] != is_inside[1::2])
    half_edge = 2 * edge + is_inside.take(2 * edge + 1)
    successor = on.xp.full(len(pieces.vertex), -1, np.int32)
    successor[pieces.origin.take(half_edge)] = pieces.origin.take(half_edge ^ 1)
    return successor


def _critical_nodes(
    on: Backend, tree: Forest, weight: Array, piece: Array, total: Array
) -> tuple[Array, Array]:
    """Each piece's smallest subtree with a third of the weight, and whether it is within 2/3."""
    below = tree.subtree_sums(on, weight)
    critical = best_by_key(
        on, on.xp.where(3 * below >= total.take(piece), piece, -1), tree.size, len(total)
    )
    return critical, 3 * below.take(critical) <= 2 * total


def _tree_with_one_child(
    on: Backend, one: Array, other: Array, roots: Array, piece: Array
) -> Forest:
    xp, nodes = on.xp, len(piece)
    apart = on.nonzero(one != other)
    one, other, is_root = one.take(apart), other.take(apart), mask_of(on, roots, nodes)
    at_root = is_root.take(one) | is_root.take(other)
    first = by_key(on, xp.where(at_root, piece.take(one), -1), ids(on, len(one)), len(roots), "min")
    usable = on.nonzero(~at_root | (first.take(piece.take(one)) == ids(on, len(one))))
    edge = usable.take(on.nonzero(forest_mask(on, one.take(usable), other.take(usable), nodes)))
    return root_edges(on, one.take(edge), other.take(edge), nodes, roots)


def _some_face(pieces: Pieces) -> Array:
    rotation = pieces.rotation
    return pieces.face.take(rotation.half_edges.take(rotation.offsets[:-1]))


def _merged_face_costs(planar: PlanarEdges, pieces: Pieces, face_cost: Any) -> Array:
    """The pieces have no loops, so a face inside one counts with the face around it."""
    on, face = planar.on, planar.embedding.face
    cost = whole_costs(on, face_cost, "face_cost", planar.embedding.num_faces, "faces")
    loop = on.nonzero(planar.tail == planar.head)
    merged = lowest_connected(on, face.take(2 * loop), face.take(2 * loop + 1), len(cost))
    becomes = on.xp.empty(len(cost), np.int32)
    becomes[merged.take(face.take(interleave(on, 2 * pieces.edge, 2 * pieces.edge + 1)))] = (
        pieces.face
    )
    return by_key(on, becomes.take(merged), cost, pieces.num_faces)


def _refuse_unless_biconnected(edges: EdgeList) -> None:
    on, n = edges.on, edges.num_vertices
    remedy = "take a block from primitives.biconnected_components, or use separator"
    if n < 3:
        raise ValueError(f"graph has {n} vertices, and a cycle needs 3; use separator")
    if at := first_set(on, lowest_connected(on, edges.tail, edges.head, n) != 0):
        raise ValueError(
            f"graph is not biconnected: no path joins vertices 0 and {at[0]}; {remedy}"
        )
    block = numbered_blocks(on, edges.tail, edges.head, n)
    origin = on.xp.where(interleave(on, *[edges.tail == edges.head] * 2), -1, edges.origins())
    least, most = (by_key(on, origin, interleave(on, block, block), n, op) for op in ("min", "max"))
    if at := first_set(on, least != most):
        raise ValueError(f"graph is not biconnected: vertex {at[0]} is a cut vertex; {remedy}")
