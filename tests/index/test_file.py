import contextlib
import hashlib
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.index import _elimination
from gpuplanar.index._file import VERSION
from tests.oracles import assert_equal, check_tree, host, messy_edges, scipy_distances

VERSION_1 = Path(__file__).parents[1] / "released" / "version-1.index"


@pytest.mark.parametrize("seed", range(2))
def test_an_index_loads_on_any_backend(backend, seed, tmp_path):
    edges = messy_edges(seed, "closed edges", side=10)
    gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend)).save(tmp_path / "index")
    for name in (backend, "cpu"):
        index = gp.PathIndex.load(tmp_path / "index", backend=name)
        assert index.backend == name
        assert_equal(
            index.distance_matrix(range(5), range(9)), scipy_distances(edges, range(5))[:, :9]
        )
        check_tree(index.graph, index.shortest_paths(0), 0)
    weight = np.arange(len(edges["tail"]))
    assert_equal(
        index.with_weights(weight).distance_matrix(), scipy_distances(edges | {"weight": weight})
    )


def test_labels_coordinates_and_the_empty_graph(tmp_path):
    source = nx.Graph([((0, (1, 2.5)), "b"), ("b", 3)])
    nx.set_node_attributes(source, (1, 2), "pos")
    for graph in map(gp.Graph.from_networkx, (source, nx.Graph())):
        gp.PathIndex(graph).save(tmp_path / "index")
        assert nx.utils.graphs_equal(
            gp.PathIndex.load(tmp_path / "index").graph.to_networkx(), graph.to_networkx()
        )
    with pytest.raises(TypeError, match="cannot be saved"):
        gp.PathIndex(gp.Graph.from_networkx(nx.empty_graph([object()]))).save(tmp_path / "other")
    assert [path.name for path in tmp_path.iterdir()] == ["index"]


def check_ring(index):
    """A one-way ring 1 -> 2 -> ... -> 6 -> 1 of lengths 1 to 6, a chord 2 -> 5, and centroid 1."""
    assert (index.graph.labels.tolist(), host(index.graph.centroids).tolist()) == (
        [1, 2, 3, 4, 5, 6],
        [0],
    )
    assert_equal(
        index.distance_matrix([0, 3]), [[0, 1, 3, 6, 3.5, 8.5], [15, np.inf, np.inf, 0, 4, 9]]
    )


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_each_version_keeps_loading(backend, version):
    check_ring(gp.PathIndex.load(VERSION_1.with_stem(f"version-{version}"), backend=backend))


def test_columns_and_places_keep_loading():
    streets = gp.PathIndex.load(VERSION_1.with_stem("version-2-streets")).graph
    assert (streets.labels.tolist(), streets.crs) == (["a", "b"], "EPSG:32631")
    assert {name: host(each).tolist() for name, each in streets.columns.items()} == {
        "lanes": [2],
        "toll": [0.5],
    }
    assert streets.to_geodataframe().geometry[0].wkt == "LINESTRING (0 0, 3 0, 3 4)"
    raster = gp.PathIndex.load(VERSION_1.with_stem("version-2-raster")).graph
    assert raster.shape == (2, 3)
    assert_equal(raster.vertices_near([[44, 12]]), [5])


def test_rows_and_zones_keep_loading():
    graph = gp.PathIndex.load(VERSION_1.with_stem("version-3-zones")).graph
    assert (graph.row.tolist(), graph.against.tolist()) == ([0, 1, 0], [False, True, True])
    assert graph.zones.tolist() == ["north", None, "south"]
    assert gp.PathIndex.load(VERSION_1.with_stem("version-2-streets")).graph.row is None


def test_a_file_outlives_a_change_of_layout(monkeypatch, tmp_path):
    edges = messy_edges(0, side=12)
    gp.PathIndex(gp.Graph.from_edges(**edges)).save(tmp_path / "index")
    monkeypatch.setattr(_elimination, "REGION_SIZE", 3)
    assert_equal(gp.PathIndex.load(tmp_path / "index").distance_matrix(), scipy_distances(edges))


def test_any_cut_or_altered_file_is_refused(tmp_path):
    whole, path = VERSION_1.read_bytes(), tmp_path / "index"
    for at in range(len(whole)):
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            path.write_bytes(content)
            with pytest.raises(gp.IndexFileError):
                gp.PathIndex.load(path)
    path.write_bytes(whole[:17] + b"\x7f" + whole[18:])
    with pytest.raises(gp.IndexFileError, match=r"version 127.*upgrade"):
        gp.PathIndex.load(path)


def test_no_content_is_trusted_for_having_the_right_checksum(backend, tmp_path):
    """The emulator and the sanitizers would report an access out of bounds."""
    rng, path, loaded = np.random.default_rng(0), tmp_path / "index", 0
    for _ in range(600 if backend == "cpu" else 100):
        body = bytearray(VERSION_1.read_bytes()[:-32])
        body[rng.integers(len(body))] = rng.choice([0, 1, 2, 5, 6, 7, 49, 57, 127, 255])
        path.write_bytes(body + hashlib.sha256(body).digest())
        with contextlib.suppress(gp.IndexFileError):
            index = gp.PathIndex.load(path, backend=backend)
            assert (host(index.distance_matrix([0, 1, 2], [0])) >= 0).all()
            loaded += 1
    assert loaded > 0


def test_graphs_and_indexes_pickle(fast_backend):
    def copied(value):
        return pickle.loads(pickle.dumps(value))

    check_ring(copied(gp.PathIndex.load(VERSION_1, backend=fast_backend)))
    st = gp.alignment_grid(np.ones((2, 2)), 1, 1, backend=fast_backend)
    assert (type(copied(st)), copied(st).backend) == (gp.STGraph, fast_backend)
    assert_equal(gp.distance_matrix(copied(st), method="monge"), host(gp.distance_matrix(st)))
