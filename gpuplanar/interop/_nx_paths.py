"""NetworkX's shortest paths, under its names and with its arguments."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._graph import edges_of
from gpuplanar.graph._topological import is_dag
from gpuplanar.interop._nx_graph import NETWORKX_VERSION, STEPS_OF_A_HOP, Converted, is_small
from gpuplanar.interop._nx_search import Search, lengths_by_node, limit_of
from gpuplanar.paths._queries import distance_matrix, shortest_paths

_SOURCES_AT_ONCE = 256


def multi_source_dijkstra(
    G: Converted, sources: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> tuple[Any, Any]:
    search = Search(G, sources, weight, cutoff)
    return search.lengths_and_paths() if target is None else search.to(target)


def multi_source_dijkstra_path(
    G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return Search(G, sources, weight, cutoff).paths()


def multi_source_dijkstra_path_length(
    G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return Search(G, sources, weight, cutoff).lengths()


def single_source_dijkstra(
    G: Converted, source: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return multi_source_dijkstra(G, [source], target, cutoff, weight)


def single_source_dijkstra_path(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return Search(G, [source], weight, cutoff).paths()


def single_source_dijkstra_path_length(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return Search(G, [source], weight, cutoff).lengths()


def dijkstra_path(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_dijkstra(G, source, target, None, weight)[1]


def dijkstra_path_length(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return Search(G, [source], weight).length_to(target)


def all_pairs_dijkstra(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Iterator[Any]:
    return ((node, each.lengths_and_paths()) for node, each in _searches(G, cutoff, weight))


def all_pairs_dijkstra_path(
    G: Converted, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[Any]:
    return ((node, each.paths()) for node, each in _searches(G, cutoff, weight))


def all_pairs_dijkstra_path_length(
    G: Converted, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[Any]:
    """Only Dijkstra's algorithm rounds as NetworkX does, so other methods get integers alone."""
    searches = _searches(G, cutoff, weight)
    if cutoff is not None or not (is_far := worth_a_row(G, weight)).any():
        return ((node, each.lengths()) for node, each in searches)
    (graph, whole), far = G.weighted(weight), np.flatnonzero(is_far)
    rows = (
        lengths_by_node(G, row, whole)
        for some in np.array_split(far, -(-len(far) // _SOURCES_AT_ONCE))
        for row in to_numpy(distance_matrix(graph, some, method="auto" if whole else "dijkstra"))
    )
    return (
        (node, next(rows) if is_far[G.number[node]] else each.lengths()) for node, each in searches
    )


def worth_a_row(G: Converted, weight: Any) -> Array:
    """Marks the vertices that reach so much that a row of a matrix is the faster."""
    if is_small(len(G.nodes) * G.size * (STEPS_OF_A_HOP if weight is None else 1) / 2):
        return np.zeros(len(G.nodes), bool)
    return G.reach > 0.1 + 20 / len(G.nodes)


def _searches(G: Converted, cutoff: Any, weight: Any) -> Iterator[tuple[Any, Search]]:
    # Decline now, and not on the first item.
    limit_of(cutoff)
    G.check(weight)
    return ((node, Search(G, [node], weight, cutoff)) for node in G.nodes)


def shortest_path(
    G: Converted,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    _only_dijkstra(method, weight)
    if source is None and target is None:
        paths = all_pairs_dijkstra_path(G, None, weight)
        return paths if NETWORKX_VERSION >= (3, 5) else dict(paths)
    if target is None:
        return Search(G, [source], weight).paths()
    if source is None:
        backwards = Search(G, [target], weight, backwards=True).paths()
        return {node: path[::-1] for node, path in backwards.items()}
    if weight is None:
        return nx.bidirectional_shortest_path.orig_func(G.original, source, target)
    return Search(G, [source], weight).to(target, from_both_ends=True)[1]


def shortest_path_length(
    G: Converted,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    _only_dijkstra(method, weight)
    if source is None and target is None:
        return all_pairs_dijkstra_path_length(G, None, weight)
    if target is None:
        return Search(G, [source], weight).lengths()
    if source is None:
        return Search(G, [target], weight, backwards=True).lengths()
    if weight is None:
        return len(shortest_path(G, source, target)) - 1
    return dijkstra_path_length(G, source, target, weight)


def _only_dijkstra(method: str, weight: Any) -> None:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")
    if method != "dijkstra" and weight is not None:
        raise NotImplementedError("the method of Bellman and Ford")


def floyd_warshall_numpy(G: Converted, nodelist: Any = None, weight: Any = "weight") -> Array:
    if nodelist is not None and not (
        len(nodelist) == len(G.number) and set(nodelist) == G.number.keys()
    ):
        raise nx.NetworkXError("nodelist must contain every node in G with no repeats.")
    G.check(weight)
    if is_small(len(G.nodes) ** 3 / 200):
        return nx.floyd_warshall_numpy.orig_func(G.original, nodelist, weight)
    order = None if nodelist is None else [G.number[node] for node in nodelist]
    return to_numpy(distance_matrix(G.weighted(weight)[0], order, order))


def dag_longest_path_length(G: Converted, weight: Any = "weight", default_weight: Any = 1) -> Any:
    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    G.check(weight, default_weight, allow_negative=True)
    if is_small(3 * G.size):
        return nx.dag_longest_path_length.orig_func(G.original, weight, default_weight)
    graph, whole = G.weighted(weight, default_weight, allow_negative=True)
    with edges_of(graph).backend.activate():
        graph = graph.with_weights(-graph.weight)
        if not is_dag(edges_of(graph)):
            raise nx.NetworkXUnfeasible("Graph contains a cycle.")
    tree = shortest_paths(graph, np.arange(graph.num_vertices), method="sweep")
    return (int if whole else float)(0 - to_numpy(tree.distance).min(initial=0))
