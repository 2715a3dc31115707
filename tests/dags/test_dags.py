import itertools

import networkx as nx
import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar import checks
from tests import datasets
from tests.oracles import assert_equal, host
from tests.planar.oracles import check_embedding, from_pairs

INF = np.inf


def brute_force(graph, sign=1):
    """Floyd and Warshall; with sign -1, longest paths."""
    tail, head, weight = map(host, (graph.tail, graph.head, graph.weight))
    table = np.full((graph.num_vertices,) * 2, INF)
    np.fill_diagonal(table, 0)
    np.minimum.at(table, (tail, head), np.where(weight < INF, sign * weight, INF))
    for k in range(len(table)):
        table = np.minimum(table, table[:, k, None] + table[k])
    return sign * table


def random_st_graph(seed, edges, backend, weights=(0, 1, 2, 7, 30)):
    """Grown by splitting faces with paths, so with long, transitive and parallel edges."""
    rng, pairs, faces, n = np.random.default_rng(seed), [(0, 1)], [([0, 1], [0, 1])], 2
    while len(pairs) < edges:
        left, right = faces.pop(rng.integers(len(faces)))
        i = rng.integers(len(left) - 1)
        j = rng.integers(i + 1, len(left)) if rng.random() < 0.3 else min(i + 2, len(left) - 1)
        inner = list(range(n, n := n + rng.integers(3)))
        path = [left[i], *inner, left[j]]
        pairs += itertools.pairwise(path)
        faces += [(left[i : j + 1], path), (left[:i] + path + left[j + 1 :], right)]
    tail, head = rng.permutation(n)[rng.permutation(pairs)].T
    return gp.Graph.from_edges(tail, head, rng.choice(weights, len(tail)), backend=backend)


def check_structure(st):
    check_embedding(st)
    n, (tail, head) = st.num_vertices, map(host, (st.tail, st.head))
    reachable = brute_force(st.with_weights(np.ones(st.num_edges))) < INF
    assert reachable[st.source].all()
    assert reachable[:, st.sink].all()
    assert_equal(st.reaches(np.arange(n)[:, None], np.arange(n)), reachable)
    for order in (st.left_order, st.right_order):
        assert_equal(np.sort(host(order)), range(n))
    bars = st.visibility()
    y, left, right, x = map(host, (bars.y, bars.left, bars.right, bars.x))
    assert (y[tail] < y[head]).all()
    touches = (
        (left <= x[:, None]) & (x[:, None] <= right) & (y[tail, None] <= y) & (y <= y[head, None])
    )
    assert_equal(touches, (np.arange(n) == tail[:, None]) | (np.arange(n) == head[:, None]))

    dual, (left_face, right_face) = st.st_dual(), map(host, st.vertex_faces())
    check_embedding(dual)
    assert (dual.source, dual.sink) == (st.outer_face, st.num_faces)
    assert_equal(dual.tail, host(st.edge_faces()[0]))
    is_left_of = host(dual.reaches(right_face[:, None], left_face))
    assert_equal(is_left_of, ~reachable & (host(st.left_order)[:, None] < host(st.left_order)))
    check_total_orders(st, reachable)


def check_total_orders(st, reachable):
    """By their definition: an element is below another, or else to one side of it."""
    n, faces, (tail, head) = st.num_vertices, st.num_faces + 1, map(host, (st.tail, st.head))
    beside = [list(map(host, pair)) for pair in (st.vertex_faces(), st.edge_faces())]
    left, right = (np.concatenate([*side, np.arange(faces)]) for side in zip(*beside, strict=True))
    dual = gp.Graph.from_edges(*beside[1], num_vertices=faces, backend="numpy")
    is_left_of = (brute_force(dual) < INF)[right[:, None], left]

    earlier = reachable.sum(axis=0)
    around = [np.flatnonzero((beside[1][0] == f) | (beside[1][1] == f)) for f in range(faces)]
    low = [*range(n), *tail, *(tail[own[earlier[tail[own]].argmin()]] for own in around)]
    high = [*range(n), *head, *(head[own[earlier[head[own]].argmax()]] for own in around)]
    is_below = reachable[np.array(high)[:, None], low] & ~is_left_of & ~is_left_of.T

    for order, sideways in zip(st.total_orders(), (is_left_of, is_left_of.T), strict=True):
        rank = np.concatenate([host(each) for each in (order.vertex, order.edge, order.face)])
        assert_equal(np.sort(rank), range(len(rank)))
        assert_equal(rank[:, None] <= rank, is_below | sideways | np.eye(len(rank), dtype=bool))


def check_paths(st):
    n, shortest, longest = st.num_vertices, brute_force(st), brute_force(st, -1)
    for method in ("auto", "sweep", "monge"):
        assert_equal(gp.distance_matrix(st, method=method), shortest)
    for method in (
        ("auto", "sweep", "chains") if np.isin(host(st.weight), range(99)).all() else ["sweep"]
    ):
        assert_equal(gp.longest_path_matrix(st, method=method), longest)
    for root in (st.source, n // 2):
        assert checks.is_dfs_tree(st, gp.dfs_tree(st, root, method="leftmost"), root)
        for tree in (gp.path_tree(st, root, shortest[root]), gp.shortest_paths(st, root)):
            assert checks.is_shortest_path_tree(st, tree, root)
        tree = gp.path_tree(st, root, longest[root], longest=True)
        path = host(tree.path_to(st.sink))
        assert (
            host(st.weight)[host(tree.parent_edge)[path[1:]]].sum() if len(path) else -INF
        ) == longest[root, st.sink]


@pytest.mark.parametrize(("seed", "edges"), [(0, 1), (1, 6), (2, 25), (3, 70)])
def test_st_graphs(backend, seed, edges):
    st = gp.embed_st(
        random_st_graph(seed, edges, backend, (0, 1, 9) if seed % 2 else (-5, 0, 3, 4, INF))
    )
    check_structure(st)
    check_paths(st)


@pytest.mark.parametrize("weights", [(0, 1, 2, 7, 30), (-9, -1, 0, 3, 3, 8, INF)])
def test_many_st_graphs(fast_backend, weights):
    graphs = [random_st_graph(seed, 3 + 6 * seed, fast_backend, weights) for seed in range(40)]
    graphs += [
        gp.generators.st_graph(300, backend=fast_backend),
        gp.alignment_grid(np.ones((19, 19)), 1, 1, backend=fast_backend),
    ]
    for graph in graphs:
        st = gp.embed_st(
            graph.with_weights(np.random.default_rng(0).choice(weights, graph.num_edges))
        )
        check_structure(st)
        check_paths(st)


def test_one_vertex(backend):
    st = gp.embed_st(from_pairs([], 1, directed=True, backend=backend))
    check_paths(st)
    assert_equal(st.visibility().left, [0])
    assert [host(order.vertex).tolist() for order in st.total_orders()] == [[0], [1]]


def test_cycles_are_found_without_levels(fast_backend):
    rng, verdicts = np.random.default_rng(0), set()
    for seed in range(300):
        graph = random_st_graph(seed, 4 + seed % 20, "numpy")
        ends = np.stack([graph.tail, graph.head])
        ends = np.where(rng.random(graph.num_edges) < 0.12, ends[::-1], ends)
        apart = graph.num_vertices + np.array([[0, 1], [1, 0]])
        ends = np.hstack([ends, [apart, ends[[0, 0], :1], ends[:, :0]][min(seed % 20, 2)]])
        try:
            check_structure(gp.embed_st(gp.Graph.from_edges(*ends, backend=fast_backend)))
            verdict = None
        except gp.NotSTGraphError as error:
            verdict = error.condition
        assert (verdict != "cycle") == nx.is_directed_acyclic_graph(nx.DiGraph(ends.T.tolist()))
        verdicts.add(verdict)
    assert verdicts >= {None, "cycle", "sources"}


def test_a_chord_that_skips_a_line_and_parallel_edges(backend):
    chord = from_pairs([(0, 1), (1, 2), (2, 3), (3, 4), (1, 3)], directed=True, backend=backend)
    assert_equal(gp.distance_matrix(chord, [0], method="monge"), [[0, 1, 2, 2, 3]])
    parallel = gp.Graph.from_edges([0, 0, 0], [1, 1, 1], [4, 7, 2], backend=backend)
    assert_equal(gp.distance_matrix(parallel, [0], [1], method="monge"), [[2]])
    for method in ("sweep", "chains"):
        assert_equal(gp.longest_path_matrix(parallel, [0], [1], method=method), [[7]])


def test_coordinates_decide_left_and_right(backend):
    diamond = from_pairs(
        [(0, 1), (0, 2), (1, 3), (2, 3)],
        directed=True,
        coords=[[0, 0], [1, 1], [-1, 1], [0, 2]],
        backend=backend,
    )
    st = gp.embed_st(diamond).to("numpy").with_weights([1, 1, 1, 1])
    assert (st.left_order.tolist(), st.right_order.tolist()) == ([0, 2, 1, 3], [0, 1, 2, 3])
    assert_equal(gp.dfs_tree(diamond, method="leftmost").preorder, [0, 3, 1, 2])


@pytest.mark.parametrize("shape", [(3, 40), (40, 3), (40, 40)])
def test_the_sweep_takes_any_dag_and_any_part_of_the_matrix(backend, shape):
    rng = np.random.default_rng(0)
    tail, head = rng.permutation(60)[
        np.sort([rng.choice(60, 2, replace=False) for _ in range(300)])
    ].T
    graph = gp.Graph.from_edges(
        tail, head, rng.integers(-9, 30, 300), num_vertices=60, backend=backend
    )
    sources, targets = (rng.integers(60, size=size) for size in shape)
    assert_equal(
        gp.distance_matrix(graph, sources, targets, dtype="f4"),
        brute_force(graph)[sources][:, targets],
    )
    assert_equal(gp.longest_path_matrix(graph, None, targets), brute_force(graph, -1)[:, targets])
    tree = gp.shortest_paths(graph, sources)
    assert_equal(tree.distance, brute_force(graph)[sources].min(axis=0))
    assert checks.is_shortest_path_tree(graph, tree, sources)


CUBE = [(u, u | bit) for u in range(8) for bit in (1, 2, 4) if not u & bit]


@pytest.mark.parametrize(
    ("pairs", "condition", "vertices", "message"),
    [
        ([(0, 1), (1, 2), (2, 3), (3, 1)], "cycle", [1, 2, 3], "1 -> 2 -> 3 -> 1"),
        ([(0, 1), (1, 1)], "cycle", [1], "1 -> 1"),
        ([(0, 2), (1, 2)], "sources", [0, 1], r"2 sources \[0, 1\]"),
        ([], "sources", [], "0 sources"),
        ([(0, 1), (0, 2)], "sinks", [1, 2], "2 sinks"),
        (list(itertools.combinations(range(5), 2)), "planar", [], "not planar"),
        (CUBE, "face", [0, 7], "common face"),
    ],
)
def test_refusals(backend, pairs, condition, vertices, message):
    with pytest.raises(gp.NotSTGraphError, match=message) as refusal:
        gp.embed_st(from_pairs(pairs, directed=True, backend=backend))
    assert (refusal.value.condition, refusal.value.vertices) == (condition, vertices)


def layered(seed, layers, width, backend, density=0.9):
    """Numbered at random, with parallel, closed and negative edges."""
    rng, plain = (
        np.random.default_rng(seed),
        gp.generators.layered_digraph(layers, width, density=density, seed=seed),
    )
    name = rng.permutation(plain.num_vertices)
    edge = rng.permutation(np.append(np.arange(plain.num_edges), np.arange(0, plain.num_edges, 9)))
    weight = rng.choice([-3, 0, 1, 1, 5, 20, 21, 40, INF][: 8 + seed % 2], len(edge))
    graph = gp.Graph.from_edges(
        name[plain.tail[edge]],
        name[plain.head[edge]],
        weight,
        num_vertices=len(name),
        backend=backend,
    )
    position, layer = plain.coords[name.argsort()].T
    return gp.embed_layered(graph, layer - 3, position / 7), name


def check_layered(graph, sources):
    check_embedding(graph)
    trees = [gp.shortest_paths(graph, sources, method=method) for method in ("monge", "sweep")]
    assert_equal(trees[0].distance, host(trees[1].distance))
    assert all(checks.is_shortest_path_tree(graph, tree, sources, rtol=0) for tree in trees)


@pytest.mark.parametrize("shape", [(1, 1), (2, 2), (3, 40), (40, 2), (12, 12)])
def test_layered(backend, shape):
    graph, name = layered(0, *shape, backend)
    assert_equal(host(graph.position)[name], np.arange(len(name)) % shape[1])
    check_layered(graph, name[[0, shape[1] // 2, len(name) // 2]])


def test_many_layered(fast_backend):
    rng = np.random.default_rng(0)
    for seed in range(40):
        layers, width = [(70, 70), (4, 600), (500, 4)][seed] if seed < 3 else rng.integers(1, 30, 2)
        graph, name = layered(
            seed, layers, width, fast_backend, rng.choice([0.3, 0.8, 1]) if seed >= 3 else 1
        )
        check_layered(graph, name[rng.integers(width, size=4)])
        check_layered(graph, name[rng.integers(len(name))])


def test_an_empty_layer_ends_the_search(backend):
    graph = gp.embed_layered(
        from_pairs([(0, 1), (2, 3)], directed=True, backend=backend), [0, 1, 5, 6], [0] * 4
    )
    assert_equal(gp.shortest_paths(graph, 0, method="monge").distance, [0, 1, INF, INF])
    assert_equal(gp.shortest_paths(graph, 2, method="monge", limit=0).distance, [INF, INF, 0, INF])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda g: gp.embed_layered(g, [0, 0, 1, 1], [0, 1, 1, 0]),
            ValueError,
            "edges 0 and 1 cross",
        ),
        (
            lambda g: gp.embed_layered(g, [0, 0, 1, 2], [0, 1, 0, 1]),
            ValueError,
            "edge 1 leads from layer 0 to layer 2",
        ),
        (lambda g: gp.embed_layered(g, [0, 0, 1, 1], [0, 1, 1, 1]), ValueError, "vertices 2 and 3"),
        (
            lambda g: gp.embed_layered(g, [0, 0, 1, 1.5], [0, 1, 0, 1]),
            ValueError,
            r"layer\[3\] is 1.5",
        ),
        (lambda g: gp.shortest_paths(g, 0, method="monge"), TypeError, "embed_layered"),
        (lambda g: gp.distance_matrix(g, method="monge"), gp.NotSTGraphError, "2 sources"),
        (lambda g: gp.shortest_paths(g.with_weights([1, -1]), 0, limit=3), ValueError, "negative"),
        (
            lambda g: gp.longest_path_matrix(gp.Graph.from_edges([0], [1], [-1]), method="chains"),
            ValueError,
            "sweep",
        ),
        (
            lambda g: gp.longest_path_matrix(gp.Graph.from_edges([0, 1], [1, 0])),
            ValueError,
            "cycle 0 -> 1 -> 0",
        ),
        (
            lambda g: gp.distance_matrix(gp.Graph.from_edges([0, 1], [1, 0], [3, -1])),
            ValueError,
            r"weight\[1\] is -1",
        ),
        (
            lambda g: gp.alignment_grid(np.ones((2, 2)), [1, 2], 1),
            ValueError,
            r"down has shape \(2,\)",
        ),
    ],
)
def test_bad_input(backend, call, error, message):
    with pytest.raises(error, match=message):
        call(from_pairs([(0, 2), (1, 3)], directed=True, backend=backend))


def test_tables_that_cannot_fit_are_refused():
    grid = gp.alignment_grid(np.ones((400, 400)), 1, 1)
    for call in (
        lambda: gp.distance_matrix(grid, [0], method="monge"),
        lambda: gp.longest_path_matrix(grid, [0], method="chains"),
        lambda: gp.longest_chains(np.ones((10**6, 2)), method="monge", slabs=1),
    ):
        with pytest.raises(MemoryError, match="sweep"):
            call()


def test_launches_of_the_monge_methods_grow_slowly(fast_backend):
    def launches(k):
        grid, counts = gp.alignment_grid(np.ones((k - 1, k - 1)), 1, 1, backend=fast_backend), []
        graph, name = layered(0, 4 * k, 4 * k, fast_backend)
        points = np.random.default_rng(0).random((4 * k * k, 2))
        for call in (
            lambda: gp.distance_matrix(grid, method="monge"),
            lambda: gp.shortest_paths(graph, name[0], method="monge"),
            lambda: gp.longest_chains(points, method="monge", slabs=8, backend=fast_backend),
            lambda: gp.chain_matrix(points[: k * k], method="monge", backend=fast_backend),
        ):
            with gp.trace() as t:
                call()
            counts.append(t.launches)
        return np.array(counts)

    assert (launches(40) <= 3 * launches(10)).all()


def test_real_north_dags(data):
    accepted = 0
    for pairs, row in datasets.collection("dags/north"):
        weight = np.random.default_rng(0).integers(0, 20, len(pairs))
        graph = gp.Graph.from_edges(*pairs.T, weight, num_vertices=row["vertices"])
        if row["st_planar"]:
            check_structure(st := gp.embed_st(graph))
            check_paths(st)
            accepted += 1
            continue
        with pytest.raises(gp.NotSTGraphError) as refusal:
            gp.embed_st(graph)
        failing = {
            "sources": row["sources"] > 1,
            "sinks": row["sinks"] > 1,
            "planar": not row["planar"],
            "face": True,
        }
        assert refusal.value.condition == next(name for name, fails in failing.items() if fails)
    assert accepted == 25


@pytest.mark.parametrize("shape", [(1, 1), (1, 70), (2, 2), (3, 40), (40, 2), (12, 12)])
def test_tables_between_the_end_layers(backend, shape):
    for seed in range(8 if backend == "cpu" else 2):
        graph, rng = layered(seed, *shape, backend)[0], np.random.default_rng(seed)
        layer = host(graph.layer)
        ends = [rng.choice(np.flatnonzero(layer == at), 30) for at in (layer.min(), layer.max())]
        for call in (gp.distance_matrix, gp.longest_path_matrix):
            assert_equal(
                call(graph, *ends, method="monge"), host(call(graph, *ends, method="sweep"))
            )


def test_no_table_crosses_an_empty_layer(backend):
    graph = gp.embed_layered(
        gp.Graph.from_edges([0], [1], num_vertices=3, backend=backend), [0, 1, 3], [0, 0, 0]
    )
    assert_equal(gp.distance_matrix(graph, [0], [2], method="monge"), [[INF]])
    assert_equal(gp.longest_path_matrix(graph, [0], [2], method="monge"), [[-INF]])


def test_longest_paths_by_monge_tables(backend):
    st = random_st_graph(2, 25, backend, (-9, 0, 3, 8, INF))
    assert_equal(gp.longest_path_matrix(st, method="monge"), brute_force(st, -1))
