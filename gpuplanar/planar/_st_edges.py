"""An embedded st-graph with its two orders, and what follows from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embedding import (
    Embedding,
    PlanarEdges,
    Rotation,
    embedding_of,
    face_boundaries,
    outer_face,
    rotation_in_order,
)
from gpuplanar.planar._st_orders import edge_ranks, vertex_ranks
from gpuplanar.primitives._ids import interleave, inverse_permutation, positions_of
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._scan import offsets_of

_LEFT, _RIGHT = 0, 1


@dataclass(frozen=True)
class Order:
    """One of the two orders, and for each vertex the edge in that comes last in it, or -1."""

    edge_rank: Array
    vertex_rank: Array
    last_in: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class STEdges(PlanarEdges):
    source: int
    sink: int
    left: Order
    right: Order


def oriented(edges: EdgeList, embedding: Embedding, source: int, sink: int) -> STEdges:
    """Counterclockwise, a vertex has its edges out from right to left, then those in."""
    backend, following = edges.backend, embedding.next
    preceding = inverse_permutation(backend, following)
    outermost = partial(_outermost, edges, embedding)
    leftmost_in = outermost(edges.head, following, sink, _LEFT)
    rightmost_in = outermost(edges.head, preceding, sink, _RIGHT)
    leftmost_out = outermost(edges.tail, preceding, source, _LEFT)

    offsets = offsets_of(backend, count_by_key(backend, edges.tail, edges.num_vertices))
    from_the_left = _ranks_around(edges, embedding.rotation, leftmost_out)

    def order(place_among_out: Array, last_in: Array) -> Order:
        out_edges = inverse_permutation(backend, place_among_out)
        rank = edge_ranks(backend, edges.head, offsets, out_edges, last_in, source)
        return Order(rank, vertex_ranks(backend, rank, last_in), last_in)

    left = order(offsets.take(edges.tail) + from_the_left, rightmost_in)
    right = order(offsets.take(edges.tail + 1) - 1 - from_the_left, leftmost_in)
    embedding = replace(
        embedding, outer=2 * backend.item(leftmost_out[source]) if edges.num_edges else -1
    )
    return edges.recast(
        STEdges, embedding=embedding, source=source, sink=sink, left=left, right=right
    )


def edge_faces(st: STEdges) -> tuple[Array, Array]:
    left, right = st.embedding.face[::2], st.embedding.face[1::2]
    return left.copy(), st.backend.xp.where(right == outer_face(st), st.embedding.num_faces, right)


def vertex_faces(st: STEdges) -> tuple[Array, Array]:
    """Those beside a vertex's outermost edges in. The source has none: it is on the outside."""
    xp, (left, right) = st.backend.xp, edge_faces(st)
    left = xp.concatenate([left, xp.full(1, outer_face(st), np.int32)])
    right = xp.concatenate([right, xp.full(1, st.embedding.num_faces, np.int32)])
    return left.take(st.right.last_in), right.take(st.left.last_in)


def total_order(st: STEdges, from_the_left: bool) -> tuple[Array, Array, Array]:
    """The ranks of the vertices, edges and faces in one sequence.

    It begins and ends with the outside. Each edge comes right after its tail if it is the first to
    leave that, and else right after the face on the side that the order begins with.
    """
    backend, m, (left, right) = st.backend, st.num_edges, edge_faces(st)
    edge = 2 * (st.left if from_the_left else st.right).edge_rank + 2
    vertex = by_key(backend, st.tail, edge, st.num_vertices, "min") - 1
    face = (
        by_key(backend, left if from_the_left else right, edge, st.embedding.num_faces + 1, "min")
        - 1
    )
    if m == 0:  # Only the outside on the right has a number.
        vertex[0], face[0] = (0, 1) if from_the_left else (1, 0)
        return vertex, edge, face
    outside = outer_face(st), st.embedding.num_faces
    first, last = outside if from_the_left else outside[::-1]
    face[first], vertex[st.sink], face[last] = 0, 2 * m + 1, 2 * m + 2
    return vertex, edge, face


def st_dual_of(st: STEdges) -> STEdges:
    backend, right_outside = st.backend, st.embedding.num_faces
    dual = EdgeList(backend, right_outside + 1, *edge_faces(st), st.weight, True)
    rotation = rotation_in_order(backend, dual.origins(), dual.num_vertices, face_boundaries(st)[1])
    embedding = embedding_of(backend, rotation, st.embedding.outer ^ 1)
    return oriented(dual, embedding, outer_face(st), right_outside)


def bars_of(st: STEdges) -> tuple[Array, Array]:
    """The least and the greatest abscissa of each vertex's edges, or 0 if it has none."""
    backend = st.backend
    origin = st.origins()
    x = interleave(st.backend, st.left.edge_rank, st.left.edge_rank)
    left, right = (by_key(backend, origin, x, st.num_vertices, op) for op in ("min", "max"))
    right = backend.xp.maximum(right, 0)
    return backend.xp.minimum(left, right), right


def _outermost(
    edges: EdgeList, embedding: Embedding, ends: Array, neighbour: Array, pole: int, side: int
) -> Array:
    """For each vertex, its leftmost or rightmost edge among those that have ``ends`` there.

    The face on that side of such an edge goes on past the vertex in the same direction.
    """
    backend, edge = edges.backend, edges.backend.xp.full(edges.num_vertices, -1, np.int32)
    if edges.num_edges:
        is_outer = embedding.face[side::2] == embedding.face[embedding.outer]
        found = positions_of(
            backend, (neighbour[side::2] % 2 == side) | ((ends == pole) & is_outer)
        )
        edge[ends.take(found)] = found
    return edge


def _ranks_around(edges: EdgeList, rotation: Rotation, first_out: Array) -> Array:
    """How many steps clockwise around its tail each edge is from that vertex's ``first_out``."""
    place = inverse_permutation(edges.backend, rotation.half_edges)
    degree = rotation.offsets[1:] - rotation.offsets[:-1]
    return (place.take(2 * first_out.take(edges.tail)) - place[::2]) % degree.take(edges.tail)
