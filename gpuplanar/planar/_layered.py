"""Planar layered digraphs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.graph._topological import TopologicalLevels, find_levels
from gpuplanar.planar._embedding import PlanarEdges, embedding_of, rotation_in_order
from gpuplanar.planar._planar import PlanarGraph
from gpuplanar.primitives._ids import (
    inverse_permutation,
    pack,
    run_starts,
    sorted_order,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class LayeredEdges(PlanarEdges):
    """``order`` sorts the vertices by layer and position, and ``edge_order`` the edges."""

    layer: Array
    order: Array
    edge_order: Array


class LayeredGraph(PlanarGraph):
    """A digraph whose edges lead to the next layer without crossing; see :func:`embed_layered`."""

    _edges: LayeredEdges

    @property
    def layer(self) -> Array:
        return self._exposed(self._edges.layer)

    @property
    def position(self) -> Array:
        """Each vertex's rank in its layer, from the left."""
        backend, layout = self._edges.backend, self._edges
        with backend.activate():
            first = backend.xp.searchsorted(layout.layer.take(layout.order), layout.layer)
            return (inverse_permutation(backend, layout.order) - first).astype(np.int32)


def embed_layered(graph: Graph, layer: Any, position: Any) -> LayeredGraph:
    """The graph in the drawing that puts each vertex at ``position`` on the line ``layer``.

    Layers are whole numbers, and positions any numbers that differ within a layer. An edge that
    does not lead to the next layer, or two that cross, are named in a ValueError.

    >>> import gpuplanar as gp
    >>> graph = gp.Graph.from_edges([0, 0, 1], [2, 3, 3])
    >>> gp.embed_layered(graph, layer=[0, 0, 1, 1], position=[5, 9, 0, 1]).position.tolist()
    [0, 1, 0, 1]
    """
    edges = edges_of(graph)
    backend, n = edges.backend, edges.num_vertices
    if not edges.directed:
        raise ValueError("graph is undirected; a layered digraph needs directed edges")
    layer = gate.reals(layer, "layer", 1).one_for_each(n, "vertices")
    position = gate.comparable(position, "position", 1).one_for_each(n, "vertices")
    layer.refusing(
        lambda a: (layer.home.xp.floor(a) != a) | (abs(a) >= 2**30),
        "it must be a whole number below 2**30",
    )
    with backend.activate():
        return LayeredGraph(_layered(edges, layer.to(backend, np.int32), position.to(backend)))


def _layered(edges: EdgeList, layer: Array, position: Array) -> LayeredEdges:
    backend, xp = edges.backend, edges.backend.xp
    order = _vertex_order(backend, layer, position)
    edge_order = _edge_order(edges, layer, inverse_permutation(backend, order))
    # Counterclockwise, a vertex has its edges out from right to left, then those in.
    half_edges = xp.concatenate([2 * edge_order[::-1], 2 * edge_order + 1])
    rotation = rotation_in_order(backend, edges.origins(), edges.num_vertices, half_edges)
    embedding = embedding_of(
        backend, rotation, 2 * backend.item(edge_order[0]) if len(edge_order) else None
    )
    coords = edges.coords
    if coords is None and backend.item(xp.isfinite(position).all()):
        coords = xp.stack([position.astype(np.float64), layer.astype(np.float64)], axis=1)
    return edges.recast(
        LayeredEdges,
        coords=coords,
        embedding=embedding,
        layer=layer,
        order=order,
        edge_order=edge_order,
    )


def _vertex_order(backend: Backend, layer: Array, position: Array) -> Array:
    order = sorted_order(backend, layer, position)
    differs = run_starts(backend, layer.take(order)) | run_starts(backend, position.take(order))
    if at := first_set(backend, ~differs):
        u, v = backend.to_host(order[at[0] - 1 : at[0] + 1])
        raise ValueError(f"vertices {u} and {v} have the same layer and position; move one")
    return order


def _edge_order(edges: EdgeList, layer: Array, rank: Array) -> Array:
    """By tail and then by head. No two edges cross exactly if the heads are then in order too."""
    backend = edges.backend
    if at := first_set(backend, layer.take(edges.head) != layer.take(edges.tail) + 1):
        low, high = (backend.item(layer[end[at]]) for end in (edges.tail, edges.head))
        raise ValueError(
            f"edge {at[0]} leads from layer {low} to layer {high}; "
            "give it a vertex on each layer between"
        )
    ends = pack(rank.take(edges.tail), rank.take(edges.head))
    order = backend.xp.argsort(ends, kind="stable").astype(np.int32)
    heads = rank.take(edges.head.take(order))
    if at := first_set(backend, heads[1:] < heads[:-1]):
        e, f = sorted(backend.to_host(order[at[0] : at[0] + 2]))
        raise ValueError(
            f"edges {e} and {f} cross; reorder the positions, or use method='sweep' on the "
            "plain graph"
        )
    return order


@find_levels.register
def _layers_as_levels(edges: LayeredEdges) -> TopologicalLevels:
    backend = edges.backend
    starts = run_starts(backend, edges.layer.take(edges.order))
    offsets = backend.xp.concatenate(
        [backend.nonzero(starts), backend.xp.full(1, len(starts), np.int64)]
    )
    return TopologicalLevels(offsets, edges.order)
