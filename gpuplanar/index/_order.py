"""The choice of an order of elimination."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import host_for
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.index._elimination import EliminationTree, elimination_tree
from gpuplanar.kernels.support._views import Csr
from gpuplanar.primitives._ids import interleave, inverse_permutation, simple_edges
from gpuplanar.primitives._segments import group_by
from gpuplanar.search._terminals import Terminals
from gpuplanar.separators._dissection import metis_order, planar_order
from gpuplanar.separators._geometric import geometric_order

ORDERS = ("auto", "geometric", "metis", "planar")

# Roads have fewer, and their best cuts follow rivers and railways, which no straight line does.
_ARCS_PER_VERTEX_OF_A_MESH = 3.5
# In units of n^1.5. A square raster takes 10 with straight cuts, and a plane triangulation 5.
_TRIANGLES_OF_GOOD_CUTS = 15


def tree_in_order(order: str, terminals: Terminals) -> EliminationTree:
    """The elimination tree of the split graph."""
    edges, host = terminals.split, host_for(terminals.split.backend)
    neighbours = _neighbours(host, edges)
    if order != "auto":
        return elimination_tree(host, neighbours, _ORDER_BY[order](terminals, neighbours))
    trees, joined = [], int(np.count_nonzero(np.diff(neighbours.offsets)))
    if is_a_mesh(terminals.whole, joined):
        trees.append(elimination_tree(host, neighbours, _geometric(terminals, neighbours)))
    if not trees or trees[0].triangles > _TRIANGLES_OF_GOOD_CUTS * joined**1.5:
        trees.append(elimination_tree(host, neighbours, _metis(terminals, neighbours)))
    return min(trees, key=lambda tree: tree.triangles)


def is_a_mesh(edges: EdgeList, vertices: int) -> bool:
    """Whether straight cuts are worth trying."""
    return edges.coords is not None and edges.num_arcs >= _ARCS_PER_VERTEX_OF_A_MESH * vertices


def tree_in(order: Array, terminals: Terminals) -> EliminationTree:
    host = host_for(terminals.split.backend)
    return elimination_tree(host, _neighbours(host, terminals.split), order)


def _neighbours(host: Backend, edges: EdgeList) -> Csr:
    origin = interleave(host, edges.backend.to_host(edges.tail), edges.backend.to_host(edges.head))
    offsets, half_edge = group_by(host, origin, edges.num_vertices)
    return Csr(offsets, origin.take(half_edge ^ 1), edge=half_edge)


def _geometric(terminals: Terminals, neighbours: Csr) -> Array:
    backend, coords = terminals.whole.backend, terminals.whole.coords
    if coords is None:
        raise ValueError(
            "order='geometric' needs the graph's coords; give them when you make it, "
            "or use order='metis'"
        )
    on_backend = move_fields(Csr(neighbours.offsets, neighbours.head), NUMPY, backend)
    return backend.to_host(geometric_order(backend, on_backend, _with_copies(terminals, coords)))


def _metis(terminals: Terminals, neighbours: Csr) -> Array:
    edges, host = terminals.split, host_for(terminals.split.backend)
    ends = simple_edges(host, edges.backend.to_host(edges.tail), edges.backend.to_host(edges.head))
    return metis_order(host, edges.num_vertices, *ends)


def _planar(terminals: Terminals, neighbours: Csr) -> Array:
    """Splitting a vertex spoils planarity, so the whole graph is cut. A copy follows its vertex."""
    whole = terminals.whole
    position = _with_copies(terminals, inverse_permutation(whole.backend, planar_order(whole)))
    return whole.backend.to_host(group_by(whole.backend, position, whole.num_vertices)[1])


def _with_copies(terminals: Terminals, values: Array) -> Array:
    if terminals.vertices is None:
        return values
    return terminals.whole.backend.xp.concatenate([values, values[terminals.vertices]])


_ORDER_BY = {"geometric": _geometric, "metis": _metis, "planar": _planar}
