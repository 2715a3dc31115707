import networkx as nx
import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.primitives._components import (
    biconnected_components,
    connected_components,
    spanning_forest,
)
from gpuplanar.primitives._forests import euler_tour
from tests import datasets
from tests.oracles import assert_equal, host
from tests.planar.oracles import labels


def random_multigraph(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 400 if seed % 2 else 12))
    return *rng.integers(n, size=(2, int(n * rng.uniform(0, 1.6)))), n


@pytest.mark.parametrize("seed", range(12))
def test_components_forest_and_blocks(backend, seed):
    tail, head, n = random_multigraph(seed)
    assert_equal(connected_components(tail, head, n, backend=backend), labels(n, tail, head)[1])
    sets, kruskal = nx.utils.UnionFind(), []
    for edge, (u, v) in enumerate(zip(tail, head, strict=True)):
        if sets[u] != sets[v]:
            sets.union(u, v)
            kruskal.append(edge)
    assert_equal(spanning_forest(tail, head, n, backend=backend), kruskal)

    pairs = [frozenset(ends) for ends in zip(tail, head, strict=True)]
    simple = nx.Graph(tuple(pair) for pair in pairs if len(pair) == 2)
    block = {
        frozenset(e): b
        for b, edges in enumerate(nx.biconnected_component_edges(simple))
        for e in edges
    }
    numbers = {}
    expected = [
        numbers.setdefault(block.get(pair, -1 - e), len(numbers)) for e, pair in enumerate(pairs)
    ]
    assert_equal(biconnected_components(tail, head, n, backend=backend), expected)


@pytest.mark.parametrize("seed", range(8))
def test_euler_tour(backend, seed):
    tail, head, n = random_multigraph(seed)
    kept = spanning_forest(tail, head, n)
    tail, head, rng = tail[kept], head[kept], np.random.default_rng(seed)
    forest = nx.empty_graph(n)
    forest.add_edges_from(zip(tail, head, strict=True))
    root, path = int(rng.integers(n)), {}
    for tree in nx.connected_components(forest):
        path |= nx.shortest_path(forest, root if root in tree else min(tree))
    tour = euler_tour(tail, head, n, roots=[root], backend=backend)
    assert_equal(tour.parent, [[-1, *path[v]][-2] for v in range(n)])
    assert_equal(tour.depth, [len(path[v]) - 1 for v in range(n)])
    below = np.array([[u in path[v] for v in range(n)] for u in range(n)])
    first, size = host(tour.preorder)[:, None], host(tour.size)[:, None]
    assert_equal(np.sort(first, axis=None), range(n))
    assert_equal((first <= first.T) & (first + size > first.T), below)
    for v, edge in enumerate(host(tour.parent_edge)):
        ends = {v} if edge < 0 else {tail[edge], head[edge]}
        assert set(path[v][-2:]) == ends
    values = rng.integers(-99, 99, n)
    assert_equal(tour.subtree_sums(values), below @ values)
    u, v = rng.integers(n, size=(2, 200))
    shared = [[-1, *(x for x in path[a] if x in path[b])][-1] for a, b in zip(u, v, strict=True)]
    assert_equal(tour.lowest_common_ancestors(u, v), shared)


def test_subtree_sums_do_not_cancel(backend):
    tour = euler_tour([0, 1], [1, 2], backend=backend)
    assert_equal(tour.subtree_sums([np.inf, 1e17, 1e-12]), [np.inf, 1e17, 1e-12])


def test_rounds_do_not_depend_on_the_diameter(fast_backend):
    order = np.random.default_rng(0).permutation(100_000)
    with gp.trace() as t:
        assert len(spanning_forest(order[:-1], order[1:], backend=fast_backend)) == 99_999
    assert t.launches <= 4 * 17


def test_empty_input_launches_nothing(backend):
    with gp.trace() as t:
        for call in (connected_components, spanning_forest, biconnected_components):
            assert host(call([], [], backend=backend)).shape == (0,)
        assert host(euler_tour([], [], backend=backend).subtree_sums([])).shape == (0,)
    assert t.launches == 0


def test_bad_input(backend):
    with pytest.raises(ValueError, match=r"tail\[2\] is 2; that edge closes a cycle"):
        euler_tour([0, 1, 2], [1, 2, 0], backend=backend)
    with pytest.raises(ValueError, match=r"roots\[1\] is 0; an earlier root"):
        euler_tour([0], [1], roots=[1, 0], backend=backend)
    with pytest.raises(ValueError, match=r"head\[0\] is 5"):
        connected_components([0], [5], 3, backend=backend)
    with pytest.raises(ValueError, match=r"v\[0\] is 2"):
        euler_tour([0], [1], backend=backend).lowest_common_ancestors([0], [2])


def test_real_components(data, fast_backend):
    edges = datasets.road("osm-moscow.gr.bin.gz")
    tail, head, n = edges["tail"], edges["head"], edges["num_vertices"]
    assert_equal(
        connected_components(tail, head, n, backend=fast_backend), labels(n, tail, head)[1]
    )
    assert len(spanning_forest(tail, head, n, backend=fast_backend)) == n - 440
