"""Where lines meet."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
import shapely

import gpuplanar as gp
from tests.maps import EAST, between, layer, listed, warns
from tests.oracles import INF

table = gp.Graph.from_table
MAIN, SIDE = [(0, 0), (100, 0), (200, 0)], [(100, 0), (100, 80)]


def test_an_overpass_stays_apart():
    below, above = [(0, 0, 0), (50, 0, 0), (100, 0, 0)], [(50, -50, 8), (50, 0, 8), (50, 50, 8)]
    cut, whole = layer(below[:2], below[1:], above[:2], above[1:]), layer(below, above)
    for graph in (table(cut), table(whole), table(whole, split=True), table(cut, tolerance=10)):
        assert between(graph, (0, 0), (50, 50)) == INF
    ramp = layer(below, [(50, -50, -8), (50, 50, 8)])
    assert between(table(ramp, split=True), (0, 0), (50, 50)) == 100


def test_heights_that_nearly_agree():
    def streets(height):
        return layer([(0, 0, 5), (50, 0, 5)], [(50, 0, height), (100, 0, 5)])

    assert table(streets(5.2)).num_vertices == 3
    with warns("ends 1 above another"):
        assert table(streets(6)).num_vertices == 4
    assert table(streets(6), tolerance=1).num_vertices == 3
    with warns("ends 35 above another.*force_2d"):
        table(streets(40), tolerance=1)
    draped = layer([(0, 0, 10), (100, 0, 14)], [(50, -50, 10), (50, 0, 13)])
    with warns("ends 1 above another"):
        table(draped, split=True)
    assert table(draped, split=True, tolerance=1).num_edges == 3


def test_a_line_that_touches_itself():
    street = layer([(0, 0), (100, 0), (100, 50), (50, 50), (50, 0)])
    with warns(r"touches this one at \(50, 0\)"):
        table(street)
    assert between(table(street, split=True), (0, 0), (50, 0)) == 50


def test_a_gap_from_east_to_west():
    with warns(r"ends 0\.66\d from this one"):
        table(layer([(10, 60), (10, 60.01)], [(9.99, 60.005), (9.999988, 60.005)], crs=4326))


def test_a_route_keeps_its_heights():
    graph = table(layer([(0, 0, 5), (100, 0, 25)], [(200, 0, 9), (100, 0, 25)]))
    line = gp.PathIndex(graph).routes(0, 2).to_geodataframe().geometry[0]
    assert line.wkt == "LINESTRING Z (0 0 5, 100 0 25, 200 0 9)"


@pytest.mark.parametrize(
    "lines", [(MAIN, SIDE), (MAIN[::2], SIDE), (MAIN, [(100, -9), *SIDE])], ids=["T", "bare T", "X"]
)
def test_lines_that_touch(lines):
    with warns(r"touches this one at \(100, 0\).*split=True"):
        assert between(table(layer(*lines)), (0, 0), (100, 80)) == INF
    assert between(table(layer(*lines), split=True), (0, 0), (100, 80)) == 180


def test_what_is_no_touch():
    bridge, twice = layer(MAIN[::2], [(100, -9), (100, 80)]), layer(MAIN, MAIN[::-1])
    short = layer(EAST, [(100, 0), (100.01, 0)], [(100, 0), (100, 90)])
    assert [table(each).num_vertices for each in (bridge, twice, short)] == [4, 2, 4]


def test_pieces_share_their_row():
    graph = table(
        layer(MAIN[::2], [(50, -10), (50, 30)], time=[8, 4], oneway=[0, 1]),
        split=True,
        directed=True,
    )
    assert graph.weight.tolist() == [2, 1, 6, 3, 2, 6]
    assert (graph.row.tolist(), graph.against.tolist()) == (
        [0, 1] * 2 + [0, 0],
        [False] * 4 + [True] * 2,
    )
    starts = [line.coords[0] for line in graph.to_geodataframe().geometry]
    assert np.array_equal(graph.coords[graph.tail], starts)


@pytest.mark.parametrize("crs", [32633, 4326, 3857])
def test_gaps_are_measured_on_the_ground(crs):
    def moved(*lines):
        return layer(*lines).translate(500_000, 6_600_000).to_crs(crs)

    gap, short = moved(EAST, [(100.01, 0), (200, 0)]), moved(MAIN[::2], [(100, 0.3), (100, 80)])
    with warns(r"ends 0\.0(1|099.) from the end of another.*tolerance=0\.011"):
        assert table(gap).num_vertices == 4
    assert [table(gap, tolerance=each).num_vertices for each in (0.009, 0.011)] == [4, 3]
    with warns("from this one.*split=True and tolerance="):
        table(short)
    assert [table(short, split=True, tolerance=each).num_edges for each in (0.29, 0.31)] == [2, 3]


def test_a_junction_between_two_parts():
    main = shapely.MultiLineString([MAIN[:2], MAIN[1:]])
    assert between(table(layer(main, SIDE)), (0, 0), (100, 80)) == 180
    assert listed(table(layer(main))) == [(0, 1, 200)]


def test_lines_drawn_against_their_ids():
    streets = layer(EAST[::-1], [(100, 0), (300, 0)], **{"from": [1, 2], "to": [2, 3]})
    graph = table(streets, tail="from", head="to", directed=False)
    assert (graph.coords[:, 0].tolist(), between(graph, (0, 0), (300, 0))) == ([0, 100, 300], 300)


def test_ids_decide_unless_they_are_passed_over():
    streets = layer(MAIN, SIDE, source=[1, 3], target=[2, 4])
    assert table(streets).num_vertices == 4
    with pytest.raises(gp.GraphFileError, match="give tail=False and head=False"):
        table(streets, split=True)
    assert table(streets, split=True, tail=False, head=False).num_edges == 3
    with pytest.raises(ValueError, match="tolerance is -1"):
        table(streets, tolerance=-1)


@pytest.mark.parametrize("seed", range(40))
def test_splitting_against_geos(seed):
    """On a coarse grid, lines overlap, touch, close, repeat points and cross themselves."""
    rng = np.random.default_rng(seed)
    size, shift = (6, 1000)[seed % 2], rng.choice([0, 5e6])
    lines = [rng.integers(size, size=(rng.integers(2, 6), 2)) + shift for _ in range(1 + seed % 7)]
    lines = [line for line in map(shapely.LineString, lines) if line.length]
    graph, theirs = (
        table(layer(*lines), split=True, tolerance=1e-5 * (seed % 3 == 0 or size > 6)),
        nx.Graph(),
    )
    for piece in shapely.get_parts(shapely.union_all(lines)):
        points = shapely.get_coordinates(piece)
        for here, there in pairwise(points):
            theirs.add_edge(
                *(tuple(x.round(5)) for x in (here, there)), weight=np.hypot(*(here - there))
            )
    np.testing.assert_allclose(np.bincount(graph.row, graph.weight), shapely.length(lines))
    ends = [point for line in lines for point in (line.coords[0], line.coords[-1])]
    ours = gp.distance_matrix(graph, graph.vertices_near(ends), graph.vertices_near(ends))
    for start, row in zip(ends, ours, strict=True):
        expected = nx.single_source_dijkstra_path_length(theirs, start)
        np.testing.assert_allclose(row, [expected.get(end, INF) for end in ends], atol=1e-4)


def test_no_lines():
    assert table(layer(), split=True, tolerance=1).num_vertices == table(layer()).num_edges == 0
