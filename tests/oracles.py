"""Answers and checks that share no code with the library, and messy graphs to try them on."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp

host = gp.to_numpy


def assert_equal(actual, expected):
    actual = host(actual)
    assert actual.shape == np.shape(expected)
    np.testing.assert_array_equal(actual, expected)


def assert_close(actual, expected):
    np.testing.assert_allclose(host(actual), expected, rtol=1e-12, atol=0)


def scipy_distances(edges, sources=None, **options):
    """SciPy's Dijkstra, for the arguments of `Graph.from_edges`."""
    tail, head, weight = (np.asarray(edges[key]) for key in ("tail", "head", "weight"))
    n = edges["num_vertices"]
    # SciPy would sum parallel edges.
    by_weight = np.argsort(weight, kind="stable")
    kept = by_weight[np.unique((tail.astype(np.int64) * n + head)[by_weight], return_index=True)[1]]
    ends = tail[kept].astype(np.int32), head[kept].astype(np.int32)
    matrix = csr_array((weight[kept].astype(float), ends), shape=(n, n))
    return dijkstra(matrix, directed=edges["directed"], indices=sources, **options)


def distances_around(edges, no_through):
    """All pairs, by a search for each source without the edges that leave other such vertices."""
    tail, head, weight = (np.asarray(edges[key]) for key in ("tail", "head", "weight"))
    if not edges["directed"]:
        tail, head, weight = np.append(tail, head), np.append(head, tail), np.tile(weight, 2)

    def from_(sources, closed):
        opened = np.where(np.isin(tail, closed), np.inf, weight)
        return scipy_distances(
            edges | {"tail": tail, "head": head, "weight": opened, "directed": True}, sources
        )

    distance = from_(None, no_through)
    for source in no_through:
        distance[source] = from_(source, np.setdiff1d(no_through, source))
    return distance


def check_tree(graph, tree, sources, rtol=0):
    """The parents are a forest of real, tight edges that hangs from the sources."""
    distance, parent, edge = host(tree.distance), host(tree.parent), host(tree.parent_edge)
    is_root = np.isin(np.arange(graph.num_vertices), sources)
    has_parent = np.isfinite(distance) & ~is_root
    assert (distance[is_root] == 0).all()
    assert (parent[~has_parent] == -1).all()
    assert (edge[~has_parent] == -1).all()
    v = np.flatnonzero(has_parent)
    assert (edge[v] >= 0).all()
    tail, head, weight = (host(a)[edge[v]] for a in (graph.tail, graph.head, graph.weight))
    forwards, backwards = (tail == parent[v]) & (head == v), (head == parent[v]) & (tail == v)
    assert (forwards if graph.directed else forwards | backwards).all()
    np.testing.assert_allclose(distance[parent[v]] + weight, distance[v], rtol=rtol, atol=0)
    ancestor = np.where(has_parent, parent, np.arange(len(parent)))
    for _ in range(len(parent).bit_length()):
        ancestor = ancestor[ancestor]
    assert is_root[ancestor[v]].all()


WEIGHTS = {
    "integers": lambda rng, m: rng.integers(0, 100, m).astype(float),
    "mostly zero": lambda rng, m: rng.choice([0.0, 0.0, 1.0], m),
    "closed edges": lambda rng, m: rng.choice([1.0, 2.0, 3.0, np.inf], m),
    "reals and zeros": lambda rng, m: rng.random(m) * (rng.random(m) < 0.7),
    "every scale": lambda rng, m: 10.0 ** rng.uniform(-12, 17, m),
}
EXACT = ("integers", "mostly zero", "closed edges")


def messy_edges(seed, weights="integers", side=None):
    """A grid with holes, diagonals, bridges, loops and parallel edges, numbered at random."""
    rng = np.random.default_rng(seed)
    rows, columns = (side, side) if side else rng.integers(1, 16, 2)
    n = int(rows * columns)
    cell = rng.permutation(n).reshape(rows, columns)
    steps = [(cell[:, :-1], cell[:, 1:]), (cell[:-1], cell[1:]), (cell[:-1, :-1], cell[1:, 1:])]
    pairs = np.concatenate([np.stack([a.ravel(), b.ravel()], 1) for a, b in steps])
    pairs = np.concatenate([pairs, pairs[:, ::-1]])
    pairs = pairs[rng.random(len(pairs)) < (0.7 if side else rng.uniform(0.2, 1))]
    extra = rng.integers(n, size=(4, 2))
    pairs = rng.permutation(np.concatenate([pairs, pairs[:5], extra, extra[:, [0, 0]]]))
    return {
        "tail": pairs[:, 0],
        "head": pairs[:, 1],
        "weight": WEIGHTS[weights](rng, len(pairs)),
        "num_vertices": n + int(rng.integers(3)),
        "directed": bool(seed % 2),
    }


INF = np.inf


def arcs(text, backend, **options):
    """A graph from "tail>head:weight, ..."."""
    triples = [arc.replace(">", ":").split(":") for arc in text.split(",")]
    tail, head, weight = np.array(triples, float).T
    return gp.Graph.from_edges(
        tail.astype(int), head.astype(int), weight, backend=backend, **options
    )
