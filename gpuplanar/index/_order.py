"""The choice of an order of elimination."""

from __future__ import annotations

from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import host_for
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph.surfaces._thickness import longest_step
from gpuplanar.index._elimination import EliminationTree, elimination_tree
from gpuplanar.kernels.support._views import Csr
from gpuplanar.primitives._ids import interleave, inverse_permutation, mask_of, simple_edges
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
    if order != "auto":
        return tree_in(_ORDER_BY[order](terminals), terminals)
    trees, joined = [], _with_edges(terminals.split)
    if is_a_mesh(terminals.whole, joined):
        trees.append(tree_in(_geometric(terminals), terminals))
    good = _TRIANGLES_OF_GOOD_CUTS * longest_step(terminals.whole, joined) ** 3
    if not trees or trees[0].triangles > good * joined**1.5:
        trees.append(tree_in(_metis(terminals), terminals))
    return min(trees, key=lambda tree: tree.triangles)


def is_a_mesh(edges: EdgeList, vertices: int) -> bool:
    """Whether straight cuts are worth trying."""
    has_coords = edges.transform is not None or edges.coords is not None
    return has_coords and edges.num_arcs >= _ARCS_PER_VERTEX_OF_A_MESH * vertices


def tree_in(order: Array, terminals: Terminals) -> EliminationTree:
    edges, backend = terminals.split, terminals.split.backend
    tail, head = backend.to_host(edges.tail), backend.to_host(edges.head)
    return elimination_tree(host_for(backend), tail, head, order)


def _with_edges(edges: EdgeList) -> int:
    """How many vertices have any."""
    tails, heads = (
        mask_of(edges.backend, end, edges.num_vertices) for end in (edges.tail, edges.head)
    )
    return edges.backend.item((tails | heads).sum())


def _neighbours(edges: EdgeList) -> Csr:
    origin = interleave(edges.backend, edges.tail, edges.head)
    offsets, half_edge = group_by(edges.backend, origin, edges.num_vertices)
    return Csr(offsets, origin.take(half_edge ^ 1))


def _geometric(terminals: Terminals) -> Array:
    backend, coords = terminals.whole.backend, terminals.whole.coords
    if coords is None:
        raise ValueError(
            "order='geometric' needs the graph's coords; give them when you make it, "
            "or use order='metis'"
        )
    neighbours = _neighbours(terminals.split)
    return backend.to_host(geometric_order(backend, neighbours, _with_copies(terminals, coords)))


def _metis(terminals: Terminals) -> Array:
    edges, host = terminals.split, host_for(terminals.split.backend)
    ends = simple_edges(host, edges.backend.to_host(edges.tail), edges.backend.to_host(edges.head))
    return metis_order(host, edges.num_vertices, *ends)


def _planar(terminals: Terminals) -> Array:
    """Splitting a vertex spoils planarity, so the whole graph is cut. A copy follows its vertex."""
    whole = terminals.whole
    position = _with_copies(terminals, inverse_permutation(whole.backend, planar_order(whole)))
    return whole.backend.to_host(group_by(whole.backend, position, whole.num_vertices)[1])


def _with_copies(terminals: Terminals, values: Array) -> Array:
    if terminals.vertices is None:
        return values
    return terminals.whole.backend.xp.concatenate([values, values[terminals.vertices]])


_ORDER_BY = {"geometric": _geometric, "metis": _metis, "planar": _planar}
