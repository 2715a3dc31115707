"""Vertices at which a path may start or end, but which it may not pass."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar._warnings import warn
from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import vertices_on, vertices_or_all
from gpuplanar.graph._weights import first_negative_edge
from gpuplanar.graph.surfaces._thickness import thickness
from gpuplanar.kernels.support._views import Tree
from gpuplanar.primitives._ids import distinct, ids, mask_of


@dataclass(frozen=True)
class Terminals:
    """A graph in which each of ``vertices`` is split: edges leave it, and arrive at a copy of it.

    A free edge leads from the vertex to its copy. With no such vertices, ``split`` is ``whole``.
    """

    whole: EdgeList
    split: EdgeList
    vertices: Array = None
    arrival: Array = None
    """For each vertex, itself or its copy."""
    edge: Array = None
    """For each edge of ``split``, and for -1, that of ``whole`` or -1."""

    def arrivals(self, targets: Array) -> Array:
        return targets if self.vertices is None else self.arrival.take(targets)

    def ends(self, sources: Any, targets: Any) -> tuple[Array, Array]:
        """A caller's sources and targets in the split graph. None is all vertices."""
        sources = vertices_or_all(self.whole, sources, "sources")
        return sources, self.arrivals(vertices_or_all(self.whole, targets, "targets"))

    def splits_as(self, other: Terminals) -> bool:
        if self.vertices is None or other.vertices is None:
            return self.vertices is other.vertices
        return self.whole.backend.item((self.arrival == other.arrival).all())

    def tree(self, tree: Tree) -> Tree:
        """A tree of the split graph, in the vertices and edges of the whole one."""
        if self.vertices is None:
            return tree
        where, arrival = self.whole.backend.xp.where, self.arrival
        distance, parent = tree.distance.take(arrival), tree.parent.take(arrival)
        edge = self.edge.take(tree.parent_edge.take(arrival))
        # No edge enters the original of a split vertex, so only a source has a distance there.
        is_split = arrival != ids(self.whole.backend, len(arrival))
        is_root = is_split & (tree.distance[: len(arrival)] == 0)
        if first_negative_edge(self.whole) is not None:
            is_root = self._still_roots(is_root, distance, parent, edge)
        return Tree(distance, where(is_root, -1, parent), where(is_root, -1, edge))

    def _still_roots(self, is_source: Array, distance: Array, parent: Array, edge: Array) -> Array:
        """A source that another reaches at less than 0 ends a path, unless paths start from it."""
        backend, is_nearer = self.whole.backend, is_source & (distance < 0)
        has_children = mask_of(backend, parent.take(backend.nonzero(edge >= 0)), len(parent))
        if at := first_set(backend, is_nearer & has_children):
            warn(
                f"source {at[0]} is in no_through, and both starts paths and ends a negative one, "
                "which a tree cannot hold: it gets no parent; give one source at a time for both"
            )
        return is_source & (~is_nearer | has_children)

    def distances(self, distance: Array, sources: Array) -> Array:
        """Of the split graph, given those of the whole one."""
        if self.vertices is None:
            return distance
        backend = self.whole.backend
        split = backend.xp.concatenate([distance, distance.take(self.vertices)])
        is_source = mask_of(backend, sources, len(distance)).take(self.vertices)
        split[self.vertices] = backend.xp.where(is_source, 0.0, np.inf)
        return split


def checked_terminals(edges: EdgeList, no_through: Any) -> Terminals:
    if no_through is not None:
        terminals = split_at_given(edges, no_through)
        if terminals.vertices is not None and thickness(edges) > 1:
            warn(
                "the straight edges of this surface go past vertices, so no_through makes no wall; "
                "for one, give those cells a cost of NaN, or leave those faces out of the mesh"
            )
        return terminals
    if edges.centroids is not None and len(edges.centroids):
        warn(
            f"routes may pass through the graph's {len(edges.centroids):,} zone centroids, which "
            "its file forbids; give no_through=graph.centroids, or no_through=() if that is meant"
        )
    return split_at(edges, None)


def split_at_given(edges: EdgeList, no_through: Any) -> Terminals:
    return split_at(edges, distinct(edges.backend, vertices_on(edges, no_through, "no_through")))


def split_at(edges: EdgeList, vertices: Array) -> Terminals:
    if vertices is None or len(vertices) == 0:
        return Terminals(edges, edges)
    backend, xp, n = edges.backend, edges.backend.xp, edges.num_vertices
    copies, arrival = n + ids(backend, len(vertices)), ids(backend, n)
    arrival[vertices] = copies
    directions = [(edges.tail, edges.head), (edges.head, edges.tail)][: 1 if edges.directed else 2]
    tail = xp.concatenate([*(start for start, _ in directions), vertices])
    head = xp.concatenate([*(arrival.take(end) for _, end in directions), copies])
    weight = xp.concatenate([*(edges.weight for _ in directions), xp.zeros(len(vertices))])
    edge = xp.concatenate(
        [
            *(ids(backend, edges.num_edges) for _ in directions),
            xp.full(len(vertices) + 1, -1, np.int32),
        ]
    )
    split = EdgeList(backend, n + len(vertices), tail, head, weight, True)
    return Terminals(edges, split, vertices, arrival, edge)
