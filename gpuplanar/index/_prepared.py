"""What a PathIndex covers, and the steps that make it: order, structure and weights."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpuplanar._progress import progress_bar
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import host_for
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.index._customize import customize
from gpuplanar.index._elimination import Elimination, eliminate_symbolically, find_arcs
from gpuplanar.index._file import StoredIndex, checked_arcs
from gpuplanar.index._sweep import Hierarchy
from gpuplanar.primitives._ids import simple_edges
from gpuplanar.search._terminals import Terminals, checked_terminals, split_at
from gpuplanar.separators._dissection import metis_order, planar_order


@dataclass(frozen=True)
class Prepared:
    """``order`` is on the host. ``edge_arcs`` is as :func:`customize` takes it."""

    terminals: Terminals
    order: Array
    edge_arcs: list[Array]
    hierarchy: Hierarchy


def prepare(terminals: Terminals, order: str = "auto", max_triangles: float = np.inf) -> Prepared:
    """Raises NoSmallSeparatorsError if weighing it would take more steps than given."""
    edges = terminals.split
    with progress_bar(3, "preparing") as advance:
        vertices = _vertex_order(edges, order)
        advance()
        tree, edge_arcs = _structure(terminals, vertices, max_triangles)
        advance()
        hierarchy = _weighed(edges, move_fields(tree, NUMPY, edges.on), edge_arcs)
        advance()
    return Prepared(terminals, vertices, edge_arcs, hierarchy)


def with_new_weights(index: Prepared, edges: EdgeList) -> Prepared:
    terminals = split_at(edges, index.terminals.vertices)
    hierarchy = _weighed(terminals.split, index.hierarchy.tree, index.edge_arcs)
    return replace(index, terminals=terminals, hierarchy=hierarchy)


def stored(index: Prepared) -> StoredIndex:
    terminals, hierarchy, on = index.terminals, index.hierarchy, index.hierarchy.on
    arcs = (hierarchy.up,) if hierarchy.up is hierarchy.down else (hierarchy.up, hierarchy.down)
    return StoredIndex(
        terminals.whole.recast(EdgeList, polygons=None).moved_to(NUMPY),
        None if terminals.vertices is None else on.to_host(terminals.vertices),
        index.order,
        on.to_host(hierarchy.tree.row_of),
        [move_fields(each, on, NUMPY) for each in arcs],
    )


def restored(index: StoredIndex, on: Backend) -> Prepared:
    """The structure is derived again from the order, so only the arcs need a check of their own."""
    refuse_negative_weights(index.edges)
    terminals = checked_terminals(
        index.edges.moved_to(on), () if index.no_through is None else index.no_through
    )
    if not np.array_equal(np.sort(index.order), np.arange(terminals.split.num_vertices)):
        raise ValueError("its order is no permutation of the vertices")
    tree, edge_arcs = _structure(terminals, index.order, np.inf)
    if np.array_equal(tree.row_of, index.row_of):
        arcs = [move_fields(checked_arcs(tree, each), NUMPY, on) for each in index.arcs]
        hierarchy = Hierarchy(on, move_fields(tree, NUMPY, on), arcs[0], arcs[-1])
    else:  # Another version laid the rows out, so its arcs do not fit ours.
        hierarchy = _weighed(terminals.split, move_fields(tree, NUMPY, on), edge_arcs)
    return Prepared(terminals, index.order, edge_arcs, hierarchy)


def _vertex_order(edges: EdgeList, order: str) -> Array:
    on, host = edges.on, host_for(edges.on)
    if order == "planar":
        return on.to_host(planar_order(edges))
    low, high = simple_edges(host, on.to_host(edges.tail), on.to_host(edges.head))
    return metis_order(host, edges.num_vertices, low, high)


def _structure(
    terminals: Terminals, order: Array, max_triangles: float
) -> tuple[Elimination, list[Array]]:
    """The elimination, on the host, and the arcs of the edges, on their backend."""
    edges = terminals.split
    on, host = edges.on, host_for(edges.on)
    tail, head = on.to_host(edges.tail), on.to_host(edges.head)
    # Grids and triangulations take about 10 n^1.5 steps; some seconds are always allowed.
    max_triangles = min(max_triangles, max(2e10, 500 * terminals.whole.num_vertices**1.5))
    max_bytes = min(on.free_memory(), host.free_memory())
    tree = eliminate_symbolically(
        host, order, *simple_edges(host, tail, head), max_bytes, int(max_triangles)
    )
    return tree, [on.asarray(arc) for arc in _edge_arcs(tree, tail, head, edges.directed)]


def _weighed(edges: EdgeList, tree: Elimination, edge_arcs: list[Array]) -> Hierarchy:
    return Hierarchy(edges.on, tree, *customize(edges.on, tree, edge_arcs, edges.weight))


def _edge_arcs(tree: Elimination, tail: Array, head: Array, directed: bool) -> list[Array]:
    """The upward arc of each edge and, if directed, the downward one; -1 where it has none."""
    tail, head = tree.row_of.take(tail), tree.row_of.take(head)
    arc = find_arcs(tree, tail, head).astype(np.int32)
    return [
        np.where(has, arc, -1)
        for has in ([tail < head, tail > head] if directed else [tail != head])
    ]
