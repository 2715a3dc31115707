import numpy as np
import pytest

import gpuplanar as gp
from tests.oracles import (
    INF,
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
