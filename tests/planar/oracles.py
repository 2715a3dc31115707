"""Independent checks of embeddings and witnesses, and planar graphs of awkward shapes."""

import networkx as nx
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import gpuplanar as gp
from tests.oracles import host


def labels(size, one, other):
    """The number of components, and each vertex's."""
    ends = np.asarray(one, np.int32), np.asarray(other, np.int32)
    return connected_components(coo_array((np.ones(len(one)), ends), (size, size)), directed=False)


def from_pairs(pairs, num_vertices=None, **options):
    tail, head = np.array(pairs, int).reshape(-1, 2).T
    return gp.Graph.from_edges(
        tail, head, num_vertices=num_vertices, **{"directed": False, **options}
    )


def check_embedding(p):
    """`next` is a rotation system whose faces satisfy Euler's formula in every component."""
    origin, following, face, tail, head = map(host, (p.origin, p.next, p.face, p.tail, p.head))
    h = np.arange(2 * p.num_edges)
    assert (origin == np.stack([tail, head], 1).ravel()).all()
    assert (host(p.prev)[following] == h).all()
    assert (origin[following] == origin[h ^ 1]).all()
    assert (face[following] == face).all()
    if p.num_edges:
        used = len(np.unique(origin))
        assert (
            labels(len(h), h, following)[0] == p.num_faces == len(np.unique(face)) == face.max() + 1
        )
        assert labels(len(h), h, following[h ^ 1])[0] == used
        components = labels(p.num_vertices, tail, head)[0] - (p.num_vertices - used)
        assert used - p.num_edges + p.num_faces == 2 * components


def check_witness(graph, witness):
    """The edges are a subdivision of K5 or K3,3."""
    ends = zip(host(graph.tail)[witness].tolist(), host(graph.head)[witness].tolist(), strict=True)
    neighbours = {}
    for u, v in ends:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    for v in [v for v, row in neighbours.items() if len(row) == 2]:
        a, b = neighbours.pop(v)
        neighbours[a][neighbours[a].index(v)] = b
        neighbours[b][neighbours[b].index(v)] = a
    degrees = sorted(len(set(row) - {v}) for v, row in neighbours.items())
    assert degrees == sorted(map(len, neighbours.values()))
    assert degrees == [4] * 5 or (degrees == [3] * 6 and nx.is_bipartite(nx.Graph(neighbours)))


def shapes(n):
    """Planar graphs of about n vertices, as lists of edges, by name."""
    rng, k = np.random.default_rng(n), max(n // 3, 1)
    sparse = gp.generators.random_planar(n, density=0.3, seed=n, backend="numpy")
    pairs = np.stack([sparse.tail, sparse.head], 1)
    graphs = {
        "path": nx.path_graph(n),
        "cycle": nx.cycle_graph(n),
        "star": nx.star_graph(n - 1),
        "wheel": nx.wheel_graph(n),
        "K(2,n)": nx.complete_bipartite_graph(2, n - 2),
        "nested triangles": nx.cartesian_product(nx.cycle_graph(3), nx.path_graph(k)),
        "thin grid": nx.grid_2d_graph(3, k),
        "square grid": nx.grid_2d_graph(int(n**0.5), int(n**0.5)),
        "windmill": nx.windmill_graph(max(n // 2, 2), 3),
    }
    found = {
        name: np.array(nx.convert_node_labels_to_integers(g).edges) for name, g in graphs.items()
    }
    extra = pairs[rng.integers(len(pairs), size=n)]
    return found | {
        "sparse": pairs,
        "multigraph": rng.permutation(
            np.concatenate([pairs, extra, extra[::2, ::-1], extra[:9, [0, 0]]])
        ),
        "disconnected": pairs[rng.random(len(pairs)) < 0.6],
    }


SHAPES = list(shapes(6))


def check_dfs(graph, root):
    for method in ("separator", "stack"):
        assert gp.checks.is_dfs_tree(graph, gp.dfs_tree(graph, root, method=method), root), method
