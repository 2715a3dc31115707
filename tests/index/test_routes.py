"""Routes, sums along them and loads, each checked against the others and against SciPy."""

import math
from contextlib import nullcontext
from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse

import gpuplanar as gp
from tests import datasets
from tests.oracles import (
    INF,
    WEIGHTS,
    arcs,
    assert_close,
    assert_equal,
    distances_around,
    host,
    messy_edges,
    scipy_distances,
)


def listed(routes):
    edges = host(routes.edges)
    return [edges[begin:end] for begin, end in pairwise(host(routes.offsets))]


def walk(edges, source, route):
    """The vertices of a route, each of whose edges must leave the one before."""
    vertices = [source]
    for tail, head in zip(edges["tail"][route], edges["head"][route], strict=True):
        assert tail == vertices[-1] or (head == vertices[-1] and not edges["directed"])
        vertices.append(tail + head - vertices[-1])
    return vertices


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("seed", range(4))
def test_routes_sums_and_loads_agree(backend, seed, weights):
    edges, rng = messy_edges(seed, weights, side=None if seed < 3 else 12), np.random.default_rng(0)
    n, m = edges["num_vertices"], len(edges["tail"])
    sources, targets = rng.integers(n, size=5), rng.integers(n, size=7)
    targets[0] = sources[0]
    no_through = np.append(sources[:2], [*targets[:2], *rng.integers(n, size=3)])[: seed // 2 * 7]
    index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend), no_through=no_through)
    expected = distances_around(edges, no_through)[np.ix_(sources, targets)]
    values, demand = rng.integers(-9, 99, (m, 2)), rng.integers(4, size=expected.shape)

    routes = index.routes(sources[:, None], targets)
    assert_close(routes.distance, expected.ravel())
    sums, loads = np.full((*expected.shape, 2), INF), np.zeros(m)
    for at, ((i, j), route) in enumerate(zip(np.ndindex(5, 7), listed(routes), strict=True)):
        if expected[i, j] == INF:
            assert len(route) == len(routes.vertices(at)) == 0
            continue
        vertices = walk(edges, sources[i], route)
        assert_equal(routes.vertices(at), vertices)
        assert vertices[-1] == targets[j]
        assert not np.isin(vertices[1:-1], no_through).any()
        assert len(set(vertices)) == len(vertices)
        assert_close(edges["weight"][route].sum(), expected[i, j])
        sums[i, j] = values[route].sum(axis=0)
        np.add.at(loads, route, demand[i, j])

    assert_equal(index.sum_along(values, sources, targets), sums)
    assert_equal(index.sum_along(values[:, 1], sources[:2], targets[3:]), sums[:2, 3:, 1])
    lost = demand[expected == INF].sum()
    for given in (demand, sparse.coo_array(demand)):
        with pytest.warns(gp.GpuplanarWarning, match=f"of {lost} in") if lost else nullcontext():
            assert_equal(index.edge_loads(given, sources, targets), loads)


def test_many_columns_and_all_vertices(backend):
    graph = gp.generators.grid(4, 5, weights=(1, 9), backend=backend)
    index = gp.PathIndex(graph)
    sums = index.sum_along(host(graph.weight)[:, None] * np.arange(19))
    assert_equal(sums, host(index.distance_matrix())[..., None] * np.arange(19))


def test_new_weights_give_new_routes(backend):
    index = gp.PathIndex(arcs("0>1:1, 1>2:1, 0>2:5, 0>2:4", backend))
    assert_equal(index.routes(0, 2).edges, [0, 1])
    assert_equal(index.with_weights([1, 9, 5, 4]).routes(0, 2).edges, [3])
    assert_equal(index.routes(0, 2).edges, [0, 1])


def test_a_long_route(backend):
    path = gp.Graph.from_edges(range(700), range(1, 701), directed=False, backend=backend)
    routes = gp.PathIndex(path).routes([0, 5, 700], [700, 5, 3])
    assert_equal(routes.edges, [*range(700), *range(699, 2, -1)])
    assert_equal(routes.vertices(-1), range(700, 2, -1))


@pytest.mark.parametrize("far", [1e7, 1e9, 2.0**40])
def test_a_long_route_takes_no_detour_of_weight_zero(backend, far):
    index = gp.PathIndex(arcs(f"1>3:1, 2>0:1, 0>1:0, 2>4:{far}", backend, directed=False))
    assert_equal(index.edge_loads([[1]], [4], [0]), [0, 1, 0, 1])


def test_nothing_to_do(backend):
    index = gp.PathIndex(gp.Graph.from_edges([], [], num_vertices=2, backend=backend))
    assert_equal(index.routes([], []).offsets, [0])
    assert_equal(index.routes(0, [0, 1]).offsets, [0, 0, 0])
    assert_equal(index.sum_along([]), [[0, INF], [INF, 0]])
    assert index.sum_along(np.zeros((0, 3)), []).shape == (0, 2, 3)
    assert_equal(index.edge_loads(np.eye(2)), [])
    assert_equal(index.edge_loads(sparse.csr_array((2, 2))), [])


def test_loads_of_many_magnitudes_are_rounded_once(backend):
    amounts = 10.0 ** np.random.default_rng(0).uniform(-6, 9, (40, 1))
    star = gp.Graph.from_edges([*range(2, 42), 1], [1] * 40 + [0], backend=backend)
    loads = gp.PathIndex(star).edge_loads(amounts, range(2, 42), [0])
    np.testing.assert_allclose(host(loads), [*amounts.flat, math.fsum(amounts.flat)], rtol=3e-16)


def test_loads_do_not_depend_on_the_threads(monkeypatch):
    graph = gp.generators.grid(20, 20, weights=(0, 2), backend="cpu")
    demand, found = np.random.default_rng(0).random((400, 400)), set()
    for threads in "1237":
        monkeypatch.setenv("GPUPLANAR_NUM_THREADS", threads)
        found.add(gp.PathIndex(graph).edge_loads(demand).tobytes())
    assert len(found) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda index: index.edge_loads([[1, 2]]), r"must have shape \(2, 2\)"),
        (lambda index: index.edge_loads([[1, -2], [0, 0]]), r"demand\[0, 1\] is -2"),
        (lambda index: index.edge_loads([[1, 2], [np.nan, 0]]), r"demand\[1, 0\] is nan"),
        (lambda index: index.edge_loads(sparse.csr_array([[0, INF], [0, 0]])), r"\[0, 1\] is inf"),
        (lambda index: index.edge_loads(np.full((2, 2), 1e308)), "too large"),
        (lambda index: index.sum_along([1, 2]), "one for each of the 1 edges"),
        (lambda index: index.sum_along(1), "must have shape"),
        (lambda index: index.routes(0, 1).vertices(1), "i is 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(gp.PathIndex(gp.Graph.from_edges([0], [1])))


@pytest.mark.parametrize("name", ["ChicagoRegional_net.tntp.gz", "berlin-center_net.tntp.gz"])
@pytest.mark.parametrize("coarse", [False, True], ids=["lengths", "ties and zeros"])
@pytest.mark.usefixtures("data")
def test_real_flow_is_conserved_at_every_vertex(fast_backend, name, coarse):
    edges, rng = datasets.road(name), np.random.default_rng(0)
    if coarse:
        edges["weight"] = np.floor(edges["weight"] / np.median(edges["weight"]))
    n, zones = edges["num_vertices"], np.arange(200)
    distance = scipy_distances(edges, zones)[:, zones]
    demand = rng.random(distance.shape) * (distance < INF)
    index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=fast_backend))
    loads = host(index.edge_loads(demand, zones, zones))
    leaving = np.bincount(edges["tail"], loads, n) - np.bincount(edges["head"], loads, n)
    leaving[zones] -= demand.sum(axis=1) - demand.sum(axis=0)
    assert abs(leaving).max() < 1e-10
    assert loads @ edges["weight"] == pytest.approx(
        demand[demand > 0] @ distance[demand > 0], 1e-12
    )


@pytest.mark.parametrize(
    ("edges", "ends", "vertices"),
    [
        (([0, 1, 0, 3], [1, 2, 2, 4], [0, 1, 1.005, 1e13]), (0, 2), [0, 1, 2]),
        (([2, 2, 1, 3, 5], [1, 4, 3, 0, 6], [1e3, 1e3, 0, 1e3, 1e-12]), (1, 2), [1, 2]),
        (([0, 1, 2, 0, 4], [1, 2, 3, 3, 5], [0, 0, 0, 1e-300, 1e300]), (0, 3), [0, 1, 2, 3]),
        (([0, 1, 0], [1, 2, 2], [5e-324, 5e-324, 1.5e-323]), (0, 2), [0, 1, 2]),
        (([0, 1, 0, 3], [1, 2, 2, 4], [0, 1.7e308, 1.79e308, 0.1]), (0, 2), [0, 1, 2]),
    ],
)
def test_no_edge_elsewhere_changes_a_route(backend, edges, ends, vertices):
    index = gp.PathIndex(gp.Graph.from_edges(*edges, directed=False, backend=backend))
    assert_equal(index.routes(*ends).vertices(0), vertices)


def check_simple_and_shortest(index, edges, sources, targets):
    routes, m = index.routes(sources[:, None], targets), len(edges["tail"])
    values, found = np.arange(m) % 97.0, listed(routes)
    has_path = host(routes.distance) < INF
    for route, source, distance in zip(
        found, sources.repeat(len(targets)), host(routes.distance), strict=True
    ):
        assert len(set(walk(edges, source, route))) == len(route) + 1
        assert distance == INF or edges["weight"][route].sum() == pytest.approx(
            distance, rel=1e-12, abs=0
        )
    sums = np.where(has_path, [values[route].sum() for route in found], INF)
    assert_equal(index.sum_along(values, sources, targets).ravel(), sums)
    loads, demand = np.bincount(host(routes.edges), minlength=m), has_path.reshape(len(sources), -1)
    for given in (demand, sparse.csr_array(demand)):
        assert_equal(index.edge_loads(given, sources, targets), loads)


@pytest.mark.parametrize("rows_for_a_slot", [0, 1e9])
def test_routes_of_every_scale_at_once(monkeypatch, fast_backend, rows_for_a_slot):
    monkeypatch.setattr("gpuplanar.index._loads._ROWS_FOR_A_SLOT", rows_for_a_slot)
    rng = np.random.default_rng(0)
    for seed in range(12):
        edges = messy_edges(seed, side=9)
        m, n = len(edges["tail"]), edges["num_vertices"]
        scales = np.append(0, 10.0 ** rng.choice([-300, -40, -17, -15, -12, -3, 0, 3, 13, 200], 3))
        edges["weight"] = rng.choice(scales, m) * rng.choice([0.1, 0.2, 0.3, 1], m)
        index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=fast_backend))
        check_simple_and_shortest(index, edges, rng.integers(n, size=12), rng.integers(n, size=20))


@pytest.mark.filterwarnings("ignore::gpuplanar.GpuplanarWarning")
def test_real_zeros_beside_one_tiny_link(data):
    graph = gp.read_graph(data / "roads" / "berlin-center_net.tntp.gz", weight="free_flow_time")
    edges = {
        "tail": graph.tail,
        "head": graph.head,
        "weight": graph.weight.copy(),
        "directed": True,
    }
    edges["weight"][-1] = 1e-12
    ends = np.random.default_rng(0).integers(graph.num_vertices, size=(2, 23))
    check_simple_and_shortest(
        gp.PathIndex(graph.with_weights(edges["weight"]), no_through=()), edges, *ends
    )
