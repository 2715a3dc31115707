"""Tables as programs and people write them: the clean graph, or the cause and what settles it."""

import contextlib
import csv
import io
import random
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gpuplanar as gp
from gpuplanar.io import _cells
from gpuplanar.io._text import TextFile
from gpuplanar.primitives import _strings
from tests.oracles import assert_equal


def listed(graph):
    names = graph.labels.tolist()
    edges = zip(graph.tail, graph.head, graph.weight.tolist(), strict=True)
    return [(names[u], names[v], w) for u, v, w in edges]


TWO = [(10, 20, 1.5), (20, 30, 2.5)]
HOPS = [(10, 20, 1), (20, 30, 1)]
AB = [("A", "B", 1)]
CLEAN = {
    ",a,b,weight\n0,10,20,1.5\n1,20,30,2.5\n": TWO,
    "Unnamed: 0,a,b,weight\n0,10,20,1.5\n1,20,30,2.5\n": TWO,
    ",0,1,2\n0,10,20,1.5\n1,20,30,2.5\n": TWO,
    ",p,q\n0,10,20\n1,20,30\n": HOPS,
    "edge_id,node_a,node_b,length\n1,10,20,1.5\n2,20,30,2.5\n": TWO,
    "id,stop1,stop2,length\n1,10,20,1.5\n2,20,30,2.5\n": TWO,
    "weight,a,b\n1.5,10,20\n2.5,20,30\n": TWO,
    "to_stop,from_stop,weight\n20,10,1.5\n30,20,2.5\n": TWO,
    "u,v,source,length\n10,20,survey,1.5\n20,30,bing,2.5\n": TWO,
    '"from" "to" "weight"\n"1" 10 20 1.5\n"2" 20 30 2.5\n': TWO,
    '"V1","V2","V3"\n"1",10,20,1.5\n"2",20,30,2.5\n': TWO,
    "from\tto\tweight\n1\t10\t20\t1.5\n2\t20\t30\t2.5\n": TWO,
    '"";"from";"to";"weight"\n"1";10;20;1,5\n"2";20;30;2,5\n': TWO,
    "# target,source,weight\n20,10,1.5\n30,20,2.5\n": TWO,
    "# to_stop,from_stop,km\n20,10,1.5\n30,20,2.5\n": TWO,
    "# weight,a,b\n1.5,10,20\n2.5,20,30\n": TWO,
    "# to from capacity\n20 10 1.5\n30 20 2.5\n": TWO,
    "# target,source,weight\n20 10 1.5\n30 20 2.5\n": TWO,
    "from,to,Type,cost,reverse_cost\n1,2,Directed,5,7\n": [(1, 2, 5), (2, 1, 7)],
    "from,to,cost,cost_return\n1,2,5,7\n": [(1, 2, 5), (2, 1, 7)],
    "from,to,Edge Type\n1,2,Mutual\n2,3,Directed\n": [(1, 2, 1), (2, 3, 1), (2, 1, 1)],
    "from,to,is_directed\n1,2,False\n2,3,True\n": [(1, 2, 1), (2, 3, 1), (2, 1, 1)],
    "#a #b\n#b #c\nd #a\n": [("#a", "#b", 1), ("#b", "#c", 1), ("d", "#a", 1)],
    "# by savetxt\n# weight to from\n1.5 20 10\n2.5 30 20\n": TWO,
    "# edges from to\n10 20 1.5\n20 30 2.5\n": TWO,
    "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n10\t20\n20\t30\n": HOPS,
    "1.0e+01 2.000000000000000000e+01 1.5e+00\n2.0e+01 3.0e+01 2.5e+00\n": TWO,
    "from,to\n1e+01,20\n20.00,30\n": HOPS,
    "from,to\n1e5,12E3\n": [("1e5", "12E3", 1)],
    "From,To,Distance (km)\n10,20,1.5\n20,30,2.5\n": TWO,
    "from,to,travel_time_min,lanes\n10,20,1.5,2\n20,30,2.5,2\n": TWO,
    "from,to,edge weight\n10,20,1.5\n20,30,2.5\n": TWO,
    "from,to,name\n10,20,High St\n20,30,\n": HOPS,
    ",source,target\n0,10,20\n1,20,30\n": HOPS,
    "from,to,cost\n10,20,1.5\nfrom,to,cost\n20,30,2.5\n": TWO,
    "from,to\n10,20\nfrom,to\n20,30\n": HOPS,
    "from,to,cost\n10,20,1.5\n# 10,30,9\n# a note, no more\n20,30,2.5\n": TWO,
    'from,to,cost,note\n10,20,1.5,"a\n# b"\n20,30,2.5,"say ""x"""\n': TWO,
    "0,1,2\nA,B,1.5\n": [("A", "B", 1.5)],
    "0 1 2\n1 2 1\n2 3 1\n": [(0, 1, 2), (1, 2, 1), (2, 3, 1)],
    "s u 10\nu v 1\nv t 4\n": [("s", "u", 10), ("u", "v", 1), ("v", "t", 4)],
    "u v 1\nv t 4\n": [("u", "v", 1), ("v", "t", 4)],
    "s u\nu v\nv t\n": [("s", "u", 1), ("u", "v", 1), ("v", "t", 1)],
    "u,v,weight\nu,v,3\n": [("u", "v", 3)],
    "source,target,weight\nA,# 2 Dock,1\n# 2 Dock,C,1\n": [
        ("A", "# 2 Dock", 1),
        ("# 2 Dock", "C", 1),
    ],
    "A #2 1\n#2 C 1\n": [("A", "#2", 1), ("#2", "C", 1)],
    "id,source,target,cost,reverse_cost\n1,1,2,5,6\n2,2,3,-1,4\n3,3,4,2,-1\n": [
        (1, 2, 5),
        (2, 3, np.inf),
        (3, 4, 2),
        (2, 1, 6),
        (3, 2, 4),
    ],
    "Source,Target,Type,Weight\nA,B,Directed,1\nB,C,Undirected,2\n": [
        ("A", "B", 1),
        ("B", "C", 2),
        ("C", "B", 2),
    ],
    "from,to,directed\nA,B,TRUE\nB,C,FALSE\n": [("A", "B", 1), ("B", "C", 1), ("C", "B", 1)],
    "from,to,type\n10,20,rail\n20,30,bus\n": HOPS,
    "u,v,oneway\n1,2,False\n2,1,False\n2,3,True\n": [(1, 2, 1), (2, 1, 1), (2, 3, 1)],
    "10 20 {'weight': 1.5}\n20 30 {'name': 'a, b', 'weight': np.float64(2.5)}\n": TWO,
    "10 20 {}\n20 30 {}\n": HOPS,
    "New York,Leeds,{'length': 5}\n": [("New York", "Leeds", 5)],
    "(0, 0) (0, 1) {}\n": [("(0, 0)", "(0, 1)", 1)],
}


@pytest.mark.parametrize("text", CLEAN)
def test_read_without_a_word(read, text):
    assert listed(read("edges.txt", text)) == CLEAN[text]


def test_reverse_costs_give_the_ways_whatever_the_weight(read):
    text = "source,target,cost,reverse_cost,km\n1,2,5,7,3\n2,3,-1,4,6\n"
    ways = [(1, 2, 3), (2, 3, np.inf), (2, 1, 3), (3, 2, 6)]
    assert listed(read("g.csv", text, weight="km")) == ways


def test_gephis_undirected_edges(read):
    text = "Source,Target,Type,Id,Label,Weight\nA,B,Undirected,0,,1\nB,C,undirected,1,,1\n"
    assert not read("g.csv", text).directed
    assert listed(read("g.csv", text, directed=True)) == [("A", "B", 1), ("B", "C", 1)]


@pytest.mark.parametrize(
    ("text", "cause", "options", "settled"),
    [
        ("0,1,2\n10,20,1.5\n20,30,2.5\n", "header that pandas", {"header": True}, TWO),
        ("0,1\n10,20\n", "header that pandas", {"header": False}, [(0, 1, 1), (10, 20, 1)]),
        (
            "u v 1\na b 2\n",
            "may be data|weight 1",
            {"header": False},
            [("u", "v", 1), ("a", "b", 2)],
        ),
        ("x,10\n10,20\n20,30\n", None, {"header": True}, HOPS),
        ("from,to,2019\n10,20,1.5\n20,30,2.5\n", "may be data|weight 1", {"weight": "2019"}, TWO),
        (
            "5,6,7\nfrom,to,cost\n10,20,1.5\n20,30,2.5\n",
            "skipped as a title",
            {"header": True},
            TWO,
        ),
        ("0,10,20\n1,20,30\n", "only number the rows", {"tail": 1, "head": 2}, HOPS),
        (
            "nr,von,nach\n1,10,20\n2,20,30\n",
            "ends of the edges",
            {"tail": "von", "head": "nach"},
            HOPS,
        ),
        (
            "line,here,there,cost\n1,10,20,1.5\n2,20,30,2.5\n",
            "ends of the edges",
            {"tail": "here", "head": "there"},
            TWO,
        ),
        (
            "start,end,u,v\n7,8,10,20\n8,9,20,30\n",
            "ends of the|weight 1",
            {"tail": "u", "head": "v", "weight": False},
            HOPS,
        ),
        (
            "from,to,lanes\n10,20,2\n20,30,3\n",
            "column 3 .lanes., name it with weight=",
            {"weight": False},
            HOPS,
        ),
        ("from,to,km,minutes\n10,20,1.5,9\n20,30,2.5,9\n", "weight=", {"weight": 2}, TWO),
        (
            "from,to,cost\n# 2 Dock,C,1\nC,D,2\n",
            "line 2: .* comments=False",
            {"comments": False},
            [("# 2 Dock", "C", 1), ("C", "D", 2)],
        ),
        ("10,20,1.5\n#10,30,9\n20,30,2.5\n", "line 2: .* comments=True", {"comments": True}, TWO),
        ("from,to,oneway\n10,20,no\n20,30,yes\n", "oneway", {"direction": False}, HOPS),
        (
            "from,to,cost,reverse_time\n10,20,1.5,1\n20,30,2.5,2\n",
            "reverse_time",
            {"directed": True},
            TWO,
        ),
        ("# Undirected graph\n10 20\n20 30\n", "comment on line 1", {"directed": False}, HOPS),
        (
            "4 4\n1 2\n2 3\n3 4\n4 1\n",
            "count the vertices",
            {"header": True},
            [(1, 2, 1), (2, 3, 1), (3, 4, 1), (4, 1, 1)],
        ),
        ("10 20 {'lanes': 2}\n20 30 {}\n", "'lanes'", {"weight": False}, HOPS),
        ("1 2 {'cost': 1, 'reverse_cost': 5}\n", "reverse_cost", {"directed": True}, [(1, 2, 1)]),
        ("from,to,type,oneway\n1,2,directed,no\n", "oneway", {"direction": False}, [(1, 2, 1)]),
        ("from,to,km\n10,20,7\n20,30,closed\n", "km", {"weight": False}, HOPS),
        ("from,to,duration\n10,20,00:03:00\n20,30,00:05:00\n", "durat", {"weight": False}, HOPS),
        ("from,to,price\n10,20,$3\n20,30,$5\n", "price", {"weight": False}, HOPS),
        (",next,value\n10,20,1.5\n20,30,2.5\n", "column 1 and col", {"tail": 0, "head": 1}, TWO),
        ("key,next,count\n10,20,1.5\n20,30,2.5\n", r"1 \(key\) and", {"tail": 0, "head": 1}, TWO),
        ("year,city,next\n2020,A,B\n", "ends of the", {"tail": 1, "head": 2, "weight": False}, AB),
        ("start_time,end_time,a,b,km\n5,6,A,B,1\n", "ends of the", {"tail": 2, "head": 3}, AB),
        ("from_stop,to_stop,start,end,km\nA,B,5,6,1\n", "ends of the", {"tail": 0, "head": 1}, AB),
    ],
)
def test_a_warning_and_the_argument_that_settles_it(read, text, cause, options, settled):
    with pytest.warns(gp.GpuplanarWarning, match=cause) as caught:
        read("edges.txt", text)
    assert caught[0].filename.endswith("conftest.py")
    assert listed(read("edges.txt", text, **options)) == settled


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to\n1,NA\n1,2\n", "'NA' was read as a vertex"),
        ("from,to\n1.23457E+11,5\n", "has lost digits"),
        ("id,from,to,cost\n1,1,2,3\nTotal,1,2,3\n", "line 3: .* if it is a total"),
        ('from,to,note\nA,C,"old\nA,B,x\nB,C,y"\n', "line 2: a quoted cell runs on to line 4"),
        ("A B {'weight': 2}\nB C {}\n", "line 2: 1 edges have no weight"),
    ],
)
def test_what_only_the_file_can_settle(read, text, cause):
    with pytest.warns(gp.GpuplanarWarning, match=cause):
        read("edges.txt", text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('source,target,weight,note\nA,C,9,"old\nA,B,1,x\nB,C,1,y\n', "line 2: a quote opens here"),
        ('source,target,weight,note\nA,C,9,"old\nA,B,1,"new\nB,C,1,y\n', "line 2: a quote opens"),
        ('source,target\nA,B\nB,"C', "line 3: a quote opens"),
        ('source,target,note\nA,B,"x\n' + "B,C,y\n" * 30_000, "line 2: a quote opens"),
        ("0,10,20,1.5\n1,20,30,2.5\n", "tail=, head= and weight="),
        ("source,target,weight\n1,2,1,5\n2,3,2,5\n", "line 2: expected 3 columns"),
        ("a,b,n/a\nc,d,1\n", "line 1: expected a number"),
        ("A B {'weight': 1}\nNew York B {'weight': 1}\n", "line 2: a label has a space"),
        ("A B {'weight': __import__('os').getpid()}\n", "line 1: expected a number"),
        (",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n", "adjacency matrix"),
    ],
    ids=range(10),
)
def test_refusals(read, text, cause):
    with pytest.raises(gp.GraphFileError, match=cause):
        read("edges.txt", text)


def test_arguments_that_cannot_apply(read):
    for name, options, error, cause in [
        ("g.csv", {"tail": "a"}, ValueError, "both tail= and head="),
        ("g.csv", {"tail": 0, "head": 0}, ValueError, "different columns"),
        ("g.csv", {"tail": 0, "head": 5}, ValueError, "expected one column 5"),
        ("g.csv", {"header": 0}, TypeError, "True, False or None"),
        ("g.csv", {"weight": [1]}, TypeError, "with_weights"),
        ("g.csv", {"labels": "name"}, ValueError, "is for graphml files"),
        ("g.gr", {"header": True}, ValueError, "is for csv, tsv files"),
    ]:
        with pytest.raises(error, match=cause):
            read(name, "1 2 3\n", **options)


@pytest.mark.parametrize(
    "text",
    [
        "osmid,y,x\n1,37.8,-122.3\n2,37.9,-122.4\n",
        ",osmid,y,x,street_count\n0,1,37.8,-122.3,3\n1,2,37.9,-122.4,3\n",
        "stop_lat,stop_lon,stop_id\n37.8,-122.3,1.0\n37.9,-122.4,2.0\n",
        ",y,x\n1,37.8,-122.3\n2,37.9,-122.4\n",
        "id,YCoord,XCoord\n1,37.8,-122.3\n2,37.9,-122.4\n",
        "id,posY,posX\n1,37.8,-122.3\n2,37.9,-122.4\n",
        "id,north,east\n1,37.8,-122.3\n2,37.9,-122.4\n",
        '"n" "lat" "lng"\n"a" 1 37.8 -122.3\n"b" 2 37.9 -122.4\n',
        "# id y x\n1.0e+00 37.8 -122.3\n2.0e+00 37.9 -122.4\n",
        ",nummer,ost,nord\n0,1,-122.3,37.8\n1,2,-122.4,37.9\n",
    ],
)
def test_coordinates_go_by_their_header(read, tmp_path, text):
    (tmp_path / "nodes").write_text(text)
    assert_equal(
        read("g.txt", "1 2\n", coords=tmp_path / "nodes").coords, [[-122.3, 37.8], [-122.4, 37.9]]
    )


WORDS = [
    "a",
    "Köln",
    "New York",
    "x,y",
    'the "old" mill',
    "a;b",
    "007",
    "long " * 9 + "name",
    "it's",
]


@pytest.mark.parametrize("seed", range(24))
def test_what_pandas_and_networkx_write(read, seed):
    rng = random.Random(seed)
    names = rng.sample(WORDS, 4) if seed % 2 else [5, 17, -3, 2**40]
    edges = [
        (rng.choice(names), rng.choice(names), rng.choice([0, 2.5, 1e-9, 7])) for _ in range(9)
    ]
    frame = pd.DataFrame(
        edges, columns=rng.choice([["source", "target", "weight"], ["node1", "node2", "km"]])
    )
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
    text = frame.sample(frac=1, axis=1, random_state=seed).to_csv(
        sep=rng.choice(",;\t|"), index=seed % 3 == 0, quoting=quoting
    )
    assert listed(read("g.csv", text)) == edges
    if seed % 2 == 0:
        graph, file = nx.MultiDiGraph((u, v, {"weight": w}) for u, v, w in edges), io.BytesIO()
        nx.write_edgelist(graph, file, delimiter=rng.choice(" ,\t"))
        assert listed(read("g.edgelist", file.getvalue())) == list(graph.edges(data="weight"))


def test_many_labels_are_told_apart(monkeypatch):
    """The first attempt keeps so few bits of the hashes that they collide."""
    number_by = _strings._by_first_appearance
    monkeypatch.setattr(
        _strings,
        "_by_first_appearance",
        lambda key, bits: number_by(key, bits if bits == 64 else 3),
    )
    monkeypatch.setattr(_strings, "_AT_ONCE", 7)
    rng = random.Random(0)
    texts = [
        "".join(rng.choices("aé", k=rng.choice([0, 1, 4, 8, 9]))).rjust(rng.choice([0, 16]), "x")
        for _ in range(900)
    ]
    strings = _strings.Strings.split("\0".join([*texts, ""]).encode())
    number, first = strings.factorize()
    assert strings[first].tolist() == list(dict.fromkeys(texts))
    assert strings[first[number]].tolist() == texts


def test_cells_are_those_of_the_csv_module(monkeypatch):
    monkeypatch.setattr(_cells, "_BLOCK", 16)
    rng, pieces = (
        random.Random(0),
        ["a", "é", " ", "\t", '"b"', '"c,d e"', '""', '"f""g"', '""""', 'h"', ",", ",", "\n", "\n"],
    )
    for _ in range(1500):
        text, delimiter = "".join(rng.choices(pieces, k=rng.randrange(1, 12))), rng.choice(",,\t ")
        with contextlib.suppress(gp.GraphFileError), warnings.catch_warnings():
            warnings.simplefilter("ignore", gp.GpuplanarWarning)
            rows = _cells.split_rows(TextFile("", text.encode()), text.encode(), delimiter)
            read = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            expected = ("\0".join(cell.strip() for cell in row).rstrip("\0") for row in read)
            assert ["\0".join(rows.texts(at)) for at in range(len(rows))] == list(
                filter(None, expected)
            ), text


@pytest.mark.parametrize("longest", [1, 7, 14, 15])
def test_decimals_are_rounded_as_python_rounds_them(tmp_path, longest):
    rng = np.random.default_rng(longest)
    digits = ["".join(map(str, rng.integers(0, 10, rng.integers(longest) + 1))) for _ in range(500)]
    texts = [f"{d[:at]}.{d[at:]}" if (at := rng.integers(20)) <= len(d) else d for d in digits]
    texts = [rng.choice(["", "-"]) + text for text in texts]
    path = tmp_path / "decimals.csv"
    path.write_text("source,target,weight\n" + "".join(f"a,b,{text}\n" for text in texts))
    assert gp.read_graph(path, backend="numpy").weight.tolist() == list(map(float, texts))
