"""The backend that NetworkX loads for ``backend="gpuplanar"``.

Each public function has the name and the arguments of the one that it stands in for. Raising
NotImplementedError is how a backend declines a call.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.graph._topological import is_dag
from gpuplanar.graph._weights import first_negative_edge
from gpuplanar.paths._queries import distance_matrix, shortest_paths
from gpuplanar.planar import _embed
from gpuplanar.search._tree import ShortestPathTree

_SOURCES_AT_ONCE = 256


class Converted:
    """A NetworkX graph, and our graphs of it for the weights that have been asked for."""

    __networkx_backend__ = "gpuplanar"

    def __init__(self, original: Any) -> None:
        self.original = original
        self.number = {node: position for position, node in enumerate(original)}
        self._attributes = [data for *_, data in original.edges(data=True)]
        self._weighted: dict[Any, tuple[list[Any], Graph, bool]] = {}

    def is_directed(self) -> bool:
        return self.original.is_directed()

    def is_multigraph(self) -> bool:
        return self.original.is_multigraph()

    def weighted(
        self, weight: Any, default: Any = 1, *, allow_negative: bool = False
    ) -> tuple[Graph, bool]:
        """The graph, and whether its weights are all integers."""
        if callable(weight):
            raise NotImplementedError("weights that a function gives")
        # NetworkX drops a conversion when edges come or go, but not when a weight is edited.
        values = [data.get(weight, default) for data in self._attributes]
        known = self._weighted.get((weight, default))
        if known is None or not all(map(operator.is_, values, known[0])):
            known = self._weighted[weight, default] = (
                values,
                *self._converted(values, known[1] if known else None),
            )
        _, graph, whole = known
        with edges_of(graph).on.activate():
            if not allow_negative and first_negative_edge(edges_of(graph)) is not None:
                raise NotImplementedError("negative weights")
        return graph, whole

    def _converted(self, values: list[Any], earlier: Graph | None) -> tuple[Graph, bool]:
        if not all(isinstance(value, int | float | np.integer) for value in values):
            raise NotImplementedError("weights other than int and float")
        whole = [abs(int(value)) for value in values if not isinstance(value, float)]
        if sum(whole) >= 2**53 or not all(map(math.isfinite, values)):
            raise NotImplementedError(
                "weights that are not finite, or whose sums float64 cannot hold"
            )
        return (earlier or _unweighted(self)).with_weights(values), len(whole) == len(values)


def convert_from_nx(graph: Any, *_arguments: Any, **_options: Any) -> Converted:
    return Converted(graph)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.original if isinstance(result, Converted) else result


def multi_source_dijkstra(
    G: Converted, sources: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> tuple[Any, Any]:
    tree, lengths = _search(G, sources, cutoff, weight)
    labels, parent = list(G.number), to_numpy(tree.parent).tolist()
    if target is not None:
        if target not in lengths:
            raise nx.NetworkXNoPath(f"No path to {target}.")
        return lengths[target], [labels[v] for v in to_numpy(tree.path_to(G.number[target]))]
    paths: dict[int, list[Any]] = {-1: []}
    for node in lengths:
        # Under zero weights, a parent may come later in the order of distances.
        missing = [G.number[node]]
        while missing[-1] not in paths:
            missing.append(parent[missing[-1]])
        for v in reversed(missing[:-1]):
            paths[v] = [*paths[parent[v]], labels[v]]
    return lengths, {node: paths[G.number[node]] for node in lengths}


def multi_source_dijkstra_path(
    G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return multi_source_dijkstra(G, sources, None, cutoff, weight)[1]


def multi_source_dijkstra_path_length(
    G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return _search(G, sources, cutoff, weight)[1]


def single_source_dijkstra(
    G: Converted, source: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return multi_source_dijkstra(G, [source], target, cutoff, weight)


def single_source_dijkstra_path(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return multi_source_dijkstra_path(G, [source], cutoff, weight)


def single_source_dijkstra_path_length(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return _search(G, [source], cutoff, weight)[1]


def dijkstra_path(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_dijkstra(G, source, target, None, weight)[1]


def dijkstra_path_length(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_dijkstra(G, source, target, None, weight)[0]


def all_pairs_dijkstra(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Iterator[Any]:
    # Decline now, and not on the first item.
    _limit(cutoff)
    G.weighted(weight)
    return ((node, single_source_dijkstra(G, node, None, cutoff, weight)) for node in G.number)


def all_pairs_dijkstra_path(
    G: Converted, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[Any]:
    return ((node, found[1]) for node, found in all_pairs_dijkstra(G, cutoff, weight))


def all_pairs_dijkstra_path_length(
    G: Converted, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[Any]:
    """Only Dijkstra's algorithm rounds as NetworkX does, so other methods get integers alone."""
    (graph, whole), limit, nodes = G.weighted(weight), _limit(cutoff), list(G.number)

    def rows() -> Iterator[Any]:
        for first in range(0, len(nodes), _SOURCES_AT_ONCE):
            sources = range(len(nodes))[first : first + _SOURCES_AT_ONCE]
            yield from to_numpy(
                distance_matrix(graph, sources, method="auto" if whole else "dijkstra")
            )

    return (
        (node, _lengths(graph, row, whole, limit)) for node, row in zip(nodes, rows(), strict=True)
    )


def floyd_warshall_numpy(G: Converted, nodelist: Any = None, weight: Any = "weight") -> Array:
    if nodelist is not None and not (
        len(nodelist) == len(G.number) and set(nodelist) == G.number.keys()
    ):
        raise nx.NetworkXError("nodelist must contain every node in G with no repeats.")
    order = None if nodelist is None else [G.number[node] for node in nodelist]
    return to_numpy(distance_matrix(G.weighted(weight)[0], order, order))


def dag_longest_path_length(G: Converted, weight: Any = "weight", default_weight: Any = 1) -> Any:
    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    graph, whole = G.weighted(weight, default_weight, allow_negative=True)
    with edges_of(graph).on.activate():
        graph = graph.with_weights(-graph.weight)
        if not is_dag(edges_of(graph)):
            raise nx.NetworkXUnfeasible("Graph contains a cycle.")
    tree = shortest_paths(graph, np.arange(graph.num_vertices), method="sweep")
    return (int if whole else float)(0 - to_numpy(tree.distance).min(initial=0))


def is_planar(G: Converted) -> bool:
    return _embed.is_planar(_unweighted(G))


def check_planarity(G: Converted, counterexample: bool = False) -> tuple[bool, Any]:
    graph = _unweighted(G)
    try:
        return True, _embed.embed(graph).to_networkx_embedding()
    except _embed.NotPlanarError as error:
        if not counterexample:
            return False, None
        edges = list(G.original.edges())
        witness = nx.Graph()
        witness.add_edges_from(edges[edge] for edge in error.witness)
        return False, witness


def _unweighted(G: Converted) -> Graph:
    return Graph.from_networkx(G.original, weight=None)


def _search(
    G: Converted, sources: Any, cutoff: Any, weight: Any
) -> tuple[ShortestPathTree, dict[Any, Any]]:
    if not sources:
        raise ValueError("sources must not be empty")
    for source in sources:
        if source not in G.original:
            raise nx.NodeNotFound(f"Node {source} not found in graph")
    graph, whole = G.weighted(weight)
    tree = shortest_paths(graph, [G.number[source] for source in sources], limit=_limit(cutoff))
    return tree, _lengths(graph, to_numpy(tree.distance), whole, np.inf)


def _limit(cutoff: Any) -> float:
    if cutoff is not None and not (
        isinstance(cutoff, int | float | np.integer) and (0 <= cutoff < 2**53 or cutoff == np.inf)
    ):
        raise NotImplementedError("a cutoff that is negative, or not a float64")
    return np.inf if cutoff is None else float(cutoff)


def _lengths(graph: Graph, distance: Array, whole: bool, limit: float) -> dict[Any, Any]:
    """By node, nearest first, as NetworkX gives them."""
    reached = np.flatnonzero((distance < np.inf) & (distance <= limit))
    reached = reached[np.argsort(distance[reached], kind="stable")]
    lengths = distance[reached].astype(np.int64 if whole else np.float64)
    return dict(zip(edges_of(graph).labels[reached].tolist(), lengths.tolist(), strict=True))
