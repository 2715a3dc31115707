"""Vertices at which a path may start or end, but which it may not pass."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, vertices_on
from gpuplanar.primitives._ids import distinct, ids
from gpuplanar.search._tree import ShortestPathTree


class Terminals:
    """A graph in which each such vertex is split: edges leave it, and arrive at a copy of it.

    A free edge leads from the vertex to its copy. With no such vertices, the graph is unchanged.
    """

    def __init__(self, graph: Graph, vertices: Any, method: str = "auto") -> None:
        self.graph, self.vertices = graph, None
        if vertices is None:
            return
        if method == "monge":
            raise ValueError("method='monge' cannot honour no_through; use method='sweep'")
        on, xp, edges, n = graph._on, graph._on.xp, graph._edges, graph.num_vertices
        self.vertices = split = distinct(on, vertices_on(graph, vertices, "no_through"))
        copies, edge = n + ids(on, len(split)), ids(on, graph.num_edges)
        self._arrival = ids(on, n)
        self._arrival[split] = copies
        tails, heads, numbers = [edges.tail], [edges.head], [edge]
        if not graph.directed:
            tails, heads, numbers = [edges.tail, edges.head], [edges.head, edges.tail], [edge, edge]
        weight = xp.concatenate([*(edges.weight for _ in tails), xp.zeros(len(split))])
        head = xp.concatenate([*map(self._arrival.take, heads), copies])
        self.graph = Graph(
            EdgeList(on, n + len(split), xp.concatenate([*tails, split]), head, weight, True)
        )
        self._edge = xp.concatenate([*numbers, xp.full(len(split) + 1, -1, np.int32)])

    def arrivals(self, targets: Array) -> Array:
        return targets if self.vertices is None else self._arrival.take(targets)

    def tree(self, tree: ShortestPathTree) -> ShortestPathTree:
        """A tree of the split graph, in the vertices and edges of the original."""
        if self.vertices is None:
            return tree
        on, arrival = tree._on, self._arrival
        parent, edge = tree.parent.take(arrival), self._edge.take(tree.parent_edge.take(arrival))
        is_root = parent == ids(on, len(parent))
        return ShortestPathTree(
            on,
            tree.distance.take(arrival),
            on.xp.where(is_root, -1, parent),
            on.xp.where(is_root, -1, edge),
        )
