import pickle
import sys

import networkx as nx
import numpy as np
import pytest

import gpuplanar as gp
from tests import datasets
from tests.oracles import assert_equal, host
from tests.planar.oracles import SHAPES, check_embedding, check_witness, from_pairs, shapes

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


@pytest.fixture(params=["planarity", "networkx"])
def _either_test(request, monkeypatch):
    if request.param == "networkx":
        monkeypatch.setitem(sys.modules, "planarity", None)


def face_sizes(p):
    return np.bincount(host(p.face))


def signed_areas(p):
    (x, y), origin = host(p.coords).T[:2], host(p.origin)
    target = origin[np.arange(len(origin)) ^ 1]
    return np.bincount(host(p.face), x[origin] * y[target] - x[target] * y[origin]) / 2


def verdict(graph):
    try:
        check_embedding(gp.embed(graph))
    except gp.NotPlanarError as error:
        check_witness(graph, error.witness)
        return False
    return True


def test_a_square_with_a_diagonal(backend):
    p = gp.embed(
        from_pairs([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], coords=SQUARE, backend=backend)
    )
    assert sorted(face_sizes(p)) == [3, 3, 4]
    assert signed_areas(p).tolist() == [-1 if face == p.outer_face else 0.5 for face in range(3)]
    assert isinstance(p, gp.Graph)
    assert gp.embed(p) is p


def test_a_drawing_keeps_its_faces_with_arcs_both_ways_and_loops(backend):
    base = gp.generators.random_planar(80, backend="numpy")
    pairs = np.stack([base.tail, base.head], 1)
    pairs = np.concatenate([pairs, pairs[:, ::-1], pairs[:40], pairs[:, [0, 0]]])
    p = gp.embed(from_pairs(pairs, coords=base.coords, directed=True, backend=backend))
    check_embedding(p)
    assert np.flatnonzero(signed_areas(p) < -1e-12).tolist() == [p.outer_face]


def test_a_hub_is_sorted_by_angle(backend):
    angle = np.random.default_rng(0).uniform(-np.pi, np.pi, 300)
    coords = np.vstack([np.stack([np.cos(angle), np.sin(angle)], 1), [0, 0]]) * 1e308
    offsets, half_edges = gp.embed(
        from_pairs([(300, v) for v in range(300)], coords=coords, backend=backend)
    ).rotation()
    assert_equal(host(half_edges)[host(offsets)[300] :], 2 * angle.argsort())


@pytest.mark.parametrize("coords", [SQUARE, np.zeros((4, 2))])
def test_a_drawing_with_crossings_falls_back_to_the_test(backend, coords):
    assert verdict(from_pairs(nx.complete_graph(4).edges, coords=coords, backend=backend))


@pytest.mark.parametrize(
    "faces",
    [
        [[0, 1, 2], [0, 2, 3]],
        [[0, 1, 2], [0, 3, 2]],
        [[0, 1, 2], [0, 3, 4]],
        [[0, 1, 2], [0, 1, 3], [0, 1, 4]],
        [[0, 0, 1]],
    ],
)
def test_messy_meshes(backend, faces):
    assert verdict(
        gp.Graph.from_mesh(np.random.default_rng(0).random((6, 3)), faces, backend=backend)
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_with_their_duals_triangulations_and_subgraphs(backend, shape):
    pairs = shapes(40)[shape]
    p = gp.embed(from_pairs(pairs, 42, backend=backend))
    p.validate()
    dual, full = p.dual(), p.triangulate()
    kept = np.random.default_rng(0).random(len(pairs)) < 0.7
    part = p.subgraph(kept)
    for graph in (p, dual, full, part, p.to("numpy").with_weights(np.zeros(len(pairs)))):
        check_embedding(graph)
    assert_equal(dual.origin, host(p.face))
    assert dual.num_faces == len(np.unique(pairs))
    assert_equal(host(full.origin)[: pairs.size], pairs.ravel())
    assert (host(full.weight)[len(pairs) :] == np.inf).all()
    assert face_sizes(full).max() == 3
    if shape != "multigraph":
        assert (
            full.num_edges
            == full.to_scipy().shape[0] * 3 - 6
            == nx.Graph(host(full.origin).reshape(-1, 2).tolist()).number_of_edges()
        )
    for graph, edges in (
        (part, np.flatnonzero(kept)),
        (full.subgraph(range(len(pairs))).subgraph(kept), np.flatnonzero(kept)),
    ):
        assert_equal(graph.origin, pairs[edges].ravel())
        assert_equal(graph.next, host(part.next))
    around = host(p.rotation()[1])
    assert_equal(
        np.flatnonzero(kept)[host(part.rotation()[1]) // 2], around[kept[around // 2]] // 2
    )


def test_a_subgraph_keeps_the_outside(backend):
    p = gp.embed(gp.generators.grid(5, 5, backend=backend)).subgraph(vertices=[6, 7, 11, 12])
    assert signed_areas(p)[p.outer_face] == -1


@pytest.mark.parametrize(
    "pairs", [[], [(0, 0)], [(0, 1)], [(0, 0), (0, 0), (0, 0), (0, 0), (0, 1), (1, 0)]]
)
@pytest.mark.parametrize("spare", [0, 2])
def test_tiny_graphs(backend, pairs, spare):
    p = gp.embed(from_pairs(pairs, len(np.unique(pairs)) + spare, backend=backend))
    for graph in (p, p.dual(), p.triangulate(), p.subgraph([])):
        check_embedding(graph)
        graph.validate()
    assert face_sizes(p.triangulate()).max(initial=0) <= 3
    assert (p.outer_face == -1) == (not pairs)


@pytest.mark.usefixtures("_either_test")
def test_random_multigraphs_match_networkx():
    rng = np.random.default_rng(0)
    for _ in range(150):
        n = int(rng.integers(1, 12))
        pairs = rng.integers(n, size=(rng.integers(5 * n), 2))
        graph = from_pairs(pairs, n)
        assert verdict(graph) == gp.is_planar(graph) == nx.is_planar(nx.Graph(pairs.tolist()))
        if gp.is_planar(graph):
            check_embedding(full := gp.embed(graph).triangulate())
            assert face_sizes(full).max(initial=0) <= 3


def test_the_error_survives_pickling(backend):
    graph = from_pairs(nx.petersen_graph().edges, backend=backend)
    with pytest.raises(gp.NotPlanarError, match="not planar") as refusal:
        gp.embed(graph)
    check_witness(graph, pickle.loads(pickle.dumps(refusal.value)).witness)


def test_networkx_is_used_with_a_hint_when_large(monkeypatch):
    monkeypatch.setitem(sys.modules, "planarity", None)
    with pytest.warns(RuntimeWarning, match="embed extra"):
        assert gp.is_planar(from_pairs(nx.star_graph(20_001).edges))


def test_networkx_embeddings_both_ways(backend):
    source = nx.check_planarity(nx.relabel_nodes(nx.icosahedral_graph(), str))[1]
    p = gp.PlanarGraph.from_networkx_embedding(source, backend=backend)
    check_embedding(p)
    assert nx.utils.edges_equal(p.to_networkx_embedding().edges(data="cw"), source.edges(data="cw"))
    gp.embed(
        from_pairs(shapes(20)["multigraph"], backend=backend)
    ).to_networkx_embedding().check_structure()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: gp.PlanarGraph.from_rotation([[1], []]), r"neighbours\[0\] lists 1"),
        (lambda: gp.PlanarGraph.from_rotation([[1, 1], [0]]), "once"),
        (
            lambda: gp.PlanarGraph.from_rotation([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]),
            "genus 1",
        ),
        (lambda: gp.PlanarGraph.from_next(from_pairs([(0, 1)]), [1, 1]), "follows two"),
        (lambda: gp.PlanarGraph.from_next(from_pairs([(0, 1)]), [0, 1]), "must start where"),
        (lambda: gp.PlanarGraph.from_next(from_pairs([(0, 1), (1, 2)]), [1, 0, 3, 2]), "one cycle"),
        (lambda: gp.embed(from_pairs([(0, 1)])).subgraph([1]), r"edges\[0\] is 1"),
        (lambda: gp.generators.random_planar(5, density=2), "density"),
        (lambda: gp.generators.grid(2, 2, weights=(3, 1)), "low, high"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def check_verdicts(edge_lists, sizes):
    """Embeddings are checked on the union of the planar graphs, which takes one call."""
    verdicts = []
    for pairs, n in zip(edge_lists, sizes, strict=True):
        graph = from_pairs(pairs, n)
        try:
            verdicts.append(gp.embed(graph))
        except gp.NotPlanarError as error:
            check_witness(graph, error.witness)
            verdicts.append(None)
    planar = [p for p in verdicts if p]
    origin = np.concatenate(
        [
            p.origin + k
            for p, k in zip(planar, np.cumsum([0] + [p.num_vertices for p in planar]), strict=False)
        ]
    )
    following = np.concatenate(
        [
            p.next + k
            for p, k in zip(
                planar, np.cumsum([0] + [2 * p.num_edges for p in planar]), strict=False
            )
        ]
    )
    check_embedding(gp.PlanarGraph.from_next(from_pairs(origin), following))
    return [p is not None for p in verdicts]


@pytest.mark.exhaustive
def test_real_graphs_on_eight_vertices(data):
    graphs = datasets.graphs_on_eight_vertices()
    assert (len(graphs), sum(check_verdicts(graphs, [8] * len(graphs)))) == (12_346, 6_966)


@pytest.mark.parametrize("name", datasets.EDGE_LINES)
@pytest.mark.exhaustive
def test_real_collections(data, name):
    graphs, rows = zip(*datasets.collection(name), strict=True)
    assert check_verdicts(graphs, [None] * len(graphs)) == [bool(row["planar"]) for row in rows]


def test_real_adjacency_lists(data):
    for name, text in datasets.archive("planarity/eaps.tar.gz").items():
        rows = [line.replace(":", "").split() for line in text.splitlines() if ":" in line]
        graph = from_pairs([(int(row[0]), int(v)) for row in rows for v in row[1:-1]])
        assert verdict(graph) == ("Petersen" not in name and "K33.A" not in name)
    for name in ("delaunay_n15.graph.gz", "4elt.graph.gz", "airfoil1.graph"):
        lines = datasets.content(data / "planarity" / name).decode().splitlines()
        rows = [line for line in lines if not line.startswith("%")][1:]
        assert verdict(
            from_pairs([(u, int(v) - 1) for u, row in enumerate(rows) for v in row.split()])
        )


@pytest.mark.parametrize("name", datasets.PLANAR_MESHES)
def test_real_meshes_keep_their_faces(data, fast_backend, name):
    vertices, faces = datasets.mesh(name)
    p = gp.embed(gp.Graph.from_mesh(vertices, faces, backend=fast_backend))
    check_embedding(p)
    origin, following = host(p.origin), host(p.next)
    corners = np.stack([origin, origin[following], origin[following[following]]], 1)
    assert set(map(tuple, faces.tolist())) <= set(map(tuple, corners.tolist()))
    assert p.num_faces - len(faces) == {"mountain": 1, "plane_holes": 27}.get(name.split(".")[0], 0)


def test_real_torus_is_refused(data):
    assert not verdict(gp.Graph.from_mesh(*datasets.mesh("torus.obj")))
