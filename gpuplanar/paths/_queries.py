"""The shortest-path calls that take a plain graph."""

from __future__ import annotations

from typing import Any

from gpuplanar._progress import showing_progress
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array
from gpuplanar.dags._sweep import refuse_unless_dag, tree_in_dag
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of, vertices_on, vertices_or_all
from gpuplanar.graph._topological import is_dag
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.paths._methods import MATRIX_METHODS, TREE_METHODS, tree_by_method
from gpuplanar.search._terminals import Terminals, checked_terminals
from gpuplanar.search._tree import ShortestPathTree, covered, tree_of_distances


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
        delta-stepping, which ``"auto"`` takes on a GPU and for a wide search of a raster.
        Their distances are equal.
        ``"regions"`` is the algorithm of :class:`RegionIndex`; keep one for further sources.
        ``"sweep"`` is for any DAG and ``"monge"`` for a :class:`LayeredGraph`; both allow negative
        weights. ``"auto"`` sweeps an st-graph, a layered graph, or a DAG with negative weights.
    limit
        Vertices further than this are left unreached.
    r, epsilon
        For ``"regions"``, as in :class:`RegionIndex`.
    no_through
        Vertices at which a path may start or end, but which it may not pass. Left out, a graph
        with ``centroids`` gives a warning; ``()`` says that all may be passed.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> tree = gp.shortest_paths(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]), 0)
    >>> tree.distance, tree.path_to(2).tolist()
    (array([0., 1., 2.]), [0, 1, 2])
    """
    edges = edges_of(graph)
    gate.one_of(method, "method", TREE_METHODS)
    if method != "regions" and (r is not None or epsilon is not None):
        raise ValueError("r and epsilon belong to method='regions'; name it, or leave them out")
    with edges.backend.activate():
        sources, limit = vertices_on(edges, source, "source"), gate.limit(limit)
        terminals = _terminals(edges, no_through, method)
        tree = tree_by_method(method, terminals.split, sources, limit, r, epsilon)
        return covered(edges, terminals.tree(tree))


def path_tree(
    graph: Graph, source: Any, distance: Any, *, longest: bool = False, no_through: Any = None
) -> ShortestPathTree:
    """The paths that belong to a row of :func:`distance_matrix` or :func:`longest_path_matrix`.

    ``distance`` is that row, to all vertices and in float64, and ``no_through`` is as it was for
    the row. This takes O(m) work.

    >>> import gpuplanar as gp
    >>> graph = gp.Graph.from_edges([0, 1, 0], [1, 2, 2])
    >>> row = gp.longest_path_matrix(graph)[0]
    >>> gp.path_tree(graph, 0, row, longest=True).path_to(2).tolist()
    [0, 1, 2]
    """
    edges = edges_of(graph)
    backend = edges.backend
    distance = gate.reals(distance, "distance", ndim=1).one_for_each(edges.num_vertices, "vertices")
    with backend.activate():
        sources = vertices_on(edges, source, "source")
        terminals = checked_terminals(edges, no_through)
        split, distance = terminals.split, terminals.distances(distance.copied_to(backend), sources)
        if longest:
            refuse_unless_dag(split)
        if is_dag(split):
            tree = tree_in_dag(split, sources, distance, -1 if longest else 1)
        else:
            refuse_negative_weights(split)
            tree = tree_of_distances(split, sources, distance)
        return covered(edges, terminals.tree(tree))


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
        ``"dijkstra"`` gives each source's search a thread, and ``"frontier"`` a block of threads,
        which suits a GPU. ``"index"`` prepares a :class:`PathIndex`; keep one yourself if you will
        ask again. ``"auto"`` prepares one only if there are sources enough to pay for it and the
        graph has small separators.
        ``"sweep"`` is for any DAG, and ``"monge"`` for a planar st-graph. These two allow negative
        weights. ``"monge"`` is fast from an alignment grid's first row and column to its last, and
        from the first layer of a :class:`LayeredGraph` to its last. ``"auto"`` takes it for large
        tables of those kinds, and sweeps every other DAG.
    dtype
        float64, or float32, to which the float64 distances are rounded.
    out
        The array to fill and return. A memory-mapped one may be larger than memory.
    no_through
        Vertices at which a path may start or end, but which it may not pass. Left out, a graph
        with ``centroids`` gives a warning; ``()`` says that all may be passed.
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
    edges = edges_of(graph)
    gate.one_of(method, "method", MATRIX_METHODS)
    with edges.backend.activate(), showing_progress(progress):
        sources = vertices_or_all(edges, sources, "sources")
        targets = vertices_or_all(edges, targets, "targets")
        terminals = _terminals(edges, no_through, method)
        if method in ("index", "dijkstra", "frontier"):
            refuse_negative_weights(terminals.split)
        out = result_matrix(edges.backend, (len(sources), len(targets)), dtype, out)
        if out.size:
            MATRIX_METHODS[method](terminals.split, sources, terminals.arrivals(targets), out)
    return out


def _terminals(edges: EdgeList, no_through: Any, method: str) -> Terminals:
    terminals = checked_terminals(edges, no_through)
    if terminals.vertices is not None and method == "monge":
        raise ValueError("method='monge' cannot honour no_through; use method='sweep'")
    return terminals
