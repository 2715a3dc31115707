"""The suffix decides what is written, and nothing else is harmed."""

import gzip
import json
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio

import gpuplanar as gp
from gpuplanar.cli import main
from gpuplanar.cli._csv_output import as_text
from tests.maps import EAST, layer, raster_file, saved, written

pytestmark = pytest.mark.usefixtures("in_a_folder")


def loads(output, **columns):
    streets, demand = saved("s.shp", layer(EAST, **columns)), written("d.csv", "o,d,trips\n0,1,2\n")
    return main(["loads", streets, "--demand", demand, "-o", output])


def test_tables_by_their_suffix():
    assert [loads(name) for name in ("o.csv", "o.txt", "o", "o.TSV", "o.csv.gz")] == [0] * 5
    text = "edge,tail,head,load\n0,0,1,2.0\n"
    assert {Path(name).read_text() for name in ("o.csv", "o.txt", "o")} == {text}
    assert Path("o.TSV").read_text() == text.replace(",", "\t")
    assert gzip.decompress(Path("o.csv.gz").read_bytes()).decode() == text


@pytest.mark.parametrize(
    "suffix", ["json", "parquet", "xlsx", "kml", "shp", "npy", "tif", "gpkg.gz", "zip"]
)
def test_a_format_that_is_not_written(suffix, capsys):
    assert (loads(f"o.{suffix}"), list(Path().glob("o.*"))) == (1, [])
    assert "use .csv or .tsv or .gpkg" in capsys.readouterr().err


def test_other_writers_heed_the_suffix_too():
    assert main(["index", written("g.csv", "1,2\n"), "-o", "g.gpkg"]) == 1
    with pytest.raises(ValueError, match=r"writes no \.png"):
        gp.Graph.from_raster([[1]]).to_geotiff("a.png", [1.0])


@pytest.mark.parametrize("name", ["s.dbf", "s.prj", "link"])
def test_a_companion_of_an_input_is_safe(name, capsys):
    Path("link").symlink_to("s.shx")
    assert loads(name, name=["a"]) == 1
    assert "is also an input" in capsys.readouterr().err
    assert gp.read_graph("s.shp").crs == "EPSG:32633"


def test_no_stale_companion_stays():
    graph = gp.read_graph(raster_file("a.tif", ones := np.ones((2, 2), "f4")))
    graph.to_geotiff("o.tif", ones)
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open("o.tif", "r+") as file:
        file.build_overviews([2])
    for name in ("o.tif.aux.xml", "o.tfw", "o.prj"):
        written(name, "")
    graph.to_geotiff("o.tif", 500 * ones)
    assert sorted(path.name for path in Path().glob("o.*")) == ["o.prj", "o.tif"]
    with rasterio.open("o.tif") as file:
        assert file.read(1, out_shape=(1, 1)) == 500


@pytest.mark.parametrize("name", ["LOAD", "geom", "FID", "Weight"])
def test_names_that_a_geopackage_has_taken(name):
    assert loads("gpkg_x.gpkg", **{name: [7]}) == 0
    row = geopandas.read_file("gpkg_x.gpkg").iloc[0]
    assert (row[name + "_"], row["load"]) == (7, 2)


def test_geojson_keeps_text_and_tells_of_a_missing_crs(capsys):
    written("e.csv", 'source,target,weight\na,"[1,2]",1\n')
    written("n.csv", 'id,x,y\na,500000,0\n"[1,2]",500100,0\n')
    words = [
        "routes",
        "e.csv",
        "--coords",
        "n.csv",
        "--sources",
        "a",
        "--targets",
        "[1,2]",
        "-o",
        "o.geojson",
    ]
    assert main(words) == 0
    assert "has no CRS, so o.geojson will be taken for lon/lat" in capsys.readouterr().err
    assert (main([*words, "--crs", "EPSG:32633"]), capsys.readouterr().err) == (0, "")
    route = json.loads(Path("o.geojson").read_text())["features"][0]
    assert (route["properties"]["target"], route["geometry"]["coordinates"][0]) == (
        "[1,2]",
        [15, 0],
    )


def test_apostrophes():
    changed = "=A1|+1|-x|@a|007|1.50|1e5|3-4|1/2|10:30|9 am|5%|$3|"
    changed += "Mar-1|1 May|SEPT2|TRUE|'a|2020-01-02T03:04"
    for text in [*changed.split("|"), "1234567890123456", "#N/A", "2 Jan 2020 10:00"]:
        assert as_text(text) == "'" + text
    for text in [
        "12 High Street",
        "5th Avenue",
        "7",
        "-7",
        "12a",
        "May",
        "Market 5",
        "8a2a1072b59ffff",
        ".x",
        "(1, 2)",
        "10.0.0.1",
    ]:
        assert as_text(text) == text


def test_the_world_file_of_another_raster_stays():
    raster_file("r.tif", np.ones((1, 2)), None, None)
    written("r.tfw", "30\n0\n0\n-30\n15\n85\n")
    for _ in range(2):
        assert main(["distances", "r.tif", "--sources", "0", "-o", "r.tiff"]) == 0
    assert gp.read_graph("r.tif").weight.tolist() == [30]
