import math

import gpuplanar as gp
from gpuplanar import checks
from gpuplanar.dfs import _smith
from tests.oracles import (
    host,
    messy_edges,
)
from tests.planar.oracles import check_dfs, from_pairs


def test_a_depth_first_triangle_is_a_path(backend):
    for method in ("auto", "stack", "separator"):
        tree = gp.dfs_tree(from_pairs([(0, 1), (1, 2), (2, 0)], backend=backend), method=method)
        assert host(tree.parent).tolist() in ([-1, 0, 1], [-1, 2, 0])


def test_the_stack_search_takes_any_graph(backend):
    graph = gp.Graph.from_edges(**messy_edges(1), backend=backend)
    assert checks.is_dfs_tree(graph, gp.dfs_tree(graph, 5), 5)


def test_depth_first_rounds_and_launches(fast_backend, monkeypatch):
    rounds, one_round, launches = [], _smith._round, []
    monkeypatch.setattr(_smith, "_round", lambda *a: rounds.append(1) or one_round(*a))
    for n in (2_000, 32_000):
        p = gp.embed(gp.generators.delaunay(n, backend=fast_backend))
        rounds.clear()
        with gp.trace() as t:
            check_dfs(p, 0)
        launches.append(t.launches)
        assert len(rounds) <= math.log(n, 1.5)
    assert launches[1] <= 3 * launches[0]
