"""NetworkX's centralities, under its names and with its arguments."""

from __future__ import annotations

from typing import Any

import networkx as nx
import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.interop._nx_graph import NETWORKX_VERSION, Converted, is_small
from gpuplanar.interop._nx_paths import worth_a_row
from gpuplanar.interop._nx_search import Search
from gpuplanar.paths._betweenness import betweenness
from gpuplanar.paths._near import accessibility
from gpuplanar.paths._network import network_of
from gpuplanar.primitives._ids import ids


def closeness_centrality(
    G: Converted, u: Any = None, distance: Any = None, wf_improved: bool = True
) -> Any:
    def closeness(reached: int, total: float) -> float:
        share = (reached - 1) / (len(G.nodes) - 1) if wf_improved and total else 1
        return (reached - 1) / total * share if total else 0.0

    def alone(node: Any) -> float:
        lengths = Search(G, [node], distance, backwards=True).lengths()
        return closeness(len(lengths), sum(lengths.values()))

    if u is not None:
        return alone(u)
    G.check(distance)
    sums = {}
    if len(far := np.flatnonzero(worth_a_row(G, distance))):
        sums = _reached_and_total(G.weighted(distance)[0].reversed(), far)
    return {node: closeness(*sums[v]) if v in sums else alone(node) for node, v in G.number.items()}


def _reached_and_total(graph: Graph, sources: Array) -> dict[int, tuple[int, float]]:
    backend, sums = edges_of(graph).backend, dict[int, tuple[int, float]]()
    with backend.activate():
        network = network_of(graph, ()).ready_for(len(sources))
        for these, block in network.rows(
            backend.asarray(sources, np.int32), ids(backend, graph.num_vertices)
        ):
            reached = block < np.inf
            rows = reached.sum(axis=1), backend.xp.where(reached, block, 0.0).sum(axis=1)
            for v, count, total in zip(sources[these], *map(backend.to_host, rows), strict=True):
                sums[v] = int(count), float(total)
    return sums


def betweenness_centrality(
    G: Converted,
    k: int | None = None,
    normalized: bool = True,
    weight: Any = None,
    endpoints: bool = False,
    seed: Any = None,
) -> dict[Any, float]:
    graph, n = _graph_without_zeros(G, k, weight), len(G.nodes)
    if graph is None:
        return nx.betweenness_centrality.orig_func(
            G.original, k, normalized, weight, endpoints, seed
        )
    sources = _sample(G, k, seed)
    paths = to_numpy(betweenness(graph, sources).vertex) * (1 if G.is_directed() else 2)
    is_source = np.isin(np.arange(n), sources)
    if endpoints:
        paths += to_numpy(accessibility(graph.reversed(), is_source)) - is_source
        paths[sources] += to_numpy(accessibility(graph, np.ones(n), sources)) - 1
    # Unless ends count, a vertex is none of the sources or targets of its own paths.
    counted = len(sources) - is_source * (not endpoints)
    values = _scaled(G, paths, n - (not endpoints), counted, normalized)
    return dict(zip(G.nodes, values, strict=True))


def edge_betweenness_centrality(
    G: Converted,
    k: int | None = None,
    normalized: bool = True,
    weight: Any = None,
    seed: Any = None,
) -> dict[Any, float]:
    if (graph := _graph_without_zeros(G, k, weight)) is None:
        return nx.edge_betweenness_centrality.orig_func(G.original, k, normalized, weight, seed)
    sources = _sample(G, k, seed)
    paths = to_numpy(betweenness(graph, sources).edge) * (1 if G.is_directed() else 2)
    values = _scaled(G, paths, len(G.nodes), np.array(len(sources)), normalized)
    return dict(zip(G.original.edges, values, strict=True))


def _graph_without_zeros(G: Converted, k: int | None, weight: Any) -> Graph | None:
    """None if the work is too small for us."""
    if k is not None and (NETWORKX_VERSION < (3, 6) or k < 1):
        raise NotImplementedError("a sample that is empty, or scaled as before NetworkX 3.6")
    G.check(weight)
    # We first simplify the graph, which costs about as much as one search of NetworkX's.
    if is_small(((len(G.nodes) if k is None else k) - 1) * G.size / 2):
        return None
    graph = G.weighted(weight)[0]
    if not to_numpy(graph.weight).all():
        raise NotImplementedError("weights of zero, with which NetworkX's counts have no meaning")
    return graph


def _sample(G: Converted, k: int | None, seed: Any) -> Array:
    if k is None or k == len(G.nodes):
        return np.arange(len(G.nodes))
    return np.array([G.number[node] for node in seed.sample(G.nodes, k)])


def _scaled(G: Converted, paths: Array, ends: int, sources: Array, normalized: bool) -> list[float]:
    """From the paths of some of the ``ends`` to an estimate for all."""
    if ends < 2:
        return paths.tolist()
    scale = 1 / (ends - 1) if normalized else ends / (1 if G.is_directed() else 2)
    return (paths * (scale / np.where(sources > 0, sources, np.nan))).tolist()
