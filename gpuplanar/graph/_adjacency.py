"""The arcs of an edge list, by the vertex that they leave."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import Derived, EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.kernels.primitives._adjacency import Edges, describe_arcs
from gpuplanar.kernels.support._views import Csr
from gpuplanar.primitives._segments import group_by


@Derived
def adjacency(edges: EdgeList) -> Csr:
    """An undirected edge is an arc each way."""
    backend, ends = edges.backend, Edges(edges.tail, edges.head, edges.weight)
    offsets, edge = group_by(
        backend, edges.tail if edges.directed else edges.origins(), edges.num_vertices
    )
    head, weight = backend.xp.empty(len(edge), np.int32), backend.xp.empty(len(edge))
    describe_arcs.launch(backend, len(edge), ends, edges.directed, edge, head, weight)
    return Csr(offsets, head, weight, edge)


@Derived
def reverse_of(edges: EdgeList) -> EdgeList:
    if edges.directed:
        return edges.turned_round()
    return edges.changed() if isinstance(edges, RasterEdges) else edges.recast(EdgeList)


def reweighted(edges: EdgeList, weight: Array) -> EdgeList:
    """The same edges with new weights. Arcs that are already sorted are not sorted again."""
    changed = edges.weighed(weight)
    if (arcs := adjacency.known.get(edges)) is not None:
        adjacency.known[changed] = replace(arcs, weight=weight[arcs.edge])
    return changed
