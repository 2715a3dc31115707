"""Shapes as sets of vertices."""

import numpy as np
import pytest
import rasterio
import shapely

import gpuplanar as gp
from gpuplanar.cli import main
from tests.maps import layer, raster_file, saved
from tests.oracles import assert_close, assert_equal

PLACE = {"transform": (10, 0, 500_000, 0, -10, 100), "crs": 32633}
RIVER = shapely.LineString([(500_015, 95), (500_015, 5)])
LAKE = shapely.box(500_050, 10, 500_090, 40)
WELLS = shapely.MultiPoint([(500_005, 95), (500_095, 95)])


def land(backend=None):
    return gp.Graph.from_raster(np.ones((10, 10)), **PLACE, backend=backend)


@pytest.mark.parametrize("seed", range(12))
def test_cells_against_their_squares(seed):
    rng, graph = np.random.default_rng(seed), land()
    corners = rng.uniform((499_980, -20), (500_120, 120), (5, 2))
    corners[0] = 500_043, 52
    shape = (shapely.LineString(corners), shapely.MultiPoint(corners).convex_hull)[seed % 2]
    squares = shapely.box(*(graph.coords - 5).T, *(graph.coords + 5).T)
    assert_equal(graph.vertices_in(shape), np.flatnonzero(shapely.intersects(squares, shape)))


def test_a_river_a_lake_and_wells(backend):
    graph, lake = land(backend), (np.arange(6, 9)[:, None] * 10 + np.arange(5, 9)).ravel()
    for shape, cells in ((RIVER, np.arange(1, 100, 10)), (LAKE, lake), (WELLS, [0, 9])):
        assert_equal(graph.vertices_in(shape), cells)
        with pytest.warns(gp.GpuplanarWarning, match="vertices_in"):
            graph.vertices_near(shape)
    assert_equal(
        graph.vertices_in(layer(RIVER, WELLS).to_crs(4326)), [0, 1, 9, *range(11, 100, 10)]
    )
    assert_equal(graph.vertices_in(shapely.GeometryCollection([WELLS, LAKE])), [0, 9, *lake])
    hut = shapely.box(500_002, 92, 500_003, 93)
    assert_equal(graph.vertices_in([hut, hut]), [0])
    assert_equal(graph.vertices_near([hut]), [0])
    assert_equal(graph.vertices_in([[500_015, 95], [500_001, 99]]), [0, 1])


def test_longitudes_may_be_counted_otherwise():
    globe = gp.Graph.from_raster(np.ones((1, 36)), transform=(10, 0, 0, 0, -10, 5), crs=4326)
    assert_equal(globe.vertices_in(shapely.LineString([(-15, 0), (5, 0)])), [0, 34, 35])


def test_other_graphs_give_the_vertices_on_a_shape(backend):
    graph = gp.generators.grid(3, 3, backend=backend)
    assert_equal(graph.vertices_in(shapely.box(0.5, 1, 3, 3)), [4, 5, 7, 8])
    assert_equal(
        graph.vertices_in([shapely.LineString([(0, 0), (2, 1)]), shapely.Point(0.1, 2)]), [0, 5, 6]
    )


@pytest.mark.parametrize("graph", [land(), gp.generators.grid(3, 3)])
def test_a_shape_beside_the_graph(graph):
    with pytest.warns(gp.GpuplanarWarning, match="1 of 1 shapes have no vertex"):
        assert len(graph.vertices_in(shapely.box(-9, -9, -5, -5))) == 0


def test_the_command_line_takes_all_cells_of_a_shape(tmp_path, monkeypatch, capsys):
    def rows(line):
        assert main([*line.split(), "--connectivity", "16"]) == 0
        return [row.split(",") for row in capsys.readouterr().out.split()[1:]]

    monkeypatch.chdir(tmp_path)
    raster_file("cost.tif", np.ones((10, 10)), PLACE["transform"])
    saved("river.gpkg", layer(RIVER, name=["river"]))
    saved("water.gpkg", layer(LAKE, WELLS, name=["lake", "wells"]))
    ends = "--sources @river.gpkg --targets @water.gpkg"
    assert rows(f"distances cost.tif {ends} -o -") == [["river", "40.0", "10.0"]]
    assert rows(f"distances cost.tif {ends} --limit 20 -o -") == [["river", "wells", "10.0"]]
    assert rows(f"nearest cost.tif {ends} -k 2") == [
        ["river", "1", "wells", "10.0"],
        ["river", "2", "lake", "40.0"],
    ]
    assert rows("nearest cost.tif --sources 8 94 --targets @water.gpkg")[0] == [
        "8",
        "1",
        "wells",
        "10.0",
    ]
    assert rows("distances cost.tif --sources 8 --targets @water.gpkg -o -") == [
        ["8", "60.0", "10.0"]
    ]
    assert rows("distances cost.tif --sources @water.gpkg --targets 8 -o -")[1] == ["wells", "10.0"]
    assert {row[3] for row in rows(f"routes cost.tif {ends}")} == {"40.0", "10.0"}
    assert rows("path cost.tif 37 @river.gpkg")[-1] == ["31", "60.0"]
    rows("distances cost.tif --sources @river.gpkg -o walk.tif")
    rows("nearest cost.tif --targets @water.gpkg -o which.tif")
    with rasterio.open("walk.tif") as walk, rasterio.open("which.tif") as which:
        assert_close(walk.read(1), np.tile(10.0 * abs(np.arange(10) - 1), (10, 1)))
        assert_equal(which.read(2)[[0, 0, 9], [0, 9, 9]], [1.0, 1.0, 0.0])


def test_polygons_whose_corners_lie_on_the_grid():
    rng, graph = np.random.default_rng(0), land()
    squares = shapely.box(*(graph.coords - 5).T, *(graph.coords + 5).T)
    for shape in shapely.polygons(10 * rng.integers(11, size=(100, 3, 2)) + [500_000, 0]):
        if shape.area:
            parts = shapely.area(shapely.intersection(squares, shape))
            assert_equal(graph.vertices_in(shape), np.flatnonzero(parts > 1e-6))


def test_a_missing_shape():
    with pytest.raises(ValueError, match=r"shapes\[0\] has no geometry"):
        land().vertices_in([None, LAKE])
