"""st-graphs and layered digraphs"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import BACKEND, Figure, allocated, assert_same, best_of, cost, launches, speedup
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp

PAPERS = {
    '`"monge"`': partial(gp.distance_matrix, method="monge"),
    '`"chains"`': partial(gp.longest_path_matrix, method="chains"),
}


def alignment_grid(k: int) -> gp.STGraph:
    costs = np.random.default_rng(0).integers(1, 100, (3, k, k))
    return gp.alignment_grid(costs[0, 1:, 1:], costs[1, 1:], costs[2, :, 1:], backend=BACKEND)


def layered(side: int) -> gp.LayeredGraph:
    graph = gp.generators.layered_digraph(side, side, density=1, weights=(1, 99))
    return gp.embed_layered(graph.to(BACKEND), graph.coords[:, 1], graph.coords[:, 0])


def figures() -> Iterator[Figure]:
    yield from _all_pairs()
    yield from _papers()
    yield from _layered()


def _all_pairs() -> Iterator[Figure]:
    grid, name = alignment_grid(90), "alignment grid, k = 90"
    theirs = best_of(partial(dijkstra, grid.to_scipy()))
    assert_same(gp.distance_matrix(grid), theirs.result)
    for title, call in (("shortest", gp.distance_matrix), ("longest", gp.longest_path_matrix)):
        yield speedup(
            f"all pairs, {title}", name, best_of(partial(call, grid)), theirs, "SciPy", at_least=20
        )
    memory = allocated(partial(gp.distance_matrix, grid)) / theirs.result.nbytes
    yield Figure("its memory", name, memory, "x the output", at_most=1.1)


def _papers() -> Iterator[Figure]:
    grid, name = alignment_grid(50), "alignment grid, k = 50"
    theirs = best_of(partial(dijkstra, grid.to_scipy()))
    expected = theirs.result, gp.to_numpy(gp.longest_path_matrix(grid))
    for (title, call), reference in zip(PAPERS.items(), expected, strict=True):
        ours, half = (best_of(partial(call, graph)) for graph in (grid, alignment_grid(35)))
        assert_same(ours.result, reference)
        yield cost(f"all pairs, {title}", name, ours, theirs, "x SciPy's time", at_most=5)
        yield Figure(
            f"all pairs, {title}", name, allocated(partial(call, grid)) / 1e9, "GB", at_most=2
        )
        yield cost(f"{title}: twice the vertices", "k = 35 to 50", ours, half, "x", at_most=5.5)
        few, many = (launches(partial(call, alignment_grid(k))) for k in (12, 48))
        yield Figure(
            f"{title}: launches",
            "k = 12 to 48",
            many / few,
            "x",
            f"{many} against {few}",
            at_most=3,
        )


def _layered() -> Iterator[Figure]:
    graph, name = layered(1000), "layered, 1,000 x 1,000"
    run = best_of(partial(dijkstra, graph.to_scipy(), indices=500), runs=7)
    auto, monge = (
        partial(gp.shortest_paths, graph, 500, method=method) for method in ("auto", "monge")
    )
    swept, by_tables = best_of(auto, runs=7), best_of(monge)
    for ours in (swept, by_tables):
        assert_same(ours.result.distance, run.result)
    yield speedup("one source", name, swept, run, "SciPy", at_least=10)
    yield cost('one source, `"monge"`', name, by_tables, run, at_most=100)
    yield Figure('one source, `"monge"`', name, allocated(monge) / 1e9, "GB", at_most=4)
    few, many = (
        launches(partial(gp.shortest_paths, layered(side), 0, method="monge"))
        for side in (125, 500)
    )
    yield Figure(
        "its launches", "side 125 to 500", many / few, "x", f"{many} against {few}", at_most=3
    )
