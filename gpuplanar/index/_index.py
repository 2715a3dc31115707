"""A graph prepared for many shortest-path queries."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any, NamedTuple

from gpuplanar._progress import showing_progress
from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._demand import checked_demand
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import choose
from gpuplanar.graph._graph import Graph, edges_of, vertices_on, vertices_or_all, warn_if_a_cell
from gpuplanar.graph._labels import telling_of_labels
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.index._arithmetic import PRECISIONS
from gpuplanar.index._file import IndexFileError, StoredIndex, read_index, write_index
from gpuplanar.index._loads import loads_of
from gpuplanar.index._matrix import fill_matrix
from gpuplanar.index._order import ORDERS
from gpuplanar.index._pairs import pair_distances
from gpuplanar.index._prepared import Prepared, prepare, restored, stored, with_new_weights
from gpuplanar.index._route_sums import fill_sums
from gpuplanar.index._routes import Routes, routes_of
from gpuplanar.index._sweep import distances_from_nearest
from gpuplanar.search._terminals import checked_terminals
from gpuplanar.search._tree import ShortestPathTree, covered, tree_of_distances


class _Ready(NamedTuple):
    """Stands for the graph where the library has already prepared it."""

    graph: Graph
    prepared: Prepared


class PathIndex:
    """A graph prepared once, to answer many sources or take new weights quickly.

    It is right on every graph, and fast on those with small separators: roads, meshes and rasters,
    planar or nearly so. It is immutable, so threads may share it.

    Parameters
    ----------
    graph
        Its weights must not be negative. The index lives on its backend.
    order
        How separators are found: by ``"metis"`` on the host; or on the graph's backend, by
        ``"geometric"`` cuts through its ``coords`` or by ``"planar"`` separators. ``"auto"`` cuts
        meshes and rasters by geometry, and takes METIS for all else or if those cuts are poor.
    no_through
        Vertices at which a path may start or end, but which it may not pass. Left out, a graph
        with ``centroids`` gives a warning; ``()`` says that all may be passed.
    precision
        ``"single"`` lets it add real weights in float32, which is faster. A distance then has a
        relative error of at most 2^-24 for each edge of its path, and about 1e-6 in all.
        Routes and trees are chosen as with ``"double"``. With either, whole weights are added
        exactly, and in 32-bit integers if the distances leave room.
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
        self,
        graph: Graph | _Ready,
        *,
        order: str = "auto",
        no_through: Any = None,
        precision: str = "double",
        progress: bool = False,
    ) -> None:
        if not isinstance(graph, _Ready):
            gate.one_of(order, "order", ORDERS)
            gate.one_of(precision, "precision", PRECISIONS)
            edges = edges_of(graph)
            with edges.backend.activate(), showing_progress(progress):
                refuse_negative_weights(edges)
                terminals = checked_terminals(edges, no_through)
                graph = _Ready(graph, prepare(terminals, order, precision=precision))
        self._graph, self._prepared = graph

    @property
    def graph(self) -> Graph:
        return self._graph

    @property
    def backend(self) -> str:
        return self._graph.backend

    @property
    def precision(self) -> str:
        return self._prepared.precision

    @property
    def num_arcs(self) -> int:
        """The number of arcs that queries use, up and down together."""
        hierarchy = self._prepared.hierarchy
        return len(hierarchy.up.arcs.head) + len(hierarchy.down.arcs.head)

    def distance_matrix(
        self,
        sources: Any = None,
        targets: Any = None,
        *,
        dtype: Any = None,
        out: Any = None,
        progress: bool = False,
    ) -> Array:
        """As :func:`gpuplanar.distance_matrix`. Few targets take far less time than all."""
        terminals, hierarchy = self._prepared.terminals, self._prepared.hierarchy
        with hierarchy.backend.activate(), showing_progress(progress):
            sources = vertices_or_all(terminals.whole, sources, "sources")
            if targets is not None or terminals.vertices is not None:
                targets = terminals.arrivals(vertices_or_all(terminals.whole, targets, "targets"))
            columns = terminals.whole.num_vertices if targets is None else len(targets)
            out = result_matrix(hierarchy.backend, (len(sources), columns), dtype, out)
            if out.size:
                fill_matrix(hierarchy, sources, targets, out)
        return out

    def distances(self, sources: Any, targets: Any) -> Array:
        """The distance from ``sources[i]`` to ``targets[i]``. The two shapes broadcast."""
        hierarchy = self._prepared.hierarchy
        with hierarchy.backend.activate():
            sources, targets, shape = self._pairs(sources, targets)
            arrivals = self._prepared.terminals.arrivals(targets)
            return pair_distances(hierarchy, sources, arrivals).reshape(shape)

    def shortest_paths(self, source: Any) -> ShortestPathTree:
        """As :func:`gpuplanar.shortest_paths`, with paths in the graph's own edges."""
        terminals = self._prepared.terminals
        with terminals.whole.backend.activate():
            sources = vertices_on(terminals.whole, source, "source")
            hierarchy = self._prepared.in_double_precision
            tree = tree_of_distances(
                terminals.split, sources, distances_from_nearest(hierarchy, sources)
            )
            return covered(terminals.whole, terminals.tree(tree))

    def routes(self, sources: Any, targets: Any) -> Routes:
        """The edges from ``sources[i]`` to ``targets[i]``. The two broadcast, and are flattened.

        Among equally short paths one is taken, the same as in :meth:`sum_along` and
        :meth:`edge_loads`. The first call of any of the three takes a few ``with_weights`` longer.

        >>> import gpuplanar as gp
        >>> index = gp.PathIndex(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]))
        >>> routes = index.routes(0, [1, 2])
        >>> routes.offsets.tolist(), routes.edges.tolist(), routes.vertices(1).tolist()
        ([0, 1, 3], [0, 0, 1], [0, 1, 2])
        """
        terminals = self._prepared.terminals
        with terminals.whole.backend.activate():
            sources, targets, _ = self._pairs(sources, targets)
            found = routes_of(self._prepared, sources, terminals.arrivals(targets))
            return Routes(terminals.whole, sources.copy(), targets.copy(), *found)

    def sum_along(
        self, values: Any, sources: Any = None, targets: Any = None, *, progress: bool = False
    ) -> Array:
        """The sum of the edges' ``values`` along the route from each source to each target.

        Values of shape (m,) give (S, T), and (m, k) give (S, T, k). No path gives ``inf``.

        >>> import gpuplanar as gp
        >>> by_minutes = gp.PathIndex(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]))
        >>> by_minutes.sum_along([3.0, 4.0, 5.0], sources=[0, 1])
        array([[ 0.,  3.,  7.],
               [inf,  0.,  4.]])
        """
        edges, backend = self._prepared.terminals.whole, self._prepared.hierarchy.backend
        values = gate.reals(values, "values")
        if len(values.shape) not in (1, 2):
            raise ValueError(f"values must have shape (m,) or (m, k), not {values.shape}")
        values.one_for_each(edges.num_edges, "edges")
        with backend.activate(), showing_progress(progress):
            sources, targets = self._prepared.terminals.ends(sources, targets)
            shape = len(sources), len(targets), *values.shape[1:]
            backend.require_memory(
                8 * math.prod(shape), f"a result of shape {shape}", "give fewer sources or targets"
            )
            out = backend.xp.empty(shape)
            if out.size:
                columns = values.to(backend).reshape(edges.num_edges, math.prod(shape[2:]))
                fill_sums(self._prepared, columns, sources, targets, out)
        return out

    def edge_loads(
        self, demand: Any, sources: Any = None, targets: Any = None, *, progress: bool = False
    ) -> Array:
        """The flow on each edge, if ``demand[i, j]`` takes the route from source i to target j.

        ``demand`` is dense or sparse. A DataFrame is matched by the labels of its rows and columns,
        and a table of source, target and amount is read as :func:`gpuplanar.read_demand` reads it.

        An undirected edge gets the flow of both directions. Demand that has no path is not loaded,
        and a warning gives its total. This is the transpose of :meth:`sum_along`:
        ``edge_loads(D) @ v`` equals ``(sum_along(v) * D).sum()``.

        >>> import gpuplanar as gp
        >>> index = gp.PathIndex(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]))
        >>> index.edge_loads([[10, 20]], sources=[0], targets=[1, 2])
        array([30., 20.,  0.])
        """
        from gpuplanar.graph._demand import labelled_demand  # Late, as Graph imports tables.

        trips = labelled_demand(edges_of(self._graph), demand, sources, targets)
        with showing_progress(progress):
            loads, lost = loads_and_lost(self, trips.amounts, trips.sources, trips.targets)
        warn_of_lost_demand(lost)
        return loads

    def with_weights(self, weight: Any) -> PathIndex:
        """An index of the same edges with new weights. It shares the order and the structure."""
        graph = self._graph.with_weights(weight)
        edges = edges_of(graph)
        with edges.backend.activate():
            refuse_negative_weights(edges)
            prepared = with_new_weights(self._prepared, edges, self.precision)
            return PathIndex(_Ready(graph, prepared))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the index and its graph to one file, which appears whole or not at all.

        Every later version of gpuplanar will load it, on any backend.
        """
        write_index(path, stored(self._prepared))

    @staticmethod
    def load(path: str | os.PathLike[str], *, backend: str | None = None) -> PathIndex:
        """Read what :meth:`save` wrote. Its ``graph`` is a plain :class:`Graph`.

        Raises
        ------
        IndexFileError
            If the file is no index, is cut short or altered, or comes from a newer version.
        """
        return index_from_bytes(Path(path).read_bytes(), str(path), backend)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (stored(self._prepared), self._prepared.hierarchy.backend)

    def __repr__(self) -> str:
        return (
            f"<PathIndex: {self._graph.num_vertices:,} vertices, "
            f"{self.num_arcs:,} arcs, on {self.backend}>"
        )

    def _pairs(self, sources: Any, targets: Any) -> tuple[Array, Array, tuple[int, ...]]:
        edges = self._prepared.terminals.whole
        warn_if_a_cell(edges, sources, "sources")
        warn_if_a_cell(edges, targets, "targets")
        try:
            return gate.vertex_pairs(
                edges.backend, edges.num_vertices, sources=sources, targets=targets
            )
        except (ValueError, TypeError):  # Only now, as one pair is often asked for in a loop.
            with telling_of_labels(edges.labels, sources=sources, targets=targets):
                raise


def prepared_of(index: PathIndex) -> Prepared:
    return index._prepared


def loads_and_lost(
    index: PathIndex, demand: Any, sources: Any, targets: Any
) -> tuple[Array, float]:
    """``edge_loads`` without its warning: it also returns the demand that has no path."""
    terminals, backend = index._prepared.terminals, index._prepared.hierarchy.backend
    with backend.activate():
        sources, targets = terminals.ends(sources, targets)
        trips = checked_demand(demand, (len(sources), len(targets)))
        if trips.total == 0:
            return backend.xp.zeros(terminals.whole.num_edges), 0.0
        return loads_of(index._prepared, trips, sources, targets)


def warn_of_lost_demand(lost: float) -> None:
    if lost:
        warn(
            f"demand of {lost:.10g} in all has no path, and is not loaded; "
            "drop it where the distance is inf"
        )


def index_from_bytes(content: bytes, name: str, backend: str | None) -> PathIndex:
    chosen, index = choose(backend), read_index(content, name)
    del content
    try:
        return _restore(index, chosen)
    except (ValueError, TypeError) as error:
        raise IndexFileError(f"{name} is not a valid index: {error}") from error


def _restore(content: StoredIndex, backend: Backend) -> PathIndex:
    with backend.activate():
        prepared = restored(content, backend)
    return PathIndex(_Ready(Graph(prepared.terminals.whole), prepared))
