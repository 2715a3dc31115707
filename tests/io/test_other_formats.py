"""GraphML, TNTP and meshes as other programs write them, and files that are no graph of ours."""

import gzip
import io
import pickle
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import gpuplanar as gp
from tests.io.test_tables import listed
from tests.oracles import assert_equal

ONE_EDGE = """<graphml><key id="d0" for="edge" attr.name="{}" attr.type="double"/>
<key id="n" for="node" attr.name="name"/><graph edgedefault="directed">
<node id="n0"><data key="n">Köln</data></node><node id="n1"><data key="n">B</data></node>
<edge source="n0" target="n1"><data key="d0">7.5</data></edge></graph></graphml>"""


@pytest.mark.parametrize("name", ["cost", "Travel Time", "length_m"])
def test_graphml_weights_follow_the_rule_of_tables(read, name):
    assert listed(read("g.graphml", ONE_EDGE.format(name))) == [("n0", "n1", 7.5)]


def test_graphml_attributes_that_are_not_used(read):
    with pytest.warns(gp.GpuplanarWarning, match="'lanes', name it with weight="):
        read("g.graphml", ONE_EDGE.format("lanes"))
    assert_equal(read("g.graphml", ONE_EDGE.format("lanes"), weight=False).weight, [1])
    assert_equal(read("g.graphml", ONE_EDGE.format("colour").replace("7.5", "red")).weight, [1])


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("utf-8", "utf-16"),
        ("utf-16", "utf-8"),
        ("utf-16", "utf-16-be"),
        ("ISO-8859-1", "latin-1"),
        ("gb18030", "gb18030"),
        ("utf-8", "utf-32"),
    ],
)
def test_graphml_names_as_labels_in_any_encoding(read, declared, actual):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n' + ONE_EDGE.format("cost")
    assert listed(read("g.graphml", text.encode(actual), labels="name")) == [("Köln", "B", 7.5)]


def test_graphml_labels_must_be_there_and_differ(read):
    text = ONE_EDGE.format("cost")
    for content, name, cause in [
        (text, "title", "they have name"),
        (text.replace("Köln", "B"), "name", "line 3: a second node with this name"),
        (text.replace("Köln", ""), "name", "line 3: the attribute 'name' is empty"),
    ]:
        with pytest.raises(gp.GraphFileError, match=cause):
            read("g.graphml", content, labels=name)


def tntp(nodes, links, rest):
    return f"<NUMBER OF NODES> {nodes}\n<NUMBER OF LINKS> {links}\n{rest}"


def test_tntp_ids_with_gaps(read):
    text = "<FIRST THRU NODE> 75700\n75778 75674 1538 0.5 83.5 ;\n"
    graph = read("g.tntp", tntp(2, 1, text))
    assert (listed(graph), graph.centroids.tolist()) == ([(75778, 75674, 0.5)], [0])
    with pytest.warns(gp.GpuplanarWarning, match="only 2 are in use"):
        read("g.tntp", tntp(3, 1, text))
    with pytest.raises(gp.GraphFileError, match="line 4: the metadata allows nodes 1 to 2"):
        read("g.tntp", tntp(2, 2, "1 2 0 1 0\n2 9 0 1 0\n"))


def test_tntp_columns_go_by_their_names(read):
    text = tntp(2, 1, "~\tTail\tHead\tLength (km)\tCapacity (veh/h)\tfftt\t;\n1 2 4 900 7 ;\n")
    for weight, expected in ((None, 4), ("capacity", 900), ("free_flow_time", 7), ("fftt", 7)):
        assert_equal(read("g.tntp", text, weight=weight).weight, [expected])


@pytest.mark.parametrize(
    "distance",
    [
        lambda g, **k: gp.shortest_paths(g, 1, **k).distance[2],
        lambda g, **k: gp.distance_matrix(g.with_weights(g.weight), **k)[1, 2],
        lambda g, **k: gp.PathIndex(gp.embed(g), **k).distances(1, 2),
        lambda g, **k: gp.RegionIndex(g, **k).shortest_paths(1).distance[2],
    ],
)
def test_routes_through_centroids_must_be_meant(read, distance):
    graph = read("g.tntp", tntp(3, 3, "<FIRST THRU NODE> 2\n2 1 9 0 0\n1 3 9 0 0\n2 3 9 5 7\n"))
    with pytest.warns(gp.GpuplanarWarning, match=r"no_through=graph.centroids, or no_through=\(\)"):
        assert distance(graph) == 0
    assert distance(graph, no_through=()) == 0
    assert distance(graph, no_through=graph.centroids) == 5
    copy = pickle.loads(pickle.dumps(gp.PathIndex(graph, no_through=())))
    assert copy.with_weights([1, 1, 9]).distances(1, 2) == 2


def ply(kind, *elements):
    lines = [
        "ply",
        f"format {kind} 1.0",
        "element vertex 4",
        *(f"property float {a}" for a in "xyz"),
    ]
    return "\n".join([*lines, *elements, "end_header", ""]).encode()


SQUARE = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0]
IN_TEXT, IN_BINARY = b"0 0 0\n1 0 0\n1 1 0\n0 1 0\n", struct.pack("<12f", *SQUARE)
CORNERS = "property list uchar int vertex_indices"


@pytest.mark.parametrize(
    ("name", "content", "pairs"),
    [
        ("m.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nl 1 2 3/1\nl -1 1\n", "01 03 12"),
        ("m.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2\\\n3\nl 3 4\n", "01 02 12 23"),
        ("m.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0\n1\n2\n", "01 02 12"),
        ("m.off", "OFF 3 1 0 0 0 0 1 0 0 0 1 0 3 0 1 2\n", "01 02 12"),
        ("m.off", b"OFF\n4 2 0\n" + IN_TEXT + b"3 0 1 2\n2 2 3\n", "01 02 12 23"),
        (
            "m.ply",
            ply("ascii", "element edge 1", "property int vertex1", "property int vertex2")
            + IN_TEXT
            + b"3 1\n",
            "13",
        ),
        (
            "m.ply",
            ply("ascii", "element tristrips 1", CORNERS) + IN_TEXT + b"5 1 0 2 3 -1\n",
            "01 02 03 12 23",
        ),
        (
            "m.ply",
            ply("binary_little_endian", "element face 2", CORNERS, "property uchar red")
            + IN_BINARY
            + struct.pack("<B3iBB4iB", 3, 0, 1, 2, 9, 4, 0, 1, 2, 3, 9),
            "01 02 03 12 23",
        ),
        (
            "m.ply",
            ply("binary_little_endian", "element face 2", CORNERS)
            + IN_BINARY
            + struct.pack("<B4iB3i", 4, 0, 1, 2, 3, 3, 0, 1, 2),
            "01 02 03 12 23",
        ),
    ],
    ids=range(9),
)
def test_all_that_joins_the_vertices_of_a_mesh(read, name, content, pairs):
    graph = read(name, content)
    assert [f"{u}{v}" for u, v in zip(graph.tail, graph.head, strict=True)] == pairs.split()
    gp.embed(graph).validate()


def test_seams_and_what_is_skipped(read, backend):
    seam = "OFF\n6 2 0\n0 0 0\n1 0 0\n0 1 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2\n3 3 4 5\n"
    with pytest.warns(gp.GpuplanarWarning, match="merge=True"):
        read("m.off", seam, backend=backend)
    assert_equal(gp.distance_matrix(read("m.off", seam, merge=True, backend=backend), 0, 4), [[2]])
    with pytest.warns(gp.GpuplanarWarning, match="line 3: free-form"):
        read("m.obj", "v 0 0 0\nv 1 0 0\ncurv 0 1 1 2\n")


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def spreadsheet(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")


INDEX = (Path(__file__).parents[1] / "released" / "version-1.index").read_bytes()
FOREIGN = {
    "a spreadsheet": ("e.xlsx", saved(spreadsheet)),
    "a NumPy archive": ("e.npz", saved(lambda file: np.savez(file, a=[1]))),
    "a NumPy array": ("e.csv", saved(lambda file: np.save(file, [1]))),
    "a gpuplanar index": ("g.index.gz", gzip.compress(INDEX)),
    "an OpenStreetMap PBF": ("x.osm.pbf", b"\0\0\0\x0d\x0a\x09OSMHeader\x18"),
    "a Python pickle": ("g.gpickle", pickle.dumps([1])),
    "a binary file": ("g.gr", np.random.default_rng(0).bytes(999)),
    "GML": ("g.gml", b'Creator "igraph"\nVersion 1\ngraph\n[\n  node [ id 0 ]\n]\n'),
    "a Pajek network": ("g.net", b"*Vertices 2\n*Arcs\n1 2 1\n"),
    "GEXF": ("g.xml", b'<?xml version="1.0"?>\n<gexf/>'),
    "OpenStreetMap XML": ("g.osm", b'<?xml version="1.0"?>\n<osm version="0.6"/>'),
    "Graphviz DOT": ("g.gv", b"strict digraph G {\n1 -> 2;\n}"),
    "JSON": ("g.json", b'{"nodes": [], "links": []}'),
    "an adjacency list": ("g.adjlist", b"1 2 3\n2 3 1\n"),
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_another_kind_of_file_is_named(read, kind):
    with pytest.raises(gp.GraphFileError, match=f"this is {kind}") as caught:
        read(*FOREIGN[kind])
    assert "\\x" not in str(caught.value)
    assert "header" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("poa.osm.pbf", "PBF"),
        ("West-Oakland.osm.bz2", "OpenStreetMap XML"),
        ("geodanet-streets.dbf", "binary"),
    ],
)
def test_real_files_of_other_kinds(data, name, kind):
    with pytest.raises(gp.GraphFileError, match=f"this is .*{kind}"):
        gp.read_graph(data / "places" / name)


UNDER_A_CAP = """
import re, resource, sys
from gpuplanar.cli import main

used = int(re.search(r"VmSize:\\s+(\\d+)", open("/proc/self/status").read())[1]) << 10
resource.setrlimit(resource.RLIMIT_AS, (used + int(sys.argv[2]),) * 2)
sys.exit(main(["info", sys.argv[1]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("bytes_a_byte", [4, 10])
def test_a_file_too_large_for_a_memory_cap_is_named(tmp_path, bytes_a_byte):
    size = (path := tmp_path / "large.csv").write_text("1,2\n" * 2_000_000)
    command = [sys.executable, "-c", UNDER_A_CAP, path, str(size * bytes_a_byte)]
    done = subprocess.run(command, capture_output=True, text=True)
    (line,) = done.stderr.splitlines()
    assert "large.csv" in line
    assert "free memory" in line
