"""A graph prepared for many shortest-path queries."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar._progress import progress_bar, showing_progress
from gpuplanar.arguments import _gate as validate
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import choose, host_for, move, move_fields
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._graph import Graph, checked_graph, sources_on, vertices_on
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.index import _sweep
from gpuplanar.index._customize import customize
from gpuplanar.index._elimination import Elimination, eliminate_symbolically, find_arcs
from gpuplanar.index._file import IndexFileError, StoredIndex, checked_arcs, read_index, write_index
from gpuplanar.primitives._ids import simple_edges
from gpuplanar.search._terminals import Terminals
from gpuplanar.search._tree import ShortestPathTree, tree_of_distances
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
        graph's backend. ``"auto"`` takes METIS, which is quicker and gives a smaller index.
    no_through
        Vertices at which a path may start or end, but which it may not pass.
    progress
        Show a progress bar.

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

    def __init__(
        self, graph: Graph, *, order: str = "auto", no_through: Any = None, progress: bool = False
    ) -> None:
        validate.one_of(order, "order", _ORDERS)
        with checked_graph(graph)._on.activate(), showing_progress(progress):
            self._prepare(graph, no_through, order, _reasonable_work(graph))

    @property
    def graph(self) -> Graph:
        return self._graph

    @property
    def backend(self) -> str:
        return self._graph.backend

    @property
    def num_arcs(self) -> int:
        """The number of arcs that queries use, up and down together."""
        return len(self._hierarchy.up.head) + len(self._hierarchy.down.head)

    def distance_matrix(
        self,
        sources: Any = None,
        targets: Any = None,
        *,
        dtype: Any = None,
        out: Any = None,
        progress: bool = False,
    ) -> Array:
        """As :func:`gpuplanar.distance_matrix`. With few targets, only their part is swept."""
        graph = self._graph
        with graph._on.activate(), showing_progress(progress):
            sources = vertices_on(graph, sources, "sources")
            targets = self._terminals.arrivals(vertices_on(graph, targets, "targets"))
            out = result_matrix(graph._on, (len(sources), len(targets)), dtype, out)
            if out.size:
                _sweep.fill_matrix(self._hierarchy, sources, targets, out)
        return out

    def distances(self, sources: Any, targets: Any) -> Array:
        """The distance from ``sources[i]`` to ``targets[i]``. The two shapes broadcast."""
        on, n = self._graph._on, self._graph.num_vertices
        with on.activate():
            sources, targets, shape = validate.vertex_pairs(on, n, sources=sources, targets=targets)
            return _sweep.pair_distances(
                self._hierarchy, sources, self._terminals.arrivals(targets)
            ).reshape(shape)

    def shortest_paths(self, source: Any) -> ShortestPathTree:
        """As :func:`gpuplanar.shortest_paths`, with paths in the graph's own edges."""
        graph = self._graph
        with graph._on.activate():
            sources = sources_on(graph, source)
            distance = _sweep.distances_from_nearest(self._hierarchy, sources)
            return self._terminals.tree(tree_of_distances(self._terminals.graph, sources, distance))

    def with_weights(self, weight: Any) -> PathIndex:
        """An index of the same edges with new weights. It shares the order and the structure."""
        index = PathIndex.__new__(PathIndex)
        vars(index).update(vars(self))
        with self._graph._on.activate():
            index._take(self._graph.with_weights(weight), self._terminals.vertices)
            index._customize(self._hierarchy.tree)
        return index

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the index and its graph to one file, which appears whole or not at all.

        Every later version of gpuplanar will load it, on any backend.
        """
        write_index(path, self._stored())

    @staticmethod
    def load(path: str | os.PathLike[str], *, backend: str | None = None) -> PathIndex:
        """Read what :meth:`save` wrote. Its ``graph`` is a plain :class:`Graph`.

        Raises
        ------
        IndexFileError
            If the file is no index, is cut short or altered, or comes from a newer version.
        """
        on, stored = choose(backend), read_index(path)
        try:
            return _restore(stored, on)
        except (ValueError, TypeError) as error:
            raise IndexFileError(f"{path} is not a valid index: {error}") from error

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._stored(), self._graph._on)

    def __repr__(self) -> str:
        return (
            f"<PathIndex: {self._graph.num_vertices:,} vertices, "
            f"{self.num_arcs:,} arcs, on {self.backend}>"
        )

    def _take(self, graph: Graph, no_through: Any) -> None:
        refuse_negative_weights(graph)
        self._graph, self._terminals = graph, Terminals(graph, no_through)

    def _prepare(self, graph: Graph, no_through: Any, order: str, max_triangles: int) -> None:
        self._take(graph, no_through)
        with progress_bar(3, "preparing") as advance:
            self._order = _vertex_order(self._terminals.graph, order)
            advance()
            tree = self._eliminate(max_triangles)
            advance()
            self._customize(move_fields(tree, graph._on))
            advance()

    def _eliminate(self, max_triangles: int) -> Elimination:
        graph = self._terminals.graph
        on, host = graph._on, host_for(graph._on)
        tail, head = on.to_host(graph._edges.tail), on.to_host(graph._edges.head)
        max_bytes = min(on.free_memory(), host.free_memory())
        tree = eliminate_symbolically(
            host, self._order, *simple_edges(host, tail, head), max_bytes, max_triangles
        )
        self._edge_arcs = [move(arc, on) for arc in _edge_arcs(tree, tail, head, graph.directed)]
        return tree

    def _customize(self, tree: Elimination) -> None:
        graph = self._terminals.graph
        arcs = customize(graph._on, tree, self._edge_arcs, graph._edges.weight)
        self._hierarchy = _sweep.Hierarchy(graph._on, tree, *arcs)

    def _stored(self) -> StoredIndex:
        on, hierarchy = self._graph._on, self._hierarchy
        arcs = (hierarchy.up,) if hierarchy.up is hierarchy.down else (hierarchy.up, hierarchy.down)
        edges, no_through = (
            move_fields(replace(self._graph._edges, structure=None, polygons=None), NUMPY),
            self._terminals.vertices,
        )
        return StoredIndex(
            edges,
            None if no_through is None else on.to_host(no_through),
            self._order,
            on.to_host(hierarchy.tree.row_of),
            [move_fields(each, NUMPY) for each in arcs],
        )


def index_within(graph: Graph, max_triangles: int) -> PathIndex:
    """An index, or NoSmallSeparatorsError if weighing it would take more steps than given."""
    index = PathIndex.__new__(PathIndex)
    index._prepare(graph, None, "auto", min(max_triangles, _reasonable_work(graph)))
    return index


def _restore(stored: StoredIndex, on: Backend) -> PathIndex:
    """The structure is derived again from the order, so only the arcs need a check of their own."""
    index = PathIndex.__new__(PathIndex)
    with on.activate():
        index._take(Graph(move_fields(stored.edges, on)), stored.no_through)
        n = index._terminals.graph.num_vertices
        if not np.array_equal(np.sort(stored.order), np.arange(n)):
            raise ValueError("its order is no permutation of the vertices")
        index._order = stored.order
        tree = index._eliminate(_reasonable_work(index._graph))
        if not np.array_equal(tree.row_of, stored.row_of):
            # Another version laid the rows out, so its arcs do not fit ours.
            index._customize(move_fields(tree, on))
            return index
        arcs = [move_fields(checked_arcs(tree, each), on) for each in stored.arcs]
        index._hierarchy = _sweep.Hierarchy(on, move_fields(tree, on), arcs[0], arcs[-1])
    return index


def _vertex_order(graph: Graph, order: str) -> Array:
    on, edges = graph._on, graph._edges
    if order == "planar":
        return on.to_host(planar_order(graph))
    host = host_for(on)
    return metis_order(
        host,
        graph.num_vertices,
        *simple_edges(host, on.to_host(edges.tail), on.to_host(edges.head)),
    )


def _reasonable_work(graph: Graph) -> int:
    """Grids and triangulations take about 10 n^1.5 steps; some seconds are always allowed."""
    return int(max(2e10, 500 * graph.num_vertices**1.5))


def _edge_arcs(tree: Elimination, tail: Array, head: Array, directed: bool) -> list[Array]:
    """The upward arc of each edge and, if directed, the downward one; -1 where it has none."""
    tail, head = tree.row_of.take(tail), tree.row_of.take(head)
    arc = find_arcs(tree, tail, head).astype(np.int32)
    return [
        np.where(has, arc, -1)
        for has in ([tail < head, tail > head] if directed else [tail != head])
    ]
