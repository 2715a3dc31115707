"""Where a raster lies, and what in it is a barrier."""

import numpy as np
import pytest
import rasterio
import rioxarray
import xarray

import gpuplanar as gp
from tests.maps import layer, listed, raster_file, warns, written
from tests.oracles import assert_close, assert_equal

pytestmark = [
    pytest.mark.usefixtures("in_a_folder"),
    pytest.mark.filterwarnings("ignore:Use `@` matmul"),  # As affine tells rioxarray.
]
ONES = np.ones((2, 2), "f4")


def test_a_data_array_brings_its_place(backend):
    path = raster_file("a.tif", np.array([[1, 1, 255], [2, 3, 4]], "u1"), nodata=255)
    with rasterio.open(path, "r+") as file:
        file.scales = [0.5]
    read = gp.read_graph(path)
    for options in ({}, {"masked": True}, {"mask_and_scale": True}):
        with rioxarray.open_rasterio(path, **options) as bands:
            for cost in (bands, bands[0]):
                graph = gp.Graph.from_raster(cost, backend=backend)
                assert (listed(graph), graph.crs, graph.transform) == (
                    listed(read),
                    read.crs,
                    read.transform,
                )


def test_slices_of_a_data_array():
    with rioxarray.open_rasterio(raster_file("a.tif", np.ones((6, 6)))) as bands:
        assert gp.Graph.from_raster(bands[0, 2::2, 1::3]).coords.tolist() == [
            [15, 75], [45, 75], [15, 55], [45, 55]
        ]  # fmt: skip
        assert gp.Graph.from_raster(bands[0], cell_size=3).weight[0] == 3
        with pytest.raises(ValueError, match="transpose"):
            gp.Graph.from_raster(bands[0].T)
        with pytest.raises(ValueError, match="different grids"):
            gp.Graph.from_raster(bands[0, :3], elevation=bands[0, 3:])


def test_slopes_keep_the_place():
    path = raster_file("dem.tif", np.array([[0, 5], [9, -99]], "i2"), nodata=-99)
    with rioxarray.open_rasterio(path) as dem:
        place = {"transform": dem.rio.transform(), "crs": dem.rio.crs}
        graphs = [gp.Graph.from_raster(ONES, elevation=dem)]
    graphs.append(gp.Graph.from_raster(ONES, elevation=[[0, 5], [9, np.nan]], **place))
    for graph in graphs:
        graph.to_geotiff("out.tif", gp.shortest_paths(graph, 0).distance)
        with rasterio.open("out.tif") as out:
            assert {"transform": out.transform, "crs": out.crs} == place
            np.testing.assert_allclose(
                out.read(1), [[0, np.hypot(10, 5)], [np.hypot(10, 9), np.nan]]
            )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"transform": (500, 10, 0, 900, 0, -10)}, "GDAL's order"),
        ({"transform": (1, 2, 0, 2, 4, 0)}, "no finite area"),
        ({"transform": (1, 0, 0)}, "six numbers"),
        ({"transform": (1, 0, 0, 0, 1, 0), "cell_size": 2}, "give cell_size=, or"),
        ({"crs": 4326}, "needs transform="),
        ({"transform": (10, 0, 5e5, 0, -10, 4e6), "crs": 4326}, "not degrees"),
        ({"transform": (1, 0, 0, 0, 1, 0), "crs": "moon"}, "crs is 'moon'"),
    ],
)
def test_bad_places(options, cause):
    with pytest.raises(ValueError, match=cause):
        gp.Graph.from_raster(ONES, **options)


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        (3857, (1000, 0, 0, 0, -1000, 8_399_737)),
        (4807, (0.01, 0, 0, 0, -0.01, 50)),
        (4326, (0.5, 0, 179.5, 0, 0.25, -70)),
        (2263, (30, 5, 0, 5, -30, 0)),
    ],
)
def test_steps_are_measured_as_lines_are(crs, transform):
    graph = gp.read_graph(raster_file("a.tif", ONES, transform, f"EPSG:{crs}"))
    steps = np.stack([graph.coords[graph.tail], graph.coords[graph.head]], axis=1).tolist()
    np.testing.assert_allclose(
        graph.weight, gp.Graph.from_table(layer(*steps, crs=crs)).weight, 1e-9
    )
    assert_equal(gp.Graph.from_raster(ONES, transform=transform, crs=crs).weight, graph.weight)


def test_an_ascii_grid():
    text = (
        "NCOLS 3\nnrows 1\nxllcorner 100\nyllcorner 50\ncellsize 10\nNODATA_value -9\n0.1 0.2 -9\n"
    )
    graph = gp.read_graph(written("a.txt", text))
    assert (graph.coords[0].tolist(), graph.crs) == ([105, 55], None)
    assert_close(graph.weight, [1.5])
    assert gp.read_graph("a.txt", crs=32633).crs == "EPSG:32633"
    graph = gp.read_graph(raster_file("b.asc", np.ones((2, 2), "i4"), driver="AAIGrid"))
    assert (graph.shape, graph.weight[0], graph.crs) == ((2, 2), 10, "EPSG:32633")
    with pytest.raises(gp.GraphFileError, match=r"c\.asc"):
        gp.read_graph(written("c.asc", text.replace("nrows 1", "nrows 2")))


def test_an_alpha_band_and_control_points():
    path = raster_file("a.tif", np.array([[[1, 1, 0]], [[255, 255, 0]]], "f4"), alpha="YES")
    assert (
        gp.read_graph(path).weight.tolist() == gp.read_graph(path, layer=1).weight.tolist() == [10]
    )
    points = [(0, 0, 0, 100), (0, 2, 60, 100), (2, 0, 0, 40), (2, 2, 200, 40)]
    points = [rasterio.control.GroundControlPoint(*each) for each in points]
    assert_close(gp.read_graph(raster_file("b.tif", ONES, None, gcps=points[:3])).weight[0], 30)
    with warns("no even grid"):
        gp.read_graph(raster_file("c.tif", ONES, None, gcps=points))


def test_a_mask_as_the_cost(backend):
    mask, options = (
        np.array([[1, 0, 1], [1, 0, 1], [1, 1, 1]], bool),
        {"connectivity": 4, "backend": backend},
    )
    with warns("nodata=False to make them walls"):
        assert_equal(gp.shortest_paths(gp.Graph.from_raster(mask, **options), 0).distance[2], 1)
    walled = gp.Graph.from_raster(mask, nodata=False, **options)
    assert_equal(gp.shortest_paths(walled, 0).distance[2], 6)
    assert gp.Graph.from_raster(np.array([[1, -3.4e38]], "f4"), nodata=-3.4e38).num_edges == 0


@pytest.mark.parametrize("cells", ["1 NA\n3 4", "1 2\n3", "1 2 5\n3 4 5"])
def test_bad_cells_of_an_ascii_grid(cells):
    with pytest.raises(gp.GraphFileError, match="cell"):
        gp.read_graph(
            written("a.asc", f"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n{cells}\n")
        )


def test_data_arrays_that_were_worked_on():
    named = xarray.DataArray(ONES, {"lat": [51, 50], "lon": [5, 6]}, ("lat", "lon"))
    assert gp.Graph.from_raster(named.rio.write_crs(4326)).coords[3].tolist() == [6, 50]
    path = raster_file("a.tif", np.full((4, 4), 10, "i2"), (10, 2, 0, 2, -10, 100), nodata=1)
    with rioxarray.open_rasterio(path) as bands:
        assert_close(gp.Graph.from_raster(bands[0, 1:, 1:]).coords[0], [18, 88])
        scaled = (bands[0] * 0.5).assign_attrs(scale_factor=0.5)
        with warns("scale_factor was not applied"):
            assert gp.Graph.from_raster(scaled, cell_size=1).weight[0] == 5
        with warns("every cell of cost is nodata"):
            gp.Graph.from_raster(xarray.ones_like(bands))
        with pytest.raises(ValueError, match="not evenly spaced"):
            gp.Graph.from_raster(bands[0, :, [0, 1, 3]])
