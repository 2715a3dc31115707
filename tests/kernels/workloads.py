"""For each file whose teams cooperate or work in stints, calls that make them do so."""

from functools import cache
from unittest import mock

import numpy as np

import gpuplanar as gp
from gpuplanar import primitives
from gpuplanar.backend._choice import choose
from gpuplanar.index._index import _restore
from gpuplanar.index._prepared import stored
from gpuplanar.primitives._monge_batch import Lists, multiply_batch
from gpuplanar.search import _frontier
from tests.primitives.test_monge import random_monge


def wheel_and_grid(backend, weights=(0, 1, 2, 300), directed=False):
    """A grid whose first row has a hub, with more arcs than a team has members."""
    grid, rim = gp.generators.grid(3, 14, backend="numpy"), np.arange(42, 320)
    tail, head = np.append(grid.tail, 0 * rim), np.append(grid.head, rim)
    weight = np.random.default_rng(0).choice(weights, len(tail))
    return gp.Graph.from_edges(tail, head, weight, directed=directed, backend=backend)


def grid(backend, side=9):
    return gp.generators.grid(side, side, weights=(0, 99), backend=backend)


def raster(backend):
    return gp.Graph.from_raster(np.random.default_rng(0).random((9, 9)), backend=backend)


def globe(backend):
    cost, place = np.random.default_rng(0).random((9, 20)), (18, 0, -180, 0, -18, 81)
    return gp.Graph.from_raster(cost, connectivity=32, transform=place, crs=4326, backend=backend)


def cells(backend):
    yield gp.shortest_paths(raster(backend), [0, 70], method="dijkstra").parent


def tiles(backend):
    graph = gp.Graph.from_raster(
        np.random.default_rng(0).integers(4, size=(20, 35)), backend=backend
    )
    yield gp.shortest_paths(graph, 0, method="frontier").parent
    yield gp.shortest_paths(graph, [0, 30, 699], method="frontier", limit=12).distance
    yield gp.shortest_paths(globe(backend), 0, method="frontier").parent


def alignments(backend):
    yield gp.shortest_paths(gp.alignment_grid(np.eye(40, 3), 1, 1, backend=backend), 0).parent


def tables_of_alignments(backend):
    grid = gp.alignment_grid(np.eye(20, 18), 1, 2, backend=backend)
    yield gp.distance_matrix(grid, range(0, 200, 11), range(0, 399, 7))


def windows(backend):
    costs = np.random.default_rng(0).integers(9, size=(40, 20))
    yield gp.sliding_alignment(gp.alignment_grid(costs, 3, 3, backend=backend), 2)


def cuts(backend):
    yield gp.minimum_cut(grid(backend), 20, [59, 60]).value * np.ones(1)


def scans(backend):
    yield primitives.scan(np.arange(600), backend=backend)


def frontiers(backend):
    graph = wheel_and_grid(backend, (1, 1, 1, 2, 300, 700))
    yield gp.distance_matrix(graph, [0, 41, 50], method="frontier")
    yield gp.distance_matrix(raster(backend), [0, 70], method="frontier")
    widest, _frontier._WIDEST_FOR_A_TEAM = _frontier._WIDEST_FOR_A_TEAM, 3
    try:
        yield gp.shortest_paths(graph, [20, 41], method="frontier").distance
    finally:
        _frontier._WIDEST_FOR_A_TEAM = widest


def plateaus(backend):
    graph = wheel_and_grid(backend, [0])
    yield gp.path_tree(graph, 41, np.zeros(graph.num_vertices)).parent_edge


def dijkstras(backend):
    yield gp.distance_matrix(grid(backend, 5), method="dijkstra")
    yield gp.distance_matrix(grid(backend, 5), targets=[3, 7], method="dijkstra")
    yield gp.shortest_paths(grid(backend, 5), range(0, 25, 4), method="dijkstra").distance


def sweeps(backend):
    graph = wheel_and_grid(backend, directed=True)
    yield gp.shortest_paths(graph, 0, method="sweep").parent_edge
    turned = gp.Graph.from_edges(graph.head, graph.tail, graph.weight, backend=backend)
    yield gp.shortest_paths(turned, range(30, 300), method="sweep").parent_edge
    yield gp.distance_matrix(graph, range(20), method="sweep")
    yield gp.longest_path_matrix(graph, targets=[40, 41, 99])


def levels(backend):
    yield gp.separator(wheel_and_grid(backend), method="gazit_miller").side
    yield gp.separator(gp.generators.grid(2, 60, backend=backend), method="gazit_miller").side
    yield gp.r_division(grid(backend, 11), 4).edge_region


def regions(backend):
    yield gp.shortest_paths(grid(backend, 6), 0, method="regions", r=12).distance


def depth_first(backend):
    yield gp.dfs_tree(grid(backend)).preorder


def staircases(backend):
    points = np.random.default_rng(0).random((70, 2))
    yield gp.chain_matrix(points, backend=backend)
    yield gp.longest_chains(points, backend=backend).parent
    yield gp.longest_chains(points, ends=points + 0.1, backend=backend).parent
    yield gp.maximal_layers(points, backend=backend)


@cache
def _stored_grid():
    return stored(gp.PathIndex(grid("numpy", 14))._prepared)


def _index(backend):
    return _restore(_stored_grid(), choose(backend))


def climbs(backend):
    index = _index(backend)
    yield index.distances(range(40), range(100, 140))
    yield index.distance_matrix(range(0, 196, 40))
    yield np.array(index._prepared.hierarchy.up.reach)


def descents(backend):
    index = _index(backend)
    yield index.distance_matrix(range(70))
    yield index.shortest_paths(5).distance


def tables(backend):
    yield _index(backend).distance_matrix(range(0, 196, 5), range(1, 196, 5))
    # In a clique few vertices are beaten, so they take several products.
    tail, head = np.triu_indices(60, 1)
    clique = gp.Graph.from_edges(tail, head, directed=False, backend=backend)
    with mock.patch("gpuplanar.index._matrix._products_are_cheaper", return_value=True):
        yield gp.PathIndex(clique).distance_matrix(range(40), range(20, 60))


def line_cuts(backend):
    yield gp.PathIndex(grid(backend, 24), order="geometric")._prepared.structure.vertex


def eliminations(backend):
    """Many small subtrees, and then a separator of more than one panel, in two directions."""
    yield gp.PathIndex(gp.generators.grid(4, 130, backend=backend)).distances(0, range(0, 520, 3))
    tail, head = np.nonzero(np.random.default_rng(0).random((44, 44)) < 0.6)
    weight = np.random.default_rng(0).integers(99, size=len(tail))
    yield gp.PathIndex(gp.Graph.from_edges(tail, head, weight, backend=backend)).distance_matrix()


def routes(backend):
    index, sources, targets = _index(backend), range(0, 196, 19), range(195, 0, -19)
    yield index.routes(sources, targets).edges
    yield index.sum_along(np.arange(index.graph.num_edges), sources, targets)
    yield index.edge_loads(np.ones((11, 196)), sources)
    apart = gp.PathIndex(gp.Graph.from_edges([], [], num_vertices=130, backend=backend))
    yield apart.sum_along([], [63, 127, 129])


def explorations(backend):
    graph = wheel_and_grid(backend, (1, 1, 2, 30))
    yield gp.nearest(graph, [41, 3, 50, 7, 20] * 2, range(0, 300, 7), 3).target
    yield gp.distances_within(graph, 9, range(12), [0] * 70 + [*range(99)]).distance
    yield gp.nearest(grid(backend, 5), None, [3, 9], 2).target
    yield gp.distances_within(globe(backend), 1e6, [0, 99]).distance
    with mock.patch("gpuplanar.search._explore._FEWEST_MARKS", 128):
        yield gp.distances_within(grid(backend, 13), 130, [*range(70, 73)] * 8).distance


def sums_of_runs(backend):
    yield gp.accessibility(wheel_and_grid(backend), np.arange(320), range(10), limit=2)


def dependencies(backend):
    """Of two hubs that have all their neighbours in common, and a tail."""
    tail, head = [0] * 300 + [1] * 300 + [302, 303], [*range(2, 302)] * 2 + [1, 302]
    graph = gp.Graph.from_edges(tail, head, directed=False, backend=backend)
    yield gp.to_numpy(gp.betweenness(graph, [0, 1, 2, 303] * 3).edge).round(9)


def dense_products(backend):
    a = np.random.default_rng(0).integers(99, size=(20, 40))
    yield primitives.tropical_matmul(a, a.T, backend=backend)


def monge_products(backend):
    rng = np.random.default_rng(0)
    yield primitives.monge_row_minima(random_monge(rng, 40, 700), backend=backend)[1]
    # Each team takes a small product and then a large one, whose scratch lies over the other's.
    yield _row_minima(choose(backend), np.repeat([18, 18, 18, 50], 12), 20)
    # One has more rows than its team has members, and ranges that are worth sharing.
    yield _row_minima(choose(backend), np.array([260] + 15 * [1]), 2100)


def _row_minima(backend, sizes, middles):
    """Of (i - k)^2, twice over, for each number of rows in `sizes`."""
    squares = backend.asarray(np.arange(1.0 - middles, sizes.max()) ** 2)
    row, c = np.concatenate([np.arange(size) for size in sizes]), backend.xp.zeros(2 * sizes.sum())
    sides = (
        (np.append(0, sizes.cumsum()), row, 2 * np.arange(len(row))),
        ([0, middles], np.arange(middles)[::-1], np.zeros(middles, int)),
        ([0, 2], [0, 0], [0, 1]),
    )
    lists, which = (
        [Lists(*map(backend.asarray, side)) for side in sides],
        backend.xp.arange(len(sizes)),
    )
    multiply_batch(backend, squares, backend.xp.zeros(1), c, lists, (which, 0 * which, 0 * which))
    return c


WORKLOADS = {
    "primitives/scan.cu": scans,
    "search/frontier.cu": frontiers,
    "search/tiles.cu": tiles,
    "search/cells.cu": cells,
    "dags/alignment.cu": alignments,
    "dags/diagonals.cu": tables_of_alignments,
    "dags/windows.cu": windows,
    "search/steering.cu": cuts,
    "search/tight.cu": plateaus,
    "search/dijkstra.cu": dijkstras,
    "dags/dag.cu": sweeps,
    "planar/levels.cu": levels,
    "search/regions.cu": regions,
    "planar/dfs.cu": depth_first,
    "dags/chains.cu": staircases,
    "planar/line_cuts.cu": line_cuts,
    "index/eliminate.cu": eliminations,
    "index/prune.cu": eliminations,
    "index/climb.cu": climbs,
    "index/sweep.cu": descents,
    "index/transpose.cu": descents,
    "index/tables.cu": tables,
    "index/shortcuts.cu": routes,
    "index/parents.cu": routes,
    "search/explore.cu": explorations,
    "primitives/reduce.cu": sums_of_runs,
    "search/brandes.cu": dependencies,
    "primitives/tropical.cu": dense_products,
    "primitives/monge.cu": monge_products,
}
