"""Embeddings of rasters and of lines, and the polygons of faces against Shapely's own."""

import geopandas
import numpy as np
import pytest
import shapely

import gpuplanar as gp
from tests.maps import layer
from tests.oracles import assert_equal
from tests.planar.oracles import check_embedding


def ring(x, y, size):
    return [(x, y), (x + size, y), (x + size, y + size), (x, y + size), (x, y)]


CURVES = [
    # Three lines between two vertices, a crescent that bulges past the leftmost, and a dead end.
    [(0, 0), (50, 30), (100, 0)],
    [(0, 0), (100, 0)],
    [(100, 0), (50, -30), (0, 0)],
    [(0, 0), (-60, 20), (-60, 90), (100, 90)],
    [(100, 0), (100, 0), (100, 90)],
    [(100, 90), (70, 70)],
    # A loop outside, a loop at the dead end, an island with an island, and a tree far away.
    ring(100, 90, 30),
    [(70, 70), (60, 70), (60, 60), (70, 70)],
    ring(-40, 40, 40),
    ring(-30, 50, 20)[::-1],
    ring(-25, 55, 5),
    [(500, 0), (520, 10), (540, 0)],
]


def check_blocks(planar, lines):
    polygons, blocks = planar.face_polygons(), shapely.get_parts(shapely.polygonize(lines))
    assert len(polygons) == planar.num_faces
    assert polygons[planar.outer_face] is None
    found = polygons.to_numpy()[shapely.area(polygons.to_numpy()) > 0]
    block, face = shapely.STRtree(found).query(shapely.point_on_surface(blocks), predicate="within")
    assert block.tolist() == sorted(face) == list(range(len(found))) == list(range(len(blocks)))
    assert shapely.equals(blocks, found[face]).all()
    return polygons


@pytest.mark.parametrize("both_ways", [False, True])
def test_curved_streets_in_any_order(backend, both_ways):
    rng = np.random.default_rng(0)
    for _ in range(6 if backend == "cpu" else 1):
        lines = [CURVES[at][:: rng.choice([1, -1])] for at in rng.permutation(len(CURVES))]
        streets = layer(*lines, **({"oneway": ["no"] * len(lines)} if both_ways else {}))
        graph = gp.Graph.from_table(streets, directed=both_ways, tolerance=0, backend=backend)
        check_embedding(planar := gp.embed(graph))
        polygons = check_blocks(planar, streets.geometry.to_numpy())
        assert (polygons.isna().sum(), polygons.crs) == (5, streets.crs)
        assert polygons.is_empty.sum() == both_ways * len(lines)


def test_a_face_is_on_the_left_of_its_half_edges():
    planar = gp.embed(gp.Graph.from_table(layer(*CURVES[:3]), directed=False))
    above, below = planar.face_polygons()[planar.face[2:4]]
    assert above.centroid.y > 0 > below.centroid.y


@pytest.mark.parametrize("winding", [1, -1])
def test_straight_edges_and_meshes(winding):
    graph = gp.generators.random_planar(80)
    check_blocks(
        gp.embed(graph), shapely.linestrings(graph.coords[np.stack([graph.tail, graph.head], 1)])
    )
    mesh = gp.Graph.from_mesh(
        [[0, 0], [4, 0], [4, 3], [0, 3]], np.array([[0, 1, 2], [0, 2, 3]])[:, ::winding]
    )
    assert gp.embed(mesh).face_polygons().area.dropna().tolist() == [6, 6]


@pytest.mark.filterwarnings("ignore::gpuplanar.GpuplanarWarning")
@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([ring(0, 0, 10), ring(5, 5, 10)], r"edges 0 and 1 cross or overlap near \("),
        ([ring(0, 0, 10), [(10, 5), (30, 5)]], r"edges 0 and 1 cross or overlap near \(10, 5\)"),
        ([[(0, 0), (9, 9), (9, 0), (0, 9)]], "edge 0 crosses itself"),
    ],
)
def test_lines_that_cross_bound_no_faces(lines, words):
    with pytest.raises(ValueError, match=f"{words}.*split=True"):
        gp.embed(gp.Graph.from_table(layer(*lines), directed=False)).face_polygons()
    planar = gp.embed(gp.Graph.from_table(layer(*lines), directed=False, split=True))
    check_blocks(planar, planar.to_geodataframe().geometry.to_numpy())


@pytest.mark.parametrize("corners", [4, 5])
def test_embedding_lines_that_cross(corners):
    at = [
        (99 * np.cos(k * 2 * np.pi / corners), 99 * np.sin(k * 2 * np.pi / corners))
        for k in range(corners)
    ]
    tail, head = np.triu_indices(corners, 1)
    graph = gp.Graph.from_table(
        layer(*([at[u], at[v]] for u, v in zip(tail, head, strict=True)), u=tail, v=head),
        directed=False,
    )
    assert gp.is_planar(graph) == (corners == 4)
    told = (
        pytest.warns(gp.GpuplanarWarning, match="split=True")
        if corners == 4
        else pytest.raises(gp.NotPlanarError, match="split=True")
    )
    with told:
        gp.embed(graph)


def test_other_embeddings_have_no_polygons():
    coords, around = (
        [[0, 0], [4, 0], [2, 1], [2, -1], [2, 2]],
        [[2, 3, 4], [4, 3, 2], [0, 1], [0, 1], [0, 1]],
    )
    assert len(gp.PlanarGraph.from_rotation(around, coords=coords).face_polygons()) == 3
    coords, around = [*coords, [2, 3]], [[3, 4, 2, 5], [5, 2, 4, 3], *[[0, 1]] * 4]
    with pytest.raises(ValueError, match="not those of the drawing"):
        gp.PlanarGraph.from_rotation(around, coords=coords).face_polygons()
    with pytest.raises(ValueError, match="no coords"):
        gp.PlanarGraph.from_rotation(around).face_polygons()


@pytest.mark.filterwarnings("ignore::gpuplanar.GpuplanarWarning")
@pytest.mark.parametrize("name", ["geodanet-streets.shp", "anaheim.geojson"])
def test_real_streets(data, name):
    lines = geopandas.read_file(data / "places" / name)[["geometry"]]
    if name.startswith("anaheim"):  # Its lines overlap too, which only Shapely's noding mends.
        lines = geopandas.GeoDataFrame(geometry=shapely.get_parts(lines.union_all()), crs=lines.crs)
    planar = gp.embed(
        gp.Graph.from_table(lines.sample(frac=1, random_state=0), directed=False, split=True)
    )
    assert len(check_blocks(planar, planar.to_geodataframe().geometry.to_numpy())) > 50


@pytest.mark.parametrize("transform", [None, (2, 0, 5, 0, 3, 1), (-1, 2, 0, 2, 1, 0)])
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (4, 1), (7, 6)])
def test_a_raster_embeds_as_its_drawing_does(monkeypatch, backend, transform, shape):
    cost = np.where(np.random.default_rng(0).random(shape) < 0.2, np.nan, 1)
    raster = gp.Graph.from_raster(cost, connectivity=4, transform=transform, backend=backend)
    drawn = gp.embed(
        gp.Graph.from_edges(raster.tail, raster.head, coords=raster.coords, directed=False)
    )
    if raster.num_edges:
        monkeypatch.setattr("gpuplanar.planar._embed.simple_edges", None)
    for planar in map(gp.embed, (raster, raster.with_weights(2 * raster.weight))):
        assert planar.outer_face == drawn.outer_face
        for ours, theirs in zip(
            (planar.next, *planar.rotation()), (drawn.next, *drawn.rotation()), strict=True
        ):
            assert_equal(ours, gp.to_numpy(theirs))


def test_a_line_that_a_tolerance_closes_bounds_nothing():
    lines = [(0, 0), (10, 0)], [(10, 0), (10.05, 0.02), (10.05, 0)], [(10.05, 0), (0, 10), (0, 0)]
    graph = gp.Graph.from_table(layer(*map(list, lines)), tolerance=0.1, directed=False)
    assert gp.embed(graph).face_polygons().area.max() == pytest.approx(50, rel=0.01)


def test_the_pieces_of_split_lines_meet_exactly():
    lines = layer(*shapely.linestrings(np.random.default_rng(0).random((30, 2, 2)) * 1e4))
    graph = gp.Graph.from_table(lines, directed=False, split=True)
    check_blocks(gp.embed(graph), graph.to_geodataframe().geometry.to_numpy())
