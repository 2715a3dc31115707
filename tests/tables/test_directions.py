"""Which way each row runs, and what its edges carry."""

import numpy as np
import pandas as pd
import pytest
from shapely import MultiLineString

import gpuplanar as gp
from tests.maps import EAST, NORTH, between, layer, listed, saved, warns, written
from tests.oracles import INF, assert_equal, host

pytestmark = pytest.mark.usefixtures("in_a_folder")
table = gp.Graph.from_table
PATH = {"source": [1, 2, 3], "target": [2, 3, 4], "length": [5, 6, 7]}
ALONG_BOTH_AGAINST = [(1, 2, 5), (2, 3, 6), (4, 3, 7), (3, 2, 6)]


@pytest.mark.parametrize(
    "words",
    [[1, 0, -1], [1.0, np.nan, -1.0], ["yes", "no", "-1"], ["FT", None, "tf"], ["FT", "B", "TF"]],
)
@pytest.mark.parametrize("name", ["oneway", "flow", "type", "directed"])
def test_a_column_of_directions(name, words):
    if name in ("type", "directed") and pd.isna(words[1]):
        words = [words[0], 0, words[2]]
    assert listed(table(PATH | {name: words}, direction=name)) == ALONG_BOTH_AGAINST


def test_rows_survive(backend):
    graph = table(PATH | {"way": [1, 0, -1]}, direction="way", backend=backend)
    gp.PathIndex(graph).save("index")
    loaded = gp.PathIndex.load("index", backend=backend).graph
    for same in (graph, loaded, graph.to("numpy"), graph.with_weights([1] * 4), graph.reversed()):
        assert_equal(same.row, [0, 1, 2, 1])
        starts_at_the_target = same.labels[host(same.tail)] == np.take(
            PATH["target"], host(same.row)
        )
        assert_equal(same.against, starts_at_the_target)
    planar = gp.embed(graph)
    assert_equal(planar.subgraph([2, 3]).row, [2, 1])
    assert set(host(planar.triangulate().row)[4:]) == {-1}


def test_an_unknown_direction_is_refused():
    with pytest.raises(gp.GraphFileError, match="row 1: way has 'up', which is no direction"):
        table(PATH | {"way": ["FT", "up", "TF"]}, direction="way")


@pytest.mark.parametrize("directed", [None, True])
def test_oneway_beside_ids_is_followed_when_named(directed):
    streets = PATH | {"oneway": ["yes", "no", "-1"]}
    with warns("direction='oneway' to follow it, direction=False"):
        assert between(table(streets, directed=directed), 3, 2) == INF
    assert between(table(streets, directed=directed, direction="oneway"), 3, 2) == 6
    assert table(streets, directed=directed, direction=False).num_edges == 3


@pytest.mark.parametrize("directed", [None, True])
def test_aequilibrae(directed):
    links = {
        "a_node": [1, 2, 3],
        "b_node": [2, 3, 4],
        "direction": [1, 0, -1],
        "distance": [5, 6, 7],
    }
    assert listed(table(links, directed=directed)) == ALONG_BOTH_AGAINST
    links |= {"time_ab": [1, 2, None], "time_ba": [None, 20, 30]}
    graph = table(links, weight="time_ab", directed=directed)
    assert graph.weight.tolist() == graph.columns["time_ab"].tolist() == [1, 2, 30, 20]


def test_gmns():
    links = {"link_id": [1, 2], "from_node_id": [1, 2], "to_node_id": [2, 3], "directed": [1, 0]}
    assert listed(table(links)) == [(1, 2, 1), (2, 3, 1), (3, 2, 1)]


def test_ways_back_carry_their_own_columns():
    ways = {"source": [1, 3], "target": [2, 4], "cost": [100, -100], "reverse_cost": [120, 100]}
    graph = table(ways | {"cost_s": [5, -5], "reverse_cost_s": [9, 5]}, weight="cost")
    ends = graph.vertices_named([2, 4]), graph.vertices_named([1, 3])
    assert gp.PathIndex(graph).sum_along(graph.columns["cost_s"], *ends).diagonal().tolist() == [
        9,
        5,
    ]
    assert graph.columns["cost"][2:].tolist() == [120, 100]


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_reverse_cost_in_a_layer(suffix):
    path = saved(f"a.{suffix}", layer(EAST, NORTH, cost=[1.0, 2.0], reverse_cost=[-1.0, 20.0]))
    assert listed(gp.read_graph(path)) == [(0, 1, 1), (1, 2, 2), (2, 1, 20)]


def test_a_huge_cost_closes_its_way():
    ring = [(0, 0), (70, 0)], [(70, 0), (35, 90), (0, 0)]
    ways = layer(*ring, source=[1, 2], target=[2, 1], length=[70, 200], cost=[70, 200])
    assert between(table(ways.assign(reverse_cost=[1e6, 200])), 2, 1) == 200
    with warns("gives the way back its own; name one with weight="):
        table(ways.assign(reverse_cost=[90, 200]))


def test_a_line_in_parts_keeps_its_way_back():
    parts = MultiLineString([[(0, 0), (1, 0)], [(5, 5), (8, 5)]])
    graph = table(layer(parts, NORTH, cost=[8, 5], reverse_cost=[4, -1]))
    assert listed(graph) == [(0, 1, 2), (2, 3, 5), (4, 5, 6), (1, 0, 1), (5, 4, 3)]
    assert graph.row.tolist() == [0, 1, 0, 0, 0]


def test_a_lone_negative_cost():
    ways = {"source": [1, 2], "target": [2, 3], "cost": [5, -1]}
    with warns("direction='cost' if they close their edges, or direction=False"):
        assert table(ways).weight.tolist() == [5, -1]
    assert table(ways, direction="cost").weight.tolist() == [5, INF]
    assert table(ways, direction=False).weight.tolist() == [5, -1]


def test_vague_ids_make_lines_one_way():
    streets = layer(EAST, [(200, 0), (100, 0)], **{"from": [1, 3], "to": [2, 2]})
    with warns("every line is one-way; give directed=False"):
        table(streets)
    assert between(table(streets, directed=False), (0, 0), (200, 0)) == 200


def test_directions_of_lines_with_no_ids():
    streets = layer(EAST, NORTH, is_oneway=[True, False])
    assert listed(table(streets, directed=True)) == [(0, 1, 100), (1, 2, 200), (2, 1, 200)]
    streets = layer(EAST, NORTH, Dir=[1, -1])
    with warns("direction='Dir'"):
        assert not table(streets).directed
    assert listed(table(streets, direction="Dir")) == [(0, 1, 100), (2, 1, 200)]


def test_pyrosm_tables_that_list_each_way():
    rows = {"u": [1, 2], "v": [2, 1], "osm_type": "way", "oneway": None, "length": 5.0}
    assert table(pd.DataFrame(rows)).num_edges == 2


def test_lists_as_osmnx_has_them():
    streets = layer(EAST, NORTH, reversed=[[True, False], False], junction=[["a", "b"], None])
    assert table(streets).num_edges == 2
    assert gp.read_graph(written("a.geojson", streets.to_json())).num_edges == 2


def test_the_direction_of_attributes():
    path = written("a.edgelist", "1 2 {'oneway': False}\n2 3 {'oneway': True}\n")
    assert listed(gp.read_graph(path, direction="oneway")) == [(1, 2, 1), (2, 3, 1), (2, 1, 1)]


def test_a_direction_that_may_be_of_the_compass():
    with warns("direction='direction' to follow it"):
        assert table(layer(EAST, NORTH, direction=[0, 1]), directed=True).num_edges == 2


def test_codes_are_numbers():
    assert (
        listed(table(PATH | {"way": ["+1", "0.00", "-1.0"]}, direction="way")) == ALONG_BOTH_AGAINST
    )


def test_each_name_for_the_way_back():
    link = {"a_node": [1], "b_node": [2], "direction": [0], "AM_AB_Time": [1], "AM_BA_Time": [9]}
    assert table(link, weight="AM_AB_Time").weight.tolist() == [1, 9]
    assert table(link, weight="AM_BA_Time").weight.tolist() == [9, 1]


def test_a_negative_cost_closes_whatever_gives_the_direction():
    ways = {"source": [1, 2], "target": [2, 3], "cost": [5, -1], "reverse_cost": [6, 8]}
    assert table(ways | {"way": [0, 1]}, direction="way").weight.tolist() == [5, INF, 6]
    times = {"time": [1, 2], "reverse_time": [-1, 3]}
    assert table(ways | times, weight="time").weight.tolist() == [1, 2, 3]
