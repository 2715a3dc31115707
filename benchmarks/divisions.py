"""Divisions, depth-first trees and planar orders"""

from collections.abc import Iterator

import inputs
from harness import BACKEND, Figure, allocated, assert_same, best_of, cost, launches
from paths import scipy_run, sources_of
from scipy.sparse.csgraph import depth_first_order

import gpuplanar as gp

WORKS = {
    "`separator`": gp.separator,
    "`r_division`": lambda graph: gp.r_division(graph, 1024),
    '`dfs_tree`, `"auto"`': gp.dfs_tree,
    '`dfs_tree`, `"separator"`': lambda graph: gp.dfs_tree(graph, method="separator"),
}


def figures() -> Iterator[Figure]:
    for name in (inputs.ROADS[-1], "delaunay"):
        graph = gp.embed(inputs.load(name).to(BACKEND))
        yield from _one_graph(name, graph)
        yield from _orders(name, graph)
    yield from _growth()


def _one_graph(name: str, graph: gp.PlanarGraph) -> Iterator[Figure]:
    run = scipy_run(name)
    n = graph.num_vertices
    matrix = graph.to_scipy()
    source = sources_of(name, 1)[0]
    division = best_of(lambda: gp.r_division(graph, 1024))
    assert gp.checks.is_r_division(graph, division.result, 1024)
    yield cost("`r_division`, r = 1024", name, division, run, at_most=100)
    yield Figure("its regions", name, division.result.num_regions * 1024 / n, "n/r", at_most=4)
    index = gp.RegionIndex(graph)
    further = best_of(lambda: index.shortest_paths(source), runs=7)
    assert_same(further.result.distance, run.result)
    yield cost('`"regions"`, a further source', name, further, run, at_most=1)

    theirs = best_of(lambda: depth_first_order(matrix, source), runs=7)
    for method, unit, unit_name, bound in (
        ("auto", theirs, "x `depth_first_order`'s time", 1.5),
        ("separator", run, "SciPy runs", 100),
    ):
        tree = best_of(lambda method=method: gp.dfs_tree(graph, source, method=method))
        assert gp.checks.is_dfs_tree(graph, tree.result, source)
        yield cost(f'`dfs_tree`, `"{method}"`', name, tree, unit, unit_name, at_most=bound)


def _orders(name: str, graph: gp.Graph) -> Iterator[Figure]:
    sources, measured = sources_of(name, 256), {}
    for order in ("planar", "metis"):
        index = best_of(lambda order=order: gp.PathIndex(graph, order=order))
        measured[order] = index, best_of(lambda index=index: index.result.distance_matrix(sources))
    (planar, planar_query), (metis, metis_query) = measured.values()
    assert_same(planar_query.result[:8], gp.to_numpy(metis_query.result[:8]))
    arcs = planar.result.num_arcs, metis.result.num_arcs
    yield cost('`order="planar"`: preparing', name, planar, metis, "x METIS's")
    yield Figure(
        '`order="planar"`: arcs',
        name,
        arcs[0] / arcs[1],
        "x METIS's",
        f"{arcs[0]:,} against {arcs[1]:,}",
    )
    yield cost('`order="planar"`: 256 sources', name, planar_query, metis_query, "x METIS's")


def _growth() -> Iterator[Figure]:
    tiny, small, large = (
        gp.embed(gp.generators.delaunay(n, backend=BACKEND)) for n in (15_625, 25_000, 250_000)
    )
    name = "delaunay, 25,000 to 250,000"
    for title, work in WORKS.items():
        times = (best_of(lambda graph=graph, work=work: work(graph)) for graph in (large, small))
        yield cost(f"{title}: time", name, *times, "x", at_most=16)
        sizes = [allocated(lambda graph=graph, work=work: work(graph)) for graph in (large, small)]
        yield Figure(
            f"{title}: memory",
            name,
            sizes[0] / sizes[1],
            "x",
            f"{sizes[0] / 1e6:.0f} MB",
            at_most=12,
        )
    few, many = (
        launches(lambda graph=graph: gp.dfs_tree(graph, method="separator"))
        for graph in (tiny, large)
    )
    yield Figure(
        '`dfs_tree`, `"separator"`: launches',
        "delaunay, 15,625 to 250,000",
        many / few,
        "x",
        f"{many} against {few}",
        at_most=3,
    )
