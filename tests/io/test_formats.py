import contextlib
import gzip
import struct
import tarfile
import warnings

import numpy as np
import pytest

import gpuplanar as gp
from tests import datasets
from tests.io.test_dimacs import DIMACS, PACE, described
from tests.oracles import assert_equal

GRAPHML = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="edge" attr.name="length" attr.type="string"><default>2</default></key>
<key id="b" for="node" attr.name="x"/><key id="c" for="node" attr.name="y"/>
<graph edgedefault="directed">
<node id="7"><data key="b">1.5</data><data key="c">2</data></node>
<node id="5"><data key="b">3</data><data key="c">4</data></node>
<edge source="7" target="5"><data key="a">1.5</data></edge>
<edge source="5" target="7"/>
</graph></graphml>
"""
PLY = (
    "ply\nformat {} 1.0\ncomment x\nelement vertex 3\nproperty float x\nproperty float y\n"
    "property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
)
TRIANGLE = [0, 0, 1], [1, 2, 2], [3, 4, 5]
SAMPLES = {
    "g.graph": (
        "% c\n4 2 11\n9 2 5 3 1.5\n9 1 5\n9 1 1.5\n9\n",
        (False, [1, 2, 3, 4], [0, 0], [1, 2], [5, 1.5]),
    ),
    "g.metis": ("3 1\n3\n\n1\n", (False, [1, 2, 3], [0], [2], [1])),
    "g.mtx": (
        "%%MatrixMarket matrix coordinate real general\n% c\n2 2 2\n1 2 0\n1 2 2.5\n",
        (True, [1, 2], [0, 0], [1, 1], [0, 2.5]),
    ),
    "s.mtx": (
        "%%MatrixMarket matrix coordinate integer skew-symmetric\n2 2 1\n2 1 3\n",
        (True, [1, 2], [1, 0], [0, 1], [3, -3]),
    ),
    "g.tntp": (
        "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n~ c\n\t1\t2\t9\t1.5\t7\t;\n",
        (True, [1, 2], [0], [1], [1.5]),
    ),
    "g.graphml": (GRAPHML, (True, [7, 5], [0, 1], [1, 0], [1.5, 2])),
    "g.obj": (
        "# c\nv 0 0 0\nv 3 0 0\nvn 0 0 1\nv 0 4 0\nf 1//1 2/1/1 \\\n -1\n",
        (False, [1, 2, 3], *TRIANGLE),
    ),
    "g.off": ("OFF\n3 1 0\n0 0 0\n3 0 0\n0 4 0\n3 0 1 2 255 0 0\n", (False, [0, 1, 2], *TRIANGLE)),
    "g.ply": (
        PLY.format("ascii") + "0 0 0\n3 0 0\n0 4 0\n3 0 1 2\n",
        (False, [0, 1, 2], *TRIANGLE),
    ),
    "g.csv": (
        "source,target,weight\nb,a,1.5\na,c,2\n",
        (True, ["b", "a", "c"], [0, 1], [1, 2], [1.5, 2]),
    ),
    "g.txt": ("# c\n30 10\n10 20\n", (True, [10, 20, 30], [2, 0], [0, 1], [1, 1])),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_however_it_is_saved(read, name):
    text, expected = SAMPLES[name]
    for content in (
        text,
        text.replace("\n", "\r\n"),
        text.encode("utf-8-sig"),
        text.encode("utf-16"),
    ):
        assert described(read(name, content)) == expected
    assert described(read(name.upper() + ".gz", gzip.compress(text.encode()))) == expected
    if "metis" not in name and name != "g.graph":
        assert described(read("no-suffix", text)) == expected


@pytest.mark.parametrize(("name", "order"), [("little", "<"), ("big", ">")])
def test_binary_ply(read, name, order):
    content = PLY.format(f"binary_{name}_endian").encode() + struct.pack(
        f"{order}9fB3i", 0, 0, 0, 3, 0, 0, 0, 4, 0, 3, 0, 1, 2
    )
    assert described(read("g.ply", content)) == SAMPLES["g.ply"][1]
    with pytest.raises(gp.GraphFileError, match="cut short"):
        read("g.ply", content[:-1])


@pytest.mark.parametrize(
    "text",
    [
        "Source ; TARGET ; Weight\nb;a;1,5\na;c;2\n",
        "Roads of the north, 2020\n\nfrom\tto\tcost\nb\ta\t1.5\n\t\t\na\tc\t2\n",
        "Roads;;\nweight;To Node;From Node\n1,50;a;b\n2;c;a\n;;\n",
        'sep=,\n"source","target","weight"\n"b","a","1,5"\n"a","c","2"\n',
        "b,a,1.5\na,c,2\n",
        "von|nach|km\nb|a|1.5\na|c|2\n",
        "id,source,target,name,length\n0,b,a,,1.5\n1,a,c,x,2\n",
    ],
)
def test_tables_as_people_write_them(read, text):
    assert described(read("g.csv", text)) == SAMPLES["g.csv"][1]


def test_grouped_digits_labels_and_code_pages(read):
    assert_equal(read("g.csv", "a;b;1.234,5\nb;c;2.000\n").weight, [1234.5, 2000])
    assert read("g.csv", "source,target\n007,7\n").labels.tolist() == ["007", "7"]
    assert_equal(read("g.csv", "a;b;1\xa0234,5\n").weight, [1234.5])
    assert read("g.csv", "u,v\n1.0,2.0\n2,3\n").labels.tolist() == [1, 2, 3]
    assert read("g.csv", "u,v\n\xe9,e\u0301\n").num_vertices == 1
    for text, doubt in (("Mainz,MAINZ", "different vertices"), ('1,"1,300"', "grouped digits")):
        with pytest.warns(UserWarning, match=doubt):
            assert read("g.csv", "u,v\n" + text).num_vertices == 2
    text = "source,target\nKöln,Orléans\n"
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read("g.csv", text.encode("cp1252")).labels.tolist() == ["Köln", "Orléans"]
    assert read("g.csv", text.encode("cp850"), encoding="cp850").labels[0] == "Köln"


def test_named_weights_and_coordinates(read, tmp_path):
    assert_equal(read("g.tntp", SAMPLES["g.tntp"][0], weight="Free flow time").weight, [7])
    assert_equal(read("g.graphml", GRAPHML).coords, [[1.5, 2], [3, 4]])
    (tmp_path / "xy.csv").write_text("lat,lon,id\n1,2,a\n3,4,b\n5,6,c\n7,8,d\n")
    assert_equal(
        read("g.csv", SAMPLES["g.csv"][0], coords=tmp_path / "xy.csv").coords,
        [[4, 3], [2, 1], [6, 5]],
    )
    with pytest.warns(UserWarning, match="lanes"):
        assert_equal(read("g.csv", "source,target,lanes\na,b,3\n").weight, [1])


ENTITY = '<!DOCTYPE graphml [<!ENTITY a {}>]>\n<graphml><graph><node id="&a;"/></graph></graphml>'


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.graph", "4000000000 0\n", "line 1: 4,000,000,000 vertices are too many"),
        ("g.graph", "3 1\n2\n\n1\n", "line 2: each edge must be listed at both ends"),
        (
            "g.mtx",
            "%%MatrixMarket matrix coordinate real general\n4000000000 4000000000 0\n",
            "line 2: .* too many",
        ),
        ("g.tntp", "<NUMBER OF NODES> 4000000000\n<NUMBER OF LINKS> 0\n", "line 1: .* too many"),
        (
            "g.tntp",
            "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 2\n1 2 0 1 0\n",
            "line 2: the file has 1 links",
        ),
        ("g.off", "OFF\n4000000000 0 0\n", "line 2: 0 lines follow"),
        ("g.ply", PLY.format("binary_big_endian").replace("x 3", "x 4000000000"), "cut short"),
        ("g.obj", "v 0 0 0\nf 1 1 2\n", "line 2: a face needs"),
        ("g.graphml", ENTITY.format('"text"'), "line 1: XML entities are not expanded"),
        ("g.graphml", ENTITY.format('SYSTEM "other.txt"'), "line 1: XML entities are not expanded"),
        (
            "g.graphml",
            GRAPHML.replace(">1.5</data></edge", ">1,5</data></edge"),
            "line 8: expected a number",
        ),
        ("g.csv", "a;b;1.234\n", "line 1: 1.234 may have decimals or thousands"),
        ("g.csv", "a;b;1,5\nb;c;2,5\nc;d;3.5\n", "line 3: expected a number like the others"),
        ("g.csv", "source,target,weight\na,b,1,5\n", "line 2: expected 3 columns"),
        ("g.csv", "source,target,weight\na,b,\n", "line 2: column 3 is empty"),
        ("g.csv", "source,target,weight\na,b,nan\n", "line 2: the weight is NaN"),
        ("g.csv", "source,target,time,length\na,b,1,2\n", "any of time, length"),
        ("g.csv", "a,b,n/a\nb,c,1\n", "line 1: expected a number"),
        ("g.csv", "von,nach\na,b\n", "line 1: this may be a header or an edge"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, name, text, message):
    with pytest.raises(gp.GraphFileError, match=message):
        read(name, text)


@pytest.mark.parametrize(
    ("name", "text"),
    [("g.gr", DIMACS), ("p.gr", PACE), *((name, text) for name, (text, _) in SAMPLES.items())],
    ids=lambda value: value[:9] if "\n" not in value else "",
)
def test_a_damaged_file_is_a_graph_or_a_clear_error(read, fast_backend, name, text):
    rng, splinters = (
        np.random.default_rng(0),
        [*b'0 -.,;"\n<>/#%e\0\xff', b"9" * 30, b"nan", b"1e999", b"-1", b"\xc2\xb2", b""],
    )
    for _ in range(400):
        content = bytearray(text.encode())
        for at, pick in zip(
            rng.integers(len(content), size=2), rng.integers(len(splinters), size=2), strict=True
        ):
            splinter = splinters[pick]
            content[at : at + rng.choice([0, 1, 1, 9])] = (
                bytes([splinter]) if isinstance(splinter, int) else splinter
            )
        with contextlib.suppress(gp.GraphFileError), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            graph = read(name, bytes(content), backend=fast_backend)
            assert len(graph.labels) == graph.num_vertices


def joined_pairs(graph):
    low, high = np.sort([graph.tail, graph.head], axis=0).astype(np.int64)
    return len(np.unique((low * graph.num_vertices + high)[low != high]))


COUNTS = {
    f"roads/{name}": counts
    for name, counts in datasets.ROADS.items()
    if "osm" not in name and "cedge" not in name
} | {
    "planarity/delaunay_n15.graph.gz": (32_768, 98_274),
    "planarity/4elt.graph.gz": (15_606, 45_878),
    "planarity/airfoil1.graph": (4_253, 12_289),
    "meshes/koala.obj.gz": (49_999, 149_991),
    "meshes/mountain.obj.gz": (25_600, 76_161),
    "meshes/spot.obj.gz": (11_533, 34_593),
    "meshes/plane_holes.obj.gz": (8_519, 25_291),
    "meshes/cat-low-resolution.obj.gz": (7_949, 23_841),
    "meshes/torus.obj": (2_304, 6_912),
    "formats/jagmesh7.mtx": (1_138, 3_156),
    "formats/bcspwr01.mtx": (39, 46),
    "formats/bcspwr03.mtx": (118, 179),
    "formats/bcspwr10.mtx": (5_300, 8_271),
}


@pytest.mark.parametrize("name", COUNTS)
def test_real_files(data, name):
    nodes = data / name.replace("_net", "_node") if "tntp" in name else None
    graph = gp.read_graph(data / name, coords=nodes)
    assert (graph.num_vertices, joined_pairs(graph)) == COUNTS[name]
    if nodes:
        assert_equal(graph.weight, datasets.road(name.removeprefix("roads/"))["weight"])
        assert (
            len(graph.centroids)
            == {24: 0, 12_981: 865, 12_982: 1_790, 33_113: 3_264}[len(graph.coords)]
        )


@pytest.mark.filterwarnings("ignore:.*the file has .* edges")
@pytest.mark.parametrize("name", ["planarity/boost", "dags/north"])
def test_real_collections(data, read, name):
    index = datasets.verdicts(f"{name}.index.tsv")
    for file, text in datasets.archive(f"{name}.tar.gz").items():
        graph = read(file.rpartition("/")[2], text)
        assert (graph.num_vertices, joined_pairs(graph)) == (
            index[file]["vertices"],
            index[file]["edges"],
        )


@pytest.mark.filterwarnings("ignore:.*edges have no weight")
def test_real_parser_cases(data, read):
    with tarfile.open(data / "formats" / "parser-cases.tar.gz") as archive:
        files = {f.name: archive.extractfile(f).read() for f in archive if f.isfile()}
    assert len(files) == 72
    for path, content in files.items():
        name = path.rpartition("/")[2]
        if any(word in path for word in ("invalid", "missing", "complex", "array", "3by4")):
            with pytest.raises(gp.GraphFileError, match=rf"{name}, line \d+: "):
                read(name, content)
        else:
            assert read(name, content).num_vertices > 0
