"""Vertices at which a path may start or end, but which it may not pass."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import vertices_on
from gpuplanar.kernels._views import Tree
from gpuplanar.primitives._ids import distinct, ids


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

    def tree(self, tree: Tree) -> Tree:
        """A tree of the split graph, in the vertices and edges of the whole one."""
        if self.vertices is None:
            return tree
        on, arrival = self.whole.on, self.arrival
        parent, edge = tree.parent.take(arrival), self.edge.take(tree.parent_edge.take(arrival))
        is_root = parent == ids(on, len(parent))
        return Tree(
            tree.distance.take(arrival),
            on.xp.where(is_root, -1, parent),
            on.xp.where(is_root, -1, edge),
        )


def checked_terminals(edges: EdgeList, no_through: Any) -> Terminals:
    if no_through is None:
        return Terminals(edges, edges)
    return split_at(edges, distinct(edges.on, vertices_on(edges, no_through, "no_through")))


def split_at(edges: EdgeList, vertices: Array) -> Terminals:
    if vertices is None:
        return Terminals(edges, edges)
    on, xp, n = edges.on, edges.on.xp, edges.num_vertices
    copies, arrival = n + ids(on, len(vertices)), ids(on, n)
    arrival[vertices] = copies
    ways = [(edges.tail, edges.head), (edges.head, edges.tail)][: 1 if edges.directed else 2]
    tail = xp.concatenate([*(start for start, _ in ways), vertices])
    head = xp.concatenate([*(arrival.take(end) for _, end in ways), copies])
    weight = xp.concatenate([*(edges.weight for _ in ways), xp.zeros(len(vertices))])
    edge = xp.concatenate(
        [*(ids(on, edges.num_edges) for _ in ways), xp.full(len(vertices) + 1, -1, np.int32)]
    )
    split = EdgeList(on, n + len(vertices), tail, head, weight, True)
    return Terminals(edges, split, vertices, arrival, edge)
