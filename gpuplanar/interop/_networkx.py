"""The backend that NetworkX loads for ``backend="gpuplanar"``.

Raising NotImplementedError is how a backend declines a call.
"""

# NetworkX looks the imported functions up by name.
# ruff: noqa: F401

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

from gpuplanar.interop._nx_centrality import (
    betweenness_centrality,
    closeness_centrality,
    edge_betweenness_centrality,
)
from gpuplanar.interop._nx_graph import Converted, is_small
from gpuplanar.interop._nx_paths import (
    all_pairs_dijkstra,
    all_pairs_dijkstra_path,
    all_pairs_dijkstra_path_length,
    dag_longest_path_length,
    dijkstra_path,
    dijkstra_path_length,
    floyd_warshall_numpy,
    multi_source_dijkstra,
    multi_source_dijkstra_path,
    multi_source_dijkstra_path_length,
    shortest_path,
    shortest_path_length,
    single_source_dijkstra,
    single_source_dijkstra_path,
    single_source_dijkstra_path_length,
)
from gpuplanar.interop._nx_planarity import STEPS_OF_AN_ARC, check_planarity, is_planar

# Converting a graph takes as long as so many of NetworkX's searches of it.
_SEARCHES_TO_CONVERT = 10


def convert_from_nx(graph: Any, *_arguments: Any, **_options: Any) -> Converted:
    return Converted(graph)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.original if isinstance(result, Converted) else result


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Under a backend priority: whether the call would pay for converting its graph."""
    graph = args[0] if args else kwargs["G"]
    if getattr(graph, "__networkx_cache__", {}).get("backends", {}).get("gpuplanar"):
        return True

    def given(parameter: str, position: int) -> Any:
        return args[position] if position < len(args) else kwargs.get(parameter)

    searches = 1
    if name.startswith("all_pairs"):
        searches = len(graph) if name.endswith("length") and given("cutoff", 1) is None else 1
    elif name == "shortest_path_length":
        searches = len(graph) if given("source", 1) is given("target", 2) is None else 1
    elif name == "closeness_centrality":
        searches = len(graph) if given("u", 1) is None else 1
    elif name.endswith("betweenness_centrality"):
        searches = given("k", 1) or len(graph)
    elif name == "floyd_warshall_numpy":
        searches = len(graph) // 20
    elif name == "is_planar" and find_spec("planarity"):
        searches = 2 * STEPS_OF_AN_ARC
    if is_small((searches - _SEARCHES_TO_CONVERT) * len(graph)):
        return "NetworkX would be done before the graph was converted"
    return True
