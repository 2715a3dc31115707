"""Demand, long or wide, by node or by zone."""

import pandas as pd
import pytest

import gpuplanar as gp
from gpuplanar.cli import main
from tests.maps import warns, written
from tests.oracles import assert_equal

pytestmark = pytest.mark.usefixtures("in_a_folder")
RING = {"source": [1, 2, 3], "target": [2, 3, 1]}
ZONED = {"node_id": [1, 2, 3], "zone_id": [None, 3, 1]}


@pytest.fixture
def loads(capfd):
    def run(demand, *flags):
        pd.DataFrame(RING).to_csv("ring.csv", index=False)
        main(["loads", "ring.csv", "--demand", written("d.csv", demand), *flags])
        out, err = capfd.readouterr()
        return [float(row.split(",")[-1]) for row in out.splitlines()[1:]], err

    return run


@pytest.mark.parametrize(
    "text",
    [
        "1,2,5\n2,1,7\n",
        "attraction,production,trips_per_day\n2,1,5\n1,2,7\n",
        "trips,o,d\n5,1,2\n7,2,1\n",
        ",origin,destination,passengers\n0,1,2,5\n1,2,1,7\n",
        "trip_id,dest,orig,cars\n101,2,1,2\n102,1,2,7\n103,2,1,3\n",
        ",1,2,3\n1,0,5,0\n2,7,0,0\n3,0,0,0\n",
        "from/to;2;1\n2;;7\n1;5,0;\n",
    ],
)
def test_forms_of_a_file(loads, text):
    assert loads(text) == ([5, 7, 7], "")
    graph = gp.Graph.from_table(RING)
    assert_equal(gp.PathIndex(graph).edge_loads(gp.read_demand("d.csv", graph=graph)), [5, 7, 7])


@pytest.mark.parametrize("name", ["trip_id", "", "ID", "personId", "trip", "bikeid"])
def test_an_id_is_no_amount(loads, name):
    text = f"{name},origin,destination\n1001,1,2\n1002,2,1\n"
    assert loads(text)[0] == []
    assert "--no-demand-amount" in loads(text)[1]
    assert loads(text, "--no-demand-amount") == ([1, 1, 1], "")


def test_columns_by_their_flags(loads):
    flags = "--demand-source", "von", "--demand-target", "nach", "--demand-amount", "pkw"
    assert loads("lkw,nach,von,pkw\n9,2,1,5\n", *flags) == ([5, 0, 0], "")
    assert "may be something else" in loads("o,d,hour\n1,2,8\n")[1]
    assert loads("0,1,2\n1,0,5\n", "--demand-wide") == ([5, 0, 0], "")
    assert "line 3: the graph has no vertex 9" in loads("o,d,trips\n1,2,8\n1,9,8\n")[1]


def test_zones(loads):
    pd.DataFrame(ZONED | {"x_coord": 0, "y_coord": [0, 1, 2]}).to_csv("nodes.csv", index=False)
    by_zone, vague = "o_zone_id,d_zone_id,volume\n3,1,100\n", "o,d,volume\n3,1,100\n"
    assert loads(by_zone, "--coords", "nodes.csv") == ([0, 100, 0], "")
    assert "the graph has no zones; give it --coords" in loads(by_zone)[1]
    assert loads(by_zone, "--demand-by", "node") == ([0, 0, 100], "")
    assert "may be zones; give --demand-by 'zone'" in loads(vague, "--coords", "nodes.csv")[1]
    assert loads(vague, "--coords", "nodes.csv", "--demand-by", "zone") == ([0, 100, 0], "")
    assert main(["index", "ring.csv", "--coords", "nodes.csv", "-o", "ring.index"]) == 0
    index = gp.PathIndex.load("ring.index")
    assert_equal(
        index.edge_loads(gp.read_demand("d.csv", graph=index.graph, by="zone")), [0, 100, 0]
    )


def test_a_zone_with_several_nodes():
    graph = gp.Graph.from_table(RING, nodes={"id": [1, 2, 3], "zone": ["a", "a", "b"]})
    with pytest.raises(gp.GraphFileError, match="zone a has several nodes"):
        gp.read_demand({"o": ["a"], "d": ["b"], "trips": [1]}, graph=graph)
    with pytest.raises(gp.GraphFileError, match="needs graph="):
        gp.read_demand(written("d.csv", "o,d,trips\n1,2,3\n"))


def test_a_dataframe_is_matched_by_its_labels(backend):
    graph = gp.Graph.from_table({"source": ["b", "a"], "target": ["a", "b"]}, backend=backend)
    index, wide = gp.PathIndex(graph), pd.DataFrame([[0, 5], [0, 0]], ["a", "b"], ["a", "b"])
    long = pd.DataFrame({"origin": ["a"], "destination": ["b"], "trips": [5]})
    for demand in (wide, wide.loc[["a"], ["b"]], long, gp.read_demand(wide, graph=graph)):
        assert_equal(index.edge_loads(demand), [0, 5])
    assert_equal(index.edge_loads(wide, [0, 1], [1, 0]), [0, 5])
    assert_equal(gp.dask.edge_loads(index, wide).compute(scheduler="synchronous"), [0, 5])
    assert_equal(index.edge_loads(pd.DataFrame(wide.to_numpy())), [5, 0])
    with warns("rows of demand were taken by position, as 'c' is no label"):
        index.edge_loads(wide.rename(index={"b": "c"}))
    with pytest.raises(ValueError, match="'c', which is no label"):
        index.edge_loads(pd.DataFrame([[5]], ["a"], ["c"]))


def test_rows_and_columns_are_read_alike():
    graph = gp.Graph.from_table(RING, nodes={"id": [1, 2, 3], "zone": [2, 3, 1]})
    index, wide = gp.PathIndex(graph), pd.DataFrame([[0, 5], [0, 0]], [1, 2], [1, 2])
    assert_equal(index.edge_loads(wide.rename_axis("zone")), [0, 0, 5])
    with warns("may be zones"):
        assert_equal(index.edge_loads(wide), [5, 0, 0])
    mixed = {"o_zone_id": [1], "d_node_id": [2], "volume": [5]}
    assert_equal(index.edge_loads(gp.read_demand(mixed, graph=graph)), [5, 0, 5])
    wide.rename(columns=str).to_parquet("wide.parquet")
    assert_equal(
        index.edge_loads(gp.read_demand("wide.parquet", graph=graph, by="node")), [5, 0, 0]
    )
    index = gp.PathIndex(
        gp.Graph.from_table({"u": [2, 0, 1], "v": [0, 1, 2]}, nodes={"id": [2, 0, 1]})
    )
    wide = pd.DataFrame([[0, 5, 0], [0] * 3, [0] * 3], columns=["0", "1", "2"])
    assert_equal(index.edge_loads(wide), [0, 5, 0])


def test_the_sources_of_a_wide_table(loads):
    assert loads("2,id\n5,1\n", "--demand-wide", "--demand-source", "id") == ([5, 0, 0], "")
    assert "in a header" in loads("0,2\n1,5\n", "--demand-wide", "--no-demand-header")[1]
