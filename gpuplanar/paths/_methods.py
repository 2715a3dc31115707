"""The methods for shortest paths, and the choice among them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.dags._layered_monge import monge_tree
from gpuplanar.dags._st_monge import monge_matrix
from gpuplanar.dags._sweep import sweep_matrix, sweep_tree
from gpuplanar.graph._adjacency import reverse_of
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._topological import is_dag
from gpuplanar.graph._weights import first_negative_edge, refuse_negative_weights
from gpuplanar.index._matrix import fill_matrix
from gpuplanar.index._prepared import NoSmallSeparatorsError, prepare
from gpuplanar.kernels._views import Tree
from gpuplanar.planar._layered import LayeredEdges
from gpuplanar.planar._st_edges import STEdges
from gpuplanar.search._dijkstra import dijkstra_matrix, dijkstra_tree
from gpuplanar.search._frontier import frontier_matrix, frontier_tree
from gpuplanar.search._regions import region_size, region_tables, regions_tree
from gpuplanar.search._terminals import split_at
from gpuplanar.search._tree import within_limit
from gpuplanar.separators._division import divided

# Measured on the cpu backend, in the time that a search spends on one arc: the fixed cost of
# preparing an index, and how many steps of the elimination fit in it.
_SETUP_IN_ARCS = 200_000
_TRIANGLES_PER_ARC = 30


def tree_by(
    method: str,
    edges: EdgeList,
    sources: Array,
    limit: float,
    r: int | None = None,
    epsilon: float | None = None,
) -> Tree:
    if method == "auto":
        method = _best_for_one_source(edges)
    if method in _DAG_METHODS:
        if limit < np.inf and first_negative_edge(edges) is not None:
            raise ValueError("limit has no meaning with negative weights; leave it out")
        return within_limit(edges.on, _DAG_METHODS[method](edges, sources), limit)
    refuse_negative_weights(edges)
    if method == "regions":
        division = divided(edges, region_size(edges, r, epsilon))
        return regions_tree(region_tables(edges, division), sources, limit)
    return _SEARCHES[method](edges, sources, limit)


def _best_for_one_source(edges: EdgeList) -> str:
    if isinstance(edges, STEdges | LayeredEdges) or (
        first_negative_edge(edges) is not None and is_dag(edges)
    ):
        return "sweep"
    return _best_search(edges)


def _best_search(edges: EdgeList) -> str:
    return "dijkstra" if edges.on.on_host else "frontier"


def _index_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array) -> None:
    fill_matrix(prepare(split_at(edges, None)).hierarchy, sources, targets, out)


def _auto_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array) -> None:
    """Compare the costs in units of one search."""
    if is_dag(edges):
        return sweep_matrix(edges, sources, targets, out)
    refuse_negative_weights(edges)
    on, n = edges.on, edges.num_vertices
    backwards = len(sources) > 2 * len(targets)
    searches = len(targets) if backwards else len(sources)
    # A GPU runs many searches at once, but each far more slowly than a CPU core does.
    cost = searches / (on.parallel_teams if on.on_host else 1)
    arcs = edges.num_edges * (1 if edges.directed else 2)
    # Ordering is cheaper the more of the graph is paths and trees, that is, the fewer its edges.
    preparing = 10 + 26 * min(max(arcs / n - 1.5, 0), 2.5) + _SETUP_IN_ARCS / (arcs + n)
    if cost > preparing:
        with suppress(NoSmallSeparatorsError):
            index = prepare(
                split_at(edges, None), max_triangles=cost * (arcs + n) * _TRIANGLES_PER_ARC
            )
            return fill_matrix(index.hierarchy, sources, targets, out)
    search = MATRIX_METHODS[_best_search(edges)]
    if backwards:
        return search(reverse_of(edges), targets, sources, out.T)
    return search(edges, sources, targets, out)


_SEARCHES = {"dijkstra": dijkstra_tree, "frontier": frontier_tree}
_DAG_METHODS = {"sweep": sweep_tree, "monge": monge_tree}
TREE_METHODS = ("auto", "regions", *_SEARCHES, *_DAG_METHODS)
MATRIX_METHODS: dict[str, Callable[[EdgeList, Array, Array, Array], None]] = {
    "auto": _auto_matrix,
    "index": _index_matrix,
    "dijkstra": dijkstra_matrix,
    "frontier": frontier_matrix,
    "sweep": sweep_matrix,
    "monge": monge_matrix,
}
