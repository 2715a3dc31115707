import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import gpuplanar as gp
from gpuplanar.index import _prepared
from tests import datasets
from tests.oracles import (
    INF,
    arcs,
    assert_close,
    assert_equal,
    check_tree,
    host,
    messy_edges,
    scipy_distances,
)

TREE_METHODS = ["auto", "dijkstra", "frontier", "regions"]
MATRIX_METHODS = ["auto", "dijkstra", "index"]


def every_tree(graph, source=0):
    trees = [gp.shortest_paths(graph, source, method=method) for method in TREE_METHODS]
    if nx.is_directed_acyclic_graph(graph.to_networkx()):
        trees.append(gp.shortest_paths(graph, source, method="sweep"))
    return [*trees, gp.PathIndex(graph).shortest_paths(source)]


def assert_distances(graph, expected):
    """From vertex 0, by every means that there is."""
    for tree in every_tree(graph):
        assert_equal(tree.distance, expected)
        check_tree(graph, tree, 0)
    for method in MATRIX_METHODS:
        assert_equal(gp.distance_matrix(graph, [0], method=method), [expected])
    assert_equal(gp.PathIndex(graph).distances(0, range(len(expected))), expected)


class TestCasesThatLibrariesGetWrong:
    def test_zero_is_a_weight(self, backend):
        assert_distances(arcs("0>1:0, 1>2:2", backend), [0, 0, 2])
        stored_zero = sp.csr_array(([0, 2], [1, 2], [0, 1, 2, 2]), shape=(3, 3))
        assert_distances(gp.Graph.from_scipy(stored_zero, backend=backend), [0, 0, 2])

    def test_tiny_weights(self, backend):
        assert_distances(arcs("0>1:1e-10, 1>2:1e-10, 0>2:1", backend), [0, 1e-10, 2e-10])

    def test_the_best_parallel_edge_counts(self, backend):
        matrix = sp.coo_array(([4, 7, 2], ([0, 0, 0], [1, 1, 1])), shape=(2, 2))
        multigraph = nx.MultiDiGraph([(0, 1, {"weight": w}) for w in (4, 7, 2)])
        for graph in (
            arcs("0>1:4, 0>1:7, 0>1:2", backend),
            gp.Graph.from_scipy(matrix, backend=backend),
            gp.Graph.from_networkx(multigraph, backend=backend),
        ):
            assert_distances(graph, [0, 2])
            for tree in every_tree(graph):
                assert_equal(tree.parent_edge, [-1, 2])

    def test_integers_beyond_float32(self, backend):
        assert_distances(arcs("0>1:16777216, 1>2:1", backend), [0, 16777216, 16777217])

    def test_integers_near_the_end_of_float64(self, backend):
        assert_distances(
            arcs(f"0>2:{2**53 - 1}, 0>1:{2**53 - 3}, 1>2:1", backend), [0, 2**53 - 3, 2**53 - 2]
        )

    @pytest.mark.parametrize("s", [1e-6, 1e-3, 1.0, 1e4, 1e9])
    def test_every_scale(self, backend, s):
        graph = arcs(f"0>1:{s}, 1>2:{s}, 2>4:{s}, 0>3:{2 * s}, 3>4:{2 * s}", backend)
        for tree in every_tree(graph):
            assert_equal(tree.path_to(4), [0, 1, 2, 4])

    def test_unreached_vertices(self, backend):
        graph = arcs("0>2:1", backend, num_vertices=4)
        assert_distances(graph, [0, INF, 1, INF])
        for tree in every_tree(graph):
            assert [host(tree.path_to(v)).tolist() for v in range(4)] == [[0], [], [0, 2], []]

    def test_repeated_sources(self, backend):
        graph = arcs("0>1:1, 1>2:1", backend)
        for tree in every_tree(graph, [0, 0]):
            assert_equal(tree.distance, [0, 1, 2])
        for method in MATRIX_METHODS:
            assert_equal(gp.distance_matrix(graph, [0, 0], method=method), [[0, 1, 2]] * 2)

    @pytest.mark.parametrize("method", TREE_METHODS)
    def test_the_limit_is_included(self, backend, method):
        tree = gp.shortest_paths(arcs("0>1:1, 1>2:1, 2>3:1", backend), 0, method=method, limit=2)
        assert_equal(tree.distance, [0, 1, 2, INF])
        assert_equal(tree.parent, [-1, 0, 1, -1])

    def test_sparse_matrix_with_wide_indices(self, backend):
        matrix = sp.csr_array(([1.0, 2.0], [1, 2], [0, 1, 2, 2]), shape=(3, 3))
        matrix.indices, matrix.indptr = (
            matrix.indices.astype(np.int64),
            matrix.indptr.astype(np.int64),
        )
        assert_distances(gp.Graph.from_scipy(matrix, backend=backend), [0, 1, 3])

    def test_a_zero_cycle_is_no_parent_cycle(self, backend):
        for tree in every_tree(arcs("0>1:1, 1>2:0, 2>1:0, 2>3:1", backend)):
            assert_equal(tree.parent, [-1, 0, 1, 2])

    def test_starting_on_a_barrier(self, backend):
        assert_distances(gp.Graph.from_raster([[np.nan, 1, 1]], backend=backend), [0, INF, INF])

    def test_one_vertex(self, backend):
        assert_distances(gp.Graph.from_edges([], [], num_vertices=1, backend=backend), [0])
        assert_distances(arcs("0>0:3", backend), [0])

    def test_no_vertices_or_no_sources(self, backend):
        empty, graph = gp.Graph.from_edges([], [], backend=backend), arcs("0>1:1", backend)
        assert gp.PathIndex(empty).distance_matrix().shape == (0, 0)
        assert gp.PathIndex(empty).distances([], []).shape == (0,)
        for method in MATRIX_METHODS:
            assert gp.distance_matrix(empty, method=method).shape == (0, 0)
            assert gp.distance_matrix(graph, [0], [], method=method).shape == (1, 0)
        for tree in every_tree(graph, []):
            assert_equal(tree.distance, [INF, INF])
        for tree in every_tree(empty, []):
            assert_equal(tree.parent, [])


@pytest.mark.parametrize("method", MATRIX_METHODS)
def test_out_and_dtype(backend, method, tmp_path):
    edges = messy_edges(1, "every scale", side=6)
    graph = gp.Graph.from_edges(**edges, backend=backend)
    expected = host(gp.distance_matrix(graph, method=method))
    single = gp.distance_matrix(graph, method=method, dtype="float32")
    assert single.dtype == np.float32
    assert_equal(single, expected.astype(np.float32))
    n = graph.num_vertices
    mapped = np.lib.format.open_memmap(tmp_path / "out.npy", "w+", np.float32, (n, n))
    for out in (
        mapped,
        np.empty((n, n), order="F"),
        np.empty((n, 2 * n))[:, ::2],
        np.empty((n, n), ">f8"),
    ):
        assert gp.distance_matrix(graph, method=method, out=out) is out
        assert_equal(out, expected.astype(out.dtype))
    mapped.flush()
    assert_equal(np.load(tmp_path / "out.npy"), host(single))


class TestAuto:
    @pytest.fixture
    def prepared(self, monkeypatch):
        """Holds True for each index that gets as far as taking memory for weights."""
        calls, weighed = [], _prepared.weighed
        monkeypatch.setattr(_prepared, "weighed", lambda *a: calls.append(True) or weighed(*a))
        return calls

    @pytest.mark.parametrize(
        ("sources", "targets", "pays"), [(3, 5000, False), (5000, 3, False), (1500, 1500, True)]
    )
    def test_prepares_only_when_that_pays(self, prepared, sources, targets, pays):
        edges = messy_edges(1, side=75)
        matrix = gp.distance_matrix(gp.Graph.from_edges(**edges), range(sources), range(targets))
        assert bool(prepared) == pays
        assert_equal(matrix[:3], scipy_distances(edges, range(3))[:, :targets])

    def test_falls_back_without_small_separators(self, prepared):
        tail, head, weight = np.random.default_rng(0).integers(6000, size=(3, 30_000))
        edges = {
            "tail": tail,
            "head": head,
            "weight": weight,
            "num_vertices": 6000,
            "directed": True,
        }
        matrix = gp.distance_matrix(gp.Graph.from_edges(**edges), range(600))
        assert not prepared
        assert_equal(matrix[:5], scipy_distances(edges, range(5)))


def test_an_index_without_small_separators_is_refused():
    graph = gp.Graph.from_edges(*np.random.default_rng(0).integers(30_000, size=(2, 150_000)))
    with pytest.raises(MemoryError, match=r"separators are too large.*dijkstra"):
        gp.PathIndex(graph)


def test_a_result_that_cannot_fit_is_refused_before_any_work(backend):
    graph = gp.Graph.from_edges([0], [1], num_vertices=10**6, backend=backend)
    with gp.trace() as t, pytest.raises(MemoryError, match=r"8\.0 TB.*out="):
        gp.distance_matrix(graph)
    assert t.launches == 0


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda g: gp.shortest_paths(g, 3),
            ValueError,
            "source is 3; vertices are numbered from 0 to 2",
        ),
        (lambda g: gp.shortest_paths(g, [0, -1]), ValueError, r"source\[1\] is -1"),
        (lambda g: gp.shortest_paths(g, 0.5), TypeError, "integers"),
        (lambda g: gp.shortest_paths(g, None), TypeError, "source is None"),
        (lambda g: gp.shortest_paths(g, [True, False, True]), TypeError, "flatnonzero"),
        (lambda g: gp.shortest_paths(g, 0, limit=-1), ValueError, "limit"),
        (lambda g: gp.shortest_paths(g, 0, limit=np.nan), ValueError, "limit is nan"),
        (lambda g: gp.shortest_paths(g, 0, method="bfs"), ValueError, "'dijkstra'"),
        (lambda g: gp.shortest_paths(g, 0).path_to(-1), ValueError, "vertex is -1"),
        (lambda g: gp.shortest_paths(g.to_scipy(), 0), TypeError, "from_scipy"),
        (
            lambda g: gp.shortest_paths(g.with_weights([1, -2]), 0, method="dijkstra"),
            ValueError,
            r"weight\[1\] is -2",
        ),
        (
            lambda g: gp.distance_matrix(g.with_weights([1, -2]), method="index"),
            ValueError,
            r"weight\[1\] is -2",
        ),
        (lambda g: gp.distance_matrix(g, [[0]]), ValueError, "sources must be"),
        (lambda g: gp.distance_matrix(g, [0], [5]), ValueError, r"targets\[0\] is 5"),
        (lambda g: gp.distance_matrix(g, dtype=int), TypeError, "float64 or float32"),
        (lambda g: gp.distance_matrix(g, out=[]), TypeError, "out must be"),
        (lambda g: gp.distance_matrix(g, out=np.empty((3, 2))), ValueError, r"\(3, 3\)"),
        (
            lambda g: gp.distance_matrix(g, out=np.broadcast_to(0.0, (3, 3))),
            ValueError,
            "read-only",
        ),
        (
            lambda g: gp.distance_matrix(g, dtype="f4", out=np.eye(3)),
            TypeError,
            "out holds float64",
        ),
        (lambda g: gp.PathIndex(g, order="random"), ValueError, "'metis'"),
        (lambda g: gp.PathIndex(g).with_weights([1, -2]), ValueError, r"weight\[1\] is -2"),
        (lambda g: gp.PathIndex(g).with_weights([1]), ValueError, "weight has length 1"),
        (lambda g: gp.PathIndex(g).distances([0, 1], [0, 1, 2]), ValueError, "taken in pairs"),
    ],
)
def test_bad_input(backend, call, error, message):
    with pytest.raises(error, match=message):
        call(arcs("0>1:1, 1>2:1", backend))


def check_road(name, backend):
    edges = datasets.road(name)
    graph = gp.Graph.from_edges(**edges, backend=backend)
    sources, targets = np.random.default_rng(0).integers(graph.num_vertices, size=(2, 4))
    expected, index = scipy_distances(edges, sources), gp.PathIndex(graph)
    assert_close(index.distance_matrix(sources), expected)
    assert_close(index.distance_matrix(sources, targets), expected[:, targets])
    assert_close(index.distances(sources, targets), expected[range(4), targets])
    assert_equal(gp.distance_matrix(graph, sources, method="dijkstra"), expected)
    trees = [gp.shortest_paths(graph, sources[0], method=m) for m in ("dijkstra", "frontier")]
    for tree in [*trees, index.shortest_paths(sources[0])]:
        assert_close(tree.distance, expected[0])
        check_tree(graph, tree, sources[0], rtol=1e-12)


@pytest.mark.parametrize("name", datasets.ROADS)
@pytest.mark.exhaustive
def test_real_roads_match_scipy(data, fast_backend, name):
    check_road(name, fast_backend)


@pytest.mark.parametrize("name", list(datasets.ROADS)[:5])
def test_real_roads_match_scipy_without_a_compiler(data, name):
    check_road(name, "numpy")
