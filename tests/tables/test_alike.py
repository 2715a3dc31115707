"""A table is the same graph in every container, and again when it has been written."""

import random

import numpy as np
import pandas as pd
import pyarrow
import pytest

import gpuplanar as gp
from gpuplanar.cli import main
from tests.maps import EAST, layer, listed, saved, written

pytestmark = pytest.mark.usefixtures("in_a_folder")
ENDS = [("source", "target"), ("From Node", "To Node"), ("a_node", "b_node"), ("u", "v")]
LABELS = [[5, 17, -3, 2**40, 0], ["Köln", "New York", "x,y", "007", 'the "mill"']]


def random_streets(seed):
    """A layer, the choices that it needs, and its edges as the rules in the docs give them."""
    rng = random.Random(seed)
    (tail, head), labels = rng.choice(ENDS), rng.choice(LABELS)
    place = {label: (10 + at / 64, 50 + rng.randrange(9) / 64) for at, label in enumerate(labels)}
    pairs = [(rng.choice(labels), rng.choice(labels)) for _ in range(rng.choice([1, 2, 12]))]
    cost, back = ([rng.choice([0.0, 2.5, 1e-3, 7.0]) for _ in pairs] for _ in range(2))
    columns = {tail: [u for u, _ in pairs], head: [v for _, v in pairs], "cost": cost}
    columns["lanes"] = [rng.choice([1, 2, np.nan]) for _ in pairs[1:]] + [3]
    signs, choices = [rng.choice([1, 0, -1]) for _ in pairs], {}
    if seed % 3 == 0:
        signs, back = [1] * len(pairs), cost
    elif seed % 3 == 1:
        columns["way"], choices, back = (
            [["B", "FT", "TF"][s] for s in signs],
            {"direction": "way"},
            cost,
        )
    else:
        signs = list(map(abs, signs))
        columns["reverse_cost"] = [
            -1 if sign else each for sign, each in zip(signs, back, strict=True)
        ]
    rows = list(zip(pairs, signs, cost, back, strict=True))
    edges = [(v, u, w) if sign < 0 else (u, v, w) for (u, v), sign, w, _ in rows]
    edges += [(v, u, w) for (u, v), sign, _, w in rows if sign == 0]
    lines = [[place[u], (10, 51), place[v]] for u, v in pairs]
    return (
        layer(*lines, crs=4326, **dict(rng.sample(list(columns.items()), len(columns)))),
        choices,
        edges,
    )


def described(graph):
    columns = {name: np.nan_to_num(each, nan=-9).tolist() for name, each in graph.columns.items()}
    return (
        graph.labels.tolist(),
        graph.row.tolist(),
        graph.against.tolist(),
        graph.directed,
        columns,
    )


@pytest.mark.parametrize("has_lines", [False, True])
@pytest.mark.parametrize("seed", range(18))
def test_every_container(seed, has_lines):
    streets, choices, edges = random_streets(seed)
    plain = streets.to_wkt() if has_lines else pd.DataFrame(streets.drop(columns="geometry"))
    plain.to_csv("a.csv", index=seed % 2 == 0, sep=",;\t"[seed % 3])
    (streets if has_lines else plain).to_parquet("a.parquet")
    saved("a.gpkg", streets if has_lines else streets.set_geometry([None] * len(streets)))
    tables = [plain, plain.to_dict("list"), pyarrow.table(plain), plain.convert_dtypes()]
    tables += [streets, pyarrow.table(streets.to_arrow())] * has_lines
    graphs = [gp.Graph.from_table(each, **choices) for each in tables]
    graphs += [gp.read_graph(name, **choices) for name in ("a.csv", "a.gpkg", "a.parquet")]
    for graph in graphs:
        assert listed(graph) == edges
        assert described(graph) == described(graphs[0])
        assert np.array_equal(graph.coords, graphs[0].coords)


@pytest.mark.parametrize("seed", range(9))
def test_what_we_write_reads_back(seed):
    streets, choices, _ = random_streets(seed)
    streets.loc[0, "cost"] = -1 if "reverse_cost" in streets else np.inf
    graph = gp.read_graph(saved("in.gpkg", streets), **choices)
    flags = [word for name, value in choices.items() for word in (f"--{name}", value)]
    written("d.csv", "source,target,amount\n")
    copies = [gp.Graph.from_table(graph.to_geodataframe())]
    for name in ("out.gpkg", "out.geojson", "out.fgb"):
        assert main(["loads", "in.gpkg", *flags, "--demand", "d.csv", "-o", name]) == 0
        copies.append(gp.read_graph(name))
    for copy in copies:
        assert (listed(copy), copy.directed) == (listed(graph), True)


def test_the_columns_of_another_dialect_do_not_mislead():
    columns = {"u": [1], "v": [2], "key": [0], "oneway": [False], "from": [1], "to": [2]}
    graph = gp.Graph.from_table(layer(EAST, **columns))
    assert listed(gp.Graph.from_table(graph.to_geodataframe())) == [(1, 2, 100), (2, 1, 100)]
