"""A graph together with a planar embedding."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import refuse_where
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import Derived
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.planar import _drawn, _given, _operations
from gpuplanar.planar._embedding import (
    PlanarEdges,
    face_boundaries,
    outer_face,
)
from gpuplanar.planar._triangulate import triangulated
from gpuplanar.primitives._ids import (
    inverse_permutation,
    mask_of,
)


class PlanarGraph(Graph):
    """A :class:`Graph` with an embedding, as a doubly connected edge list in flat arrays.

    Make one with :func:`gpuplanar.embed`, or from a rotation system. Half-edge ``2e`` runs from the
    tail of edge ``e`` to its head and ``2e + 1`` back, so ``h ^ 1`` is the twin of ``h``. The face
    of a half-edge is on its left. Each component has its own faces; an isolated vertex has none.
    """

    _edges: PlanarEdges

    @staticmethod
    def from_rotation(
        neighbours: Any, *, coords: Any = None, backend: str | None = None
    ) -> PlanarGraph:
        """A simple undirected graph from each vertex's neighbours, listed counterclockwise.

        Edges have weight 1, and are sorted by their ends.

        >>> import gpuplanar as gp
        >>> gp.PlanarGraph.from_rotation([[1, 2], [2, 0], [0, 1]]).num_faces
        2
        """
        return PlanarGraph(_given.from_rotation(neighbours, coords, backend))

    @staticmethod
    def from_next(graph: Graph, next: Any) -> PlanarGraph:
        """Any graph, embedded so that ``next[h]`` follows half-edge ``h`` in its face."""
        edges = edges_of(graph)
        halves = 2 * edges.num_edges
        following = gate.integers(next, "next", 1, 0, halves, f"there are {halves} half-edges")
        following.one_for_each(halves, "half-edges")
        with edges.backend.activate():
            return PlanarGraph(_given.from_next(edges, following.to(edges.backend, np.int32)))

    @staticmethod
    def from_networkx_embedding(
        embedding: Any, *, weight: Any = None, backend: str | None = None
    ) -> PlanarGraph:
        """From a ``networkx.PlanarEmbedding``, whose nodes become the ``labels``.

        ``weight`` names the attribute to keep, on either half of an edge; 1 where it is missing.
        Left out, edges weigh 1, with a warning if they have numeric attributes. ``weight=False``
        says that 1 is meant.
        """
        return PlanarGraph(_given.from_networkx_embedding(embedding, weight, backend))

    @property
    def origin(self) -> Array:
        """The vertex that each half-edge leaves."""
        with self._edges.backend.activate():
            return self._edges.origins()

    @property
    def next(self) -> Array:
        """The half-edge after each in its face."""
        return self._exposed(self._edges.embedding.next)

    @property
    def prev(self) -> Array:
        with self._edges.backend.activate():
            return self._exposed(_preceding(self._edges))

    @property
    def face(self) -> Array:
        """The face on the left of each half-edge. Faces are in the order of their lowest ones."""
        return self._exposed(self._edges.embedding.face)

    @property
    def num_faces(self) -> int:
        return self._edges.embedding.num_faces

    @property
    def outer_face(self) -> int:
        """The unbounded face; -1 if there are no edges.

        In a drawing it is that of the leftmost component, in a mesh the longest hole, and otherwise
        the longest face.
        """
        return outer_face(self._edges)

    def rotation(self) -> tuple[Array, Array]:
        """CSR offsets, and the half-edges that leave each vertex, counterclockwise."""
        rotation = self._edges.embedding.rotation
        return self._exposed(rotation.offsets), self._exposed(rotation.half_edges)

    def face_boundaries(self) -> tuple[Array, Array]:
        """CSR offsets, and the half-edges of each face in order."""
        with self._edges.backend.activate():
            return face_boundaries(self._edges)

    def face_polygons(self) -> Any:
        """A GeoSeries with the polygon of each face, along the edges' lines or else straight ones.

        The face outside each component is None, and an island makes a hole in the face around it.
        A face of no area, such as that between the two ways of a street, is an empty polygon. This
        needs the ``geo`` extra.

        Raises
        ------
        ValueError
            If the graph has no coordinates, or its lines cross.

        Examples
        --------
        >>> import gpuplanar as gp
        >>> triangle = gp.Graph.from_edges([0, 1, 2], [1, 2, 0], coords=[[0, 0], [4, 0], [0, 3]])
        >>> gp.embed(triangle).face_polygons().area.tolist()
        [6.0, nan]
        """
        with self._edges.backend.activate():
            return _drawn.face_polygons(self._edges)

    def dual(self) -> PlanarGraph:
        """A vertex for each face. Each edge keeps its weight, and runs from left to right."""
        with self._edges.backend.activate():
            return PlanarGraph(_operations.dual_of(self._edges))

    def triangulate(self) -> PlanarGraph:
        """The graph, connected, with edges added until no face has more than three.

        The new edges come last and have weight ``inf``, so distances stay the same. A simple graph
        of three vertices or more stays simple, and gets 3n - 6 edges.
        """
        with self._edges.backend.activate():
            return PlanarGraph(triangulated(self._edges))

    def subgraph(self, edges: Any = None, *, vertices: Any = None) -> PlanarGraph:
        """Some of the edges, or those among some vertices, in the same embedding.

        Each argument is a mask or a list of ids. All vertices stay, with their numbers; the edges
        that stay keep their order.
        """
        backend, whole = self._edges.backend, self._edges
        with backend.activate():
            among = _selection(backend, vertices, "vertices", self.num_vertices)
            chosen = _selection(backend, edges, "edges", self.num_edges)
            stays = among[whole.tail] & among[whole.head] & chosen
            return PlanarGraph(_operations.subgraph_of(whole, stays))

    def validate(self) -> None:
        """Check from scratch that the arrays describe a planar embedding, or raise ValueError."""
        backend, embedding = self._edges.backend, self._edges.embedding
        traced = PlanarGraph.from_next(self, self.next).face
        with backend.activate():
            refuse_where(
                backend, traced != embedding.face, embedding.face, "face", "next says otherwise"
            )

    def to_networkx_embedding(self) -> Any:
        """A ``networkx.PlanarEmbedding``. It omits loops, and parallel edges but one."""
        return _operations.to_networkx_embedding(self._edges)


@Derived
def _preceding(planar: PlanarEdges) -> Array:
    return inverse_permutation(planar.backend, planar.embedding.next)


def _selection(backend: Backend, chosen: Any, name: str, size: int) -> Array:
    if chosen is None:
        return backend.xp.ones(size, bool)
    chosen = gate.numbers(chosen, name, ndim=1)
    if chosen.dtype == bool:
        return chosen.one_for_each(size, name).to(backend)
    chosen = gate.integers(chosen, name, 1, 0, size, f"there are {size} {name}")
    return mask_of(backend, chosen.to(backend), size)
