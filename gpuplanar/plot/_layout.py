"""Positions for a graph that has none."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import host_for
from gpuplanar.graph._convert import to_scipy
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.paths._queries import distance_matrix
from gpuplanar.planar._embed import NotPlanarError, embedded
from gpuplanar.planar._embedding import (
    PlanarEdges,
    face_boundaries,
    outer_face,
    rotation_in_order,
    with_rotation,
)
from gpuplanar.planar._operations import subgraph_of
from gpuplanar.planar._triangulate import triangulated
from gpuplanar.primitives._ids import (
    first_of_each_pair,
    ids,
    inverse_permutation,
    mask_of,
)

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
    edges = edges_of(graph)
    edges = edges.moved_to(host_for(edges.backend))
    try:
        planar = embedded(edges)
    except NotPlanarError:
        return _by_distances(edges)
    backend, n = edges.backend, edges.num_vertices
    simple = first_of_each_pair(backend, edges.tail, edges.head)[0]
    if len(simple) == 0 or n < 3:
        return _circle(n)
    return _tutte(
        triangulated(_with_apex(subgraph_of(planar, mask_of(backend, simple, edges.num_edges))))
    )


def _with_apex(planar: PlanarEdges) -> PlanarEdges:
    """One more vertex, in the outer face and joined to each vertex of it."""
    backend, apex, origin = planar.backend, planar.num_vertices, planar.origins()
    (offsets, boundary), outside = face_boundaries(planar), outer_face(planar)
    boundary = boundary[offsets[outside] : offsets[outside + 1]]
    corners = boundary[np.sort(np.unique(origin[boundary], return_index=True)[1])]
    # Each spoke comes right after its corner's half-edge in the rotation.
    spoke = len(origin) + 2 * ids(backend, len(corners))
    place = inverse_permutation(backend, planar.embedding.rotation.half_edges)
    in_order = np.argsort(np.append(2 * place, 2 * place[corners] + 1))
    listed = np.append(np.append(ids(backend, len(origin)), spoke)[in_order], spoke + 1)
    tail = np.append(planar.tail, origin[corners])
    head = np.append(planar.head, np.full(len(corners), apex, np.int32))
    edges = EdgeList(backend, apex + 1, tail, head, np.ones(len(tail)), False)
    return with_rotation(edges, rotation_in_order(backend, edges.origins(), apex + 1, listed))


def _tutte(planar: PlanarEdges) -> Array:
    """Of a triangulation without its last vertex, whose neighbours go on the circle."""
    from scipy.sparse import csgraph, linalg

    n, rotation = planar.num_vertices - 1, planar.embedding.rotation
    rim = planar.origins()[rotation.half_edges[rotation.offsets[n] :] ^ 1][::-1]
    positions, inner = np.zeros((n, 2)), np.setdiff1d(np.arange(n), rim)
    positions[rim] = _circle(len(rim))
    if len(inner):
        rows = csgraph.laplacian(to_scipy(_hops(planar))).tocsr()[inner]
        factors = linalg.splu(
            rows[:, inner].tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}
        )
        positions[inner] = factors.solve(-(rows[:, rim] @ positions[rim]))
    return positions


def _hops(edges: EdgeList) -> EdgeList:
    return edges.recast(EdgeList, weight=np.ones(edges.num_edges), directed=False)


def _by_distances(edges: EdgeList) -> Array:
    """Brandes and Pich's scaling from a few pivots, by the number of edges."""
    pivots = np.random.default_rng(0).permutation(edges.num_vertices)[:_PIVOTS]
    table = distance_matrix(Graph(_hops(edges)), pivots, method="dijkstra", no_through=())
    table = np.minimum(table, table[table < np.inf].max() + 1) ** 2
    table -= table.mean(axis=0)
    table -= table.mean(axis=1, keepdims=True)
    return table.T @ np.linalg.eigh(table @ table.T)[1][:, :-3:-1]


def _circle(count: int) -> Array:
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.stack([np.cos(angle), np.sin(angle)], axis=1)
