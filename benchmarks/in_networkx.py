"""NetworkX's calls on a converted graph, beside NetworkX's own code."""

from collections.abc import Iterator
from functools import partial

import networkx as nx
from harness import Figure, assert_same, by_turns, speedup

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    nx.config.warnings_to_ignore.add("cache")
    for side in (30, 300):
        graph, n = gp.generators.grid(side, side, weights=(1, 99)).to_networkx(), side * side
        calls = {
            "`dijkstra_path`, ten steps": partial(nx.dijkstra_path, graph, 0, 10),
            "`dijkstra_path`, half way": partial(
                nx.dijkstra_path, graph, 0, side // 2 * (side + 1)
            ),
            "`shortest_path`, corner to corner": partial(
                nx.shortest_path, graph, 0, n - 1, "weight"
            ),
            "`single_source_dijkstra_path_length`": partial(
                nx.single_source_dijkstra_path_length, graph, 0
            ),
            "`edge_betweenness_centrality`, 10 sources": partial(
                nx.edge_betweenness_centrality, graph, 10, weight="weight", seed=0
            ),
        }
        for work, call in calls.items():
            ours, theirs = by_turns(*(partial(call, backend=b) for b in ("gpuplanar", "networkx")))
            assert_same(*(_comparable(graph, each.result) for each in (ours, theirs)))
            yield speedup(work, f"{side} x {side}", ours, theirs, "NetworkX", at_least=0.5)


def _comparable(graph: nx.Graph, result: list | dict) -> float | list[float]:
    if isinstance(result, list):
        return nx.path_weight(graph, result, "weight")
    return [result[key] for key in sorted(result)]
