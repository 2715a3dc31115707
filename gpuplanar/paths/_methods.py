"""The methods for shortest paths, and the choice among them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.dags._layered_monge import monge_tree
from gpuplanar.dags._sweep import sweep_matrix, sweep_tree
from gpuplanar.dags._tables import dag_matrix, monge_matrix
from gpuplanar.graph._adjacency import reverse_of
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.graph._topological import is_dag
from gpuplanar.graph._weights import first_negative_edge, refuse_negative_weights
from gpuplanar.index._matrix import fill_matrix
from gpuplanar.index._order import is_a_mesh
from gpuplanar.index._prepared import NoSmallSeparatorsError, Prepared, prepare
from gpuplanar.kernels.support._views import Tree
from gpuplanar.planar._layered import LayeredEdges
from gpuplanar.planar._st_edges import STEdges
from gpuplanar.search._cells import dijkstra_tree_of_cells, matrix_on_cells, searches_suit_cells
from gpuplanar.search._dijkstra import dijkstra_matrix, dijkstra_tree
from gpuplanar.search._frontier import frontier_matrix, frontier_tree
from gpuplanar.search._regions import region_size, region_tables, regions_tree
from gpuplanar.search._single import best_search
from gpuplanar.search._terminals import Terminals, split_at
from gpuplanar.search._tree import within_limit
from gpuplanar.separators._division import divided

# What preparing an index costs on the cpu backend, as `benchmarks/costs.py` measures it.
# In searches by one thread: its structure and weights; the order of a mesh; and the order of
# another graph, for each arc to a vertex beyond those of paths and trees, which need no separator.
_STRUCTURE_AND_WEIGHTS = 8
_ORDER_OF_A_MESH = 8
_ORDER_PER_ARC = 16
_ARCS_OF_TREES, _MOST_ARCS_COUNTED = 1.5, 4
# In the time that a search spends on one arc: the fixed cost, and how many steps of the elimination
# fit in it.
_SETUP_IN_ARCS = 200_000
_TRIANGLES_PER_ARC = 60
# Searches are counted as running two at a time, whatever the number of threads: an index rounds
# otherwise than a search, and results must not depend on that number. A GPU runs many at once, but
# each far more slowly than a core does.
_SEARCHES_AT_ONCE = 2
# A search from the targets needs the reversed graph, so it must halve the searches.
_SOURCES_PER_TARGET = 2


def tree_by_method(
    method: str,
    edges: EdgeList,
    sources: Array,
    limit: float,
    r: int | None = None,
    epsilon: float | None = None,
) -> Tree:
    if method == "auto":
        if isinstance(edges, RasterEdges) and best_search(edges) == "dijkstra":
            return dijkstra_tree_of_cells(edges, sources, limit, while_narrow=True)
        method = _best_for_one_source(edges)
    if method in _DAG_METHODS:
        if limit < np.inf and first_negative_edge(edges) is not None:
            raise ValueError("limit has no meaning with negative weights; leave it out")
        return within_limit(edges.backend, _DAG_METHODS[method](edges, sources), limit)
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
    return best_search(edges)


def _index_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array) -> None:
    fill_matrix(prepare(split_at(edges, None)).hierarchy, sources, targets, out)


def _auto_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array) -> None:
    if isinstance(edges, STEdges) or is_dag(edges):
        return dag_matrix(edges, sources, targets, out)
    refuse_negative_weights(edges)
    backwards = len(sources) > _SOURCES_PER_TARGET * len(targets)
    if index := index_if_it_pays(split_at(edges, None), len(targets if backwards else sources)):
        return fill_matrix(index.hierarchy, sources, targets, out)
    return search_matrix(edges, sources, targets, out)


def search_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array) -> None:
    """By the backend's best search, from the side that is much the smaller."""
    if len(sources) > _SOURCES_PER_TARGET * len(targets):
        return search_matrix(reverse_of(edges), targets, sources, out.T)
    method = best_search(edges)
    if (
        method == "dijkstra"
        and isinstance(edges, RasterEdges)
        and searches_suit_cells(edges, len(sources))
    ):
        return matrix_on_cells(edges, sources, targets, out, while_narrow=True)
    return MATRIX_METHODS[method](edges, sources, targets, out)


def index_if_it_pays(terminals: Terminals, searches: int) -> Prepared | None:
    """Compares the costs in units of one search."""
    edges = terminals.split
    backend, n, arcs = edges.backend, edges.num_vertices, edges.num_arcs
    cost = searches / (_SEARCHES_AT_ONCE if backend.has_fast_threads else 1)
    ordering = _ORDER_PER_ARC * max(min(arcs / n, _MOST_ARCS_COUNTED) - _ARCS_OF_TREES, 0)
    if is_a_mesh(terminals.whole, n):
        ordering = _ORDER_OF_A_MESH
    if cost > _STRUCTURE_AND_WEIGHTS + ordering + _SETUP_IN_ARCS / (arcs + n):
        with suppress(NoSmallSeparatorsError):
            return prepare(terminals, max_triangles=cost * (arcs + n) * _TRIANGLES_PER_ARC)
    return None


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
