import math
import weakref

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import gpuplanar as gp
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._graph import edges_of
from tests.oracles import assert_equal, host, messy_edges, scipy_distances


def edge_set(graph):
    return set(
        zip(*(host(a).tolist() for a in (graph.tail, graph.head, graph.weight)), strict=True)
    )


def test_keeps_the_callers_numbering(backend):
    graph = gp.Graph.from_edges([3, 0, 3], [0, 0, 0], [2, 0, 2], num_vertices=6, backend=backend)
    assert (graph.num_vertices, graph.num_edges, graph.directed) == (6, 3, True)
    assert (graph.backend, graph.coords, graph.labels) == (backend, None, None)
    assert_equal(graph.tail, [3, 0, 3])
    assert_equal(graph.weight, [2, 0, 2])


def test_is_immutable_and_leaves_its_input_alone(backend):
    tail, weight, coords = np.array([0], np.int32), np.array([2.0]), np.zeros((2, 2))
    graph = gp.Graph.from_edges(tail, [1], weight, coords=coords, backend=backend)
    tail[0], weight[0], coords[0] = 1, 9, 9
    for array in (graph.tail, graph.weight, graph.coords):
        if backend == "cuda":
            array[...] = 7
        else:
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.flags.writeable = True
    with pytest.raises(AttributeError):
        graph.weight = weight
    assert edge_set(graph) == {(0, 1, 2.0)}
    assert_equal(graph.coords, np.zeros((2, 2)))


def test_moves_between_backends_and_takes_new_weights(backend):
    graph = gp.Graph.from_networkx(nx.path_graph("abc"), backend="numpy").to(backend)
    assert_equal(gp.shortest_paths(graph, 0).distance, [0, 1, 2])
    heavier = graph.with_weights([5, -0.0])
    assert_equal(gp.shortest_paths(heavier, 0).distance, [0, 5, 5])
    assert (heavier.backend, heavier.labels.tolist()) == (backend, ["a", "b", "c"])
    assert edge_set(graph.to("numpy")) == {(0, 1, 1), (1, 2, 1)}


@pytest.mark.parametrize("seed", range(4))
def test_round_trips_keep_distances(backend, seed):
    edges = messy_edges(seed, ["closed edges", "mostly zero"][seed // 2])
    graph, expected = gp.Graph.from_edges(**edges, backend=backend), scipy_distances(edges, 0)
    assert_equal(sp.csgraph.dijkstra(graph.to_scipy(), indices=0), expected)
    for copy in (
        gp.Graph.from_scipy(graph.to_scipy(), backend=backend),
        gp.Graph.from_networkx(graph.to_networkx(), backend=backend),
    ):
        assert_equal(gp.shortest_paths(copy, 0).distance, expected)


@pytest.mark.parametrize(
    "kind", [sp.coo_array, sp.csr_matrix, sp.csc_array, sp.lil_array, sp.dok_array]
)
def test_sparse_formats(kind):
    assert edge_set(gp.Graph.from_scipy(kind(np.array([[0, 3], [4, 0]])))) == {(0, 1, 3), (1, 0, 4)}


def test_networkx_labels_weights_and_positions():
    source = nx.Graph()
    source.add_nodes_from(
        [((0, 0), {"x": "1.5", "y": 2}), ("b", {"pos": (3, 4)}), (7, {"pos": (5, 6)})]
    )
    source.add_edges_from([((0, 0), "b", {"time": 4}), ("b", 7, {})])
    graph = gp.Graph.from_networkx(source, weight="time")
    assert graph.labels.tolist() == [(0, 0), "b", 7]
    assert_equal(graph.weight, [4, 1])
    assert_equal(graph.coords, [[1.5, 2], [3, 4], [5, 6]])
    assert_equal(gp.Graph.from_networkx(source, weight=None).weight, [1, 1])
    assert_equal(
        gp.Graph.from_networkx(source, weight=lambda u, v, d: d.get("time")).weight, [4, np.inf]
    )
    assert nx.utils.edges_equal(graph.to_networkx().edges, source.edges)


def test_mesh_with_mixed_and_degenerate_faces(backend):
    vertices = [[0, 0, 0], [3, 0, 0], [3, 4, 0], [0, 4, 0], [0, 0, 4], [9, 9, 9]]
    graph = gp.Graph.from_mesh(vertices, [[0, 1, 2, 3], [1, 0, 4], [0, 0, 1]], backend=backend)
    assert (graph.num_vertices, graph.directed) == (6, False)
    assert edge_set(graph) == {(0, 1, 3), (1, 2, 4), (2, 3, 3), (0, 3, 4), (0, 4, 4), (1, 4, 5)}


@pytest.mark.parametrize("connectivity", [4, 8])
def test_raster_matches_the_definition(backend, connectivity):
    cost = np.ma.masked_equal(
        np.random.default_rng(0).choice([0, 1, 2, 7, -9, np.nan, np.inf], (6, 7)), -9
    )
    cells = [cell for cell in np.ndindex(6, 7) if np.isfinite(cost.filled(np.nan)[cell])]
    expected = {
        (a[0] * 7 + a[1], b[0] * 7 + b[1], math.dist(a, b) * (cost[a] + cost[b]) / 2)
        for a in cells
        for b in cells
        if a < b and math.dist(a, b) < (1.1 if connectivity == 4 else 1.5)
    }
    assert (
        edge_set(gp.Graph.from_raster(cost, connectivity=connectivity, backend=backend)) == expected
    )


def test_empty_containers(backend):
    for graph in (
        gp.Graph.from_edges([], [], backend=backend),
        gp.Graph.from_raster(np.ones((3, 0)), backend=backend),
        gp.Graph.from_mesh(np.ones((0, 3)), [], backend=backend),
        gp.Graph.from_networkx(nx.Graph(), backend=backend),
    ):
        assert (graph.num_vertices, graph.num_edges, graph.to_scipy().shape) == (0, 0, (0, 0))
        assert len(graph.to_networkx()) == 0


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"weight": [1, np.nan]}, ValueError, r"weight\[1\] is nan"),
        ({"weight": [1, -np.inf]}, ValueError, r"weight\[1\] is -inf"),
        ({"weight": [1]}, ValueError, "weight has length 1"),
        ({"weight": [1, 2**53 + 1]}, ValueError, r"weight\[1\] is 9007199254740993"),
        ({"weight": [0.5, 2**53 + 1]}, ValueError, r"weight\[1\] is 9007199254740993"),
        ({"weight": [1, 2**63 - 1]}, ValueError, "exactly"),
        ({"weight": [1, 10**400]}, ValueError, "exactly"),
        ({"weight": [1, None]}, TypeError, r"weight\[1\] is None"),
        ({"tail": [0, -1]}, ValueError, r"tail\[1\] is -1"),
        ({"tail": [0, 2**32]}, ValueError, r"tail\[1\] is 4294967296"),
        ({"tail": np.array([0, 2**64 - 1], np.uint64)}, ValueError, r"tail\[1\]"),
        ({"tail": [0.0, 1.5]}, TypeError, "integers"),
        ({"tail": [[0], [1, 2]]}, ValueError, "tail is not a rectangular"),
        ({"head": [1]}, ValueError, "head has length 1"),
        ({"num_vertices": 2}, ValueError, r"head\[1\] is 2"),
        ({"num_vertices": 2.0}, TypeError, "num_vertices"),
        ({"num_vertices": 2**31}, ValueError, "num_vertices"),
        ({"coords": [[0, 0], [0, np.nan], [1, 1]]}, ValueError, r"coords\[1, 1\] is nan"),
        ({"coords": np.zeros((3, 4))}, ValueError, "coords must have shape"),
        ({"coords": np.zeros((4, 2)), "num_vertices": 3}, ValueError, "coords has length 4"),
    ],
)
def test_bad_edges(backend, arguments, error, message):
    with pytest.raises(error, match=message):
        gp.Graph.from_edges(**{"tail": [0, 1], "head": [1, 2], **arguments}, backend=backend)


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: gp.Graph.from_scipy(np.eye(2)), TypeError, "sparse"),
        (lambda: gp.Graph.from_scipy(sp.csr_array((2, 3))), ValueError, "square"),
        (lambda: gp.Graph.from_scipy(sp.csr_array([[0, np.nan], [0, 0]])), ValueError, r"\[0, 1\]"),
        (lambda: gp.Graph.from_networkx([]), TypeError, "NetworkX"),
        (
            lambda: gp.Graph.from_networkx(nx.Graph([(1, 2, {"weight": "3"})])),
            TypeError,
            r"\(1, 2\)",
        ),
        (lambda: gp.Graph.from_mesh(np.eye(3), [[0, 1, 3]]), ValueError, r"faces\[0, 2\] is 3"),
        (lambda: gp.Graph.from_mesh(np.eye(3), [[0, 1]]), ValueError, "3 corners"),
        (lambda: gp.Graph.from_raster([[1, -2]]), ValueError, r"cost\[0, 1\] is -2"),
        (lambda: gp.Graph.from_raster([[1]], connectivity=6), ValueError, "4 or 8"),
        (lambda: gp.Graph([(0, 1)]), TypeError, "from_edges"),
    ],
)
def test_other_bad_input(build, error, message):
    with pytest.raises(error, match=message):
        build()


def test_a_graph_too_large_to_use_is_refused(monkeypatch):
    monkeypatch.setattr("gpuplanar.backend._base.available_host_memory", lambda: 10**9)
    for build in (
        lambda: gp.Graph.from_edges([0], [2**31 - 2]),
        lambda: gp.generators.grid(9000, 9000),
    ):
        with pytest.raises(MemoryError, match="1 GB of host memory is free"):
            build()


def test_what_is_derived_from_a_graph_goes_with_it():
    graph = gp.Graph.from_edges([0, 1], [1, 2])
    gp.shortest_paths(graph, 0, method="sweep")
    gp.shortest_paths(graph, 0)
    arcs = weakref.ref(adjacency(edges_of(graph)))
    assert arcs() is adjacency(edges_of(graph))
    del graph
    assert arcs() is None
