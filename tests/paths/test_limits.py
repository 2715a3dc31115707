"""Odd limits, awkward shapes and what cannot fit. Costs are counted, and never timed."""

import threading
from functools import partial

import numpy as np
import pytest
from scipy import sparse

import gpuplanar as gp
from gpuplanar.backend._base import Backend
from gpuplanar.index import _scales
from gpuplanar.search import _explore
from tests.oracles import INF, assert_equal, host
from tests.span.cases import count_as_a_large_gpu, counted


@pytest.mark.parametrize("method", ["dijkstra", "frontier"])
def test_no_step_of_a_raster_is_nan(backend, method):
    on_the_pole = {"transform": (1, 0, -0.5, 0, -1, 90.5), "crs": "EPSG:4326", "backend": backend}
    tree = gp.shortest_paths(
        gp.Graph.from_raster([[1, np.nan], [1, 1]], **on_the_pole), 3, method=method
    )
    assert (host(tree.distance)[1], host(tree.parent)[1]) == (INF, -1)
    free = gp.Graph.from_raster(np.zeros((2, 2)), cell_size=1.7e308, backend=backend)
    assert_equal(gp.shortest_paths(free, 0, method=method).distance, [0, 0, 0, 0])


def test_a_limit_of_minus_zero_is_zero(backend):
    graph = gp.Graph.from_edges([0], [1], [500.0], backend=backend)
    assert_equal(gp.distances_within(graph, -0.0, [0]).distance, [0])
    assert_equal(gp.nearest(graph, [0], [1], limit=-0.0).distance, [[INF]])
    assert_equal(gp.accessibility(graph, [0, 7], [0], limit=-0.0), [0])


def test_decimals_tie_beside_a_heavy_edge(backend):
    weight = [0.100000001, 0.200000001, 0.300000002, 2e4]
    graph = gp.Graph.from_edges([0, 1, 0, 3], [1, 2, 2, 4], weight, backend=backend)
    assert host(gp.betweenness(graph).vertex)[1] == 0.5


def star(n, backend="cuda"):
    return gp.Graph.from_edges(
        np.zeros(n - 1, int), np.arange(1, n), directed=False, backend=backend
    )


def spread(n, backend="cuda"):
    grid = gp.generators.grid(*[int(n**0.5)] * 2, backend=backend)
    return grid.with_weights(np.random.default_rng(0).lognormal(0, 2, grid.num_edges))


def sparse_loads(n):
    at, sources = np.arange(n), np.arange(0, n, 4)
    index = gp.PathIndex(gp.Graph.from_edges(at, at // 4 * 4 + (at + 1) % 4, backend="cuda"))
    index.routes(0, 1)
    demand = sparse.coo_array((np.ones(len(sources)), (sources, sources + 1)), (n, n))
    return lambda: assert_equal(index.edge_loads(demand), at % 4 == 0)


@pytest.mark.parametrize(
    "prepared",
    [
        lambda n: partial(gp.distances_within, star(n), 1),
        lambda n: partial(gp.nearest, star(n), None, None, 3),
        lambda n: partial(gp.nearest, spread(n), None, None, 3),
        sparse_loads,
    ],
    ids=[
        "within beside a hub",
        "nearest beside a hub",
        "nearest on spread weights",
        "sparse loads",
    ],
)
def test_ten_times_the_size_is_ten_times_the_work(gpu, prepared):
    count_as_a_large_gpu()
    small, large = (counted(prepared(n)).work for n in (200, 2000))
    assert large <= 15 * small


@pytest.mark.parametrize("shape", [star, spread])
def test_awkward_graphs_get_no_rows(monkeypatch, fast_backend, shape):
    graph = shape(3000, fast_backend)
    rows = host(gp.distance_matrix(graph, range(40), method="dijkstra"))
    monkeypatch.setattr("gpuplanar.paths._near_methods.within", None)
    found = gp.nearest(graph, None, None, 3)
    assert_equal(found.target[:40], rows.argsort(kind="stable")[:, :3])


def test_searches_that_outgrow_their_marks_run_again(gpu, monkeypatch):
    monkeypatch.setattr(_explore, "_FEWEST_MARKS", 128)
    monkeypatch.setattr(_explore, "_GROWTH", 4)
    graph, sources = gp.generators.grid(30, 30, backend="cuda"), [0, 29, 465, 10]
    for limit in (3, 12, 24):
        expected = gp.distances_within(graph.to("cpu"), limit, sources)
        assert_equal(gp.distances_within(graph, limit, sources).distance, expected.distance)
    assert gpu.launched["explore"] > 3


def test_short_searches_need_little_scratch(gpu):
    count_as_a_large_gpu()
    graph = gp.generators.grid(300, 300, backend="cuda")
    gpu.capacity = gpu.allocated + 150_000_000
    assert counted(lambda: gp.distances_within(graph, 1, range(200))).busy > 20


def test_the_first_routes_of_one_index_block_no_other(monkeypatch):
    slow, quick = (gp.PathIndex(gp.generators.grid(3, 3)) for _ in range(2))
    has_begun, may_end, exact_enough = threading.Event(), threading.Event(), _scales._exact_enough

    def waiting(*arguments):
        if threading.current_thread() is thread:
            has_begun.set()
            answers.append(may_end.wait(30))
        return exact_enough(*arguments)

    monkeypatch.setattr(_scales, "_exact_enough", waiting)
    thread, answers = threading.Thread(target=slow.routes, args=(0, 8)), []
    thread.start()
    has_begun.wait(30)
    assert len(quick.routes(0, 8).edges) == 4
    may_end.set()
    thread.join()
    assert answers == [True]


def test_what_cannot_fit_is_refused_before_the_work(monkeypatch):
    index, raster = (
        gp.PathIndex(gp.generators.grid(100, 100)),
        gp.Graph.from_raster(np.ones((500, 500))),
    )
    sources, targets = np.random.default_rng(0).integers(10_000, size=(2, 1000))
    index.routes(0, 1)
    monkeypatch.setattr(Backend, "free_memory", lambda _: 100_000_000)
    for call, remedy in [
        (lambda: index.routes(sources[:, None], targets), "at least .* fewer routes"),
        (lambda: gp.distances_within(index, None), "at least .* shorter limit"),
        (lambda: gp.betweenness(raster, [0]), "a part of it"),
    ]:
        with gp.trace() as trace, pytest.raises(MemoryError, match=remedy):
            call()
        assert trace.launches < 100
