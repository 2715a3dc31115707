import math

import networkx as nx
import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar import checks
from gpuplanar.graph._graph import edges_of
from gpuplanar.separators import _cuts, _cycle_separator, _pieces, _separator, _shannon
from gpuplanar.separators._levels import task_of
from tests import datasets
from tests.oracles import (
    assert_equal,
    host,
)
from tests.planar.oracles import SHAPES, check_dfs, from_pairs, labels, shapes

BICONNECTED = ["cycle", "wheel", "K(2,n)", "nested triangles", "thin grid", "square grid"]


def costs(rng, n):
    """Equal, random, on a few vertices, and of every scale."""
    return [
        None,
        rng.integers(0, 9, n) + (np.arange(n) == 0),
        np.isin(range(n), rng.integers(n, size=3)) * 0.1,
        10 ** rng.uniform(-9, 9, n),
    ]


def check_separators(p, cost=None):
    found = {
        m: gp.separator(p, cost=cost, method=m)
        for m in ("auto", "gazit_miller", "fundamental_cycle")
    }
    for method, s in found.items():
        bound = None if method == "fundamental_cycle" else math.sqrt(8 * p.num_vertices)
        assert checks.is_separator(p, s.side, cost=cost, max_size=bound), method
        assert_equal(s.vertices, np.flatnonzero(host(s.side) < 0))
        assert len(found["auto"].vertices) <= len(s.vertices)


def check_cycle(p, cost=None):
    c = gp.cycle_separator(p, cost=cost)
    cycle, n = host(c.cycle).astype(np.int64), p.num_vertices
    origin = host(p.origin).astype(np.int64)
    assert len(cycle) >= 3
    assert_equal(np.sort(cycle), np.flatnonzero(host(c.side) < 0))
    assert np.isin(
        cycle * n + np.roll(cycle, 1), origin * n + origin[np.arange(len(origin)) ^ 1]
    ).all()
    assert checks.is_separator(p, c.side, cost=cost)


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(backend, shape):
    rng = np.random.default_rng(0)
    p = gp.embed(from_pairs(shapes(45)[shape], backend=backend))
    for cost in costs(rng, p.num_vertices)[::2]:
        check_separators(p, cost)
        if shape in BICONNECTED:
            check_cycle(p, cost)
    assert checks.is_r_division(p, gp.r_division(p, 12), 12)
    check_dfs(p, int(rng.integers(p.num_vertices)))


@pytest.mark.parametrize("n", [6, 18, 130, 1500])
@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_of_more_sizes(fast_backend, shape, n):
    rng, pairs = np.random.default_rng(n), shapes(n)[shape]
    p = gp.embed(from_pairs(rng.permutation(pairs.max() + 1)[pairs], backend=fast_backend))
    for cost in costs(rng, p.num_vertices):
        check_separators(p, cost)
        if shape in BICONNECTED:
            check_cycle(p, cost)
    for r in (2, 3, 17, 100):
        division = gp.r_division(p, r)
        assert checks.is_r_division(p, division, r)
    assert division.num_regions <= 1 + 4 * n / 100
    check_dfs(p, int(rng.integers(p.num_vertices)))


@pytest.mark.parametrize(
    "pairs", [[], [(0, 0)], [(0, 1)], [(0, 0), (1, 1), (2, 2), (3, 4), (4, 4)]]
)
def test_tiny_graphs(backend, pairs):
    for spare in (0, 1):
        graph = from_pairs(pairs, len(np.unique(pairs)) + spare, backend=backend)
        check_separators(graph)
        assert checks.is_r_division(graph, gp.r_division(graph, 2), 2)
        check_dfs(graph, 0 if graph.num_vertices else None)


def test_auto_keeps_no_vertex_that_separates_nothing(fast_backend):
    graph = gp.generators.random_planar(3000, density=0.3, backend=fast_backend)
    side, tail, head = host(gp.separator(graph).side), host(graph.tail), host(graph.head)
    for which in (0, 1):
        touches = np.union1d(tail[side[head] == which], head[side[tail] == which])
        other_is_full = 3 * ((side == 1 - which).sum() + 1) > 2 * len(side)
        assert other_is_full or np.isin(np.flatnonzero(side < 0), touches).all()


@pytest.mark.parametrize(
    ("branch", "pairs"),
    [
        ("no cut", [(0, 1), (2, 3)]),
        ("padded middle", nx.path_graph(60).edges),
        ("small middle", [(0, 1), (0, 2), (0, 3), (0, 4), (4, 5), (5, 6), (6, 7)]),
        ("two levels", [(0, v) for v in range(1, 41)] + [(v, v + 1) for v in range(40, 70)]),
        ("cycle", nx.star_graph(17).edges),
    ],
)
def test_each_branch_of_gazit_miller_is_reached(branch, pairs, monkeypatch):
    cycles, best_cycle = [], _cuts.best_cycle
    monkeypatch.setattr(_cuts, "best_cycle", lambda *a: cycles.append(1) or best_cycle(*a))
    graph = from_pairs(sorted(pairs))
    side = gp.separator(graph, method="gazit_miller").side
    assert checks.is_separator(graph, side, max_size=math.sqrt(8 * len(side)))
    pieces = _pieces.simple_pieces(edges_of(graph), require_planar=True)[0]
    _, ((low, middle, high),) = _cuts.gazit_miller_levels(
        task_of(pieces, np.ones(len(side), np.int64))
    )
    by_middle = {high: "small middle", low: "padded middle", -1: "no cut"}
    assert by_middle.get(middle, "cycle" if cycles else "two levels") == branch


@pytest.mark.parametrize("seed", range(3))
def test_a_cycle_is_found_when_no_search_reaches_the_end_of_a_tail(backend, seed):
    rng, wheel = np.random.default_rng(seed), nx.wheel_graph(150)
    for start in rng.integers(1, 150, 2).tolist():
        nx.add_path(wheel, [start, *range(len(wheel), len(wheel) + 45)])
    cost = np.where(np.arange(len(wheel)) < 150, rng.integers(1, 9, len(wheel)), 0)
    graph = from_pairs(sorted(wheel.edges), backend=backend)
    side = gp.separator(graph, cost=cost, method="gazit_miller").side
    assert checks.is_separator(graph, side, cost=cost, max_size=math.sqrt(8 * len(wheel)))


def test_each_of_shannons_passes_is_reached(monkeypatch):
    passes, search = set(), _shannon.heavy_superfaces

    def recorded(*arguments):
        inside, found_in = search(*arguments)
        passes.update(found_in.tolist())
        return inside, found_in

    monkeypatch.setattr(_cycle_separator, "heavy_superfaces", recorded)
    rng = np.random.default_rng(0)
    for seed in range(400):
        p = gp.embed(gp.generators.random_planar(12, density=0.8, seed=seed))
        if gp.primitives.biconnected_components(p.tail, p.head).max() > 0:
            continue
        cost = rng.integers(1, 9, p.num_faces) * (rng.random(p.num_faces) < 0.6) + (
            np.arange(p.num_faces) == 0
        )
        cycle = gp.cycle_separator(p, face_cost=cost).cycle.tolist()
        sides = {frozenset(pair) for pair in zip(cycle, np.roll(cycle, 1).tolist(), strict=True)}
        crossed = np.array(
            [frozenset(e) not in sides for e in zip(p.tail.tolist(), p.head.tolist(), strict=True)]
        )
        count, part = labels(p.num_faces, p.face[::2][crossed], p.face[1::2][crossed])
        assert (count, (~crossed).sum()) == (2, len(set(cycle)))
        assert 3 * np.bincount(part, cost).max() <= max(2 * cost.sum(), 3 * cost.max())
    assert passes == {1, 2, 3, 4}


def test_face_costs_with_loops_and_parallel_edges(backend):
    p = gp.embed(from_pairs([(0, 1), (1, 2), (2, 0), (0, 0), (0, 1)], backend=backend))
    for face in range(p.num_faces):
        assert {0, 1} <= set(host(gp.cycle_separator(p, face_cost=np.eye(p.num_faces)[face]).cycle))


K5, PATH = nx.complete_graph(5).edges, [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("pairs", "call", "error", "message"),
    [
        (K5, gp.separator, gp.NotPlanarError, "not planar"),
        (K5, gp.cycle_separator, gp.NotPlanarError, "not planar"),
        (K5, lambda g: gp.dfs_tree(g, method="separator"), gp.NotPlanarError, "not planar"),
        (PATH, gp.cycle_separator, ValueError, "vertex 1 is a cut vertex"),
        ([(0, 1), (2, 3)], gp.cycle_separator, ValueError, "no path joins vertices 0 and 2"),
        ([(0, 1)], gp.cycle_separator, ValueError, "a cycle needs 3"),
        (PATH, lambda g: gp.separator(g, cost=[1, -1, 1]), ValueError, r"cost\[1\] is -1"),
        (PATH, lambda g: gp.separator(g, cost=[1]), ValueError, "cost has length 1"),
        (PATH, lambda g: gp.r_division(g, 1), ValueError, "r is 1"),
        (PATH, lambda g: gp.dfs_tree(g, 3), ValueError, "root is 3"),
        (PATH, lambda g: gp.RegionIndex(g, epsilon=0.5), ValueError, "epsilon is 0.5"),
        (PATH, lambda g: gp.shortest_paths(g, 0, r=5), ValueError, "method='regions'"),
    ],
)
def test_bad_input(backend, pairs, call, error, message):
    with pytest.raises(error, match=message):
        call(from_pairs(pairs, backend=backend))


def check_as_one_batch(edge_lists):
    """Every planar graph of a collection is a piece, as the regions of one level are."""
    graphs = [from_pairs(pairs) for pairs in edge_lists if len(pairs)]
    first = np.cumsum([0] + [graph.num_vertices for graph in graphs])
    pairs = np.concatenate(
        [np.stack([g.tail, g.head], 1) + k for g, k in zip(graphs, first, strict=False)]
    )
    union = gp.embed(from_pairs(pairs))
    whole = _pieces.simple_pieces(edges_of(union), require_planar=True)[0]
    pieces = whole.split(np.searchsorted(first, whole.tail, "right") - 1, len(graphs))
    task, sizes = (
        task_of(pieces, np.ones(len(pieces.vertex), np.int64)),
        np.diff(pieces.offsets),
    )
    for cut in (_cuts.cycle_cut, _cuts.level_cut, _cuts.gazit_miller_cut):
        side = np.zeros(union.num_vertices, int)
        side[pieces.vertex] = found = _separator._trimmed(task, _separator._sides(task, cut(task)))
        assert checks.is_separator(union, side, cost=np.zeros(len(side)))
        assert all(
            (3 * np.bincount(pieces.piece, found == which) <= 2 * sizes).all() for which in (0, 1)
        )
    assert (np.bincount(pieces.piece, _cuts.gazit_miller_cut(task)) ** 2 <= 8 * sizes).all()
    assert checks.is_r_division(union, gp.r_division(union, 6), 6)
    # A new root joined to each component makes one search cover them all.
    part = labels(union.num_vertices, *pairs.T)[1]
    spokes = [(union.num_vertices, v) for v in np.unique(part, return_index=True)[1]]
    joined = from_pairs(np.concatenate([pairs, spokes]))
    check_dfs(joined, union.num_vertices)
    tree = gp.shortest_paths(joined, union.num_vertices, method="regions", r=12)
    assert checks.is_shortest_path_tree(joined, tree, union.num_vertices)


@pytest.mark.exhaustive
def test_real_graphs_on_eight_vertices(data):
    planar = [p for p in datasets.graphs_on_eight_vertices() if nx.is_planar(nx.Graph(p.tolist()))]
    assert len(planar) == 6_966
    check_as_one_batch(planar)


@pytest.mark.parametrize("name", ["planarity/boost", "dags/rome"])
@pytest.mark.exhaustive
def test_real_collections(data, name):
    check_as_one_batch([pairs for pairs, row in datasets.collection(name) if row["planar"]])


@pytest.mark.parametrize("name", [*datasets.PLANAR_MESHES, "pace16-NY.gr.xz"])
@pytest.mark.exhaustive
def test_real_meshes_and_roads(data, fast_backend, name):
    if "obj" in name:
        p = gp.embed(gp.Graph.from_mesh(*datasets.mesh(name), backend=fast_backend))
        check_cycle(p)
    else:
        p = gp.embed(gp.Graph.from_edges(**datasets.road(name), backend=fast_backend))
    check_separators(p)
    check_dfs(p, 7)
    index = gp.RegionIndex(p, r=1024)
    assert checks.is_r_division(p, index.division, 1024)
    assert index.division.num_regions <= 4 * p.num_vertices / 1024
    assert checks.is_shortest_path_tree(p, index.shortest_paths(7), 7)
