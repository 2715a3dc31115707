"""Planar layered digraphs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import move
from gpuplanar.graph._graph import Graph, checked_graph
from gpuplanar.graph._topological import TopologicalLevels
from gpuplanar.planar._embedding import Embedding, embedding_of, rotation_in_order
from gpuplanar.planar._planar import PlanarGraph
from gpuplanar.primitives._ids import (
    interleave,
    inverse_permutation,
    pack,
    run_starts,
    sorted_order,
)
from gpuplanar.primitives._scan import prefix


@dataclass(frozen=True)
class LayeredEmbedding(Embedding):
    """``order`` sorts the vertices by layer and position, and ``edge_order`` the edges."""

    layer: Array
    order: Array
    edge_order: Array


class LayeredGraph(PlanarGraph):
    """A digraph whose edges lead to the next layer without crossing; see :func:`embed_layered`."""

    @property
    def layer(self) -> Array:
        return self._on.expose(self._layout.layer)

    @property
    def position(self) -> Array:
        """Each vertex's rank in its layer, from the left."""
        on, layout = self._on, self._layout
        with on.activate():
            first = on.xp.searchsorted(layout.layer.take(layout.order), layout.layer)
            return (inverse_permutation(on, layout.order) - first).astype(np.int32)

    @property
    def _layout(self) -> LayeredEmbedding:
        return self._edges.structure

    @cached_property
    def _levels(self) -> TopologicalLevels:
        on, layout = self._on, self._layout
        starts = run_starts(on, layout.layer.take(layout.order))
        level = (
            (prefix(on, starts) - 1).astype(np.int32).take(inverse_permutation(on, layout.order))
        )
        offsets = on.xp.concatenate([on.nonzero(starts), on.xp.full(1, len(starts), np.int64)])
        return TopologicalLevels(level, offsets, layout.order)


def embed_layered(graph: Graph, layer: Any, position: Any) -> LayeredGraph:
    """The graph in the drawing that puts each vertex at ``position`` on the line ``layer``.

    Layers are whole numbers, and positions any numbers that differ within a layer. An edge that
    does not lead to the next layer, or two that cross, are named in a ValueError.

    >>> import gpuplanar as gp
    >>> graph = gp.Graph.from_edges([0, 0, 1], [2, 3, 3])
    >>> gp.embed_layered(graph, layer=[0, 0, 1, 1], position=[5, 9, 0, 1]).position.tolist()
    [0, 1, 0, 1]
    """
    on, edges, n = checked_graph(graph)._on, graph._edges, graph.num_vertices
    if not graph.directed:
        raise ValueError("graph is undirected; a layered digraph needs directed edges")
    with on.activate():
        xp, layer, position = (
            on.xp,
            move(validate.reals(layer, "layer", 1), on),
            move(validate.numbers(position, "position", 1)[0], on),
        )
        for name, array in (("layer", layer), ("position", position)):
            validate.same_length(name, array, n, "vertices")
            validate.refuse_nan(array, name)
        validate.refuse_where(
            (xp.floor(layer) != layer) | (abs(layer) >= 2**30),
            layer,
            "layer",
            "it must be a whole number below 2**30",
        )
        layer = layer.astype(np.int32)
        order = sorted_order(on, layer, position)
        if at := validate.first_set(
            on, ~(run_starts(on, layer.take(order)) | run_starts(on, position.take(order)))
        ):
            u, v = on.to_host(order[at[0] - 1 : at[0] + 1])
            raise ValueError(f"vertices {u} and {v} have the same layer and position; move one")
        if at := validate.first_set(on, layer.take(edges.head) != layer.take(edges.tail) + 1):
            low, high = (on.item(layer[end[at]]) for end in (edges.tail, edges.head))
            raise ValueError(
                f"edge {at[0]} leads from layer {low} to layer {high}; "
                "give it a vertex on each layer between"
            )
        rank = inverse_permutation(on, order)
        edge_order = xp.argsort(
            pack(rank.take(edges.tail), rank.take(edges.head)), kind="stable"
        ).astype(np.int32)
        heads = rank.take(edges.head.take(edge_order))
        if at := validate.first_set(on, heads[1:] < heads[:-1]):
            e, f = sorted(on.to_host(edge_order[at[0] : at[0] + 2]))
            raise ValueError(
                f"edges {e} and {f} cross; reorder the positions, or use method='sweep' on the "
                "plain graph"
            )
        half_edges = xp.concatenate([2 * edge_order[::-1], 2 * edge_order + 1])
        rotation = rotation_in_order(on, interleave(on, edges.tail, edges.head), n, half_edges)
        faces = embedding_of(on, rotation, 2 * on.item(edge_order[0]) if len(edge_order) else None)
        structure = LayeredEmbedding(
            rotation, faces.next, faces.face, faces.num_faces, faces.outer, layer, order, edge_order
        )
        coords = (
            xp.stack([position.astype(np.float64), layer.astype(np.float64)], axis=1)
            if edges.coords is None and on.item(xp.isfinite(position).all())
            else edges.coords
        )
        return LayeredGraph(replace(edges, coords=coords, structure=structure))
