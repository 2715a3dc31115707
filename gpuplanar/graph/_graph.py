"""The container that every algorithm takes."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.arguments._gate import first_set
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import choose, move, move_fields
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph import _convert, _edge_list
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._topological import TopologicalLevels, topological_levels
from gpuplanar.kernels._adjacency import Edges, describe_arcs
from gpuplanar.kernels._views import Csr
from gpuplanar.primitives._ids import interleave
from gpuplanar.primitives._segments import group_by

G = TypeVar("G", bound="Graph")


class Graph:
    """An immutable weighted multigraph in the memory of one backend.

    Make one with a ``from_*`` method or :func:`gpuplanar.read_graph`. Vertices and edges keep the
    numbering of the input. Parallel edges stay separate, self-loops are allowed, 0 is a weight
    like any other, and ``inf`` closes an edge.
    """

    def __init__(self, edges: EdgeList) -> None:
        if not isinstance(edges, EdgeList):
            raise TypeError("make a graph with Graph.from_edges or another from_* method")
        self._edges = edges

    @staticmethod
    def from_edges(
        tail: Any,
        head: Any,
        weight: Any = None,
        *,
        num_vertices: int | None = None,
        directed: bool = True,
        coords: Any = None,
        backend: str | None = None,
    ) -> Graph:
        """Edge ``e`` runs from ``tail[e]`` to ``head[e]``, with weight 1 unless given.

        ``num_vertices`` defaults to the number of ``coords``, or else to the highest id plus one.

        >>> import gpuplanar as gp
        >>> gp.Graph.from_edges([0, 1], [1, 2], [2.5, 0.0], backend="numpy")
        <Graph: 3 vertices, 2 directed edges, on numpy>
        """
        return Graph(
            _edge_list.from_edges(tail, head, weight, num_vertices, directed, coords, backend)
        )

    @staticmethod
    def from_scipy(matrix: Any, *, directed: bool = True, backend: str | None = None) -> Graph:
        """Each stored entry of a square sparse matrix is an edge, zeros and duplicates included.

        >>> import gpuplanar as gp, scipy.sparse
        >>> matrix = scipy.sparse.coo_array(([0.0, 2.0], ([0, 1], [1, 2])), shape=(3, 3))
        >>> gp.Graph.from_scipy(matrix).weight
        array([0., 2.])
        """
        return Graph(_convert.from_scipy(matrix, directed, backend))

    @staticmethod
    def from_networkx(graph: Any, *, weight: Any = "weight", backend: str | None = None) -> Graph:
        """Vertices and edges in the order that NetworkX lists them, with the nodes as ``labels``.

        ``weight`` names an attribute, which is 1 where it is missing, or is a function of
        ``(u, v, data)`` that returns None to close an edge. Node attributes ``pos``, or ``x`` and
        ``y``, become ``coords`` if every node has them.

        >>> import gpuplanar as gp, networkx as nx
        >>> gp.Graph.from_networkx(nx.path_graph("abc")).labels.tolist()
        ['a', 'b', 'c']
        """
        return Graph(_convert.from_networkx(graph, weight, backend))

    @staticmethod
    def from_mesh(vertices: Any, faces: Any, *, backend: str | None = None) -> Graph:
        """The undirected edges of a polygon mesh, with Euclidean lengths, sorted by their ends.

        ``vertices`` has shape (n, 2) or (n, 3). ``faces`` is an (f, k) array, or a list of faces
        of different sizes.

        >>> import gpuplanar as gp
        >>> gp.Graph.from_mesh([[0, 0], [3, 0], [0, 4]], [[0, 1, 2]]).weight
        array([3., 4., 5.])
        """
        return Graph(_edge_list.from_mesh(vertices, faces, backend))

    @staticmethod
    def from_raster(cost: Any, *, connectivity: int = 8, backend: str | None = None) -> Graph:
        """An undirected grid. A step weighs its length times the mean cost of its two cells.

        A cell is vertex ``row * width + column``, at ``coords`` (column, row). NaN, masked and
        infinite cells are barriers: they have no edges. A diagonal step may pass between two
        barriers that touch at a corner; with ``connectivity=4`` nothing does.

        >>> import gpuplanar as gp
        >>> gp.Graph.from_raster([[1, 3, float("nan")]]).weight
        array([2.])
        """
        return Graph(_edge_list.from_raster(cost, connectivity, backend))

    @property
    def num_vertices(self) -> int:
        return self._edges.num_vertices

    @property
    def num_edges(self) -> int:
        return len(self._edges.tail)

    @property
    def directed(self) -> bool:
        return self._edges.directed

    @property
    def backend(self) -> str:
        return self._on.name

    @property
    def tail(self) -> Array:
        return self._on.expose(self._edges.tail)

    @property
    def head(self) -> Array:
        return self._on.expose(self._edges.head)

    @property
    def weight(self) -> Array:
        return self._on.expose(self._edges.weight)

    @property
    def coords(self) -> Array | None:
        """The position of each vertex, or None."""
        return None if self._edges.coords is None else self._on.expose(self._edges.coords)

    @property
    def labels(self) -> Array | None:
        """Each vertex's name in the file or NetworkX graph that it came from, or None.

        This is a NumPy array on every backend.
        """
        return None if self._edges.labels is None else NUMPY.expose(self._edges.labels)

    @property
    def centroids(self) -> Array | None:
        """The zone centroids of a TNTP file, to pass as ``no_through``; otherwise None."""
        return None if self._edges.centroids is None else self._on.expose(self._edges.centroids)

    def to(self: G, backend: str) -> G:
        """The same graph on another backend."""
        on = choose(backend, self._edges.tail)
        return self if on is self._on else type(self)(move_fields(self._edges, on))

    def with_weights(self: G, weight: Any) -> G:
        """The same graph with one new weight for each edge."""
        weight = move(_edge_list.checked_weights(weight, self.num_edges), self._on)
        graph = type(self)(replace(self._edges, weight=weight))
        if "_adjacency" in vars(self):
            with self._on.activate():
                graph._adjacency = replace(self._adjacency, weight=weight[self._adjacency.edge])
        return graph

    def to_scipy(self) -> Any:
        """A ``csr_array`` for ``scipy.sparse.csgraph``, symmetric if the graph is undirected.

        It holds the lightest of parallel edges, stores zero weights, and omits closed edges.
        """
        return _convert.to_scipy(self._edges)

    def to_networkx(self) -> Any:
        """A NetworkX graph on the labels, if any. Parallel edges make it a multigraph."""
        return _convert.to_networkx(self._edges)

    def __getstate__(self) -> dict[str, Any]:
        return {"_edges": self._edges}  # What is cached is quicker to rebuild than to send.

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return (
            f"<{type(self).__name__}: {self.num_vertices:,} vertices, "
            f"{self.num_edges:,} {kind} edges, on {self.backend}>"
        )

    @property
    def _on(self) -> Backend:
        return self._edges.on

    @cached_property
    def _reversed(self) -> Graph:
        edges = self._edges
        tail, head = (edges.head, edges.tail) if self.directed else (edges.tail, edges.head)
        return Graph(replace(edges, tail=tail, head=head, structure=None))

    @cached_property
    def _levels(self) -> TopologicalLevels:
        """Of a directed graph."""
        return topological_levels(self._edges, self._adjacency)

    @cached_property
    def _adjacency(self) -> Csr:
        on, edges = self._on, self._edges
        origin = edges.tail if self.directed else interleave(on, edges.tail, edges.head)
        offsets, edge = group_by(on, origin, self.num_vertices)
        head, weight = on.xp.empty(len(edge), np.int32), on.xp.empty(len(edge))
        describe_arcs.on(on)(
            len(edge),
            Edges(edges.tail, edges.head, edges.weight),
            self.directed,
            edge,
            head,
            weight,
        )
        return Csr(offsets, head, weight, edge)

    @cached_property
    def _has_whole_weights(self) -> bool:
        weight = self._edges.weight
        return self._on.item((self._on.xp.floor(weight) == weight).all())

    @cached_property
    def _first_negative_edge(self) -> int | None:
        found = first_set(self._on, self._edges.weight < 0)
        return None if found is None else found[0]


def checked_graph(graph: Any) -> Graph:
    if not isinstance(graph, Graph):
        raise TypeError(
            f"graph must be a gpuplanar.Graph, not {type(graph).__name__}; "
            "convert it with Graph.from_scipy, Graph.from_networkx or Graph.from_edges"
        )
    return graph


def vertices_on(graph: Graph, vertices: Any, name: str) -> Array:
    """The caller's vertex or vertices on the graph's backend. None means all."""
    if vertices is None:
        return graph._on.xp.arange(graph.num_vertices, dtype=np.int32)
    return move(validate.vertex_list(vertices, name, graph.num_vertices), graph._on, np.int32)


def sources_on(graph: Graph, source: Any) -> Array:
    return move(validate.vertex_list(source, "source", graph.num_vertices), graph._on, np.int32)
