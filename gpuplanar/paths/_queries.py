"""The shortest-path calls that take a plain graph, and their choice of method."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from gpuplanar.backend import _validate as validate
from gpuplanar.backend._base import Array
from gpuplanar.graph._graph import Graph, checked_graph
from gpuplanar.paths._dijkstra import dijkstra_matrix, dijkstra_tree
from gpuplanar.paths._elimination import NoSmallSeparatorsError
from gpuplanar.paths._frontier import frontier_tree
from gpuplanar.paths._index import PathIndex, index_within
from gpuplanar.paths._output import (
    checked_limit,
    refuse_negative_weights,
    result_matrix,
    sources_on,
    vertices_on,
)
from gpuplanar.paths._regions import RegionIndex
from gpuplanar.paths._sweep import fill_matrix
from gpuplanar.paths._tree import ShortestPathTree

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
) -> ShortestPathTree:
    """Distances and paths from a vertex, or from the nearest of several.

    Parameters
    ----------
    method
        ``"dijkstra"`` is sequential, and the fastest on a CPU. ``"frontier"`` is parallel
        delta-stepping, which ``"auto"`` takes on a GPU. Their distances are equal.
        ``"regions"`` is the algorithm of :class:`RegionIndex`; keep one for further sources.
    limit
        Vertices further than this are left unreached.
    r, epsilon
        For ``"regions"``, as in :class:`RegionIndex`.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> tree = gp.shortest_paths(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]), 0)
    >>> tree.distance, tree.path_to(2).tolist()
    (array([0., 1., 2.]), [0, 1, 2])
    """
    on = checked_graph(graph)._on
    if validate.one_of(method, "method", ("auto", "regions", *_TREE_METHODS)) == "auto":
        method = "dijkstra" if on.on_host else "frontier"
    if method != "regions" and (r is not None or epsilon is not None):
        raise ValueError("r and epsilon belong to method='regions'; name it, or leave them out")
    with on.activate():
        sources, limit = sources_on(graph, source), checked_limit(limit)
        if method == "regions":
            return RegionIndex(graph, r=r, epsilon=epsilon).shortest_paths(sources, limit=limit)
        refuse_negative_weights(graph)
        return _TREE_METHODS[method](graph, sources, limit)


def distance_matrix(
    graph: Graph,
    sources: Any = None,
    targets: Any = None,
    *,
    method: str = "auto",
    dtype: Any = None,
    out: Any = None,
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
    dtype
        float64, or float32, to which the float64 distances are rounded.
    out
        The array to fill and return. A memory-mapped one may be larger than memory.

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
    with on.activate():
        sources = vertices_on(graph, sources, "sources")
        targets = vertices_on(graph, targets, "targets")
        refuse_negative_weights(graph)
        out = result_matrix(on, (len(sources), len(targets)), dtype, out)
        if out.size:
            _MATRIX_METHODS[method](graph, sources, targets, out)
    return out


def _index_matrix(graph: Graph, sources: Array, targets: Array, out: Array) -> None:
    fill_matrix(PathIndex(graph)._hierarchy, sources, targets, out)


def _auto_matrix(graph: Graph, sources: Array, targets: Array, out: Array) -> None:
    """Compare the costs in units of one search."""
    on, n = graph._on, graph.num_vertices
    backwards = len(sources) > 2 * len(targets)
    searches = len(targets) if backwards else len(sources)
    # A GPU runs many searches at once, but each far more slowly than a CPU core does.
    cost = searches / (on.parallel_teams if on.on_host else 1)
    arcs = graph.num_edges * (1 if graph.directed else 2)
    # Ordering is cheaper the more of the graph is paths and trees, that is, the fewer its edges.
    preparing = 10 + 20 * min(arcs / n - 1.5, 4) + _SETUP_IN_ARCS / (arcs + n)
    if cost > preparing:
        with suppress(NoSmallSeparatorsError):
            index = index_within(graph, int(cost * (arcs + n) * _TRIANGLES_PER_ARC))
            return fill_matrix(index._hierarchy, sources, targets, out)
    if backwards:
        return dijkstra_matrix(graph._reversed(), targets, sources, out.T)
    return dijkstra_matrix(graph, sources, targets, out)


_TREE_METHODS = {"dijkstra": dijkstra_tree, "frontier": frontier_tree}
_MATRIX_METHODS = {"auto": _auto_matrix, "index": _index_matrix, "dijkstra": dijkstra_matrix}
