"""Finding a planar embedding.

A mesh or a drawing suggests an order of the edges around each vertex. Its faces are traced, and
Euler's formula says whether it is planar. That takes O(n log n) work and O(log^2 n) span. Only a
graph for which it fails goes to the sequential planarity test.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.planar._embedding import (
    Embedding,
    PlanarEdges,
    embedding_of,
    genus,
    rotation_of_cycles,
    rotation_of_drawing,
    rotation_of_mesh,
    with_all_edges,
)
from gpuplanar.planar._planar import PlanarGraph
from gpuplanar.planar._planarity import decide_planarity
from gpuplanar.primitives._ids import interleave, pack, pack_unordered, simple_edges
from gpuplanar.primitives._reduce import by_key


class NotPlanarError(ValueError):
    """The graph cannot be drawn in the plane without crossings."""

    def __init__(self, find_witness: Callable[[], Array]) -> None:
        super().__init__(
            "the graph is not planar; this error's witness lists edges that show it. "
            "Shortest paths and r_division do not need a planar graph"
        )
        self._find_witness = find_witness

    @cached_property
    def witness(self) -> Array:
        """The edges of a subdivision of K5 or K3,3, as a NumPy array."""
        return self._find_witness()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (partial(np.array, self.witness),)


def embed(graph: Graph) -> PlanarGraph:
    """The graph with a planar embedding. Directions, parallel edges and loops are no obstacle.

    The embedding is that of the mesh faces, or else of the coordinates, if that is planar.
    Otherwise a planarity test finds one, on the host.

    Raises
    ------
    NotPlanarError
        If there is none.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    >>> p = gp.embed(gp.Graph.from_edges([0, 1, 2, 3, 0], [1, 2, 3, 0, 2], coords=square))
    >>> p.num_faces, p.face.tolist(), p.outer_face
    (3, [0, 1, 0, 1, 2, 1, 2, 1, 2, 0], 1)
    """
    if isinstance(graph, PlanarGraph):
        return graph
    edges = edges_of(graph)
    with edges.backend.activate():
        return PlanarGraph(embedded(edges))


def is_planar(graph: Graph) -> bool:
    """Whether :func:`embed` would succeed.

    >>> import gpuplanar as gp, networkx as nx
    >>> gp.is_planar(gp.Graph.from_networkx(nx.petersen_graph()))
    False
    """
    try:
        embed(graph)
    except NotPlanarError:
        return False
    return True


def embedded(edges: EdgeList) -> PlanarEdges:
    if isinstance(edges, PlanarEdges):
        return edges
    return edges.recast(PlanarEdges, embedding=find_embedding(edges))


def find_embedding(edges: EdgeList) -> Embedding:
    backend = edges.backend
    low, high = simple_edges(backend, edges.tail, edges.head)
    for candidate in (_from_mesh, _from_drawing):
        embedding = candidate(edges, low, high)
        if embedding is not None and genus(edges, embedding) == 0:
            return embedding
    verdict = decide_planarity(edges.num_vertices, backend.to_host(low), backend.to_host(high))
    if verdict.find_witness is not None:
        raise NotPlanarError(partial(_witness_edges, edges, low, high, verdict.find_witness))
    simple = rotation_of_cycles(
        backend, interleave(backend, low, high), edges.num_vertices, backend.asarray(verdict.around)
    )
    return embedding_of(backend, with_all_edges(edges, low, high, simple))


def _from_mesh(edges: EdgeList, low: Array, high: Array) -> Embedding | None:
    backend = edges.backend
    found = edges.polygons and rotation_of_mesh(
        backend, low, high, edges.num_vertices, edges.polygons
    )
    if not found:
        return None
    embedding, is_side = embedding_of(backend, found[0]), found[1]
    # The longest hole is the outside, even if some polygon is longer.
    hole_size = by_key(backend, embedding.face, ~is_side, embedding.num_faces).take(embedding.face)
    return replace(embedding, outer=backend.item(hole_size.argmax()))


def _from_drawing(edges: EdgeList, low: Array, high: Array) -> Embedding | None:
    backend = edges.backend
    if edges.coords is None or len(low) == 0:
        return None
    simple = rotation_of_drawing(backend, interleave(backend, low, high), edges.coords)
    rotation = with_all_edges(edges, low, high, simple)
    # Nothing is left of the leftmost vertex, so the outside lies after its last half-edge.
    x = backend.xp.where(simple.offsets[1:] > simple.offsets[:-1], edges.coords[:, 0], np.inf)
    return embedding_of(
        backend, rotation, backend.item(rotation.half_edges[rotation.offsets[x.argmin() + 1] - 1])
    )


def _witness_edges(
    edges: EdgeList, low: Array, high: Array, find_witness: Callable[[], Array]
) -> Array:
    """The first of the graph's own edges for each edge of the simple graph's witness."""
    low, high, tail, head = map(edges.backend.to_host, (low, high, edges.tail, edges.head))
    pairs, first = np.unique(pack_unordered(NUMPY, tail, head), return_index=True)
    return np.sort(first[np.searchsorted(pairs, pack(low, high)[find_witness()])]).astype(np.int32)
