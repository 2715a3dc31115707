import numpy as np
import pytest

import gpuplanar as gp
from tests.oracles import (
    INF,
    WEIGHTS,
    assert_equal,
    check_tree,
    messy_edges,
    scipy_distances,
)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("seed", range(4))
def test_searches_match_scipy(backend, seed, weights):
    edges = messy_edges(seed, weights)
    graph = gp.Graph.from_edges(**edges, backend=backend)
    sources = np.random.default_rng(seed).integers(graph.num_vertices, size=seed + 1)
    expected = scipy_distances(edges, sources, min_only=True)
    limit = np.median(expected[expected < INF])
    for method in ("dijkstra", "frontier"):
        for bound in (INF, limit):
            tree = gp.shortest_paths(graph, sources, method=method, limit=bound)
            assert_equal(tree.distance, np.where(expected <= bound, expected, INF))
            check_tree(graph, tree, sources)
    table = scipy_distances(edges, sources)
    for method in ("dijkstra", "frontier"):
        assert_equal(gp.distance_matrix(graph, sources, method=method), table)
        turned = gp.distance_matrix(graph, sources, sources[::-1], method=method)
        assert_equal(turned, table[:, sources[::-1]])
