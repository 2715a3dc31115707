"""Positions for a graph that has none."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import host_for
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, checked_graph
from gpuplanar.paths._queries import distance_matrix
from gpuplanar.planar._embed import NotPlanarError, embed
from gpuplanar.planar._embedding import embedding_of, rotation_in_order
from gpuplanar.planar._planar import PlanarGraph
from gpuplanar.primitives._ids import first_of_each_pair, ids, interleave, inverse_permutation

_PIVOTS = 24


def layout(graph: Graph) -> Array:
    """An (n, 2) NumPy array of positions. For a planar graph, straight edges do not cross.

    This is Tutte's drawing: the outer face lies on a circle, and each other vertex at the mean of
    its neighbours in a triangulation. Deeply nested parts become very small. A graph that is not
    planar is placed so as to approximate its distances.

    >>> import gpuplanar as gp
    >>> gp.plot.layout(gp.Graph.from_edges([0, 1, 2], [1, 2, 0])).shape
    (3, 2)
    """
    graph = checked_graph(graph).to(host_for(graph._on).name)
    try:
        planar = embed(graph)
    except NotPlanarError:
        return _by_distances(graph)
    simple = planar.subgraph(first_of_each_pair(graph._on, graph._edges.tail, graph._edges.head)[0])
    if simple.num_edges == 0 or graph.num_vertices < 3:
        return _circle(graph.num_vertices)
    return _tutte(_with_apex(simple).triangulate())


def _with_apex(graph: PlanarGraph) -> PlanarGraph:
    """One more vertex, in the outer face and joined to each vertex of it."""
    on, n, origin, (offsets, boundary) = (
        graph._on,
        graph.num_vertices,
        graph.origin,
        graph.face_boundaries(),
    )
    boundary = boundary[offsets[graph.outer_face] : offsets[graph.outer_face + 1]]
    corners = boundary[np.sort(np.unique(origin[boundary], return_index=True)[1])]
    spoke, place = (
        len(origin) + 2 * ids(on, len(corners)),
        inverse_permutation(on, graph.rotation()[1]),
    )
    listed = np.append(ids(on, len(origin)), spoke)[
        np.argsort(np.append(2 * place, 2 * place[corners] + 1))
    ]
    origin = np.append(origin, interleave(on, origin[corners], np.full(len(corners), n, np.int32)))
    rotation = rotation_in_order(on, origin, n + 1, np.append(listed, spoke + 1))
    edges = EdgeList(
        on, n + 1, origin[::2].copy(), origin[1::2].copy(), np.ones(len(origin) // 2), False
    )
    return PlanarGraph(replace(edges, structure=embedding_of(on, rotation)))


def _tutte(graph: PlanarGraph) -> Array:
    """Of a triangulation without its last vertex, whose neighbours go on the circle."""
    from scipy.sparse import csgraph, linalg

    n, (offsets, half_edges) = graph.num_vertices - 1, graph.rotation()
    rim = graph.origin[half_edges[offsets[n] :] ^ 1][::-1]
    positions, inner = np.zeros((n, 2)), np.setdiff1d(np.arange(n), rim)
    positions[rim] = _circle(len(rim))
    if len(inner):
        rows = csgraph.laplacian(graph.with_weights(np.ones(graph.num_edges)).to_scipy()).tocsr()[
            inner
        ]
        factors = linalg.splu(
            rows[:, inner].tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}
        )
        positions[inner] = factors.solve(-(rows[:, rim] @ positions[rim]))
    return positions


def _by_distances(graph: Graph) -> Array:
    """Brandes and Pich's scaling from a few pivots, by the number of edges."""
    edges, n = graph._edges, graph.num_vertices
    hops = Graph(replace(edges, weight=np.ones(graph.num_edges), directed=False, structure=None))
    table = distance_matrix(
        hops, np.random.default_rng(0).permutation(n)[:_PIVOTS], method="dijkstra"
    )
    table = np.minimum(table, table[table < np.inf].max() + 1) ** 2
    table -= table.mean(axis=0)
    table -= table.mean(axis=1, keepdims=True)
    return table.T @ np.linalg.eigh(table @ table.T)[1][:, :-3:-1]


def _circle(count: int) -> Array:
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.stack([np.cos(angle), np.sin(angle)], axis=1)
