"""Straight edges on meshes, against surfaces whose distances are known."""

import pickle
from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.spatial import ConvexHull, Delaunay

import gpuplanar as gp
from tests import datasets
from tests.oracles import assert_close, assert_equal, host


def distances(points, faces, backend=None, unfold=32, **options):
    graph = gp.Graph.from_mesh(points, faces, unfold=unfold, backend=backend, **options)
    return host(gp.distance_matrix(graph, method="dijkstra"))


def straight(points):
    points = np.array(points, float)
    return np.linalg.norm(points[:, None] - points, axis=2)


def shuffled(faces, rng):
    """Each starts anywhere, and is wound either way."""
    return rng.permuted(rng.permutation(faces), axis=1)


def in_space(points, rng):
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    return np.column_stack([points, np.zeros(len(points))]) @ turn


def sphere(n=150, seed=0):
    points = np.random.default_rng(seed).normal(size=(n, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points, ConvexHull(points).simplices


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("thinness", [1, 1e-6])
def test_a_flat_mesh_has_the_distances_of_the_plane(backend, seed, thinness):
    rng = np.random.default_rng(seed)
    points = rng.random((25, 2))
    faces, points = shuffled(Delaunay(points).simplices, rng), points * (1, thinness)
    np.testing.assert_allclose(
        distances(in_space(points, rng), faces, backend), straight(points), 1e-9
    )


@pytest.mark.parametrize("seed", range(4))
def test_edges_stay_within_a_border_with_holes(fast_backend, seed):
    rng = np.random.default_rng(seed)
    points = rng.random((50, 2))
    faces = Delaunay(points).simplices
    faces = faces[rng.random(len(faces)) < 0.75]
    area = shapely.union_all(shapely.polygons(points[faces])).buffer(1e-12)
    pairs = [x for x in combinations(range(50), 2) if area.covers(shapely.LineString(points[[*x]]))]
    graph = gp.Graph.from_mesh(points, shuffled(faces, rng), unfold=32, backend=fast_backend)
    assert sorted(zip(graph.tail.tolist(), graph.head.tolist(), strict=True)) == pairs
    assert_close(graph.weight, straight(points)[graph.tail, graph.head])


def test_the_edges_of_the_mesh_come_first_and_all_backends_agree(backend):
    plain, graph = (gp.Graph.from_mesh(*sphere(), unfold=x, backend=backend) for x in (0, 4))
    twin = gp.Graph.from_mesh(*sphere(), unfold=4, backend="numpy")
    assert graph.num_edges > 4 * plain.num_edges
    for name in ("tail", "head", "weight"):
        assert_equal(getattr(graph, name)[: plain.num_edges], host(getattr(plain, name)))
        assert_equal(getattr(graph, name), getattr(twin, name))


@pytest.mark.parametrize("size", [1, 1e-200, 1e200])
def test_a_cube_of_squares(backend, size):
    corners = size * np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)], float)
    faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]]
    assert_close(distances(corners, faces, backend)[0] / size, np.sqrt([0, 1, 1, 2, 1, 2, 2, 5]))


def test_three_faces_on_an_edge(backend):
    """The pages of a book, of which one is listed twice."""
    points = [[0, 0, -1], [0, 0, 1], [1, 0, 0], [0, 2, 0], [-3, 0, 0]]
    found = distances(points, [[0, 1, 2], [1, 0, 3], [4, 0, 1], [2, 1, 0]], backend, unfold=1)
    assert_close(found[[2, 2, 3], [3, 4, 4]], [3, 4, 5])


@pytest.mark.parametrize(
    ("more", "faces"),
    [
        ([[0, 0.5]], [[0, 1, 2], [1, 2, 4], [1, 4, 3], [4, 2, 3]]),
        ([[0, -0.5]], [[0, 1, 4], [0, 4, 2], [1, 2, 4], [1, 2, 3]]),
        ([[0, 1]], [[0, 1, 2], [1, 2, 4], [1, 4, 3]]),
        ([[0, 2]], [[0, 1, 2], [1, 2, 4], [1, 2, 3], [1, 1, 2]]),
    ],
    ids=["cap", "cap on the other side", "needle", "fin and a repeated corner"],
)
def test_triangles_of_no_area(backend, more, faces):
    points = [[-1, 0], [0, -1], [0, 1], [2, 0], *more]
    found = distances(points, faces, backend, merge=False)
    assert_close(found[:4, :4][0], straight(points)[0, :4])
    assert (found >= straight(points) * (1 - 1e-12)).all()
    if abs(more[0][1]) < 1:
        assert_close(found, straight(points))


def test_a_seam_is_crossed_only_if_it_is_merged(backend):
    points, faces = [[-1, 0], [0, -1], [0, 1], [2, 0], [0, -1], [0, 1]], [[0, 1, 2], [3, 4, 5]]
    assert distances(points, faces, backend, merge=False)[0, 3] == np.inf
    assert_close(distances(points, faces, backend, merge=True), straight(points))


@pytest.mark.parametrize("seed", range(6))
def test_a_polygon_is_cut_within_its_outline(fast_backend, seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(4, 16)
    around = np.exp(2j * np.pi * (np.arange(size) + rng.random(size) / 2) / size) * rng.uniform(
        0.1, 1, size
    )
    points, outline = np.column_stack([around.real, around.imag]), np.arange(size)[:: (-1) ** seed]
    area = shapely.Polygon(points).buffer(1e-12)
    pairs = [
        x for x in combinations(range(size), 2) if area.covers(shapely.LineString(points[[*x]]))
    ]
    graph = gp.Graph.from_mesh(in_space(points, rng), [outline], unfold=32, backend=fast_backend)
    assert sorted(zip(graph.tail.tolist(), graph.head.tolist(), strict=True)) == pairs


def test_no_faces(backend):
    assert gp.Graph.from_mesh(np.eye(3), [], unfold=2, backend=backend).num_edges == 0


@pytest.mark.parametrize("unfold", [-1, 33, 1.5, None])
def test_a_wrong_depth(unfold):
    with pytest.raises((ValueError, TypeError), match="unfold"):
        gp.Graph.from_mesh(np.eye(3), [[0, 1, 2]], unfold=unfold)


def test_the_points_of_a_path_lie_on_the_surface(backend, tmp_path):
    points, faces = sphere()
    graph, planes = (
        gp.Graph.from_mesh(points, faces, unfold=5, backend=backend),
        ConvexHull(points).equations,
    )
    tree = gp.shortest_paths(graph, 75)
    gp.PathIndex(graph.to("numpy")).save(tmp_path / "index")
    copies = (
        gp.PathIndex.load(tmp_path / "index").graph,
        pickle.loads(pickle.dumps(graph.to("numpy"))),
    )
    for target in range(0, 150, 15):
        line = graph.points_along(path := host(tree.path_to(target)))
        assert_equal(line[[0, -1]], points[[75, target]])
        assert_close(
            np.linalg.norm(np.diff(line, axis=0), axis=1).sum(), host(tree.distance)[target]
        )
        middles = (line[1:] + line[:-1]) / 2
        assert (abs((middles @ planes[:, :3].T + planes[:, 3]).max(axis=1)) < 1e-12).all()
        for copy in (*copies, graph.with_weights(graph.weight * 2)):
            assert_equal(copy.points_along(path), line)
    assert graph.points_along([]).shape == (0, 3)


@pytest.mark.skipif(not (datasets.ROOT / "meshes").is_dir(), reason="no data")
@pytest.mark.parametrize("name", ["cat-low-resolution.obj.gz", "plane_holes.obj.gz", "torus.obj"])
def test_real_meshes_against_exact_geodesics(name):
    from pygeodesic.geodesic import PyGeodesicAlgorithmExact

    path = datasets.ROOT / "meshes" / name
    lines = [x.split() for x in datasets.content(path).splitlines()]
    points = np.array([x[1:4] for x in lines if x[:1] == [b"v"]], float)
    faces = [[int(x.split(b"/")[0]) - 1 for x in each[1:]] for each in lines if each[:1] == [b"f"]]
    exact = PyGeodesicAlgorithmExact(points, np.array(faces)).geodesicDistances(
        np.array([0]), None
    )[0]
    for unfold, most in ((4, 0.006), (8, 0.0015)):
        error = (
            gp.shortest_paths(gp.read_graph(path, unfold=unfold), 0).distance[1:] / exact[1:] - 1
        )
        assert error.min() > -1e-12
        assert error.mean() < most * (1 + (name == "torus.obj"))
