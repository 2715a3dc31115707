"""Dijkstra's algorithm, with one thread for each search."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._graph import Graph
from gpuplanar.kernels._dijkstra import dijkstra
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.search._tree import ShortestPathTree, tree_of_arcs

# Searches differ in length, so each team takes several in a launch to even that out.
_SEARCHES_PER_TEAM = 4
_VERTICES_PER_TEAM = 1 << 18


def dijkstra_tree(graph: Graph, sources: Array, limit: float) -> ShortestPathTree:
    """O(m log m) work and depth."""
    xp, n = graph._on.xp, graph.num_vertices
    distance, parent_arc = xp.empty(n), xp.empty(n, np.int32)
    Searches(graph, 1, len(sources)).run(1, sources, distance, parent_arc, limit)
    return tree_of_arcs(graph, distance, parent_arc)


def dijkstra_matrix(graph: Graph, sources: Array, targets: Array, out: Array) -> None:
    """Searches run side by side, and each stops when it has settled every target."""
    on, n = graph._on, graph.num_vertices
    each = max(_SEARCHES_PER_TEAM, _VERTICES_PER_TEAM // n)
    batch = on.batch_size(min(len(sources), each * on.parallel_teams), 8 * (n + 2 * len(targets)))
    searches = Searches(graph, batch, 1, targets)
    distance = on.xp.empty((batch, n))

    def fill(rows: slice, block: Array) -> None:
        found = distance[: len(block)]
        searches.run(len(block), sources[rows], found)
        with np.errstate(over="ignore"):
            block[...] = found.take(targets, axis=1)

    fill_by_rows(on, out, batch, fill)


class Searches:
    """The heaps for a number of searches, and the vertices that they are looking for.

    ``reach`` is the most arcs that one search can meet, if that is not all.
    """

    def __init__(
        self,
        graph: Graph,
        searches: int,
        sources_each: int,
        targets: Array = None,
        reach: int | None = None,
    ) -> None:
        on = graph._on
        self._graph, self._sources_each = graph, sources_each
        self._capacity = (reach or len(graph._adjacency.head)) + sources_each + 1
        self._teams = on.batch_size(min(searches, on.parallel_teams), 12 * self._capacity)
        size = self._teams * self._capacity
        self._heaps = on.xp.empty(size, np.int64), on.xp.empty(size, np.int32)
        self._wanted, self._num_wanted = None, 0
        if targets is not None and len(targets) < graph.num_vertices:
            self._wanted = wanted = on.xp.zeros(graph.num_vertices, bool)
            wanted[targets] = True
            self._num_wanted = on.item(wanted.sum())

    def run(
        self,
        searches: int,
        sources: Array,
        distance: Array,
        parent_arc: Array = None,
        limit: float = np.inf,
        windows: tuple[Array, Array] = (None, None),
    ) -> None:
        graph, arcs = self._graph, self._graph._adjacency
        dijkstra.on(graph._on, team=1, max_teams=self._teams)(
            searches,
            sources,
            self._sources_each,
            graph.num_vertices,
            *windows,
            arcs.offsets,
            arcs.head,
            arcs.weight,
            limit,
            self._wanted,
            self._num_wanted,
            self._capacity,
            *self._heaps,
            distance,
            parent_arc,
        )
