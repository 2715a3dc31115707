"""Rasters, against graphs whose edges are listed one by one."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.search import _cells
from tests.oracles import INF, assert_close, assert_equal, check_tree, host, scipy_distances


def listed_edges(cost, connectivity, size=(1, 1), elevation=None, slope_cost=None):
    (rows, columns), edges = cost.shape, []
    for down, right in [(0, 1), (1, 0), (1, 1), (1, -1)][: connectivity // 2]:
        for here in np.ndindex(rows - down, columns):
            there = here[0] + down, here[1] + right
            if 0 <= there[1] < columns and np.isfinite(cost[here] + cost[there]):
                edges.append((here, there, math.hypot(down * size[0], right * size[1])))
    if elevation is not None:
        edges += [(there, here, run) for here, there, run in edges]
    weight = [run * (cost[here] / 2 + cost[there] / 2) for here, there, run in edges]
    if elevation is not None:
        weight *= slope_cost(np.array([(elevation[v] - elevation[u]) / run for u, v, run in edges]))
    tail, head = (
        np.array([edge[end][0] * columns + edge[end][1] for edge in edges], int) for end in (0, 1)
    )
    directed = elevation is not None
    return {
        "tail": tail,
        "head": head,
        "weight": weight,
        "num_vertices": cost.size,
        "directed": directed,
    }


def check_raster(graph, edges, method, sources, limit=INF):
    tree = gp.shortest_paths(graph, sources, method=method, limit=limit)
    assert_equal(tree.distance, scipy_distances(edges, sources, min_only=True, limit=limit))
    assert graph.num_edges == len(edges["tail"])
    for name in ("tail", "head", "weight"):
        assert_equal(getattr(graph, name), edges[name])
    check_tree(graph, tree, sources)
    reached = np.flatnonzero(host(tree.distance) < INF)[::7]
    assert host(tree.source)[reached].tolist() == [host(tree.path_to(v))[0] for v in reached]


@pytest.mark.parametrize("method", ["dijkstra", "frontier"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (6, 1), (5, 2), (9, 12)])
def test_a_search_of_the_cells(backend, method, shape):
    rng = np.random.default_rng(0)
    for connectivity, values, limit in ((4, [1, 2.5, 9, INF], 9), (8, [0, 0, 0, 1, np.nan], INF)):
        cost = rng.choice(values, shape)
        graph = gp.Graph.from_raster(cost, connectivity=connectivity, backend=backend)
        sources = rng.integers(cost.size, size=3)
        check_raster(graph, listed_edges(cost, connectivity), method, sources, limit)


@pytest.mark.parametrize("method", ["dijkstra", "frontier"])
def test_cell_sizes_and_slopes(backend, method):
    cost, elevation = np.random.default_rng(0).random((2, 7, 8))
    cost[2, 3] = np.nan

    def slope_cost(slope):
        return 1 + slope + slope * slope

    options = {"cell_size": (3, 2), "elevation": elevation, "slope_cost": slope_cost}
    graph = gp.Graph.from_raster(cost, **options, backend=backend)
    check_raster(graph, listed_edges(cost, 8, *options.values()), method, [5, 40])
    assert_equal(graph.coords[9], [2, 3])
    assert_equal(graph.vertices_near([[2.9, 4.4], [-0.5, 0]]), [9, 0])


def test_slopes_that_close_a_step_and_the_surface():
    cliff = {"elevation": [[0, 4, np.nan]], "cell_size": 3}
    assert_equal(gp.Graph.from_raster([[1, 1, 1]], **cliff).weight, [5, 5])
    graph = gp.Graph.from_raster([[0, 0, 0]], **cliff, slope_cost=lambda s: np.where(s > 0, INF, 1))
    assert_equal(graph.weight, [INF, 0])
    for method in ("dijkstra", "frontier"):
        assert_equal(gp.shortest_paths(graph, 0, method=method).distance, [0, INF, INF])


@pytest.mark.parametrize("method", ["dijkstra", "frontier"])
def test_ties_go_as_among_listed_edges(backend, method):
    cost = np.random.default_rng(0).integers(1, 3, (12, 12))
    graph = gp.Graph.from_raster(cost, backend=backend)
    trees = (
        gp.shortest_paths(g, [0, 77], method=method)
        for g in (graph, graph.with_weights(graph.weight))
    )
    assert_equal(next(trees).parent_edge, host(next(trees).parent_edge))


def test_the_heap_grows(backend, monkeypatch):
    monkeypatch.setattr(_cells, "first_room", lambda cells: 0)
    cost = np.random.default_rng(0).random((20, 20)) ** 8
    check_raster(
        gp.Graph.from_raster(cost, backend=backend), listed_edges(cost, 8), "dijkstra", [210]
    )


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_grids_list_no_edges_for_one_search():
    cost = np.random.default_rng(0).integers(1, 99, (500, 500))
    raster = peak_of(
        lambda: gp.shortest_paths(gp.Graph.from_raster(cost, backend="cpu"), [0, 9]).source
    )
    aligned = peak_of(lambda: gp.shortest_paths(gp.alignment_grid(cost, 1, 1, backend="cpu"), 0))
    assert max(raster, aligned / 2) < 40 * cost.size


def test_a_raster_moves_and_pickles(fast_backend):
    graph = gp.Graph.from_raster([[1, 2], [3, 4]], cell_size=2, backend=fast_backend)
    for copy in (graph.to("numpy"), pickle.loads(pickle.dumps(graph)), graph.reversed()):
        assert copy.shape == (2, 2)
        assert_close(gp.shortest_paths(copy, 0).distance, [0, 3, 4, 5 * 2**0.5])
    assert gp.embed(gp.Graph.from_raster(np.ones((3, 3)), connectivity=4)).num_faces == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell_size": 0}, "cell_size is 0"),
        ({"cell_size": (1, 2, 3)}, "row step, column step"),
        ({"slope_cost": abs}, "needs elevation="),
        ({"elevation": [[1]]}, "elevation has shape"),
        ({"elevation": [[0, 1]], "slope_cost": lambda slope: slope}, "must not be negative"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        gp.Graph.from_raster([[1, 1]], **options)


def test_vertices_at():
    graph = gp.Graph.from_raster(np.ones((2, 3)))
    assert_equal(graph.vertices_at([[0], [1]], [0, 2]), [[0, 2], [3, 5]])
    with pytest.raises(ValueError, match="columns is 3"):
        graph.vertices_at(0, 3)
    with pytest.raises(ValueError, match="no raster"):
        gp.Graph.from_edges([0], [1]).vertices_at(0, 0)


@pytest.mark.parametrize("connectivity", [4, 8])
def test_tiles_give_dijkstras_distances_bit_for_bit(monkeypatch, backend, connectivity):
    monkeypatch.setattr(_cells, "_WIDE_RIM", 40)
    rng, shape = np.random.default_rng(0), (35, 50) if backend == "cuda" else (131, 200)
    winding = np.ones(shape)
    winding[1::4, :-1] = winding[3::4, 1:] = np.nan
    patches = np.kron(rng.choice([0, 1e-9, 1, 7, 1e6], (30, 30)), np.ones((7, 7)))[
        : shape[0], : shape[1]
    ]
    for cost, options in [
        (
            rng.random(shape),
            {"elevation": rng.random(shape), "slope_cost": lambda slope: 1.5 + slope},
        ),
        (np.where(rng.random(shape) < 0.35, np.nan, rng.integers(3, size=shape)), {}),
        (patches, {"cell_size": (2, 3)}),
        (winding[: 7 if backend != "cpu" else None], {}),
    ]:
        graph = gp.Graph.from_raster(cost, connectivity=connectivity, backend=backend, **options)
        for sources, limit in ((0, None), (rng.integers(cost.size, size=5), 30)):
            found = gp.shortest_paths(graph, sources, method="frontier", limit=limit)
            expected = gp.shortest_paths(graph.to("cpu"), sources, method="dijkstra", limit=limit)
            assert_equal(found.distance, expected.distance)
            assert ((host(found.parent) < 0) == (expected.parent < 0)).all()
            if backend == "cpu":
                assert_equal(
                    gp.shortest_paths(graph, sources, limit=limit).distance, expected.distance
                )
