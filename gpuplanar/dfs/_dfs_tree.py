"""Depth-first trees, and the choice of method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend import _validate as validate
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import host_for
from gpuplanar.backend._kernels.dfs import search_depth_first
from gpuplanar.dfs._smith import separator_parents
from gpuplanar.graph._graph import Graph, checked_graph
from gpuplanar.primitives._forests import root_edges
from gpuplanar.primitives._ids import ids, positions_of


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
        By default vertex 0.
    method
        ``"stack"`` is the sequential search, on the host, for any graph; ``"auto"`` takes it.
        ``"separator"`` takes O(log n) parallel rounds, on an undirected planar graph.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> triangle = gp.Graph.from_edges([0, 1, 2], [1, 2, 0], directed=False)
    >>> gp.dfs_tree(triangle).parent.tolist()
    [-1, 0, 1]
    """
    on = checked_graph(graph)._on
    validate.one_of(method, "method", _METHODS)
    with on.activate():
        if root is None and graph.num_vertices == 0:
            return DFSTree(ids(on, 0), ids(on, 0))
        return _METHODS[method](
            graph, validate.vertex(0 if root is None else root, "root", graph.num_vertices)
        )


def _stack(graph: Graph, root: int) -> DFSTree:
    on, arcs, n = graph._on, graph._adjacency, graph.num_vertices
    parent, preorder = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    launch = search_depth_first.on(host_for(on), team=1)
    launch(
        1,
        root,
        on.to_host(arcs.offsets),
        on.to_host(arcs.head),
        np.empty(n, np.int64),
        parent,
        preorder,
    )
    return DFSTree(on.asarray(parent), on.asarray(preorder))


def _separator(graph: Graph, root: int) -> DFSTree:
    if graph.directed:
        raise ValueError("method='separator' needs an undirected graph; use method='stack'")
    on, parent = graph._on, separator_parents(graph, root)
    child = positions_of(on, parent >= 0)
    tree = root_edges(on, parent.take(child), child, len(parent), positions_of(on, parent < 0))
    reached = (parent >= 0) | (ids(on, len(parent)) == root)
    return DFSTree(parent, on.xp.where(reached, tree.preorder - tree.preorder[root], -1))


_METHODS = {"auto": _stack, "stack": _stack, "separator": _separator}
