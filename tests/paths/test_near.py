"""What is near, by each of the ways that may be chosen, against the dense matrix of SciPy."""

import math
import tracemalloc

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.paths import _near_methods, _network
from gpuplanar.search import _explore, _reach
from tests import datasets
from tests.oracles import (
    EXACT,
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


@pytest.fixture(params=["searches", "rows", "some of each"])
def way(request, monkeypatch):
    steps = {"searches": 10**9, "rows": 0, "some of each": 40}[request.param]
    monkeypatch.setattr(_near_methods, "_steps_of_a_row", lambda *_: steps)
    monkeypatch.setattr(_near_methods, "_CLAIM", 10**9 if steps else -1)
    monkeypatch.setattr(_reach, "_PROBES", 4)
    monkeypatch.setattr(_explore, "_FINDS_PER_TEAM", 1)
    monkeypatch.setattr(_network, "_ENTRIES_AT_ONCE", 1)


def check_nearest(found, matrix, k):
    padded = np.pad(matrix, [(0, 0), (0, k)], constant_values=INF)
    order = np.argsort(padded, axis=1, kind="stable")[:, :k]
    distance = np.take_along_axis(padded, order, axis=1)
    assert_equal(found.distance, distance)
    assert_equal(found.target, np.where(distance < INF, order, -1))


def check_within(found, matrix):
    source, target = np.nonzero(matrix < INF)
    assert_equal(found.offsets, np.searchsorted(source, np.arange(len(matrix) + 1)))
    assert_equal(found.target, target)
    assert_close(found.distance, matrix[source, target])
    assert (found.to_scipy().shape, found.to_scipy().nnz) == (matrix.shape, len(target))


@pytest.mark.usefixtures("way")
@pytest.mark.parametrize("seed", range(4))
def test_against_the_dense_matrix(backend, seed):
    edges, rng = messy_edges(seed, EXACT[seed % 3], side=7), np.random.default_rng(seed)
    sources, targets = (rng.integers(edges["num_vertices"], size=size) for size in (18, 11))
    no_through = np.append(sources[:2], targets[:3])[: seed // 2 * 5]
    whole = distances_around(edges, no_through)[np.ix_(sources, targets)]
    graph, options = gp.Graph.from_edges(**edges, backend=backend), {"no_through": no_through}
    if seed in (1, 2):
        graph, options = gp.PathIndex(graph, **options), {}
    amounts = rng.integers(-3, 9, len(targets))
    for limit, k in ((None, 3), (np.sort(whole.ravel())[40], 1), (0, 13)):
        matrix = whole if limit is None else np.where(whole <= limit, whole, INF)
        check_nearest(gp.nearest(graph, sources, targets, k, limit=limit, **options), matrix, k)
        check_within(gp.distances_within(graph, limit, sources, targets, **options), matrix)
        found = gp.accessibility(
            graph, amounts, sources, targets, limit=limit, decay=lambda d: 1 / (1 + d), **options
        )
        np.testing.assert_allclose(host(found), 1 / (1 + matrix) @ amounts, atol=1e-13)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("seed", range(2))
def test_the_nearest_of_every_vertex(backend, seed, weights):
    edges = messy_edges(seed, weights, side=9)
    graph, targets = gp.Graph.from_edges(**edges, backend=backend), [5, 70, 5, 33, 12, 1]
    matrix, found = scipy_distances(edges)[:, targets], gp.nearest(graph, None, targets, 3)
    if weights in EXACT:
        check_nearest(found, matrix, 3)
    assert_close(found.distance, np.sort(matrix)[:, :3])


def test_nothing_to_find(backend):
    graph = arcs("0>1:1", backend)
    assert_equal(gp.nearest(graph, None, []).target, [[-1], [-1]])
    assert gp.nearest(graph, [], None, 2).distance.shape == (0, 2)
    assert_equal(gp.distances_within(graph, 5, targets=[]).offsets, [0, 0, 0])
    assert_equal(gp.accessibility(graph, [0, 0], limit=1), [0, 0])
    empty = gp.Graph.from_edges([], [], backend=backend)
    assert gp.distances_within(empty, 1).to_scipy().shape == (0, 0)


def test_an_index_takes_other_terminals(backend):
    index = gp.PathIndex(arcs("0>1:1, 1>2:1, 0>2:5", backend), no_through=[1])
    for no_through, distance in ((None, 5), ([1], 5), ((), 2), ([0], 2)):
        assert_equal(gp.nearest(index, 0, 2, no_through=no_through).distance, [[distance]])


def test_sums_are_rounded_once(backend):
    amounts = np.random.default_rng(0).normal(size=300) * 10.0 ** np.linspace(-5, 5, 300)
    star = gp.Graph.from_edges([0] * 299, range(1, 300), backend=backend)
    found = host(gp.accessibility(star, amounts, [0, 5], limit=1))
    np.testing.assert_allclose(found, [math.fsum(amounts), amounts[5]], rtol=3e-16)
    amounts[7] = INF
    assert_equal(gp.accessibility(star, amounts, [0, 5]), [INF, amounts[5]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda graph: gp.nearest(graph, 0, 1, 0), "k is 0"),
        (lambda graph: gp.nearest(graph.with_weights([-1]), 0, 1), "negative"),
        (lambda graph: gp.distances_within(graph, -1), "limit is -1"),
        (lambda graph: gp.accessibility(graph, [1]), "one for each of the 2 targets"),
        (lambda graph: gp.accessibility(graph, [1, 1], decay="exp"), "give a function"),
        (lambda graph: gp.accessibility(graph, [1, 1], decay=lambda d: d[:1]), "one for each"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(gp.Graph.from_edges([0], [1]))


def test_the_dense_matrix_is_never_held(monkeypatch):
    monkeypatch.setattr(_network, "_ENTRIES_AT_ONCE", 1 << 16)
    index = gp.PathIndex(gp.generators.grid(50, 50, backend="cpu"))
    tracemalloc.start()
    total = gp.accessibility(index, np.ones(2500))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_equal(total, np.full(2500, 2500))
    assert peak < 2500 * 2500 * 8 / 10


def test_catchments(backend):
    graph = arcs("0>1:1, 1>2:1, 3>2:1, 2>4:0, 5>0:1", backend)
    assert_equal(gp.shortest_paths(graph, [0, 3]).source, [0, 0, 3, 3, 3, -1])
    assert_equal(gp.PathIndex(graph).shortest_paths([0, 3]).source, [0, 0, 3, 3, 3, -1])
    assert_equal(gp.shortest_paths(graph.reversed(), [0, 4]).source, [0, 4, 4, 4, 4, 0])


@pytest.mark.usefixtures("data")
def test_real_streets(fast_backend):
    edges = datasets.road("rome99.gr")
    graph, matrix = gp.Graph.from_edges(**edges, backend=fast_backend), scipy_distances(edges)
    check_nearest(gp.nearest(graph, None, range(0, 3353, 40), 5), matrix[:, ::40], 5)
    check_nearest(gp.nearest(graph, range(0, 3353, 40), None, 5), matrix[::40], 5)
    for limit in (800, 9000):
        check_within(gp.distances_within(graph, limit), np.where(matrix <= limit, matrix, INF))
