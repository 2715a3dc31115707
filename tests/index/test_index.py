import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.backend._base import Backend
from gpuplanar.index import _matrix, _tables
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


def test_many_sources_for_one_tree(fast_backend, monkeypatch):
    monkeypatch.setattr("gpuplanar.index._sweep._CLIMBS_AT_ONCE", 500)
    edges = messy_edges(0, side=60)
    sources = np.arange(0, 3600, 3)
    tree = gp.PathIndex(gp.Graph.from_edges(**edges, backend=fast_backend)).shortest_paths(sources)
    assert_equal(tree.distance, scipy_distances(edges, sources, min_only=True))


@pytest.mark.parametrize("products", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_tables_by_products_and_by_sweeps(backend, monkeypatch, seed, products):
    monkeypatch.setattr(_matrix, "_products_are_cheaper", lambda *_: products)
    monkeypatch.setattr(_tables, "_SOURCES_AT_ONCE", 33)
    edges = messy_edges(seed, "closed edges", side=13)
    edges |= {name: edges[name][::2] for name in ("tail", "head", "weight")}
    index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend))
    sources, targets = np.random.default_rng(seed).integers(169, size=(2, 150))
    expected = scipy_distances(edges, sources[:40])[:, targets]
    assert_equal(index.distance_matrix(sources[:40], targets), expected)
    assert_equal(index.distance_matrix(sources[:1], targets, dtype=np.float32), expected[:1])


@pytest.mark.parametrize("weights", WEIGHTS)
def test_results_do_not_depend_on_how_fronts_are_shared(monkeypatch, weights):
    """Separators of several panels, taken whole by one team and then tile by tile."""
    edges, found = messy_edges(1, weights, side=70), []
    for steps in (1 << 40, 1):
        monkeypatch.setattr(Backend, "steps_per_launch", steps)
        index = gp.PathIndex(gp.Graph.from_edges(**edges))
        found.append((index.num_arcs, index.distance_matrix(range(0, 4900, 150))))
    assert found[0][0] == found[1][0]
    assert_equal(found[0][1], found[1][1])
    assert_close(found[0][1], scipy_distances(edges, range(0, 4900, 150)))


def test_paths_that_stay_in_the_fringe(backend):
    """Dead ends hang from a grid. Two vertices of one are nearer than its exit would suggest."""
    grid, tip = gp.generators.grid(7, 7, backend="numpy"), np.arange(49, 149)
    edges = {
        "tail": np.r_[grid.tail, np.where(tip % 10 == 9, tip // 3 - 16, tip - 1)],
        "head": np.r_[grid.head, tip],
        "weight": np.arange(184) % 7,
        "num_vertices": 149,
        "directed": False,
    }
    index, expected = (
        gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend)),
        scipy_distances(edges),
    )
    assert index._prepared.hierarchy.rows.fringe >= 100
    assert_equal(index.distance_matrix(range(40, 70)), expected[40:70])
    assert_equal(index.shortest_paths([55, 140]).distance, expected[[55, 140]].min(axis=0))


@pytest.mark.parametrize("pair", [(0, 2), (np.int32(0), np.int64(2)), (np.uint8(0), np.array(2))])
def test_one_pair(backend, pair):
    index = gp.PathIndex(arcs("0>1:1, 1>2:3", backend))
    assert_equal(index.distances(*pair), 4)
    for wrong, error in (((0, 3), ValueError), ((-1, 0), ValueError), ((True, 0), TypeError)):
        with pytest.raises(error):
            index.distances(*wrong)
