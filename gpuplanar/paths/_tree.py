"""Shortest-path trees."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend import _validate as validate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._kernels.adjacency import resolve_parents
from gpuplanar.backend._kernels.frontier import grow_tight_tree
from gpuplanar.graph._graph import Graph
from gpuplanar.primitives._ids import distinct

# Distances summed in another order than along their paths are tight only to within rounding.
# Exact comes first, so integer weights get exact trees.
_STRETCHES = (1.0, *(1 + 2.0**exponent for exponent in range(-50, -9, 4)))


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
            reached = self._on.item(self.distance[vertex]) < np.inf
            return path_from_root(self._on, self.parent, vertex if reached else -1)

    def __repr__(self) -> str:
        with self._on.activate():
            reached = self._on.item((self.distance < np.inf).sum())
        return f"<ShortestPathTree: reaches {reached:,} of {len(self.distance):,} vertices>"


def path_from_root(on: Backend, parent: Array, vertex: int) -> Array:
    """The walk is sequential, so the host does it."""
    parent, path = on.to_host(parent), []
    while vertex >= 0:
        path.append(vertex)
        vertex = parent.item(vertex)
        if len(path) > len(parent):
            raise ValueError("parent has been changed, and is not a tree any more")
    return on.asarray(np.array(path[::-1], np.int32))


def tree_of_arcs(graph: Graph, distance: Array, parent_arc: Array) -> ShortestPathTree:
    """The tree with the given arcs of the adjacency. It reuses ``parent_arc`` for their edges."""
    on, edges = graph._on, graph._edges
    parent = on.xp.empty(len(distance), np.int32)
    resolve_parents.on(on)(
        len(distance),
        len(graph._adjacency.edge),
        graph._adjacency.edge,
        edges.tail,
        edges.head,
        parent_arc,
        parent,
    )
    return ShortestPathTree(on, distance, parent, parent_arc)


def tree_of_distances(graph: Graph, sources: Array, distance: Array) -> ShortestPathTree:
    """Find the paths that known distances belong to: among them, those with the fewest edges.

    Letting each vertex pick a tight arc would make cycles of zero weight, so this is a search.
    """
    on, xp, arcs, n = graph._on, graph._on.xp, graph._adjacency, graph.num_vertices
    roots, reachable = distinct(on, sources), (distance < np.inf).sum()
    for stretch in _STRETCHES:
        step, parent_arc = (xp.full(n, validate.MAX_INDEX, np.int32) for _ in range(2))
        queue, queue_size = xp.empty(n, np.int32), xp.full(1, len(roots), np.int32)
        step[roots], queue[: len(roots)] = 0, roots
        grow_tight_tree.on(on)(
            1,
            arcs.offsets,
            arcs.head,
            arcs.weight,
            distance,
            stretch,
            step,
            parent_arc,
            queue,
            queue_size,
        )
        if on.item(queue_size == reachable):
            return tree_of_arcs(graph, distance, parent_arc)
    raise ValueError("path lengths overflow float64; rescale the weights")
