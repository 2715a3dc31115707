"""Which column is which, for edges, nodes and points."""

from datetime import timedelta

import geopandas
import numpy as np
import pandas as pd
import pyarrow
import pytest
from shapely import Point

import gpuplanar as gp
from gpuplanar.cli import main
from tests.maps import EAST, NORTH, layer, listed, saved, warns, written

pytestmark = pytest.mark.usefixtures("in_a_folder")
table = gp.Graph.from_table


@pytest.mark.parametrize("uses", ["walk;bike", "walk;bike;bus", "a|b"])
def test_another_delimiter_inside_a_cell(uses):
    text = f"from_node_id,to_node_id,length,allowed_uses\n1,2,10,walk;bike\n2,3,20,{uses}\n"
    assert listed(gp.read_graph(written("link.csv", text))) == [(1, 2, 10), (2, 3, 20)]


def test_lines_as_wkt_and_wkb():
    streets = layer(EAST, NORTH, name=["a", "b"], lanes=[1, 2])
    streets.to_csv("all.csv")
    streets[["geometry"]].to_csv("alone.csv", index=False)
    streets.to_wkb(hex=True).to_csv("hex.csv", sep=";", index=False)
    written("bare.txt", "LINESTRING (0 0, 100 0)\nLINESTRING (100 0, 100 200)\n")
    graphs = [*map(gp.read_graph, ("all.csv", "alone.csv", "hex.csv", "bare.txt"))]
    for graph in [
        *graphs,
        *map(table, (pd.DataFrame(streets), streets.to_wkt(), streets.to_wkb())),
    ]:
        assert (listed(graph), graph.directed) == ([(0, 1, 100), (1, 2, 200)], False)
    graph = table({"shape": ["SRID=4326;LINESTRING (0 0, 1 0)"]})
    assert (graph.crs, round(graph.weight[0])) == ("EPSG:4326", 111_319)
    assert table(streets.to_wkt(), crs=32633).crs == "EPSG:32633"


def test_one_of_two_columns_of_lines():
    both = {"old": ["LINESTRING (0 0, 1 0)"], "new": ["LINESTRING (0 0, 5 0)"]}
    assert table(both, geometry="new").weight.tolist() == [5]


@pytest.mark.parametrize("name", ["Length", "W", "KM"])
def test_a_column_that_does_not_follow_its_line(name):
    streets = layer(EAST, **{name: [7.5]})
    with warns("does not follow the lengths of the lines; give weight='geometry'"):
        assert table(streets).weight.tolist() == [7.5]
    assert table(streets, weight=name).weight.tolist() == [7.5]
    assert table(streets, weight="geometry").weight.tolist() == [100]


@pytest.mark.parametrize("length", [104, 0.1, 328, 0.062])
def test_a_length_in_any_usual_unit(length):
    assert table(layer(EAST, length=[length])).weight.tolist() == [length]


def test_empty_weights_name_the_remedy():
    streets = layer(EAST, NORTH, length=[None, "20"])
    with pytest.raises(gp.GraphFileError, match=r"row 0: .*'length'.*weight='geometry'"):
        table(streets)
    assert table(streets, weight="geometry").weight.tolist() == [100, 200]
    links = written("link.csv", "link_id,from_node_id,to_node_id,length\n1,1,2,70\n2,2,3,\n")
    with pytest.raises(gp.GraphFileError, match=r"line 3: .*\(length\); fill it.*weight="):
        gp.read_graph(links)
    with pytest.raises(gp.GraphFileError, match="no lines to measure"):
        gp.read_graph(links, weight="geometry")
    with pytest.raises(gp.GraphFileError, match="row 0: the column 'weight' is empty"):
        table({"source": [1], "target": [2], "weight": np.ma.array([9999.0], mask=True)})


def test_an_empty_cell_in_tntp():
    path = written(
        "a.tntp",
        "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
        "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\t;\n"
        "\t2\t1\t9\t4\t1\t0.15\t;\n\t1\t2\t9\t5\t\t0.15\t;\n",
    )
    graph = gp.read_graph(path)
    assert (graph.weight.tolist(), graph.columns["b"].tolist()) == ([4, 5], [0.15, 0.15])
    with pytest.raises(gp.GraphFileError, match="line 6: expected a number as free_flow_time"):
        gp.read_graph(path, weight="free_flow_time")


def test_ends_in_doubt():
    assert table({"source": [1, 2], "target": ["2", "3"]}).labels.tolist() == [1, 2, 3]
    with warns("an end may be missing"):
        gp.read_graph(written("a.csv", "target,length\nStation,120.5\nHarbour,80.25\n"))


def test_the_columns_of_nodes():
    edges, nodes = {"A": [1], "B": [2]}, pd.DataFrame({"N": [1, 2, 3], "X": [10, 20, 30], "Y": 0})
    with warns("'N' was read as the labels, but the index may be.*node_id="):
        assert table(edges, nodes=nodes).coords.tolist() == [[10, 0], [20, 0], [30, 0]]
    graph = table(edges, nodes=nodes, node_id="N", node_x="Y", node_y="X")
    assert (graph.labels.tolist(), graph.coords[0].tolist()) == ([1, 2, 3], [0, 10])
    with warns("the index was read as the labels, but the column 'N' may be"):
        assert table({"u": [0], "v": [1]}, nodes=nodes.assign(N=[1, 0, 2])).coords[0, 0] == 10
    with pytest.raises(ValueError, match="node_id= is for nodes="):
        table(edges, node_id="N")


def test_coords_from_any_table():
    links = written("links.csv", "source,target,length\n1,2,5\n")
    nodes = layer(Point(11.5, 50.5), Point(12.5, 50.5), crs=4326, id=[1, 2])
    nodes.to_parquet("nodes.parquet")
    written("named.csv", "id,lon,lat\n2,12.5,50.5\n1,11.5,50.5\n")
    for name in (
        saved("nodes.geojson", nodes),
        saved("n.gpkg", nodes),
        "nodes.parquet",
        "named.csv",
    ):
        graph = gp.read_graph(links, coords=name)
        assert (graph.coords.tolist(), graph.crs) == ([[11.5, 50.5], [12.5, 50.5]], "EPSG:4326")
    odd = written("odd.csv", "p,q,r,s\n9,50.5,11.5,1\n8,50.5,12.5,2\n")
    graph = gp.read_graph(links, coords=odd, node_id="s", node_x="r", node_y="q")
    assert (graph.coords.tolist(), graph.crs) == ([[11.5, 50.5], [12.5, 50.5]], None)


def test_lon_lat_snaps_on_the_globe():
    """Node 7 is 100 m from the point and node 8 is 145 m, though in degrees it is the nearer."""
    links = {"from_node_id": [7], "to_node_id": [8], "length": [176]}
    nodes = pd.DataFrame({"node_id": [7, 8], "x_coord": [10.0018, 10], "y_coord": [60, 60.0013]})
    point = geopandas.GeoSeries([Point(10, 60)], crs=4326)
    assert table(links, nodes=nodes).vertices_near(point).tolist() == [0]
    pd.DataFrame(links).to_csv("links.csv", index=False)
    nodes.set_axis(["id", "lon", "lat"], axis=1).to_csv("nodes.csv", index=False)
    assert gp.read_graph("links.csv", coords="nodes.csv").vertices_near([10, 60]) == 0


def test_containers_of_points():
    graph, named = table(layer([(10, 50), (10.01, 50)], crs=4326)), {"lat": [50], "lon": [10.01]}
    shapes = np.array([Point(10.01, 50)])
    for points in (named, pyarrow.table(named), shapes, list(shapes), {"at": ["POINT (10.01 50)"]}):
        assert graph.vertices_near(points).tolist() == [1]
    assert graph.vertices_near({"b": [50], "l": [10.01]}, x="l", y="b").tolist() == [1]
    with pytest.raises(ValueError, match="name the two with x= and y="):
        graph.vertices_near({"b": [50], "l": [10.01]})


@pytest.fixture
def nearest(capfd):
    def run(points, *flags):
        streets = saved("streets.gpkg", layer([(10, 50), (10.01, 50)], crs=4326))
        main(["nearest", streets, "--sources", f"@{points}", "--targets", "0", *flags])
        out, err = capfd.readouterr()
        return [row.split(",")[0] for row in out.splitlines()[1:]], err

    return run


@pytest.mark.parametrize(
    "header",
    [
        "Name,POINT_X,POINT_Y",
        "stop_id,stop_lon,stop_lat",
        "name,Long,Latitude",
        "id,Lon (deg),Lat (deg)",
    ],
)
def test_points_by_their_usual_names(nearest, header):
    assert nearest(written("p.csv", f"{header}\nA,10,50\n")) == (["A"], "")


def test_points_by_their_flags(nearest):
    flags = "--sources-id", "wer", "--sources-x", "l", "--sources-y", "b"
    assert nearest(written("p.csv", "b,l,wer\n50,10,A\n"), *flags) == (["A"], "")
    for name in ("homes", "clinics"):
        saved("p.gpkg", layer(Point(10, 50), crs=4326, name=[name]), layer=name)
    assert "name one with --sources-layer" in nearest("p.gpkg")[1]
    assert nearest("p.gpkg", "--sources-layer", "clinics") == (["clinics"], "")


def test_the_names_of_points(nearest):
    ids = pd.array([None, None], "Int64")
    points = layer(Point(10, 50), Point(10, 50), crs=4326, id=ids, name=["A", "B"])
    assert nearest(saved("p.shp", points)) == (["A", "B"], "")
    foreign = written("p.csv", "name,x,y\nШлюз,10,50\n", "cp1251")
    assert "Windows-1252" in nearest(foreign)[1]
    assert nearest(foreign, "--encoding", "cp1251") == (["Шлюз"], "")
    assert "if it is a total" in nearest(written("p.csv", "name,x,y\nA,10,50\nTotal,10,50\n"))[1]
    marked = written("p.csv", "name,x,y\nA,10,50\n# 2 Dock,10,50\n")
    assert "--no-sources-comments" in nearest(marked)[1]
    assert nearest(marked, "--no-sources-comments") == (["A", "# 2 Dock"], "")


def test_info_gives_the_reasons(capsys):
    written("links.csv", "a_node,b_node,direction,distance,toll\n1,2,0,5,1\n")
    assert main(["info", "links.csv", "--weight", "toll"]) == 0
    facts = dict(map(str.strip, line.split(":")) for line in capsys.readouterr().out.splitlines())
    assert facts["dialect"] == "AequilibraE"
    assert (facts["weight"], facts["weight by"]) == ("column 5 (toll)", "the caller")
    assert (facts["direction"], facts["direction by"]) == ("column 3 (direction)", "the dialect")


def test_ids_beside_wkt_stay_ids():
    lines = ["LINESTRING (0 0, 9 0)", "LINESTRING (9 0, 20 0)", "LINESTRING (9 0, 9 0)"]
    stops = {"from": ["A1", "B2", "B1"], "to": ["B1", "C2", "B2"], "time": [1, 2, 5]}
    for wkt in (lines, [lines[0], None, None]):
        assert listed(table(stops | {"wkt": wkt})) == list(zip(*stops.values(), strict=True))
    houses = {"from": [1, 11], "to": [9, 19], "wkt": lines[:2]}
    with warns("do not fit the lines; give tail=False and head=False"):
        assert table(houses).num_vertices == 4
    assert table(houses, tail=False, head=False).num_vertices == 3
    assert table({"name": ["A", "B"], "kind": ["x", "x"], "wkt": lines[:2]}).labels is None


def test_other_kinds_of_columns():
    times = [timedelta(minutes=1), np.timedelta64(2, "m")]
    assert table({"u": [1, 2], "v": [2, 3], "time": times}).weight.tolist() == [60, 120]
    assert listed(table(pd.DataFrame({"u": [1], "v": [2]}).to_dict())) == [(1, 2, 1)]
    with warns("the first of id, node_id; name one with node_id="):
        table({"u": [1], "v": [2]}, nodes={"id": [1, 2], "node_id": [2, 1]})


@pytest.mark.parametrize("crs", ["EPSG:3857+5773", "EPSG:3785"])
def test_other_names_of_web_mercator(crs):
    assert 502 < table(layer([(0, 8_362_698), (1000, 8_362_698)], crs=crs)).weight[0] < 505


def test_names_that_only_hold_an_axis(nearest):
    assert nearest(written("p.csv", "id,long_name,stop_lat,stop_lon\nA,x,50,10\n")) == (["A"], "")
    doubtful = written("p.csv", "id,x_error,y_error,POINT_X,POINT_Y\nA,10,50,10,50\n")
    assert "name the two with --sources-x and --sources-y" in nearest(doubtful)[1]
