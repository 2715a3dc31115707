"""Shortest-path trees."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._graph import Graph
from gpuplanar.kernels._adjacency import Edges, resolve_parents
from gpuplanar.kernels._frontier import claim_tight_arcs, grow_tight_tree
from gpuplanar.kernels._views import Queue
from gpuplanar.primitives._forests import path_from_root
from gpuplanar.primitives._ids import positions_of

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

    def __init__(self, on: Backend, distance: Array, parent: Array, parent_edge: Array) -> None:
        self._on = on
        self.distance = distance
        self.parent = parent
        self.parent_edge = parent_edge

    def path_to(self, vertex: Any) -> Array:
        """The vertices from the source to ``vertex``, both included; empty if there is no path.

        The path's edges are ``parent_edge[path[1:]]``.
        """
        vertex = validate.vertex(vertex, "vertex", len(self.distance))
        with self._on.activate():
            reached = self._on.item(abs(self.distance[vertex])) < np.inf
            return path_from_root(self._on, self.parent, vertex if reached else -1)

    def __repr__(self) -> str:
        with self._on.activate():
            reached = self._on.item((abs(self.distance) < np.inf).sum())
        return f"<ShortestPathTree: reaches {reached:,} of {len(self.distance):,} vertices>"


def tree_of_arcs(graph: Graph, distance: Array, parent_arc: Array) -> ShortestPathTree:
    """The tree with the given arcs of the adjacency. It reuses ``parent_arc`` for their edges."""
    on, edges = graph._on, graph._edges
    parent = on.xp.empty(len(distance), np.int32)
    ends = Edges(edges.tail, edges.head)
    resolve_parents.on(on)(len(distance), graph._adjacency, ends, parent_arc, parent)
    return ShortestPathTree(on, distance, parent, parent_arc)


def tree_of_distances(
    graph: Graph, sources: Array, distance: Array, *, exact: bool = False
) -> ShortestPathTree:
    """Find the paths that known distances belong to. ``exact``: they were summed along the paths.

    Letting each vertex pick any tight arc would make cycles of zero weight. So it picks one from a
    clearly nearer vertex, and the few that have none are found by a search.
    """
    on, xp, arcs, n = graph._on, graph._on.xp, graph._adjacency, graph.num_vertices
    tight = arcs, distance
    needs_arc = distance < np.inf
    needs_arc[sources] = False
    for slack in [0.0] * (exact or graph._has_whole_weights) + _SLACKS:
        parent_arc, on_plateau = xp.full(n, validate.MAX_INDEX, np.int32), xp.empty(n, bool)
        # The search may descend by the slack at each step, and "clearly" must outweigh all of them.
        claim_tight_arcs.on(on)(
            n, *tight, 1 + slack, math.exp(min(2 * n * slack, 700)), parent_arc, on_plateau
        )
        waits = needs_arc & (parent_arc == validate.MAX_INDEX)
        if waiting := on.item(waits.sum()):
            starts = positions_of(on, on_plateau & ~waits)
            queue = Queue.holding(on, starts, n)
            step = waits.astype(np.int32) * validate.MAX_INDEX
            grow_tight_tree.on(on)(1, *tight, 1 + slack, step, parent_arc, queue)
            waiting -= on.item(queue.size) - len(starts)
        if not waiting:
            return tree_of_arcs(graph, distance, parent_arc)
    raise ValueError(
        "no tree has these distances: they are of another graph or source, or overflow"
    )


def within_limit(tree: ShortestPathTree, limit: float) -> ShortestPathTree:
    """Without the vertices beyond ``limit``, and any below them that rounding has left nearer."""
    on, kept = tree._on, tree.distance <= limit
    if limit == np.inf:
        return tree
    while on.item((orphan := kept & (tree.parent >= 0) & ~kept.take(tree.parent)).any()):
        kept &= ~orphan
    parents = (on.xp.where(kept, array, -1) for array in (tree.parent, tree.parent_edge))
    return ShortestPathTree(on, on.xp.where(kept, tree.distance, np.inf), *parents)
