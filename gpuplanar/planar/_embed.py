"""Finding a planar embedding.

A raster, a mesh or a drawing suggests an order of the edges around each vertex. Its faces are
traced, and Euler's formula says whether it is planar. That takes O(n log n) work and O(log^2 n)
span. Only a graph for which it fails goes to the sequential planarity test.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar._warnings import warn
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.kernels.planar._embedding import pseudo_angles
from gpuplanar.planar._drawn import SPLIT_MENDS_IT, embedding_of_lines
from gpuplanar.planar._embedding import (
    Embedding,
    PlanarEdges,
    Rotation,
    embedding_of,
    genus,
    rotation_of_cycles,
    rotation_of_drawing,
    rotation_of_mesh,
    with_all_edges,
)
from gpuplanar.planar._planar import PlanarGraph
from gpuplanar.planar._planarity import decide_planarity
from gpuplanar.primitives._ids import ids, interleave, pack, pack_unordered, simple_edges
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._scan import offsets_of

_NOT_PLANAR = (
    "the graph is not planar; this error's witness lists edges that show it. "
    "Shortest paths and r_division do not need a planar graph"
)


class NotPlanarError(ValueError):
    """The graph cannot be drawn in the plane without crossings."""

    def __init__(self, find_witness: Callable[[], Array], message: str = _NOT_PLANAR) -> None:
        super().__init__(message)
        self._find_witness = find_witness

    @cached_property
    def witness(self) -> Array:
        """The edges of a subdivision of K5 or K3,3, as a NumPy array."""
        return self._find_witness()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (partial(np.array, self.witness), str(self))


def reworded(error: NotPlanarError, message: str) -> NotPlanarError:
    return NotPlanarError(error._find_witness, message)


def embed(graph: Graph) -> PlanarGraph:
    """The graph with a planar embedding. Directions, parallel edges and loops are no obstacle.

    The embedding is that of the mesh faces, or else of the edges' lines or of the coordinates, if
    that is planar. Otherwise a planarity test finds one, on the host. If the graph has lines, a
    warning then says that its faces are not those of the map.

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
        embedding, is_as_drawn = _found(edges)
        if not is_as_drawn and _has_lines(edges):
            warn(f"some lines cross, so the faces are not those of the map; {SPLIT_MENDS_IT}")
        return PlanarGraph(edges.recast(PlanarEdges, embedding=embedding))


def is_planar(graph: Graph) -> bool:
    """Whether :func:`embed` would succeed.

    >>> import gpuplanar as gp, networkx as nx
    >>> gp.is_planar(gp.Graph.from_networkx(nx.petersen_graph()))
    False
    """
    edges = edges_of(graph)
    try:
        with edges.backend.activate():
            embedded(edges)
    except NotPlanarError:
        return False
    return True


def embedded(edges: EdgeList) -> PlanarEdges:
    if isinstance(edges, PlanarEdges):
        return edges
    return edges.recast(PlanarEdges, embedding=find_embedding(edges))


def find_embedding(edges: EdgeList) -> Embedding:
    return _found(edges)[0]


def _found(edges: EdgeList) -> tuple[Embedding, bool]:
    """An embedding, and whether it is that of the raster, the mesh, the lines or the points."""
    if embedding := _from_raster(edges):
        return embedding, True
    simple = cache(partial(simple_edges, edges.backend, edges.tail, edges.head))
    if edges.polygons and (embedding := _if_planar(edges, _from_mesh(edges, *simple()))):
        return embedding, True
    if _has_lines(edges) and (embedding := _if_planar(edges, embedding_of_lines(edges))):
        return embedding, True
    if embedding := _if_planar(edges, _from_drawing(edges, *simple())):
        return embedding, not _has_lines(edges)
    return _by_planarity_test(edges, *simple()), False


def _has_lines(edges: EdgeList) -> bool:
    is_drawn = edges.geometry is not None and edges.coords is not None and edges.num_edges > 0
    return is_drawn and find_spec("shapely") is not None


def _if_planar(edges: EdgeList, embedding: Embedding | None) -> Embedding | None:
    return embedding if embedding is not None and genus(edges, embedding) == 0 else None


def _by_planarity_test(edges: EdgeList, low: Array, high: Array) -> Embedding:
    backend = edges.backend
    verdict = decide_planarity(edges.num_vertices, backend.to_host(low), backend.to_host(high))
    if verdict.find_witness is not None:
        message = _NOT_PLANAR + (
            f". Its lines cross: {SPLIT_MENDS_IT}" if _has_lines(edges) else ""
        )
        raise NotPlanarError(
            partial(_witness_edges, edges, low, high, verdict.find_witness), message
        )
    simple = rotation_of_cycles(
        backend, interleave(backend, low, high), edges.num_vertices, backend.asarray(verdict.around)
    )
    return embedding_of(backend, with_all_edges(edges, low, high, simple))


def _from_raster(edges: EdgeList) -> Embedding | None:
    """In closed form, if each edge joins two cells that share a side, and no other does."""
    if edges.transform is None or edges.shape is None or edges.directed or not edges.num_edges:
        return None
    backend, xp, columns = edges.backend, edges.backend.xp, edges.shape[1]
    step = edges.head - edges.tail
    is_down = step == columns
    if not backend.item((is_down | ((step == 1) & (edges.head % columns > 0))).all()):
        return None
    a, b, _, d, e, _ = edges.transform
    # Where the half-edges to the right, to the left, down and up come in the order around a cell.
    ends = np.array([[0, 0], [a, d], [b, e]], float)
    place = np.argsort(np.argsort(pseudo_angles(np, np.array([0, 1, 0, 2]), ends), kind="stable"))
    right, left, down, up = place.tolist()
    around, forwards = xp.full(4 * edges.num_vertices, -1, np.int32), 2 * ids(backend, len(step))
    around[4 * edges.tail.astype(np.int64) + xp.where(is_down, down, right)] = forwards
    around[4 * edges.head.astype(np.int64) + xp.where(is_down, up, left)] = forwards + 1
    half_edges = around.take(backend.nonzero(around >= 0))
    if len(half_edges) < 2 * len(step) or a * e == b * d:
        return None
    offsets = offsets_of(backend, around >= 0)[::4].copy()
    return _with_outer_face(edges, Rotation(offsets, half_edges))


def _from_mesh(edges: EdgeList, low: Array, high: Array) -> Embedding | None:
    assert edges.polygons
    backend = edges.backend
    found = rotation_of_mesh(backend, low, high, edges.num_vertices, edges.polygons)
    if not found:
        return None
    embedding, is_side = embedding_of(backend, found[0]), found[1]
    # The longest hole is the outside, even if some polygon is longer.
    hole_size = by_key(backend, embedding.face, ~is_side, embedding.num_faces).take(embedding.face)
    return replace(embedding, outer=backend.item(hole_size.argmax()))


def _from_drawing(edges: EdgeList, low: Array, high: Array) -> Embedding | None:
    if edges.coords is None or len(low) == 0:
        return None
    backend = edges.backend
    simple = rotation_of_drawing(backend, interleave(backend, low, high), edges.coords)
    return _with_outer_face(edges, with_all_edges(edges, low, high, simple), simple)


def _with_outer_face(
    edges: EdgeList, rotation: Rotation, simple: Rotation | None = None
) -> Embedding:
    """Nothing is left of the leftmost vertex, so the outside lies after its last half-edge."""
    backend, offsets = edges.backend, (simple or rotation).offsets
    x = backend.xp.where(offsets[1:] > offsets[:-1], edges.coords[:, 0], np.inf)
    outer = backend.item(rotation.half_edges[rotation.offsets[x.argmin() + 1] - 1])
    return embedding_of(backend, rotation, outer)


def _witness_edges(
    edges: EdgeList, low: Array, high: Array, find_witness: Callable[[], Array]
) -> Array:
    """The first of the graph's own edges for each edge of the simple graph's witness."""
    low, high, tail, head = map(edges.backend.to_host, (low, high, edges.tail, edges.head))
    pairs, first = np.unique(pack_unordered(NUMPY, tail, head), return_index=True)
    return np.sort(first[np.searchsorted(pairs, pack(low, high)[find_witness()])]).astype(np.int32)
