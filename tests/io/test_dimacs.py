import bz2
import gzip
import lzma

import numpy as np
import pytest

import gpuplanar as gp
from tests import datasets
from tests.oracles import assert_equal

DIMACS = "c café\np sp 4 3\na 1 2 5\nc between\na 2 3 0\na 3 1 2.5\n"
PACE = "c comment\np tw 4 2\n1 2\n3 2\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "graph.gr"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return gp.read_graph(path, **options)

    return read


def described(graph):
    arrays = graph.labels, graph.tail, graph.head, graph.weight
    return graph.directed, *(gp.to_numpy(array).tolist() for array in arrays)


@pytest.mark.parametrize(
    "content",
    [
        DIMACS,
        DIMACS.upper(),
        DIMACS.rstrip(),
        DIMACS.replace("\n", "\r\n"),
        DIMACS.replace("\n", "\r"),
        DIMACS.replace("\n", " \n\n  ").replace(" ", "\t"),
        *(DIMACS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(module.compress(DIMACS.encode()) for module in (gzip, bz2, lzma)),
    ],
    ids=range(14),
)
def test_dimacs_however_it_is_saved(read, content):
    assert described(read(content)) == (True, [1, 2, 3, 4], [0, 1, 2], [1, 2, 0], [5, 0, 2.5])


def test_pace(read, backend):
    graph = read(PACE, backend=backend)
    assert graph.backend == backend
    assert described(graph) == (False, [1, 2, 3, 4], [0, 2], [1, 1], [1, 1])
    assert read(PACE, format="pace", directed=True).directed


def test_no_header_and_ids_from_zero(read):
    assert described(read("a 0 2 7\n")) == (True, [0, 1, 2], [0], [2], [7])


def test_edge_files_may_miscount(read):
    with pytest.warns(UserWarning, match="line 1: the file has 1 edges"):
        assert described(read("p edge 2 2\ne 1 2\n")) == (False, [1, 2], [0], [1], [1])


def test_no_edges(read):
    assert described(read("p sp 2 0\n")) == (True, [1, 2], [], [], [])
    assert described(read("p tw 0 0\n")) == (False, [], [], [], [])


def test_coordinates(read, tmp_path):
    path = tmp_path / "graph.co"
    path.write_text("p aux sp co 2\nv 2 3 4\nv 1 -1 2\n")
    assert_equal(read("a 1 2 1\n", coords=path).coords, [[-1, 2], [3, 4]])
    with pytest.raises(gp.GraphFileError, match="vertex 3 has no coordinates"):
        read("a 1 3 1\n", coords=path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no 'p' line and no edges"),
        ("p sp 2 2\na 1 2 1\n", "line 1: the file has 1 edges"),
        ("p sp 2 1\n\na 1 3 1\n", "line 3: the 'p' line allows ids 1 to 2"),
        ("p sp 2 1\na 0 2 1\n", "line 2: the 'p' line allows ids 0 to 1"),
        ("p sp 2 1\np sp 2 1\n", "line 2: a second"),
        ("p sp two 1\n", "line 1: expected 'p problem"),
        ("p sp 4000000000 1\na 1 2 1\n", "line 1: 4,000,000,000 vertices are too many"),
        ("a 1 4000000000 1\n", "line 1: 4,000,000,000 vertices are too many"),
        ("a 1 2 1\na 1 2\na 1 2 1\n", "line 2: expected 'a tail head weight'"),
        ("a 1 2 1\na 1 2 1 9\n", "line 2: expected"),
        ("a 1 2 1\nx 1 2 1\n", "line 2: expected"),
        ("a 1.5 2 1\n", "line 1: expected"),
        ("a 1 2 1,5\n", "line 1: expected"),
        ("a -1 2 1\n", "line 1: a vertex id is negative"),
        ("a 1 2 nan\n", "line 1: the weight is NaN"),
        ("a 1 2 9007199254740993\n", "line 1: float64 cannot hold"),
        ("p tw 2 1\n1 2 3\n", "line 2: expected 'u v'"),
        (gzip.compress(DIMACS.encode(), mtime=0)[:-9], "damaged or cut short"),
    ],
)
def test_malformed_files_are_refused_with_the_place(read, content, message):
    with pytest.raises(gp.GraphFileError, match=rf"graph\.gr.*{message}"):
        read(content)


@pytest.mark.parametrize("name", ["rome99.gr", "bremen_dist.gr.gz", "pace16-NY.gr.xz"])
def test_real_files(data, name):
    graph, expected = gp.read_graph(data / "roads" / name), datasets.road(name)
    assert (graph.num_vertices, graph.directed) == (expected["num_vertices"], expected["directed"])
    assert_equal(graph.tail, expected["tail"])
    assert_equal(graph.head, expected["head"])
    assert_equal(graph.weight, expected["weight"] if graph.directed else np.ones(graph.num_edges))
