"""Layers and GeoTIFFs, from Python and from the command line."""

import gzip
import sys

import geopandas
import numpy as np
import pyproj
import pytest
import rasterio
from matplotlib.figure import Figure
from shapely import LineString, Point

import gpuplanar as gp
from gpuplanar.cli import main
from tests.oracles import INF, assert_close, assert_equal

X, Y = 500_000, 6_000_000
STREETS = geopandas.GeoDataFrame(
    {"lanes": [1, 2]},
    geometry=[
        LineString([(X, Y), (X + 30, Y), (X + 30, Y + 40)]),
        LineString([(X + 90, Y + 40), (X + 30, Y + 40)]),
    ],
    crs=32631,
)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_raster(values, transform=(30, 0, X, 0, -20, Y), crs=32631, **options):
    values = np.array(values, np.int16).reshape(-1, *np.shape(values)[-2:])
    profile = dict(zip(("count", "height", "width"), values.shape, strict=True)) | options
    profile |= {"transform": rasterio.Affine(*transform), "crs": f"EPSG:{crs}"}
    with rasterio.open("cost.tif", "w", dtype="int16", **profile) as file:
        file.write(values)


def read_raster(name):
    with rasterio.open(name) as ours, rasterio.open("cost.tif") as given:
        assert (ours.transform, ours.crs, ours.shape) == (given.transform, given.crs, given.shape)
        return ours.read(masked=True).filled(-9)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_layers(suffix):
    STREETS.to_file(f"streets.{suffix}")
    graph = gp.read_graph(f"streets.{suffix}")
    assert (graph.num_vertices, graph.directed, graph.crs) == (3, False, "EPSG:32631")
    assert_equal(graph.weight, [70, 60])
    assert_equal(gp.read_graph(f"streets.{suffix}", weight="lanes").weight, graph.columns["lanes"])


def test_layers_that_need_a_word(tmp_path):
    for layer in ("roads", "paths"):
        STREETS.to_file("two.gpkg", layer=layer)
    with pytest.raises(gp.GraphFileError, match="layers are roads, paths; name one with layer="):
        gp.read_graph("two.gpkg")
    assert gp.read_graph("two.gpkg", layer="paths").num_edges == 2
    (tmp_path / "streets.gz").write_bytes(gzip.compress(STREETS.to_json().encode("utf-16")))
    assert gp.read_graph("streets.gz").num_edges == 2
    linked = b'{"crs": {"type": "link"}, ' + STREETS.to_crs(4326).to_json().encode()[1:]
    malformed = {"a.tif": b"II*\0" + bytes(9), "a.gpkg": b"u,v\n1,2\n", "a.json": linked}
    for name, content in malformed.items():
        (tmp_path / name).write_bytes(content)
        with pytest.raises(gp.GraphFileError, match=name):
            gp.read_graph(name)


def test_a_geotiff_there_and_back(backend):
    write_raster([[1, 3, -1], [1, -1, -1]], nodata=-1)
    graph = gp.read_graph("cost.tif", connectivity=4, backend=backend)
    assert (graph.shape, graph.crs) == ((2, 3), "EPSG:32631")
    assert_equal(graph.coords[1], [X + 45, Y - 10])
    tree = gp.shortest_paths(graph, graph.vertices_near([X + 1, Y - 1]))
    gp.PathIndex(graph).save("index")
    for same in (graph, gp.PathIndex.load("index").graph):
        same.to_geotiff("out.tif", tree.distance)
        assert_equal(read_raster("out.tif"), [[[0, 60, -9], [20, -9, -9]]])
    graph.to_geotiff("out.tif", tree.source)
    assert_equal(read_raster("out.tif"), [[[0, 0, -9], [0, -9, -9]]])


def test_cells_in_degrees_are_measured_row_by_row():
    write_raster(np.ones((3, 2)), (1, 0, 179, 0, -20, 80), 4326)
    graph = gp.read_graph("cost.tif")
    ends = graph.coords[graph.tail], graph.coords[graph.head]
    assert_close(graph.weight, pyproj.Geod(ellps="WGS84").inv(*ends[0].T, *ends[1].T)[2])
    assert_equal(graph.vertices_near([[-179.5, 45]]), [3])


def test_rasters_that_need_a_word():
    write_raster([[[1, -5]], [[2, 2]]])
    with pytest.raises(gp.GraphFileError, match="choose one with layer="):
        gp.read_graph("cost.tif")
    with pytest.raises(gp.GraphFileError, match=r"cost\[0, 1\] is -5.*nodata"):
        gp.read_graph("cost.tif", layer=1)
    assert_equal(gp.read_graph("cost.tif", layer=2).weight, [60])


def test_points_on_the_command_line(tmp_path, capfd):
    STREETS.to_file("streets.gpkg")
    clinics = geopandas.GeoDataFrame(
        {"name": ["north"]}, geometry=[Point(X + 88, Y + 41)], crs=32631
    )
    clinics.to_crs(4326).to_file("clinics.geojson")
    lon, lat = STREETS.to_crs(4326).geometry[0].coords[0]
    (tmp_path / "homes.csv").write_text(f"Lat,Lon,id\n{lat},{lon},h1\n")
    ends = "streets.gpkg --sources @homes.csv --targets clinics.geojson"
    assert main(f"nearest {ends}".split()) == main(f"distances {ends} -o -".split()) == 0
    assert capfd.readouterr().out.split()[1:] == ["h1,1,north,130.0", "source,north", "h1,130.0"]
    assert main(f"routes {ends} -o routes.gpkg".split()) == 0
    assert main(["nearest", *ends.split(), "-o", "near.gpkg"]) == 1
    route = geopandas.read_file("routes.gpkg").iloc[0]
    assert (route.source, route.target, route.geometry.length) == ("h1", "north", 130)


def test_labels_that_look_like_points_stay_labels(tmp_path, capfd):
    (tmp_path / "g.csv").write_text("u,v\nx,y\na.csv,b.csv\n")
    (tmp_path / "list").write_text("x,y\n")
    assert main(["distances", "g.csv", "--sources=@list", "--targets=a.csv,b.csv", "-o", "-"]) == 0
    assert capfd.readouterr().out.split() == ["source,a.csv,b.csv", "x,inf,inf", "y,inf,inf"]


def test_without_the_extra(monkeypatch):
    STREETS.to_file("streets.gpkg")
    graph = gp.read_graph("streets.gpkg")
    for name in ("pyproj", "pyogrio"):
        monkeypatch.setitem(sys.modules, name, None)
    assert gp.plot.graph(graph, ax=Figure().subplots()).collections
    with pytest.raises(ImportError, match="its geo extra"):
        gp.read_graph("streets.gpkg")


def test_rasters_on_the_command_line(tmp_path):
    write_raster([[1, 1, 1, 1]])
    (tmp_path / "wells.csv").write_text(f"x,y\n{X + 100},{Y - 5}\n{X + 5},{Y - 5}\n")
    assert main(["nearest", "cost.tif", "--targets", "@wells.csv", "-o", "near.tif"]) == 0
    assert_equal(read_raster("near.tif"), [[[0, 30, 30, 0]], [[1, 1, 0, 0]]])
    assert (
        main(["distances", "cost.tif", "--sources", "0", "3", "--limit", "60", "-o", "far.tif"])
        == 0
    )
    assert_equal(read_raster("far.tif"), [[[0, 30, 60, -9]], [[-9, 60, 30, 0]]])


def test_real_places(data):
    streets = gp.read_graph(data / "places/geodanet-streets.shp", weight="geometry")
    schools = streets.vertices_near(geopandas.read_file(data / "places/geodanet-schools.shp"))
    assert streets.num_edges == 293
    assert gp.nearest(streets, None, schools).distance.max() < INF
    anaheim = gp.read_graph(data / "places/anaheim.geojson")
    assert (anaheim.num_vertices, anaheim.num_edges, anaheim.directed) == (416, 914, True)
    cover = gp.read_graph(data / "places/nlcd_2016_frederick_md.tif")
    assert gp.shortest_paths(cover, 0, limit=1e4).distance[1] % 15 == 0
