"""Planar st-graphs: acyclic, with one source and one sink, which lie on the outer face."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embedding import Embedding, embedding_of, rotation_in_order
from gpuplanar.planar._planar import PlanarGraph
from gpuplanar.planar._st_orders import edge_ranks, vertex_ranks
from gpuplanar.primitives._ids import interleave, inverse_permutation, positions_of
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._scan import offsets_of


@dataclass(frozen=True)
class Order:
    """One of the two orders, and for each vertex the edge in that comes last in it, or -1."""

    edge_rank: Array
    vertex_rank: Array
    last_in: Array


@dataclass(frozen=True)
class STEmbedding(Embedding):
    source: int
    sink: int
    left: Order
    right: Order


@dataclass(frozen=True, eq=False, repr=False)
class Visibility:
    """A drawing in which vertices are horizontal bars, and edges vertical lines that cross none.

    Attributes
    ----------
    y, left, right
        The height and the two ends of each vertex's bar.
    x
        Of each edge, which runs up from the bar of its tail to that of its head.
    """

    y: Array
    left: Array
    right: Array
    x: Array

    def __repr__(self) -> str:
        return f"<Visibility: {len(self.y):,} bars, {len(self.x):,} lines>"


class STGraph(PlanarGraph):
    """A planar st-graph, made by :func:`embed_st`. Left and right are as seen with edges upward."""

    @property
    def source(self) -> int:
        return self._st.source

    @property
    def sink(self) -> int:
        return self._st.sink

    @property
    def left_order(self) -> Array:
        """Each vertex's rank in the order "reaches, or else is left of"."""
        return self._on.expose(self._st.left.vertex_rank)

    @property
    def right_order(self) -> Array:
        return self._on.expose(self._st.right.vertex_rank)

    def reaches(self, u: Any, v: Any) -> Array:
        """Whether a path leads from u to v, pair by pair, in O(1) each. Closed edges count too."""
        with self._on.activate():
            u, v, shape = validate.vertex_pairs(self._on, self.num_vertices, u=u, v=v)
            left, right = self._st.left.vertex_rank, self._st.right.vertex_rank
            return ((left[u] <= left[v]) & (right[u] <= right[v])).reshape(shape)

    def edge_faces(self) -> tuple[Array, Array]:
        """The face left and right of each edge.

        The outer face counts as two: ``outer_face`` on the left, and ``num_faces`` on the right.
        """
        with self._on.activate():
            face = self._embedding.face
            return face[::2].copy(), self._on.xp.where(
                face[1::2] == self.outer_face, self.num_faces, face[1::2]
            )

    def vertex_faces(self) -> tuple[Array, Array]:
        """The face left and right of each vertex, between its edges in and its edges out."""
        on, outside = self._on, (self.outer_face, self.num_faces)
        with on.activate():
            left, right = (
                on.xp.concatenate([face, on.xp.full(1, outer, np.int32)]).take(order.last_in)
                for face, outer, order in zip(
                    self.edge_faces(), outside, (self._st.right, self._st.left), strict=True
                )
            )
            return left, right

    def st_dual(self) -> STGraph:
        """The st-graph on the faces of :meth:`edge_faces`; each edge runs from left to right."""
        if self.num_edges == 0:
            return self
        on = self._on
        with on.activate():
            dual = EdgeList(on, self.num_faces + 1, *self.edge_faces(), self._edges.weight, True)
            rotation = rotation_in_order(
                on,
                interleave(on, dual.tail, dual.head),
                dual.num_vertices,
                self.face_boundaries()[1],
            )
            embedding = embedding_of(on, rotation, self._embedding.outer ^ 1)
            return oriented(dual, embedding, self.outer_face, self.num_faces)

    def visibility(self) -> Visibility:
        """The visibility representation, on an integer grid."""
        on, edges, x = self._on, self._edges, self._st.left.edge_rank
        with on.activate():
            origin, both = interleave(on, edges.tail, edges.head), interleave(on, x, x)
            left, right = (by_key(on, origin, both, self.num_vertices, op) for op in ("min", "max"))
            right = on.xp.maximum(right, 0)
            return Visibility(
                self._levels.level.copy(), on.xp.minimum(left, right), right, x.copy()
            )

    @property
    def _st(self) -> STEmbedding:
        return self._edges.structure


def oriented(edges: EdgeList, embedding: Embedding, source: int, sink: int) -> STGraph:
    """Counterclockwise, a vertex has its edges out from right to left, then those in."""
    on, xp, n, m = edges.on, edges.on.xp, edges.num_vertices, len(edges.tail)
    following, face = embedding.next, embedding.face
    is_outer = face == face[embedding.outer] if m else face > 0
    preceding = inverse_permutation(on, following)

    def outermost(ends: Array, neighbour: Array, pole: int, side: int) -> Array:
        """For each vertex, its leftmost (side 0) or rightmost edge among those with ``ends`` there.

        The face on that side of such an edge goes on past the vertex in the same direction.
        """
        at = positions_of(
            on, (neighbour[side::2] % 2 == side) | ((ends == pole) & is_outer[side::2])
        )
        edge = xp.full(n, -1, np.int32)
        edge[ends.take(at)] = at
        return edge

    last_right, last_left = (
        outermost(edges.head, following, sink, 0),
        outermost(edges.head, preceding, sink, 1),
    )
    leftmost_out = 2 * outermost(edges.tail, preceding, source, 0)

    place, around = (
        inverse_permutation(on, embedding.rotation.half_edges),
        embedding.rotation.offsets,
    )
    turn = (place.take(leftmost_out.take(edges.tail)) - place[::2]) % (
        around[1:] - around[:-1]
    ).take(edges.tail)
    offsets = offsets_of(on, count_by_key(on, edges.tail, n))
    orders = []
    for last_in, at in (
        (last_left, offsets.take(edges.tail) + turn),
        (last_right, offsets.take(edges.tail + 1) - 1 - turn),
    ):
        rank = edge_ranks(on, edges.head, offsets, inverse_permutation(on, at), last_in, source)
        orders.append(Order(rank, vertex_ranks(on, rank, last_in), last_in))
    outer = on.item(leftmost_out[source]) if m else -1
    structure = STEmbedding(
        embedding.rotation, following, face, embedding.num_faces, outer, source, sink, *orders
    )
    return STGraph(replace(edges, structure=structure))
