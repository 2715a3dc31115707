"""Depth-first trees, and the choice of method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import host_for
from gpuplanar.dfs._smith import separator_parents
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.kernels.planar._dfs import search_depth_first
from gpuplanar.kernels.support._stints import stints
from gpuplanar.kernels.support._views import Csr
from gpuplanar.planar._embed_st import embedded_st
from gpuplanar.planar._st_edges import STEdges
from gpuplanar.primitives._forests import root_edges
from gpuplanar.primitives._ids import ids, inverse_permutation, mask_of, positions_of
from gpuplanar.primitives._reduce import by_key


@dataclass(frozen=True, eq=False, repr=False)
class DFSTree:
    """A depth-first tree. A vertex that the root does not reach has -1 in both arrays.

    Attributes
    ----------
    parent
        -1 for the root.
    preorder
        Each vertex's number in the order of the search.
    """

    parent: Array
    preorder: Array

    def __repr__(self) -> str:
        return f"<DFSTree on {len(self.parent):,} vertices>"


def dfs_tree(graph: Graph, root: int | None = None, *, method: str = "auto") -> DFSTree:
    """A depth-first tree of what ``root`` reaches. Every edge counts, whatever its weight.

    Parameters
    ----------
    root
        By default vertex 0, or the source of a planar st-graph.
    method
        ``"stack"`` is the sequential search, on the host, for any graph; ``"auto"`` takes it.
        ``"separator"`` takes O(log n) parallel rounds, on an undirected planar graph.
        ``"leftmost"`` takes O(log n) depth, on a planar st-graph.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> triangle = gp.Graph.from_edges([0, 1, 2], [1, 2, 0], directed=False)
    >>> gp.dfs_tree(triangle).parent.tolist()
    [-1, 0, 1]
    """
    edges = edges_of(graph)
    gate.one_of(method, "method", _METHODS)
    with edges.backend.activate():
        if root is None and edges.num_vertices == 0:
            return DFSTree(ids(edges.backend, 0), ids(edges.backend, 0))
        edges = embedded_st(edges) if method == "leftmost" else edges
        if root is None:
            root = edges.source if isinstance(edges, STEdges) else 0
        return _METHODS[method](edges, gate.vertex(root, "root", edges.num_vertices))


def _stack(edges: EdgeList, root: int) -> DFSTree:
    backend, arcs, n = edges.backend, adjacency(edges), edges.num_vertices
    parent, preorder = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    host_arcs = Csr(backend.to_host(arcs.offsets), backend.to_host(arcs.head))
    resume = np.empty(n, np.int64)
    host = host_for(backend)
    for stint in stints(host, 1, n + len(arcs.head)):
        search_depth_first.in_teams(size=1).launch(
            host, 1, root, host_arcs, resume, parent, preorder, stint
        )
    return DFSTree(backend.asarray(parent), backend.asarray(preorder))


def _separator(edges: EdgeList, root: int) -> DFSTree:
    if edges.directed:
        raise ValueError("method='separator' needs an undirected graph; use method='stack'")
    backend, parent = edges.backend, separator_parents(edges, root)
    child = positions_of(backend, parent >= 0)
    return _numbered(backend, parent.take(child), child, len(parent), root)


def _leftmost(edges: EdgeList, root: int) -> DFSTree:
    """Always going left, a search enters each vertex by the leftmost edge that it can reach."""
    backend, st, n = edges.backend, embedded_st(edges), edges.num_vertices
    left, right = st.left.vertex_rank, st.right.vertex_rank
    edge = inverse_permutation(backend, st.left.edge_rank)
    tail, head = edges.tail.take(edge), edges.head.take(edge)
    is_reached = (left >= left[root]) & (right >= right[root])
    leftmost = by_key(
        backend,
        backend.xp.where(is_reached.take(tail), head, -1),
        ids(backend, len(edge)),
        n,
        "min",
    )
    taken = backend.nonzero(leftmost.take(head) == ids(backend, len(edge)))
    return _numbered(backend, tail.take(taken), head.take(taken), n, root)


def _numbered(
    backend: Backend, parent: Array, child: Array, num_vertices: int, root: int
) -> DFSTree:
    """The tree of these edges. A vertex's children are visited in the order of their edges."""
    tree = root_edges(
        backend,
        parent,
        child,
        num_vertices,
        positions_of(backend, ~mask_of(backend, child, num_vertices)),
    )
    reached = (tree.parent >= 0) | (ids(backend, num_vertices) == root)
    return DFSTree(tree.parent, backend.xp.where(reached, tree.preorder - tree.preorder[root], -1))


_METHODS = {"auto": _stack, "stack": _stack, "separator": _separator, "leftmost": _leftmost}
