"""Input that plausibly means something else gets a warning, and an argument settles it."""

import math

import networkx as nx
import numpy as np
import pytest

import gpuplanar as gp
from tests.oracles import assert_close, assert_equal

SEAM = [[0, 0], [1, 0], [0, 1], [1, 0], [1, 1], [-0.0, 1]], [[0, 1, 2], [3, 4, 5]]


def warns(text):
    return pytest.warns(gp.GpuplanarWarning, match=text)


def test_a_weight_that_no_edge_has():
    streets = nx.MultiDiGraph([(0, 1, {"name": "A", "oneway": True}), (1, 2, {"length": "7.5"})])
    for options in ({}, {"weight": "lenght"}):
        with warns("no edge has the attribute .* are 'length': give one") as caught:
            assert_equal(gp.Graph.from_networkx(streets, **options).weight, [1, 1])
        assert caught[0].filename == __file__
    with warns("'time'.* are none"):
        gp.Graph.from_networkx(nx.path_graph(2), weight="time")
    assert_equal(gp.Graph.from_networkx(streets, weight=False).weight, [1, 1])
    assert_equal(gp.Graph.from_networkx(nx.Graph([(0, 1, {"colour": "red"})])).weight, [1])


@pytest.mark.parametrize(
    "call",
    [
        gp.shortest_paths,
        gp.distance_matrix,
        lambda graph, cell: gp.distance_matrix(graph, 0, cell),
        lambda graph, cell: gp.shortest_paths(gp.embed(graph), 0, no_through=cell),
        lambda graph, cell: gp.PathIndex(graph).shortest_paths(cell),
        lambda graph, cell: gp.PathIndex(graph).distances(0, cell),
        lambda graph, cell: gp.RegionIndex(graph).shortest_paths(cell),
    ],
)
def test_a_cell_given_as_a_pair(call):
    raster = gp.Graph.from_raster(np.ones((4, 5)), connectivity=4)
    for grid in (raster.with_weights(raster.weight), gp.alignment_grid(np.ones((3, 4)), 1, 1)):
        with warns(r"is \(2, 3\), which means two vertices.* 2 \* 5 \+ 3"):
            call(grid, np.unravel_index(13, (4, 5)))
        call(grid, [2, 3])
        call(grid, (0, 19))
    call(gp.Graph.from_edges(raster.tail, raster.head), (2, 3))


def test_a_seam(backend):
    with warns("2 vertices of the mesh repeat .* merge=True"):
        assert gp.Graph.from_mesh(*SEAM, backend=backend).num_edges == 6
    assert gp.Graph.from_mesh(*SEAM, merge=False, backend=backend).num_edges == 6
    merged = gp.Graph.from_mesh(*SEAM, merge=True, backend=backend)
    assert_equal(gp.shortest_paths(merged, 0).distance, [0, 1, 1, 1, 2, 1])
    gp.embed(merged).validate()


def test_repeated_positions_that_part_nothing(backend):
    gp.Graph.from_mesh(SEAM[0], SEAM[1][:1], backend=backend)
    gp.Graph.from_mesh(SEAM[0], [[0, 1, 3, 2]], backend=backend)


def test_a_soup_of_triangles_merges_into_its_mesh():
    from scipy.spatial import Delaunay

    points = np.random.default_rng(0).random((60, 3))
    faces = Delaunay(points[:, :2]).simplices
    soup = gp.Graph.from_mesh(
        points[faces.ravel()], np.arange(faces.size).reshape(-1, 3), merge=True
    )
    whole = gp.shortest_paths(gp.Graph.from_mesh(points, faces), faces[0, 0]).distance
    assert_close(gp.shortest_paths(soup, 0).distance, whole[faces.ravel()])
    gp.embed(soup).validate()


@pytest.fixture
def embedding():
    return nx.check_planarity(nx.cycle_graph("abc"))[1]


def test_the_weights_of_an_embedding(embedding, backend):
    embedding["a"]["b"]["km"] = embedding["b"]["a"]["km"] = 2.5
    embedding["c"]["b"]["km"] = 0
    convert = gp.PlanarGraph.from_networkx_embedding
    with warns("the embedding has 'km'"):
        assert_equal(convert(embedding, backend=backend).weight, [1, 1, 1])
    assert_equal(convert(embedding, weight=False, backend=backend).weight, [1, 1, 1])
    assert_equal(convert(embedding, weight="km", backend=backend).weight, [2.5, 1, 0])
    with warns("no edge has the attribute 'mi'"):
        convert(embedding, weight="mi")
    embedding["b"]["c"]["km"] = 3
    with pytest.raises(ValueError, match=r"\('b', 'c'\) has the weights \[3, 0\]"):
        convert(embedding, weight="km")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda e: nx.DiGraph.remove_edge(e, "a", "b"),
        lambda e: nx.DiGraph.remove_node(e, "b"),
        lambda e: nx.DiGraph.add_edge(e, "a", "d"),
        lambda e: e["a"]["b"].update(cw="b"),
        lambda e: e["a"]["c"].update(cw="c"),
        lambda e: e["a"]["b"].pop("cw"),
    ],
)
def test_stale_links_are_named_in_the_callers_labels(embedding, spoil):
    spoil(embedding)
    with pytest.raises(ValueError, match="'a'"):
        gp.PlanarGraph.from_networkx_embedding(embedding)


def test_faces_that_start_with_their_count():
    vertices, faces = np.random.default_rng(0).random((9, 3)), np.arange(7)[:, None] + [0, 1, 2]
    with pytest.raises(ValueError, match=r"as VTK counts the corners; give faces\[:, 1:\]"):
        gp.Graph.from_mesh(vertices, np.column_stack([np.full(7, 3), faces]))
    with pytest.warns(gp.GpuplanarWarning, match="if all faces do share vertex 3"):
        assert gp.Graph.from_mesh(vertices, [[3, 0, 1, 2], [3, 2, 4, 5]]).num_edges == 7


@pytest.mark.parametrize("decay", [lambda d: math.exp(-d), lambda d: 1 if d < 3 else 0])
def test_a_decay_for_one_number(decay):
    with pytest.raises((TypeError, ValueError), match="decay gets an array"):
        gp.accessibility(gp.generators.grid(1, 3), [5, 7, 1], decay=decay)
