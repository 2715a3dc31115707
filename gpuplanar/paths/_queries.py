"""The shortest-path calls that take a plain graph, and their choice of method."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from gpuplanar._progress import showing_progress
from gpuplanar.arguments import _gate as validate
from gpuplanar.arguments._results import checked_limit, result_matrix
from gpuplanar.backend._base import Array
from gpuplanar.dags._layered_monge import monge_tree
from gpuplanar.dags._st_monge import monge_matrix
from gpuplanar.dags._sweep import dag_levels, is_dag, sweep_matrix, sweep_tree, tree_in_dag
from gpuplanar.graph._edge_list import owned
from gpuplanar.graph._graph import Graph, checked_graph, sources_on, vertices_on
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.index._elimination import NoSmallSeparatorsError
from gpuplanar.index._index import PathIndex, index_within
from gpuplanar.index._sweep import fill_matrix
from gpuplanar.planar._layered import LayeredGraph
from gpuplanar.planar._st_graph import STGraph
from gpuplanar.search._dijkstra import dijkstra_matrix, dijkstra_tree
from gpuplanar.search._frontier import frontier_tree
from gpuplanar.search._regions import RegionIndex
from gpuplanar.search._terminals import Terminals
from gpuplanar.search._tree import ShortestPathTree, tree_of_distances, within_limit

# Measured on the cpu backend, in the time that a search spends on one arc: the fixed cost of
# preparing an index, and how many steps of the elimination fit in it.
_SETUP_IN_ARCS = 200_000
_TRIANGLES_PER_ARC = 30


def shortest_paths(
    graph: Graph,
    source: Any,
    *,
    method: str = "auto",
    limit: float | None = None,
    r: int | None = None,
    epsilon: float | None = None,
    no_through: Any = None,
) -> ShortestPathTree:
    """Distances and paths from a vertex, or from the nearest of several.

    Parameters
    ----------
    method
        ``"dijkstra"`` is sequential, and the fastest on a CPU. ``"frontier"`` is parallel
        delta-stepping, which ``"auto"`` takes on a GPU. Their distances are equal.
        ``"regions"`` is the algorithm of :class:`RegionIndex`; keep one for further sources.
        ``"sweep"`` is for any DAG and ``"monge"`` for a :class:`LayeredGraph`; both allow negative
        weights. ``"auto"`` sweeps an st-graph, a layered graph, or a DAG with negative weights.
    limit
        Vertices further than this are left unreached.
    r, epsilon
        For ``"regions"``, as in :class:`RegionIndex`.
    no_through
        Vertices at which a path may start or end, but which it may not pass.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> tree = gp.shortest_paths(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]), 0)
    >>> tree.distance, tree.path_to(2).tolist()
    (array([0., 1., 2.]), [0, 1, 2])
    """
    on = checked_graph(graph)._on
    validate.one_of(method, "method", ("auto", "regions", *_SEARCHES, *_DAG_METHODS))
    if method != "regions" and (r is not None or epsilon is not None):
        raise ValueError("r and epsilon belong to method='regions'; name it, or leave them out")
    with on.activate():
        sources, limit = sources_on(graph, source), checked_limit(limit)
        if no_through is not None:
            terminals = Terminals(graph, no_through, method)
            return terminals.tree(
                shortest_paths(
                    terminals.graph, sources, method=method, limit=limit, r=r, epsilon=epsilon
                )
            )
        if method == "auto":
            method = _best_for_one_source(graph)
        if method == "regions":
            return RegionIndex(graph, r=r, epsilon=epsilon).shortest_paths(sources, limit=limit)
        if method in _SEARCHES:
            refuse_negative_weights(graph)
            return _SEARCHES[method](graph, sources, limit)
        if limit < np.inf and graph._first_negative_edge is not None:
            raise ValueError("limit has no meaning with negative weights; leave it out")
        return within_limit(_DAG_METHODS[method](graph, sources), limit)


def path_tree(
    graph: Graph, source: Any, distance: Any, *, longest: bool = False
) -> ShortestPathTree:
    """The paths that belong to a row of :func:`distance_matrix` or :func:`longest_path_matrix`.

    ``distance`` is that row, to all vertices and in float64. This takes O(m) work.

    >>> import gpuplanar as gp
    >>> graph = gp.Graph.from_edges([0, 1, 0], [1, 2, 2])
    >>> row = gp.longest_path_matrix(graph)[0]
    >>> gp.path_tree(graph, 0, row, longest=True).path_to(2).tolist()
    [0, 1, 2]
    """
    on = checked_graph(graph)._on
    distance = validate.reals(distance, "distance", ndim=1)
    validate.same_length("distance", distance, graph.num_vertices, "vertices")
    with on.activate():
        sources, distance = sources_on(graph, source), owned(distance, on, np.float64)
        if longest or is_dag(graph):
            dag_levels(graph)
            return tree_in_dag(graph, sources, distance, -1 if longest else 1)
        refuse_negative_weights(graph)
        return tree_of_distances(graph, sources, distance)


def distance_matrix(
    graph: Graph,
    sources: Any = None,
    targets: Any = None,
    *,
    method: str = "auto",
    dtype: Any = None,
    out: Any = None,
    no_through: Any = None,
    progress: bool = False,
) -> Array:
    """The distance from each source (a row) to each target (a column); ``inf`` if there is no path.

    Parameters
    ----------
    sources, targets
        Vertices in any order, repeated or not. Left out, all vertices.
    method
        ``"dijkstra"`` searches from each source, on all threads. ``"index"`` prepares a
        :class:`PathIndex`; keep one yourself if you will ask again. ``"auto"`` prepares one only if
        there are sources enough to pay for it and the graph has small separators.
        ``"sweep"`` is for any DAG, and ``"auto"`` takes it for one. ``"monge"`` is for a planar
        st-graph. These two allow negative weights.
    dtype
        float64, or float32, to which the float64 distances are rounded.
    out
        The array to fill and return. A memory-mapped one may be larger than memory.
    no_through
        Vertices at which a path may start or end, but which it may not pass.
    progress
        Show a progress bar.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> graph = gp.Graph.from_edges([0, 1], [1, 2], [2, 3], directed=False)
    >>> gp.distance_matrix(graph, sources=[0, 2])
    array([[0., 2., 5.],
           [5., 3., 0.]])
    """
    on = checked_graph(graph)._on
    validate.one_of(method, "method", _MATRIX_METHODS)
    with on.activate(), showing_progress(progress):
        sources = vertices_on(graph, sources, "sources")
        targets = vertices_on(graph, targets, "targets")
        if no_through is not None:
            terminals = Terminals(graph, no_through, method)
            graph, targets = terminals.graph, terminals.arrivals(targets)
        if method in ("index", "dijkstra"):
            refuse_negative_weights(graph)
        out = result_matrix(on, (len(sources), len(targets)), dtype, out)
        if out.size:
            _MATRIX_METHODS[method](graph, sources, targets, out)
    return out


def _best_for_one_source(graph: Graph) -> str:
    if isinstance(graph, STGraph | LayeredGraph) or (
        graph._first_negative_edge is not None and is_dag(graph)
    ):
        return "sweep"
    return "dijkstra" if graph._on.on_host else "frontier"


def _index_matrix(graph: Graph, sources: Array, targets: Array, out: Array) -> None:
    fill_matrix(PathIndex(graph)._hierarchy, sources, targets, out)


def _auto_matrix(graph: Graph, sources: Array, targets: Array, out: Array) -> None:
    """Compare the costs in units of one search."""
    if is_dag(graph):
        return sweep_matrix(graph, sources, targets, out)
    refuse_negative_weights(graph)
    on, n = graph._on, graph.num_vertices
    backwards = len(sources) > 2 * len(targets)
    searches = len(targets) if backwards else len(sources)
    # A GPU runs many searches at once, but each far more slowly than a CPU core does.
    cost = searches / (on.parallel_teams if on.on_host else 1)
    arcs = graph.num_edges * (1 if graph.directed else 2)
    # Ordering is cheaper the more of the graph is paths and trees, that is, the fewer its edges.
    preparing = 10 + 26 * min(max(arcs / n - 1.5, 0), 2.5) + _SETUP_IN_ARCS / (arcs + n)
    if cost > preparing:
        with suppress(NoSmallSeparatorsError):
            index = index_within(graph, int(cost * (arcs + n) * _TRIANGLES_PER_ARC))
            return fill_matrix(index._hierarchy, sources, targets, out)
    if backwards:
        return dijkstra_matrix(graph._reversed, targets, sources, out.T)
    return dijkstra_matrix(graph, sources, targets, out)


_SEARCHES = {"dijkstra": dijkstra_tree, "frontier": frontier_tree}
_DAG_METHODS = {"sweep": sweep_tree, "monge": monge_tree}
_MATRIX_METHODS: dict[str, Callable[[Graph, Array, Array, Array], None]] = {
    "auto": _auto_matrix,
    "index": _index_matrix,
    "dijkstra": dijkstra_matrix,
    "sweep": sweep_matrix,
    "monge": monge_matrix,
}
