"""Planar st-graphs: acyclic, with one source and one sink, which lie on the outer face."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.planar._planar import PlanarGraph
from gpuplanar.planar._st_edges import (
    STEdges,
    bars_of,
    edge_faces,
    st_dual_of,
    total_order,
    vertex_faces,
)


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


@dataclass(frozen=True, eq=False, repr=False)
class TotalOrder:
    """One sequence of all vertices, edges and faces of an st-graph.

    Attributes
    ----------
    vertex, edge, face
        The rank of each in it. Faces are numbered as by :meth:`STGraph.edge_faces`.
    """

    vertex: Array
    edge: Array
    face: Array

    def __repr__(self) -> str:
        return f"<TotalOrder of {len(self.vertex) + len(self.edge) + len(self.face):,} elements>"


class STGraph(PlanarGraph):
    """A planar st-graph, made by :func:`embed_st`. Left and right are as seen with edges upward."""

    _edges: STEdges

    @property
    def source(self) -> int:
        return self._edges.source

    @property
    def sink(self) -> int:
        return self._edges.sink

    @property
    def left_order(self) -> Array:
        """Each vertex's rank in the order "reaches, or else is left of"."""
        return self._exposed(self._edges.left.vertex_rank)

    @property
    def right_order(self) -> Array:
        return self._exposed(self._edges.right.vertex_rank)

    def total_orders(self) -> tuple[TotalOrder, TotalOrder]:
        """The left and the right order, over vertices, edges and faces together.

        An element is below another if it comes first in both, and left of it if it comes first in
        the left order alone. Below means that a path leads from its top to the other's bottom.
        The two outer faces are to the left and to the right of everything.

        >>> import gpuplanar as gp
        >>> left, right = gp.embed_st(gp.Graph.from_edges([0], [1])).total_orders()
        >>> left.vertex.tolist(), left.edge.tolist(), left.face.tolist(), right.face.tolist()
        ([1, 3], [2], [0, 4], [4, 0])
        """
        with self._edges.backend.activate():
            left, right = (total_order(self._edges, from_the_left=side) for side in (True, False))
        return TotalOrder(*left), TotalOrder(*right)

    def reaches(self, u: Any, v: Any) -> Array:
        """Whether a path leads from u to v, pair by pair, in O(1) each. Closed edges count too."""
        with self._edges.backend.activate():
            u, v, shape = gate.vertex_pairs(self._edges.backend, self.num_vertices, u=u, v=v)
            left, right = self._edges.left.vertex_rank, self._edges.right.vertex_rank
            return ((left[u] <= left[v]) & (right[u] <= right[v])).reshape(shape)

    def edge_faces(self) -> tuple[Array, Array]:
        """The face left and right of each edge.

        The outer face counts as two: ``outer_face`` on the left, and ``num_faces`` on the right.
        """
        with self._edges.backend.activate():
            return edge_faces(self._edges)

    def vertex_faces(self) -> tuple[Array, Array]:
        """The face left and right of each vertex, between its edges in and its edges out."""
        with self._edges.backend.activate():
            return vertex_faces(self._edges)

    def st_dual(self) -> STGraph:
        """The st-graph on the faces of :meth:`edge_faces`; each edge runs from left to right."""
        with self._edges.backend.activate():
            return STGraph(st_dual_of(self._edges)) if self.num_edges else self

    def visibility(self) -> Visibility:
        """The visibility representation, on an integer grid. Heights are the left order."""
        st = self._edges
        with st.backend.activate():
            return Visibility(st.left.vertex_rank.copy(), *bars_of(st), st.left.edge_rank.copy())
