"""Whole weights in 32 bits, and real ones in single precision."""

import pickle
from unittest import mock

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.index import _matrix, _pairs
from gpuplanar.index.weighing import _customize, _needed
from tests.oracles import (
    EXACT,
    WEIGHTS,
    assert_close,
    assert_equal,
    check_tree,
    messy_edges,
    scipy_distances,
)


def adds_in(index):
    return index._prepared.hierarchy.up.dtype.name


def every_query(index):
    """The whole table, in each way that an index has of finding it."""
    vertices = np.arange(index.graph.num_vertices)
    yield index.distance_matrix()
    with mock.patch.object(_matrix, "_products_are_cheaper", return_value=True):
        yield index.distance_matrix(vertices, vertices[::-1])[:, ::-1]
    for fewest in (2, np.inf) if len(vertices) < 40 or index.backend == "cpu" else ():
        with mock.patch.object(_pairs, "_SLOTS_TO_SORT", fewest):
            yield index.distances(vertices[:, None], vertices)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("total", [2**31 - 2, 2**31 - 1, 2**31, 2**32 - 1, 2**32, 2**32 + 1])
def test_sums_on_each_side_of_the_limits(backend, total, directed):
    """A path of that length, a closed edge beside it, and a part that it does not reach."""
    weight = [*np.diff(np.linspace(0, total, 8).astype(np.int64)), np.inf, 0]
    edges = {"tail": [*range(7), 0, 8], "head": [*range(1, 8), 7, 9], "num_vertices": 11}
    edges |= {"weight": np.array(weight), "directed": directed}
    index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend))
    assert adds_in(index) == ("uint32" if total < 2**31 - 1 else "float64")
    for found in every_query(index):
        assert_equal(found, scipy_distances(edges))
        assert float(gp.to_numpy(found)[0, 7]) == total
    assert_equal(index.distance_matrix(dtype="float32"), scipy_distances(edges).astype("float32"))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("columns", "dtype"), [(1, "float64"), (40, "uint32")])
def test_the_distances_decide_and_not_the_total(backend, directed, columns, dtype):
    grid = gp.generators.grid(1600 // columns, columns, backend="numpy")
    weight = np.random.default_rng(0).integers(10**6, 2 * 10**6, grid.num_edges).astype(float)
    edges = {"tail": grid.tail, "head": grid.head, "weight": weight, "directed": directed}
    edges["num_vertices"] = 1600
    index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend))
    assert weight.sum() > 2**31
    assert adds_in(index) == dtype
    assert_equal(index.distance_matrix([0, 800, 1599]), scipy_distances(edges, [0, 800, 1599]))


def test_no_scale_of_whole_weights_overflows(fast_backend, monkeypatch):
    monkeypatch.setattr("gpuplanar.index._arithmetic._EDGES_OF_A_WAY", 0)  # Always try 32 bits.
    types = set()
    for seed in range(60):
        edges = messy_edges(seed, "closed edges" if seed % 3 else "integers")
        heaviest = edges["weight"][edges["weight"] < np.inf].max(initial=1)
        edges["weight"] = np.floor(edges["weight"] / heaviest * 2 ** (24 + seed / 10))
        index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=fast_backend))
        types.add(adds_in(index))
        assert_equal(index.distance_matrix(), scipy_distances(edges))
    assert types == {"uint32", "float64"}


def test_with_weights_decides_afresh(backend):
    index = gp.PathIndex(gp.Graph.from_edges([0, 1], [1, 2], [1, 2], backend=backend))
    for weight, dtype in ([0.5, 2], "float64"), ([7, 2], "uint32"), ([2**40, 1], "float64"):
        index = index.with_weights(weight)
        assert adds_in(index) == dtype
        assert_equal(index.distances(0, [1, 2]), np.cumsum(weight, dtype=float))


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("seed", range(2))
def test_single_precision_is_within_its_error(backend, seed, weights):
    edges = messy_edges(seed, weights, side=9)
    graph, expected = gp.Graph.from_edges(**edges, backend=backend), scipy_distances(edges)
    index = gp.PathIndex(graph, precision="single")
    assert adds_in(index) == ("uint32" if weights in EXACT else "float32")
    for found in every_query(index):
        assert found.dtype == np.float64
        np.testing.assert_allclose(gp.to_numpy(found), expected, 0 if weights in EXACT else 1e-6)
    tree = index.shortest_paths(3)
    assert_close(tree.distance, expected[3])
    check_tree(graph, tree, [3], rtol=1e-12)
    routes = index.routes(3, np.arange(graph.num_vertices))
    offsets, edge = gp.to_numpy(routes.offsets), gp.to_numpy(routes.edges)
    for target in np.flatnonzero(expected[3] < np.inf):
        length = edges["weight"][edge[offsets[target] : offsets[target + 1]]].sum()
        assert length == pytest.approx(expected[3, target], rel=1e-9)


@pytest.mark.parametrize("weight", [1e-45, 3e38, 1e300])
def test_single_precision_keeps_weights_that_float32_would_lose(backend, weight):
    graph = gp.Graph.from_edges([0, 1, 3], [1, 2, 4], [weight, weight, 0.5], backend=backend)
    assert_equal(gp.PathIndex(graph, precision="single").distances(0, [2]), [2 * weight])


def test_the_precision_is_kept(tmp_path):
    index = gp.PathIndex(gp.Graph.from_edges([0], [1], [0.1]), precision="single")
    index.save(tmp_path / "index")
    copies = gp.PathIndex.load(tmp_path / "index"), pickle.loads(pickle.dumps(index))
    for copy in (*copies, index.with_weights([1]).with_weights([0.1])):
        assert copy.precision == "single"
        assert copy.distances(0, 1) == float(np.float32(0.1))
    with pytest.raises(ValueError, match=r"precision.*'double'.*'single'"):
        gp.PathIndex(index.graph, precision="half")


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_pruned_products_equal_whole_ones_bit_for_bit(fast_backend, weights, precision):
    """The twin tries every vertex of a separator."""
    for seed in range(2):
        edges, ends = messy_edges(seed, weights, side=30), np.arange(900)[::-1]
        indexes = (
            gp.PathIndex(gp.Graph.from_edges(**edges, backend=each), precision=precision)
            for each in (fast_backend, "numpy")
        )
        with mock.patch.object(_matrix, "_products_are_cheaper", return_value=True):
            assert_equal(*(index.distance_matrix(ends, ends) for index in indexes))


def test_a_large_index_lists_its_arcs_in_two_passes(backend, monkeypatch):
    for module in (_customize, _needed):
        monkeypatch.setattr(module, "MANY_ARCS", 0)
    edges = messy_edges(1)
    index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend))
    assert_equal(index.distance_matrix(), scipy_distances(edges))


def test_whole_weights_stay_exact_in_single_precision(backend):
    graph = gp.Graph.from_edges([0, 1], [1, 2], [2**31, 1], backend=backend)
    assert_equal(gp.PathIndex(graph, precision="single").distances(0, [2]), [2.0**31 + 1])
