"""A graph prepared for many shortest-path queries."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np

from gpuplanar.backend import _validate as validate
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import host_for, move, move_fields
from gpuplanar.graph._graph import Graph, checked_graph
from gpuplanar.paths import _sweep
from gpuplanar.paths._customize import customize
from gpuplanar.paths._elimination import Elimination, eliminate_symbolically, find_arcs
from gpuplanar.paths._output import refuse_negative_weights, result_matrix, sources_on, vertices_on
from gpuplanar.paths._tree import ShortestPathTree, tree_of_distances
from gpuplanar.primitives._ids import simple_edges
from gpuplanar.separators._dissection import metis_order, planar_order

_ORDERS = ("auto", "metis", "planar")


class PathIndex:
    """A graph prepared once, to answer many sources or take new weights quickly.

    It is right on every graph, and fast on those with small separators: roads, meshes and rasters,
    planar or nearly so. It is immutable, so threads may share it.

    Parameters
    ----------
    graph
        Its weights must not be negative. The index lives on its backend.
    order
        How separators are found: ``"metis"``, on the host, or ``"planar"``, with our own on the
        graph's backend. ``"auto"`` takes METIS, which gives the smaller and faster index.

    Raises
    ------
    MemoryError
        If the separators are so large that the index would not fit, or would take far longer to
        prepare than that of any planar graph of the size. This is known before it is built.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> index = gp.PathIndex(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]))
    >>> index.distance_matrix([0, 1])
    array([[ 0.,  1.,  2.],
           [inf,  0.,  1.]])
    >>> index.with_weights([1, 9, 5]).distances([0, 1], [2, 2])
    array([5., 9.])
    """

    def __init__(self, graph: Graph, *, order: str = "auto") -> None:
        validate.one_of(order, "order", _ORDERS)
        self._prepare(checked_graph(graph), order, max_triangles=_reasonable_work(graph))

    @property
    def graph(self) -> Graph:
        return self._graph

    @property
    def backend(self) -> str:
        return self._graph.backend

    @property
    def num_arcs(self) -> int:
        """The number of arcs that queries use, up and down together."""
        return len(self._hierarchy.up.above) + len(self._hierarchy.down.above)

    def distance_matrix(
        self, sources: Any = None, targets: Any = None, *, dtype: Any = None, out: Any = None
    ) -> Array:
        """As :func:`gpuplanar.distance_matrix`. With few targets, only their part is swept."""
        graph = self._graph
        with graph._on.activate():
            sources = vertices_on(graph, sources, "sources")
            targets = vertices_on(graph, targets, "targets")
            out = result_matrix(graph._on, (len(sources), len(targets)), dtype, out)
            if out.size:
                _sweep.fill_matrix(self._hierarchy, sources, targets, out)
        return out

    def distances(self, sources: Any, targets: Any) -> Array:
        """The distance from ``sources[i]`` to ``targets[i]``. The two shapes broadcast."""
        on, n = self._graph._on, self._graph.num_vertices
        with on.activate():
            sources, targets, shape = validate.vertex_pairs(on, n, sources=sources, targets=targets)
            return _sweep.pair_distances(self._hierarchy, sources, targets).reshape(shape)

    def shortest_paths(self, source: Any) -> ShortestPathTree:
        """As :func:`gpuplanar.shortest_paths`, with paths in the graph's own edges."""
        graph = self._graph
        with graph._on.activate():
            sources = sources_on(graph, source)
            return tree_of_distances(
                graph, sources, _sweep.distances_from_nearest(self._hierarchy, sources)
            )

    def with_weights(self, weight: Any) -> PathIndex:
        """An index of the same edges with new weights. It shares the order and the structure."""
        index = copy.copy(self)
        index._customize(self._graph.with_weights(weight), self._hierarchy.tree)
        return index

    def __repr__(self) -> str:
        return (
            f"<PathIndex: {self._graph.num_vertices:,} vertices, "
            f"{self.num_arcs:,} arcs, on {self.backend}>"
        )

    def _prepare(self, graph: Graph, order: str, max_triangles: int) -> None:
        on, host = graph._on, host_for(graph._on)
        with on.activate():
            refuse_negative_weights(graph)
            tail, head = on.to_host(graph._edges.tail), on.to_host(graph._edges.head)
            edges = simple_edges(host, tail, head)
            if order == "planar":
                vertices = on.to_host(planar_order(graph))
            else:
                vertices = metis_order(host, graph.num_vertices, *edges)
            max_bytes = min(on.free_memory(), host.free_memory())
            tree = eliminate_symbolically(host, vertices, *edges, max_bytes, max_triangles)
            self._edge_place = move(_places(tree, tail, head, graph.directed), on)
            self._customize(graph, move_fields(tree, on))

    def _customize(self, graph: Graph, tree: Elimination) -> None:
        with graph._on.activate():
            refuse_negative_weights(graph)
            arcs = customize(graph._on, tree, self._edge_place, graph._edges.weight, graph.directed)
        self._graph, self._hierarchy = graph, _sweep.Hierarchy(graph._on, tree, *arcs)


def index_within(graph: Graph, max_triangles: int) -> PathIndex:
    """An index, or NoSmallSeparatorsError if weighing it would take more steps than given."""
    index = PathIndex.__new__(PathIndex)
    index._prepare(graph, "auto", min(max_triangles, _reasonable_work(graph)))
    return index


def _reasonable_work(graph: Graph) -> int:
    """Grids and triangulations take about 10 n^1.5 steps; some seconds are always allowed."""
    return int(max(2e10, 500 * graph.num_vertices**1.5))


def _places(tree: Elimination, tail: Array, head: Array, directed: bool) -> Array:
    """Where in the planes of arc weights each edge goes; -1 for a self-loop."""
    tail, head = tree.row_of.take(tail), tree.row_of.take(head)
    place = find_arcs(tree, tail, head)
    if directed:
        place += len(tree.head) * (tail > head).astype(np.int64)
    return np.where(tail == head, -1, place)
