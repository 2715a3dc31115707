import numpy as np
import pytest

import gpuplanar as gp
from tests.oracles import (
    EXACT,
    WEIGHTS,
    arcs,
    assert_close,
    assert_equal,
    check_tree,
    messy_edges,
    scipy_distances,
)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("seed", range(4))
def test_index_matches_scipy(backend, seed, weights):
    edges = messy_edges(seed, weights)
    graph, expected = gp.Graph.from_edges(**edges, backend=backend), scipy_distances(edges)
    index, rng = gp.PathIndex(graph), np.random.default_rng(seed)
    same = assert_equal if weights in EXACT else assert_close
    sources, targets = rng.integers(graph.num_vertices, size=(2, 19))
    same(index.distance_matrix(sources), expected[sources])
    same(index.distance_matrix(sources, targets[:3]), expected[sources][:, targets[:3]])
    same(index.distance_matrix(None, targets[:2]), expected[:, targets[:2]])
    same(index.distances(sources, targets), expected[sources, targets])
    tree = index.shortest_paths(sources[: seed + 1])
    same(tree.distance, expected[sources[: seed + 1]].min(axis=0))
    check_tree(graph, tree, sources[: seed + 1], rtol=0 if weights in EXACT else 1e-12)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_index_on_many_graphs(fast_backend, weights):
    for seed in range(40):
        edges = messy_edges(seed, weights, side=30 if seed < 6 else None)
        graph = gp.Graph.from_edges(**edges, backend=fast_backend)
        index = gp.PathIndex(graph)
        (assert_equal if weights in EXACT else assert_close)(
            index.distance_matrix(), scipy_distances(edges)
        )
        check_tree(graph, index.shortest_paths(0), 0, rtol=1e-12)


@pytest.mark.parametrize("seed", range(2))
def test_new_weights_leave_the_old_index_alone(backend, seed):
    edges = messy_edges(seed, "closed edges", side=17)
    changed = messy_edges(seed, "integers", side=17) | {"num_vertices": edges["num_vertices"]}
    index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend))
    reweighted = index.with_weights(changed["weight"])
    assert_equal(reweighted.distance_matrix(range(5)), scipy_distances(changed, range(5)))
    assert_equal(index.distance_matrix(range(5)), scipy_distances(edges, range(5)))
    check_tree(reweighted.graph, reweighted.shortest_paths(0), 0)


def test_symmetric_arcs_may_become_asymmetric(backend):
    index = gp.PathIndex(arcs("0>1:1, 1>0:1", backend))
    assert_equal(index.with_weights([2, 3]).distance_matrix(), [[0, 2], [3, 0]])


def test_many_sources_for_one_tree(fast_backend):
    edges = messy_edges(0, side=60)
    sources = np.arange(0, 3600, 3)
    tree = gp.PathIndex(gp.Graph.from_edges(**edges, backend=fast_backend)).shortest_paths(sources)
    assert_equal(tree.distance, scipy_distances(edges, sources, min_only=True))
