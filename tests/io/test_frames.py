"""Tables in memory, and what every graph keeps of where it came from."""

import geopandas
import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import pyrosm
import pytest
from shapely import LineString, MultiLineString, Point

import gpuplanar as gp
from tests.oracles import assert_close, assert_equal, host

TABLE = {
    "Time": [4, 6],
    "to": ["b", "c"],
    "from": ["a", "b"],
    "lanes": ["2", None],
    "kind": ["x", "y"],
}


def columns_of(graph):
    return {
        name: np.nan_to_num(host(values), nan=-1).tolist() for name, values in graph.columns.items()
    }


def lines(*points, crs=None, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(map(LineString, points)), crs=crs)


@pytest.mark.parametrize(
    "form",
    [dict, pd.DataFrame, lambda t: pd.DataFrame(t).convert_dtypes().set_index(["from", "to"])],
)
def test_the_rules_of_files(backend, form):
    graph = gp.Graph.from_table(form(TABLE), backend=backend)
    assert (graph.labels.tolist(), graph.directed, graph.crs) == (["a", "b", "c"], True, None)
    assert_equal(graph.weight, [4, 6])
    assert columns_of(graph) == {"Time": [4, 6], "lanes": [2, -1]}
    assert_equal(graph.vertices_named(pd.Series(["c", "a"])), [2, 0])


def test_ways_back_and_nodes():
    edges = {"source": [7.0, 3.0], "target": [3, 5], "cost": [1, 2], "reverse_cost": [-1, 9]}
    graph = gp.Graph.from_table(
        edges, nodes={"id": [5, 9, 7, 3], "lon": [1, 2, 3, 4], "lat": [0] * 4}
    )
    assert (graph.labels.tolist(), graph.crs) == ([5, 9, 7, 3], "EPSG:4326")
    assert_equal(
        np.stack([graph.tail, graph.head, graph.weight]), [[2, 3, 0], [3, 0, 3], [1, 2, 9]]
    )
    assert_equal(graph.columns["cost"], [1, 2, 9])
    assert gp.Graph.from_table({"u": [], "v": []}).num_vertices == 0


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ({"u": [1, None], "v": [2, 3]}, {}, "row 1: the column 'u' is empty"),
        ({"u": [1], "v": [2], "cost": [np.nan]}, {}, "row 0: the column 'cost' gives no weight"),
        ({"u": [1], "v": [2], "cost": [1], "time": [1]}, {}, "name one with weight="),
        ({"u": [1], "v": [2, 3]}, {}, "equally long"),
        ({"u": [1], "v": [2]}, {"weight": "km"}, "expected one column 'km'"),
        ({"u": [1], "v": [2]}, {"nodes": {"id": [1]}}, "nodes has no label 2"),
        ({"u": [1], "v": [2]}, {"nodes": {"id": [1, 2, 1]}}, "label 1 twice"),
        (pd.DataFrame([[1, 2, 3]], columns=["u", "v", "v"]), {}, "two columns called 'v'"),
        (lines([(0, 0), (1, 0)], weight=["n/a"]), {}, "row 0: expected a number"),
        (lines([(0, 0), (1, 0)]), {"nodes": {"id": [1]}}, "needs id columns"),
        ([[1, 2]], {}, "must be a DataFrame"),
        (geopandas.GeoDataFrame(geometry=[Point(0, 0)]), {}, "row 0: its geometry is no line"),
    ],
)
def test_bad_tables(edges, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        gp.Graph.from_table(edges, **options)


def test_lines_are_joined_where_their_ends_meet():
    numbers = {"FROMLEFT": [1, 11, 21], "TOLEFT": [9, 19, 29]}
    streets = lines([(0, 0), (3, 0), (3, 4)], [(9, 4), (3, 4 + 1e-15)], [(9, 4), (0, 0)], **numbers)
    graph = gp.Graph.from_table(streets)
    assert (graph.directed, graph.labels, list(graph.columns)) == (False, None, list(numbers))
    assert_equal(np.stack([graph.tail, graph.head]), [[0, 2, 2], [1, 1, 0]])
    assert_close(graph.weight, [7, 6, 97**0.5])
    routes = gp.PathIndex(graph.with_weights([1, 1, 9])).routes([2, 0], 0).to_geodataframe()
    assert (
        routes.geometry[0].hausdorff_distance(LineString([(9, 4), (3, 4), (3, 0), (0, 0)])) < 1e-9
    )
    assert (routes.geometry[0].coords[0], routes.geometry[1].length) == ((9, 4), 0)
    assert graph.to_geodataframe(load=[1, 2, 3]).geometry.equals(streets.geometry)


def test_lines_in_parts_and_one_way_lines():
    parts = MultiLineString([[(0, 0), (1, 0)], [(5, 0), (8, 0)]]), LineString([(1, 0), (5, 0)])
    streets = geopandas.GeoDataFrame({"cost": [8, 1], "oneway": ["no", "-1"]}, geometry=list(parts))
    with pytest.warns(gp.GpuplanarWarning, match="some are one-way"):
        assert_equal(gp.Graph.from_table(streets).weight, [2, 1, 6])
    graph = gp.Graph.from_table(streets, directed=True)
    assert_equal(gp.distance_matrix(graph, [0, 3], [0, 3]), [[0, np.inf], [9, 0]])
    starts = [line.coords[0] for line in graph.to_geodataframe().geometry]
    assert_equal(graph.coords[graph.tail], starts)


def test_what_else_a_layer_may_say():
    bend = [(0, 0), (1, 0)], [(1, 0), (1, 1)]
    for options, weight in [
        ({"cost": [1, 2], "reverse_cost": [5, -1]}, [1, 2, 5]),
        ({"minutes": ["1,5", "2,5"]}, [1.5, 2.5]),
        ({"time": pd.to_timedelta([1, 2], unit="m")}, [60, 120]),
    ]:
        assert_equal(gp.Graph.from_table(lines(*bend, **options)).weight, weight)
    assert_equal(gp.Graph.from_table(lines(*bend, ONEWAY=["FT", "TF"]), directed=True).tail, [0, 2])
    with pytest.warns(gp.GpuplanarWarning, match="oneway has 'T'"):
        gp.Graph.from_table(lines(*bend, oneway=["T", "F"]), directed=True)
    graph = gp.Graph.from_table(lines(*bend).geometry)
    assert not gp.Graph.from_table(graph.to_geodataframe()).directed
    assert_equal(graph.vertices_near(pd.DataFrame({"y": [0], "x": [1]})), [1])


@pytest.mark.parametrize("crs", [4326, 3857, 4807])
def test_lengths_are_on_the_ground(crs):
    graph = gp.Graph.from_table(lines([(0, 60), (1, 60)], [(1, 60), (1, 61)], crs=4326).to_crs(crs))
    np.testing.assert_allclose(graph.weight, [55_799.5, 111_420.7], rtol=1e-4)
    assert graph.crs == f"EPSG:{crs}"
    assert_equal(
        graph.vertices_near(geopandas.GeoSeries([Point(1, 60.9)], crs=4326).to_crs(32631)), [2]
    )


def test_nearness_is_on_the_globe():
    graph = gp.Graph.from_table(lines([(179.99, 80), (-179.7, 80), (-179.9, 80.04)], crs=4326))
    assert_equal(graph.vertices_near([[-179.9, 80], [180.1, 80.04]]), [0, 1])
    with pytest.warns(gp.GpuplanarWarning, match=r"1 of 2 points are far.*longitude, latitude"):
        graph.vertices_near([[179.99, 80], [80, 179.99]])
    assert graph.vertices_near([]).shape == (0,)


def test_a_label_in_place_of_an_id():
    graph = gp.Graph.from_table({"u": [100], "v": [200]})
    index = gp.PathIndex(graph)
    for call in (
        lambda: gp.shortest_paths(graph, 200),
        lambda: gp.shortest_paths(graph, 0).path_to(200),
        lambda: index.routes(0, np.array([1, 200])),
        lambda: gp.nearest(index, None, [200]),
    ):
        with pytest.raises(ValueError, match=r"has 200, which is a label.*vertices_named"):
            call()
    with pytest.raises(ValueError, match=r"numbered from 0 to 1$"):
        gp.shortest_paths(graph, 300)
    with pytest.raises(ValueError, match="no vertex has the label 300"):
        graph.vertices_named([100, 300])
    assert gp.Graph.from_networkx(nx.grid_2d_graph(2, 2)).vertices_named((1, 0)) == 2


def test_every_reader_keeps_columns(tmp_path):
    source = nx.DiGraph([(1, 2, {"weight": 3, "toll": 0.5, "name": "a"}), (2, 3, {"weight": 4})])
    nx.write_graphml(source, tmp_path / "g.graphml")
    nx.write_edgelist(source, tmp_path / "g.edges")
    (tmp_path / "g.csv").write_text("u;v;weight;toll;name\n1;2;3;0,5;a\n2;3;4;NA;b\n")
    (tmp_path / "g.tntp").write_text(
        "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n~\tinit_node\tterm_node\tweight\ttoll\n"
        "1 2 3 0.5 ;\n2 3 4 nan ;\n"
    )
    graphs = [gp.read_graph(path, weight="weight") for path in tmp_path.iterdir()]
    for graph in (*graphs, gp.Graph.from_networkx(source)):
        assert columns_of(graph) == {"weight": [3, 4], "toll": [0.5, -1]}


def test_columns_follow_their_edges(backend, tmp_path):
    streets = lines([(0, 0), (1, 0)], [(1, 0), (2, 1), (1, 1)], crs=32631, id=[2**60 + 1, 5])
    graph = gp.Graph.from_table(streets, backend=backend)
    gp.PathIndex(graph).save(tmp_path / "index")
    loaded = gp.PathIndex.load(tmp_path / "index", backend=backend).graph
    for same in (loaded, graph.to("numpy"), graph.with_weights([0, 0]), gp.embed(graph)):
        assert (columns_of(same), same.crs) == ({"id": [2**60 + 1, 5]}, "EPSG:32631")
        assert same.to_geodataframe().geometry.equals(streets.geometry)
    assert columns_of(gp.embed(graph).subgraph([1])) == {"id": [5]}
    assert gp.embed(graph).triangulate().to_geodataframe()["id"].isna().tolist() == [
        False,
        False,
        True,
    ]


def check_against_networkx(graph, theirs):
    sources = list(theirs)[:: len(theirs) // 5]
    for source, row in zip(
        sources, gp.distance_matrix(graph, graph.vertices_named(sources)), strict=True
    ):
        expected = nx.single_source_dijkstra_path_length(theirs, source, weight="length")
        assert np.isfinite(row).sum() == len(expected)
        assert_close(row[graph.vertices_named(list(expected))], list(expected.values()))


@pytest.mark.parametrize("kind", ["driving", "walking", "cycling"])
def test_the_tables_of_pyrosm(kind):
    city = pyrosm.OSM(pyrosm.get_data("helsinki_pbf"))
    nodes, edges = city.get_network(kind, nodes=True)
    graph = gp.Graph.from_table(edges, nodes=nodes)
    theirs = city.to_graph(nodes, edges, graph_type="networkx", retain_all=True, simplify=False)
    check_against_networkx(graph, theirs)
    edges.attrs.clear()  # As in a file.
    if kind == "walking":
        with pytest.warns(gp.GpuplanarWarning, match="directed=False for walking"):
            gp.Graph.from_table(edges)


def test_the_tables_graphs_and_files_of_osmnx(data, tmp_path):
    theirs = osmnx.graph_from_xml(data / "places" / "West-Oakland.osm.bz2")
    nodes, edges = osmnx.graph_to_gdfs(theirs)
    osmnx.save_graphml(theirs, tmp_path / "g.graphml")
    osmnx.save_graph_geopackage(theirs, tmp_path / "g.gpkg", directed=True)
    osmnx.save_graph_geopackage(theirs, tmp_path / "undirected.gpkg")
    for graph in (
        gp.Graph.from_table(edges),
        gp.Graph.from_table(edges, nodes=nodes),
        gp.Graph.from_networkx(theirs, weight="length"),
        *map(gp.read_graph, tmp_path.iterdir()),
    ):
        check_against_networkx(graph, theirs)
        assert_equal(graph.vertices_near(nodes.to_crs(3857)), graph.vertices_named(nodes.index))
        routes = gp.PathIndex(graph).routes(0, range(graph.num_vertices)).to_geodataframe()
        routes = routes[routes["distance"] < np.inf]
        np.testing.assert_allclose(routes.to_crs(32610).length, routes["distance"], rtol=0.005)
