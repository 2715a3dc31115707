import numpy as np
import pytest

import gpuplanar as gp
from tests.oracles import (
    INF,
    arcs,
    assert_equal,
    check_tree,
    host,
    messy_edges,
    scipy_distances,
)


@pytest.mark.parametrize("seed", range(2))
def test_no_through(backend, seed):
    edges = messy_edges(seed, side=7)
    graph, barred = gp.Graph.from_edges(**edges, backend=backend), [0, 1, 9, 17, 30, 31]
    tail, head, weight = edges["tail"], edges["head"], edges["weight"]
    if not graph.directed:
        tail, head, weight = np.append(tail, head), np.append(head, tail), np.tile(weight, 2)
    arcs_of = edges | {"tail": tail, "head": head, "directed": True}
    expected = np.array(
        [
            scipy_distances(
                arcs_of | {"weight": np.where(np.isin(tail, barred) & (tail != s), INF, weight)}, s
            )
            for s in range(3)
        ]
    )
    index = gp.PathIndex(graph.with_weights(0 * edges["weight"]), no_through=barred).with_weights(
        edges["weight"]
    )
    assert_equal(index.distance_matrix(range(3)), expected)
    assert_equal(index.distances(1, barred), expected[1, barred])
    assert_equal(gp.distance_matrix(graph, range(3), no_through=barred), expected)
    for tree in (index.shortest_paths([1, 2]), gp.shortest_paths(graph, [1, 2], no_through=barred)):
        assert_equal(tree.distance, expected[1:].min(axis=0))
        check_tree(graph, tree, [1, 2])
        assert set(host(tree.parent)) & set(barred) <= {1}


def brute_force(n, arcs, source, barred):
    """Bellman and Ford, in which no arc leaves a barred vertex but the source's own first steps."""
    distance = [INF] * n
    distance[source] = 0
    for _ in range(n):
        for u, v, w in arcs:
            if v != source and (u == source or u not in barred):
                distance[v] = min(distance[v], distance[u] + w)
    return distance


def small_case(seed, backend):
    """Every third graph is a DAG. Half of the weights are 0, and half of the vertices barred."""
    rng, n = np.random.default_rng(seed), 2 + seed % 7
    ends = rng.integers(n, size=(rng.integers(1, 3 * n), 2))
    if is_dag := seed % 3 == 2:
        ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    weight = rng.choice([0, 0, 0, 1, 2, 5, INF], len(ends))
    graph = gp.Graph.from_edges(
        *ends.T, weight, num_vertices=n, directed=seed % 3 > 0, backend=backend
    )
    arcs = [(u, v, w) for (u, v), w in zip(ends.tolist(), weight, strict=True)]
    arcs += [] if graph.directed else [(v, u, w) for u, v, w in arcs]
    barred, sources = np.flatnonzero(rng.random(n) < 0.5), rng.integers(n, size=rng.integers(1, 4))
    table = np.array(
        [brute_force(n, arcs, source, set(barred.tolist())) for source in range(n)], float
    )
    return graph, barred, sources, table, is_dag


def check_every_method(seed, backend):
    graph, barred, sources, table, is_dag = small_case(seed, backend)
    nearest, everyone = table[sources].min(axis=0), np.arange(graph.num_vertices)
    for method in ["auto", "dijkstra", "index"] + ["sweep"] * is_dag:
        assert_equal(gp.distance_matrix(graph, method=method, no_through=barred), table)
    if is_dag:
        negated = graph.with_weights(np.where(host(graph.weight) < INF, -host(graph.weight), INF))
        assert_equal(gp.longest_path_matrix(negated, no_through=barred), -table)
    indexes = [gp.PathIndex(graph, order=order, no_through=barred) for order in ("metis", "planar")]
    for index in indexes:
        assert_equal(index.distance_matrix(), table)
        assert_equal(index.distances(everyone[:, None], everyone), table)

    methods = ["auto", "dijkstra", "frontier", "regions"] + ["sweep"] * is_dag
    trees = [gp.shortest_paths(graph, sources, method=m, no_through=barred) for m in methods]
    trees += [index.shortest_paths(sources) for index in indexes]
    trees += [gp.RegionIndex(graph, r=3, no_through=barred).shortest_paths(sources)]
    trees += [gp.path_tree(graph, sources, nearest, no_through=barred)]
    for tree in trees:
        assert_equal(tree.distance, nearest)
        check_tree(graph, tree, sources)
        assert set(host(tree.parent)) & set(barred) <= set(sources)
    for method in methods:
        tree = gp.shortest_paths(graph, sources, method=method, limit=2, no_through=barred)
        assert_equal(tree.distance, np.where(nearest <= 2, nearest, INF))
        check_tree(graph, tree, sources)


@pytest.mark.parametrize("seed", range(3, 6))
def test_every_method_against_brute_force(backend, seed):
    check_every_method(seed, backend)


def test_every_method_on_many_graphs(fast_backend):
    for seed in range(120):
        check_every_method(seed, fast_backend)


def test_a_barred_source_has_no_parent(backend):
    graph = gp.Graph.from_edges([0], [1], [0], directed=False, backend=backend)
    assert_equal(gp.shortest_paths(graph, 0, no_through=[0]).parent, [-1, 0])


def test_a_barred_source_that_a_negative_path_reaches(backend):
    end = gp.shortest_paths(arcs("0>1:-3", backend), [0, 1], no_through=[1])
    assert_equal(end.path_to(1), [0, 1])
    with pytest.warns(gp.GpuplanarWarning, match="source 1 is in no_through"):
        both = gp.shortest_paths(arcs("0>1:-3, 1>2:1", backend), [0, 1], no_through=[1])
    assert_equal(both.distance, [0, -3, 1])
    assert_equal(both.path_to(2), [1, 2])


def test_monge_methods_refuse_a_set_that_is_not_empty():
    path = arcs("0>1:1, 1>2:1", "cpu")
    for call, method in ((gp.distance_matrix, "monge"), (gp.longest_path_matrix, "chains")):
        assert_equal(call(path, [0], method=method, no_through=()), [[0, 1, 2]])
        with pytest.raises(ValueError, match="cannot honour no_through"):
            call(path, method=method, no_through=[1])
