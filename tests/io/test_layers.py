"""Which file, and which layer of it, GDAL reads."""

import contextlib
import gzip
import json
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest
import rasterio
from shapely import MultiLineString

import gpuplanar as gp
from tests.maps import EAST, NORTH, layer, listed, raster_file, saved, warns, written

pytestmark = pytest.mark.usefixtures("in_a_folder")


def run_sql(path, *statements):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        for statement in statements:
            database.execute(statement)
    return path


def pointing_at_another_file():
    other = Path(saved("other.gpkg", layer(EAST, NORTH))).absolute()
    inner = f"<OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    return f"<OGRVRTDataSource>{inner}</OGRVRTDataSource>"


@pytest.mark.parametrize("suffix", ["fgb", "kml", "parquet", "sqlite", "gpkg"])
def test_formats(suffix):
    streets, name = layer([(10, 50), (10, 51)], crs=4326), f"a.{suffix}"
    driver = {"kml": "KML", "sqlite": "SQLite"}.get(suffix)
    streets.to_parquet(name) if suffix == "parquet" else saved(name, streets, driver=driver)
    Path("packed").write_bytes(gzip.compress(Path(name).read_bytes()))
    for graph in map(gp.read_graph, (name, "packed")):
        assert (round(graph.weight.item()), graph.crs, dict(graph.columns)) == (
            111_239,
            "EPSG:4326",
            {},
        )
    Path(name).write_bytes(Path(name).read_bytes()[:150])
    with pytest.raises(gp.GraphFileError, match=rf"^{name}: (?!.*map\.)"):
        gp.read_graph(name)


def test_text_is_held_to_its_format():
    text = pointing_at_another_file()
    geojson = json.dumps({"type": "FeatureCollection", "x": text, "features": []})
    assert gp.read_graph(written("a.geojson", geojson)).num_edges == 0
    line = "<Placemark><LineString><coordinates>0,0 1,0</coordinates></LineString></Placemark>"
    root = '<kml xmlns="http://www.opengis.net/kml/2.2">'
    kml = f"{root}<!-- {text} --><Document>{line}</Document></kml>"
    assert gp.read_graph(written("a.kml", kml)).num_edges == 1


def test_a_virtual_table_is_refused():
    entry = "'table', 'v', 'v', 0, 'CREATE VIRTUAL TABLE v USING VirtualOGR(''other.gpkg'')'"
    path = saved("a.sqlite", layer(EAST), driver="SQLite")
    run_sql(path, "pragma writable_schema=1", f"insert into sqlite_master values ({entry})")
    with pytest.raises(gp.GraphFileError, match="its table 'v' is virtual"):
        gp.read_graph(path)


def test_a_mask_must_be_a_tiff():
    path = raster_file("a.tif", np.ones((1, 3), "u1"))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open(path, "r+") as file:
        file.write_mask(np.array([[255, 255, 0]], "u1"))
    assert gp.read_graph(path).num_edges == 1
    written("a.tif.msk", '<VRTDataset rasterXSize="3" rasterYSize="1"></VRTDataset>')
    with pytest.raises(gp.GraphFileError, match=r"a\.tif\.msk is no TIFF"):
        gp.read_graph(path)


@pytest.mark.parametrize(
    "name", ["new!other.gpkg", "d!/x.gpkg", "a;b.gpkg", "GPKG:other.gpkg", "a.zip"]
)
def test_a_path_is_only_a_path(name):
    saved("other.gpkg", layer(EAST, NORTH))
    Path("d!").mkdir()
    assert gp.read_graph(shutil.copy(saved("one.gpkg", layer(EAST)), name)).num_edges == 1


def test_a_layer_of_mixed_lines_counts():
    saved("a.gpkg", layer(EAST, MultiLineString([NORTH])), layer="roads", promote_to_multi=False)
    with pytest.raises(gp.GraphFileError, match="name one with layer="):
        gp.read_graph(saved("a.gpkg", layer(EAST), layer="rivers"))


def test_the_companions_of_a_shapefile():
    saved("a.shp", layer(EAST, source=["Köln"], target=["x"]))
    Path("a.cpg").unlink()
    assert gp.read_graph("a.shp").labels.tolist() == ["Köln", "x"]
    for path in Path().glob("a.*"):
        shutil.copy(path, path.name.upper().replace("A.", "B."))
    assert gp.read_graph("B.SHP").labels.tolist() == ["Köln", "x"]
    Path("a.dbf").unlink()
    with warns(r"a\.dbf is missing"):
        assert listed(gp.read_graph("a.shp")) == [(0, 1, 100)]


def test_a_crs_that_is_undefined_or_wrong():
    path = saved("a.gpkg", layer([(0, 0), (30, 40)], crs=None))
    run_sql(path, "update gpkg_geometry_columns set srs_id=0", "update gpkg_contents set srs_id=0")
    assert (gp.read_graph(path).weight.tolist(), gp.read_graph(path).crs) == ([50], None)
    path = written("a.geojson", layer([(5e5, 4e6), (5e5 + 100, 4e6)], crs=None).to_json())
    with pytest.raises(gp.GraphFileError, match=r"not degrees.*crs="):
        gp.read_graph(path)
    assert gp.read_graph(path, crs=32633).weight.tolist() == [100]


def test_geojson_as_it_is_written():
    text = layer(EAST, NORTH, source=["10:01", "10:02"], target=["10:02", "x"]).to_json()
    graph = gp.read_graph(written("a.geojson", text.replace('"Feature"', '"feature"', 1)))
    assert listed(graph) == [("10:01", "10:02", 100), ("10:02", "x", 200)]


def test_matsim_is_named():
    path = written(
        "network.xml", '<network><links><link from="a" to="b" length="9"/></links></network>'
    )
    with pytest.raises(gp.GraphFileError, match=r"MATSim.*read_xml.*from_table"):
        gp.read_graph(path)


@pytest.mark.parametrize(
    "names", ["a.tif a.tfw", "a.tiff a.tiffw", "a.tif A.Tfw", "a.gtif a.gfw", "a.tif a.wld"]
)
def test_world_files(names):
    raster, world = names.split()
    written(world, "30\n0\n0\n-30\n15\n85\n")
    assert gp.read_graph(raster_file(raster, np.ones((1, 2)), None, None)).weight.tolist() == [30]


def test_a_feature_to_a_line():
    path = saved(
        "a.geojsonl", layer([(0, 0), (1, 0)], [(1, 0), (2, 0)], crs=4326), driver="GeoJSONSeq"
    )
    assert gp.read_graph(path).weight.round().tolist() == [111_319] * 2


def test_keys_and_long_ids_of_a_database():
    edges = "create table e(u integer, v integer)", "insert into e values (5000000001, 5000000002)"
    nodes = "create table n(id integer primary key, x real, y real)"
    rows = "insert into n values (5000000002, 3, 4), (5000000001, 1, 2)"
    graph = gp.read_graph(run_sql("e.sqlite", *edges), coords=run_sql("n.sqlite", nodes, rows))
    assert (graph.labels.tolist(), graph.coords.tolist()) == (
        [5000000001, 5000000002],
        [[1, 2], [3, 4]],
    )
