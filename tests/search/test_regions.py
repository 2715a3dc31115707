import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar import checks
from tests import datasets
from tests.oracles import (
    EXACT,
    WEIGHTS,
    assert_close,
    assert_equal,
    check_tree,
    messy_edges,
    scipy_distances,
)
from tests.planar.oracles import from_pairs


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("seed", range(2))
def test_regions_and_the_planar_order_match_scipy(backend, seed, weights):
    edges = messy_edges(seed, weights, side=7)
    if weights in EXACT:
        grid = gp.generators.grid(7, 7)
        edges |= {"tail": grid.tail, "head": grid.head, "weight": edges["weight"][:84]}
    graph, expected = gp.Graph.from_edges(**edges, backend=backend), scipy_distances(edges)
    same, index = assert_equal if weights in EXACT else assert_close, gp.RegionIndex(graph, r=14)
    assert checks.is_r_division(graph, index.division, 14)
    for sources in ([0], [3, 20, graph.num_vertices - 1], []):
        tree = index.shortest_paths(sources)
        same(tree.distance, expected[sources].min(axis=0, initial=np.inf))
        check_tree(graph, tree, sources, rtol=1e-12)
        assert checks.is_shortest_path_tree(graph, tree, sources)
    same(gp.PathIndex(graph, order="planar").distance_matrix(range(9)), expected[:9])


def test_regions_with_options(backend):
    graph = gp.Graph.from_edges([0, 1, 2, 2], [1, 2, 1, 3], [1, 0, 0, 1], backend=backend)
    for options in ({}, {"r": 3}, {"epsilon": 0.4}):
        assert_equal(gp.shortest_paths(graph, 0, method="regions", **options).parent, [-1, 0, 1, 2])
    assert_equal(gp.shortest_paths(graph, 0, method="regions", limit=1).distance, [0, 1, 1, np.inf])
    reweighted = gp.RegionIndex(graph.with_weights([1, 2, 3, 4]), gp.r_division(graph, 2))
    assert_equal(reweighted.shortest_paths(0).distance, [0, 1, 3, 7])
    assert_equal(
        gp.shortest_paths(from_pairs([], 2, backend=backend), 1, method="regions").distance,
        [np.inf, 0],
    )


def test_real_roads_with_bridges(data, fast_backend):
    edges = datasets.road("bremen_dist.gr.gz")
    graph = gp.Graph.from_edges(**edges, backend=fast_backend)
    index = gp.RegionIndex(graph, r=1024)
    assert checks.is_r_division(graph, index.division, 1024)
    assert_equal(index.shortest_paths(0).distance, scipy_distances(edges, 0))
    assert_equal(
        gp.PathIndex(graph, order="planar").distance_matrix([0]), scipy_distances(edges, [0])
    )
