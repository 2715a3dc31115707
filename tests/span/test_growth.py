"""Work and span grow as the docs say. The counts are seeded, and so the same in every run."""

import math
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar import primitives
from gpuplanar.backend._choice import choose
from gpuplanar.backend._cuda import CudaBackend
from gpuplanar.index._index import _restore
from gpuplanar.index._prepared import stored
from tests.oracles import assert_equal
from tests.simt import arrays
from tests.span import shapes
from tests.span.cases import CASES, count_as_a_large_gpu, counted, eight_sources, on_gpu

# Sixteen times the size would show a term that is linear, or a square root, where none is stated.
SMALL, LARGE = 256, 4096
SLACK = 2
LONGEST = 20_000


@pytest.fixture(autouse=True)
def large_gpu(gpu):
    count_as_a_large_gpu()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_counts_grow_within_their_bounds(case):
    for name in case.inputs:
        (small, *small_bounds), (large, *bounds) = (case.measure(name, n) for n in (SMALL, LARGE))
        work, span = SLACK * np.divide(bounds, small_bounds)
        assert large.work <= work * small.work, name
        assert large.span <= span * small.span, name
        assert large.longest <= LONGEST, name


def test_the_docs_state_those_bounds():
    stated, function = {}, None
    for line in (Path(__file__).parents[2] / "docs" / "algorithms.md").read_text().splitlines():
        if len(cells := [cell.strip() for cell in line.split("|")]) == 8:
            function = re.findall(r"`(\w+)`", cells[1]) or function
            for name in function or ():
                stated[re.sub('["`]', "", f"{name} {cells[2]}").strip()] = cells[4], cells[5]
    assert {case.name: stated.get(case.name) for case in CASES} == {
        case.name: (case.work, case.span) for case in CASES
    }


def rows_of(graph):
    return gp.distance_matrix(graph, eight_sources(graph))


def square(n):
    return shapes.Shape(shapes.convex(4 * math.isqrt(n), 4 * math.isqrt(n)), n)


def wide(n):
    return shapes.Shape(shapes.convex(8, n), n)


@pytest.mark.parametrize(
    ("shape", "call", "most"),
    [
        (shapes.grid, rows_of, 60_000),
        (shapes.alignment, rows_of, 10_000),
        (wide, partial(on_gpu, primitives.monge_row_minima), 1_000),
        (square, lambda matrix: on_gpu(primitives.monge_matmul, matrix, matrix), 4_000),
        (shapes.path, partial(gp.separator, method="gazit_miller"), 20_000),
        (shapes.path, partial(gp.r_division, r=64), 200_000),
    ],
    ids=["matrix", "alignment", "row minima", "product", "separator", "division"],
)
def test_spans_at_16384(shape, call, most):
    small, large = (counted(partial(call, shape(n).value)).span for n in (1024, 16_384))
    assert large <= min(most, 5 * small)


@pytest.mark.parametrize(
    "order", ["geometric", pytest.param("metis", marks=pytest.mark.exhaustive)]
)
def test_an_index_of_16384(order):
    on_host = gp.PathIndex(gp.generators.grid(128, 128, weights=(1, 99)), order=order)
    index = _restore(stored(on_host._prepared), choose("cuda"))
    sources, targets = np.random.default_rng(0).integers(16_384, size=(2, 64))
    weighing = counted(partial(index.with_weights, index.graph.weight))
    assert weighing.span <= {"geometric": 22_000, "metis": 27_000}[order]
    assert weighing.launches <= {"geometric": 75, "metis": 105}[order]
    assert weighing.work <= 200e6
    for call, work in [
        (partial(index.distance_matrix, sources), 80e6),
        (partial(index.distance_matrix, sources[0]), 1.5e6),
        (partial(index.distance_matrix, sources, targets), 35e6),
    ]:
        counts = counted(call)
        assert counts.span <= 12_000
        assert counts.work <= work


@pytest.mark.parametrize("call", ["edge_loads", "sum_along"])
def test_one_long_way_through_an_index_takes_several_launches(monkeypatch, call):
    index = gp.PathIndex(shapes.raster(1024).value)
    values = np.ones((2, 1024) if call == "edge_loads" else (index.graph.num_edges, 4))
    whole = getattr(index, call)(values, [5, 600])
    assert counted(partial(getattr(index, call), values, [5, 600])).longest > 4000
    monkeypatch.setattr(CudaBackend, "span_per_launch", 4000)
    assert counted(partial(getattr(index, call), values, [5, 600])).longest <= 4000
    assert_equal(getattr(index, call)(values, [5, 600]), gp.to_numpy(whole))


def test_a_search_keeps_its_rounds_on_the_device():
    assert counted(partial(gp.shortest_paths, shapes.grid(16_384).value, 0)).waits <= 10


@pytest.mark.parametrize("spread", [0, 1e9])
def test_far_vertices_cost_nothing_while_they_wait(gpu, monkeypatch, spread):
    monkeypatch.setattr("gpuplanar.backend._launcher.LARGEST_TEAM", 32)  # Few idle members.

    def work(n):
        comb = shapes.comb(n).value
        weight = gp.to_numpy(comb.weight)
        teeth = weight + (weight > 1) * spread * np.random.default_rng(0).integers(n, size=n - 1)
        # With more short edges than long ones, the buckets stay narrow.
        teeth[-n // 8 :] = 1
        return counted(partial(gp.shortest_paths, comb.with_weights(teeth), 0)).work

    assert work(20_000) <= 15 * work(2_000)


def test_a_slab_of_points_does_not_touch_all_later_ones(monkeypatch):
    touched, allocate = [], arrays.allocate
    monkeypatch.setattr(arrays, "allocate", lambda *a: touched.append(a[0]) or allocate(*a))

    def elements(n):
        touched.clear()
        points = np.random.default_rng(0).random((n, 2))
        gp.longest_chains(points, method="monge", slabs=n // 4, backend="cuda")
        return sum(map(math.prod, touched))

    assert elements(1024) <= 12 * elements(128)


@pytest.mark.parametrize(
    ("directed", "call"),
    [
        (False, partial(gp.shortest_paths, source=0, method="dijkstra")),
        (False, partial(gp.shortest_paths, source=0, method="frontier")),
        (False, lambda graph: gp.shortest_paths(graph.with_weights(0 * graph.weight), 0)),
        (False, partial(gp.distance_matrix, sources=[0, 1], method="dijkstra")),
        (False, partial(gp.separator, method="fundamental_cycle")),
        (True, partial(gp.shortest_paths, source=0, method="sweep")),
        (True, partial(gp.distance_matrix, sources=[0, 1], method="sweep")),
    ],
    ids=["dijkstra", "frontier", "tree", "rows", "levels", "sweep", "swept rows"],
)
def test_no_launch_lasts_as_long_as_a_path(gpu, monkeypatch, directed, call):
    monkeypatch.setattr(CudaBackend, "steps_per_launch", 64)
    call(shapes.path(4096, directed).value)
    assert gpu.longest_launch < 64 * 50 < gpu.span / 8


@pytest.mark.parametrize("method", ["dijkstra", "frontier"])
def test_no_launch_lasts_as_long_as_a_hub(gpu, monkeypatch, method):
    monkeypatch.setattr(CudaBackend, "steps_per_launch", 64)
    gp.shortest_paths(shapes.star(9000).value, range(9000), method=method)
    assert gpu.longest_launch < 4000


def test_a_hub_that_is_relaxed_in_every_round_counts_towards_the_stint(gpu, monkeypatch):
    monkeypatch.setattr(CudaBackend, "steps_per_launch", 64)
    n, leaves = 64, 40_000
    path, leaf = np.arange(n), n + 1 + np.arange(leaves)
    tail, head = np.r_[path[:-1], path, 0 * leaf + n], np.r_[path[1:], 0 * path + n, leaf]
    weight = np.r_[0 * path[1:], n - path, 0 * leaf + 1e9]
    gp.shortest_paths(gp.Graph.from_edges(tail, head, weight, backend="cuda"), 0)
    assert gpu.longest_launch < 64 * 50


def _indexed(call):
    """Of a batch that is many times what the teams take at once."""
    index = gp.PathIndex(gp.generators.grid(12, 12, weights=(1, 99), backend="cuda"))
    return call(index, *np.random.default_rng(0).integers(144, size=(2, 600)))


@pytest.mark.parametrize(
    "call",
    [
        partial(_indexed, gp.PathIndex.distances),
        partial(_indexed, gp.PathIndex.routes),
        partial(_indexed, lambda index, s, t: index.sum_along(index.graph.weight, s[:150], t[:9])),
        partial(_indexed, lambda index, s, t: index.edge_loads(np.ones((150, 9)), s[:150], t[:9])),
        partial(_indexed, lambda index, s, _: gp.distances_within(index, 150, s)),
        partial(_indexed, lambda index, s, _: gp.betweenness(index, s[:150])),
        partial(
            _indexed, lambda ix, s, _: gp.distance_matrix(ix.graph, s[:150], method="frontier")
        ),
        partial(
            _indexed, lambda ix, s, _: gp.distance_matrix(ix.graph, s[:150], method="dijkstra")
        ),
        lambda: on_gpu(primitives.tropical_matmul, np.ones((3, 9000)), np.ones((9000, 3))),
        lambda: on_gpu(primitives.tropical_matmul, np.ones((300, 2, 200)), np.ones((200, 2))),
    ],
    ids=[
        "pairs",
        "routes",
        "sums",
        "loads",
        "near",
        "betweenness",
        "frontier",
        "dijkstra",
        "deep",
        "many",
    ],
)
def test_no_launch_grows_with_the_batch(gpu, call):
    gpu.multiprocessors = 1
    counts = counted(call)
    assert counts.longest <= LONGEST < 2 * counts.span


@pytest.mark.parametrize(
    ("call", "least"),
    [
        (lambda: on_gpu(primitives.scan, np.ones(1 << 19)), 54),
        (lambda: on_gpu(primitives.tropical_matmul, np.ones((256, 32)), np.ones((32, 256))), 54),
        (lambda: gp.distances_within(shapes.grid(1024).value, 99), 54),
        (lambda: gp.distance_matrix(shapes.grid(256).value, method="frontier"), 54),
        # This grows with the side of the raster.
        (lambda: gp.shortest_paths(shapes.raster(256**2).value, 128 * 257), 6),
    ],
    ids=["scan", "product", "near", "rows", "raster"],
)
def test_what_suits_a_gpu_keeps_it_busy(call, least):
    assert counted(call).busy >= least


def test_wide_rounds_spread_over_the_card_with_few_waits():
    """From one side of a long strip, every round is as wide as that side."""
    width, depth = 8192, 24
    tail = np.arange(width * depth)
    graph = gp.Graph.from_edges(tail, tail + width, backend="cuda")
    counts = counted(partial(gp.shortest_paths, graph, np.arange(width), method="frontier"))
    assert counts.waits <= 12
    assert counts.busy >= 12
