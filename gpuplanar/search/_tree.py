"""Shortest-path trees.

A method that finds only distances gets its tree afterwards. Each vertex takes a tight arc from a
nearer one, in O(n) work and one launch. A search finds the parents of those that edges of no weight
lead to, in as many rounds as such paths have edges.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._labels import telling_of_labels
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.graph._weights import has_whole_weights
from gpuplanar.kernels.primitives._adjacency import Edges, resolve_parents
from gpuplanar.kernels.search._tight import claim_tight_arcs, grow_tight_tree
from gpuplanar.kernels.support._stints import stints
from gpuplanar.kernels.support._views import Csr, Queue, Tree
from gpuplanar.primitives._forests import path_from_root
from gpuplanar.primitives._ids import ids, positions_of

# Distances summed in another order than along their paths are tight only to within rounding. The
# least slack that gives a tree is taken.
_SLACKS = [2.0**exponent for exponent in range(-49, -9, 3)]


class ShortestPathTree:
    """Shortest paths from the nearest source, as arrays of the graph's backend.

    Attributes
    ----------
    distance
        Of each vertex; ``inf`` if no path leads to it.
    parent
        The vertex before each on its path; -1 for sources, and where no path leads.
    parent_edge
        The edge from that parent, or -1.
    """

    def __init__(
        self, backend: Backend, distance: Array, parent: Array, parent_edge: Array
    ) -> None:
        self._backend = backend
        self._labels: Array = None
        self.distance = distance
        self.parent = parent
        self.parent_edge = parent_edge

    @cached_property
    def source(self) -> Array:
        """Of each vertex, the source that its path starts from, or -1: the sources' catchments."""
        backend = self._backend
        with backend.activate():
            root = backend.xp.where(self.parent < 0, ids(backend, len(self.parent)), self.parent)
            while backend.item(((above := root[root]) != root).any()):
                root = above
            del above
            return backend.xp.where(backend.xp.isfinite(self.distance), root, -1)

    def path_to(self, vertex: Any) -> Array:
        """The vertices from the source to ``vertex``, both included; empty if there is no path.

        The path's edges are ``parent_edge[path[1:]]``.
        """
        with telling_of_labels(self._labels, vertex=vertex):
            vertex = gate.vertex(vertex, "vertex", len(self.distance))
        with self._backend.activate():
            reached = self._backend.item(abs(self.distance[vertex])) < np.inf
            return path_from_root(self._backend, self.parent, vertex if reached else -1)

    def __repr__(self) -> str:
        with self._backend.activate():
            reached = self._backend.item((abs(self.distance) < np.inf).sum())
        return f"<ShortestPathTree: reaches {reached:,} of {len(self.distance):,} vertices>"


class _TreeOfCells(ShortestPathTree):
    def __init__(self, raster: RasterEdges, tree: Tree) -> None:
        super().__init__(raster.backend, tree.distance, tree.parent, None)
        self._raster = raster
        del self.parent_edge

    @cached_property
    def parent_edge(self) -> Array:
        with self._backend.activate():
            return self._raster.edges_from(self.parent)


def covered(edges: EdgeList, tree: Tree) -> ShortestPathTree:
    if isinstance(edges, RasterEdges) and tree.parent_edge is None:
        return _TreeOfCells(edges, tree)
    cover = ShortestPathTree(edges.backend, tree.distance, tree.parent, tree.parent_edge)
    cover._labels = edges.labels
    return cover


def tree_of_arcs(edges: EdgeList, arcs: Csr, distance: Array, parent_arc: Array) -> Tree:
    """The tree with one of ``arcs`` for each vertex. It reuses ``parent_arc`` for their edges."""
    backend, n = edges.backend, edges.num_vertices
    parent = backend.xp.empty(n, np.int32)
    resolve_parents.launch(backend, n, arcs, Edges(edges.tail, edges.head), parent_arc, parent)
    return Tree(distance, parent, parent_arc)


def tree_of_distances(
    edges: EdgeList, sources: Array, distance: Array, *, exact: bool = False
) -> Tree:
    """The paths that known distances belong to. ``exact``: they were summed along the paths."""
    needs_arc = distance < np.inf
    needs_arc[sources] = False
    for slack in [0.0] * (exact or has_whole_weights(edges)) + _SLACKS:
        if (parent_arc := _tight_arcs(edges, distance, needs_arc, slack)) is not None:
            return tree_of_arcs(edges, adjacency(edges), distance, parent_arc)
    raise ValueError(
        "no tree has these distances: they are of another graph or source, or overflow"
    )


def _tight_arcs(edges: EdgeList, distance: Array, needs_arc: Array, slack: float) -> Array | None:
    """An arc for each vertex that needs one, or None if some have none within the slack.

    Letting each vertex pick any tight arc would make cycles of zero weight. So it picks one from a
    clearly nearer vertex, and the few that have none are found by a search.
    """
    backend, arcs, n = edges.backend, adjacency(edges), edges.num_vertices
    parent_arc, on_plateau = backend.xp.full(n, gate.MAX_INDEX, np.int32), backend.xp.zeros(n, bool)
    # The search may descend by the slack at each step, and "clearly" must outweigh all of them.
    stretch, margin = 1 + slack, math.exp(min(2 * n * slack, 700))
    claim_tight_arcs.launch(
        backend, len(arcs.head), n, arcs, distance, stretch, margin, parent_arc, on_plateau
    )
    waits = needs_arc & (parent_arc == gate.MAX_INDEX)
    if waiting := backend.item(waits.sum()):
        starts = positions_of(backend, on_plateau & ~waits)
        queue, step = Queue.holding(backend, starts, n), waits.astype(np.int32) * gate.MAX_INDEX
        for stint in stints(backend, 1, waiting):
            grow_tight_tree.launch(
                backend, 1, arcs, distance, stretch, step, parent_arc, queue, stint
            )
        waiting -= backend.item(queue.size) - len(starts)
    return None if waiting else parent_arc


def within_limit(backend: Backend, tree: Tree, limit: float) -> Tree:
    """Without the vertices beyond ``limit``, and any below them that rounding has left nearer."""
    if limit == np.inf:
        return tree
    kept, where = tree.distance <= limit, backend.xp.where
    while backend.item((orphan := kept & (tree.parent >= 0) & ~kept.take(tree.parent)).any()):
        kept &= ~orphan
    return Tree(
        where(kept, tree.distance, np.inf),
        where(kept, tree.parent, -1),
        where(kept, tree.parent_edge, -1),
    )
