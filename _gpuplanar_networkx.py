"""What NetworkX's documentation says of our backend.

Every ``import networkx`` loads this, so it stands outside the package and imports nothing.
"""

_PATHS = "Among equally short paths it may give another."
_TIES = (
    "Weights with up to nine decimals are added exactly, so 0.1 + 0.2 ties with 0.3. "
    "Weights of zero are declined."
)
_FUNCTIONS = {
    **{
        f"{sources}_dijkstra{form}": "" if form == "_path_length" else _PATHS
        for sources in ("single_source", "multi_source", "all_pairs")
        for form in ("", "_path", "_path_length")
    },
    "dijkstra_path": _PATHS,
    "dijkstra_path_length": "",
    "shortest_path": f"{_PATHS} Bellman-Ford is declined.",
    "shortest_path_length": "Bellman-Ford is declined.",
    "floyd_warshall_numpy": "Floats are added in another order.",
    "dag_longest_path_length": "",
    "closeness_centrality": "Floats are added in another order.",
    "betweenness_centrality": _TIES,
    "edge_betweenness_centrality": _TIES,
    "is_planar": "",
    "check_planarity": "",
}


def backend_info() -> dict[str, object]:
    return {
        "backend_name": "gpuplanar",
        "project": "gpuplanar",
        "package": "gpuplanar",
        "short_summary": "Shortest paths and centrality on roads and meshes, on GPUs and CPUs.",
        "functions": {
            name: {"additional_docs": note} if note else {} for name, note in _FUNCTIONS.items()
        },
    }
