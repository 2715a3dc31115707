"""Rasters with 16 and 32 neighbours, and of the whole globe, against steps listed by geometry."""

import math
import tracemalloc
from functools import cache
from itertools import product

import numpy as np
import pytest
import shapely
from pyproj import Geod

import gpuplanar as gp
from tests.oracles import assert_close, assert_equal, check_tree, host, scipy_distances

REACH = {8: 1, 16: 2, 32: 3}


@cache
def shares(down, right):
    """Of each cell, in the length of a step."""
    line, cells = shapely.LineString([(0, 0), (down, right)]), product(range(-3, 4), repeat=2)
    parts = {
        (y, x): line.intersection(shapely.box(y - 0.5, x - 0.5, y + 0.5, x + 0.5)) for y, x in cells
    }
    return {cell: part.length / line.length for cell, part in parts.items() if part.length > 1e-9}


def listed(cost, connectivity, length=None, wraps=False):
    (rows, columns), reach, found = (
        cost.shape,
        range(-REACH[connectivity], REACH[connectivity] + 1),
        [],
    )
    for row, column, down, right in product(range(rows), range(columns), reach, reach):
        stays = 0 <= row + down < rows and (wraps or 0 <= column + right < columns)
        if stays and math.gcd(down, right) == 1:
            parts = shares(down, right).items()
            mean = sum(share * cost[row + y, (column + x) % columns] for (y, x), share in parts)
            head = (row + down) * columns + (column + right) % columns
            size = length(row, down, right) if length else math.hypot(down, right)
            found += [(row * columns + column, head, size * mean)] * bool(np.isfinite(mean))
    tail, head, weight = np.reshape(found, (-1, 3)).T
    edges = {"tail": tail.astype(int), "head": head.astype(int), "weight": weight}
    return edges | {"num_vertices": cost.size, "directed": True}


def messy(shape, seed=0):
    rng = np.random.default_rng(seed)
    return rng.choice([0, 1, 2.5, 7, 40, np.nan], shape, p=[0.05, 0.3, 0.2, 0.2, 0.15, 0.1])


def own_edges(graph):
    arrays = {name: host(getattr(graph, name)) for name in ("tail", "head", "weight")}
    return arrays | {"num_vertices": graph.num_vertices, "directed": graph.directed}


def check(graph, edges):
    n, expected = graph.num_vertices, scipy_distances(edges)
    for method in ("auto", "dijkstra", "frontier"):
        tree = gp.shortest_paths(graph, n // 2, method=method)
        assert_close(tree.distance, expected[n // 2])
        check_tree(graph, tree, [n // 2])
        assert_close(gp.distance_matrix(graph, [0, n - 1], method=method), expected[[0, n - 1]])
    assert graph.num_edges * (1 if graph.directed else 2) == len(edges["tail"])
    assert_close(scipy_distances(own_edges(graph)), expected)


@pytest.mark.parametrize("connectivity", [16, 32])
@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (3, 1), (9, 19)])
def test_a_step_weighs_each_cell_by_its_length_there(backend, connectivity, shape):
    cost = messy(shape)
    graph = gp.Graph.from_raster(cost, connectivity=connectivity, cell_size=(2, 3), backend=backend)
    check(graph, listed(cost, connectivity, lambda _, down, right: math.hypot(2 * down, 3 * right)))


@pytest.mark.parametrize(("connectivity", "worst"), [(8, 0.0824), (16, 0.0275), (32, 0.0131)])
def test_the_error_on_level_ground(connectivity, worst):
    land = gp.Graph.from_raster(np.ones((150, 150)), connectivity=connectivity)
    error = gp.shortest_paths(land, 0).distance[1:] / np.hypot(*land.coords[1:].T) - 1
    assert error.min() > -1e-12
    assert error.max() == pytest.approx(worst, abs=1e-4)


@pytest.mark.parametrize("connectivity", [8, 16, 32])
def test_many_tiles_round_the_globe_equal_the_listed_edges(connectivity):
    cost, place = messy((140, 200)), {"transform": (1.8, 0, 0, 0, -1, 70), "crs": 4326}
    land = gp.Graph.from_raster(cost, connectivity=connectivity, elevation=cost * 1e4, **place)
    for graph in (land, land.reversed()):
        expected = scipy_distances(own_edges(graph), [14_001])[0]
        assert_equal(gp.shortest_paths(graph, 14_001, method="frontier").distance, expected)


@pytest.mark.parametrize("connectivity", [8, 16, 32])
def test_the_globe_is_joined_at_the_date_line(backend, connectivity):
    def length(row, down, right):
        return Geod(ellps="WGS84").inv(0, 75 - 30 * row, 20 * right, 75 - 30 * (row + down))[2]

    cost, place = messy((6, 18)), {"transform": (20, 0, -180, 0, -30, 90), "crs": 4326}
    graph = gp.Graph.from_raster(cost, connectivity=connectivity, **place, backend=backend)
    check(graph, listed(cost, connectivity, length, wraps=True))
    flat = gp.Graph.from_raster(cost, connectivity=connectivity)
    assert_equal(graph.tail[: flat.num_edges], flat.tail)
    assert_equal(graph.head[: flat.num_edges], flat.head)


@pytest.mark.parametrize(
    ("transform", "crs", "is_joined"),
    [
        ((-45, 0, 360, 0, 10, 0), 4326, True),
        ((44, 0, -180, 0, 10, 0), 4326, False),
        ((45, 0, -180, 0, 10, 0), None, False),
        ((40_075_016.686 / 8, 0, -20_037_508.343, 0, -1e6, 0), 3857, True),
    ],
)
def test_what_goes_round(transform, crs, is_joined):
    assert (
        gp.Graph.from_raster(np.ones((1, 8)), transform=transform, crs=crs).num_edges
        == 7 + is_joined
    )


@pytest.mark.parametrize("connectivity", [16, 32])
def test_slopes_on_a_plane(backend, connectivity):
    def length(_, down, right):
        return math.hypot(down, right) * math.exp(
            (0.3 * down - 0.1 * right) / math.hypot(down, right)
        )

    cost, (row, column) = 1 + np.random.default_rng(0).random((7, 8)), np.indices((7, 8))
    hill = {"elevation": 0.3 * row - 0.1 * column, "slope_cost": lambda slope: np.exp(host(slope))}
    graph = gp.Graph.from_raster(cost, connectivity=connectivity, **hill, backend=backend)
    check(graph, edges := listed(cost, connectivity, length))
    check(graph.reversed(), edges | {"tail": edges["head"], "head": edges["tail"]})
    assert_equal(graph.reversed().tail, host(graph.head))
    assert_equal(graph.reversed().reversed().weight, host(graph.weight))


@pytest.mark.parametrize("connectivity", [16, 32])
@pytest.mark.parametrize("axes", [(0, 1), (1, 0)])
def test_no_step_jumps_a_wall_or_a_ridge(connectivity, axes):
    wall = np.tile([0, 0, 0, 1, 0, 0, 0], (7, 1)).transpose(axes)
    cliff = {
        "elevation": 10 * wall,
        "slope_cost": lambda slope: np.where(abs(slope) > 1, np.inf, 1),
    }
    for land in (
        gp.Graph.from_raster(np.where(wall, np.nan, 1), connectivity=connectivity),
        gp.Graph.from_raster(0 * wall, connectivity=connectivity, **cliff),
    ):
        assert np.isfinite(gp.shortest_paths(land, 0).distance).sum() == 21


@pytest.mark.parametrize(("connectivity", "thickness"), [(16, 2), (32, 3)])
def test_separators_are_as_thick_as_a_step(connectivity, thickness):
    index = gp.PathIndex(gp.Graph.from_raster(np.ones((96, 96)), connectivity=connectivity))
    rows = index._prepared.hierarchy.rows
    children = np.bincount(rows.tree.parent)[: 96 * 96]
    assert 96 * 96 - np.flatnonzero(children > 1).max() <= 96 * thickness
    assert_close(index.distance_matrix(5)[0], gp.shortest_paths(index.graph, 5).distance)


@pytest.mark.parametrize("connectivity", [4, 16])
@pytest.mark.parametrize("has_slopes", [False, True])
def test_what_is_near_on_cells(backend, connectivity, has_slopes):
    cost, sources, targets = messy((12, 13)), [5, 70, 155, 5], [0, 77, 100, 30, 77]
    options = {"connectivity": connectivity, "elevation": cost if has_slopes else None}
    graph = gp.Graph.from_raster(cost, **options, backend=backend)
    expected = scipy_distances(own_edges(gp.Graph.from_raster(cost, **options)))
    for some in (sources, slice(None)):
        found = gp.nearest(graph, np.arange(cost.size)[some], targets, 2)
        assert_close(found.distance, np.sort(expected[some][:, targets])[:, :2])
    near = gp.distances_within(graph, 20.1, sources).to_scipy()
    assert_close(near.data, expected[sources][expected[sources] <= 20.1])
    assert "tail" not in vars(graph._edges)


@pytest.mark.parametrize(
    "call",
    [
        lambda land: gp.nearest(land, None, [5, 80_000]),
        lambda land: gp.nearest(land, [7, 900], [5, 80_000], 2),
        lambda land: gp.distances_within(land, 30, [7, 900]),
        lambda land: gp.distance_matrix(land, [7, 900]),
        lambda land: gp.distance_matrix(land, None, [7]),
        lambda land: gp.shortest_paths(land.reversed(), 7),
    ],
)
def test_no_edges_are_listed(call):
    height = np.random.default_rng(0).random((600, 600))
    land = gp.Graph.from_raster(1 + height, connectivity=16, elevation=height)
    tracemalloc.start()
    try:
        call(land)
        assert tracemalloc.get_traced_memory()[1] < 80 * height.size
    finally:
        tracemalloc.stop()


def test_a_route_is_drawn_across_the_date_line():
    globe = gp.Graph.from_raster(np.ones((1, 12)), transform=(30, 0, -180, 0, -30, 15), crs=4326)
    lines = gp.PathIndex(globe).routes([0, 3, 10], [10, 4, 0]).to_geodataframe().geometry
    longitudes = [[x for x, _ in line.coords] for line in lines]
    assert longitudes == [[-165, -195, -225], [-75, -45], [135, 165, 195]]
    assert (shapely.length(np.array(globe.to_geodataframe().geometry)) == 30).all()


def test_no_through_warns_that_it_is_no_wall():
    land = gp.Graph.from_raster(np.ones((5, 5)), connectivity=16)
    mesh = gp.Graph.from_mesh(np.eye(3), [[0, 1, 2]], unfold=1)
    for graph in (land, mesh):
        with pytest.warns(gp.GpuplanarWarning, match="no wall"):
            gp.shortest_paths(graph, 0, no_through=[1])
