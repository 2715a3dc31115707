"""Dijkstra's algorithm, with one thread for each search."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._graph import Graph
from gpuplanar.kernels._dijkstra import Goal, Rows, Sources, dijkstra
from gpuplanar.kernels._views import Heaps
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import mask_of
from gpuplanar.search._tree import ShortestPathTree, tree_of_arcs

# Searches differ in length, so each team takes several in a launch to even that out.
_SEARCHES_PER_TEAM = 4
_VERTICES_PER_TEAM = 1 << 18


def dijkstra_tree(graph: Graph, sources: Array, limit: float) -> ShortestPathTree:
    """O(m log m) work and depth."""
    xp, n = graph._on.xp, graph.num_vertices
    distance, parent_arc = xp.empty(n), xp.empty(n, np.int32)
    search_from_nearest(graph, sources, Rows(distance, parent_arc), limit)
    return tree_of_arcs(graph, distance, parent_arc)


def dijkstra_matrix(graph: Graph, sources: Array, targets: Array, out: Array) -> None:
    """Searches run side by side, and each stops when it has settled every target."""
    on, n = graph._on, graph.num_vertices
    each = max(_SEARCHES_PER_TEAM, _VERTICES_PER_TEAM // n)
    batch = on.batch_size(min(len(sources), each * on.parallel_teams), 8 * (n + 2 * len(targets)))
    goal, distance = _settling(graph, targets), on.xp.empty((batch, n))
    heaps = heaps_for(on, batch, len(graph._adjacency.head) + 1)

    def fill(rows: slice, block: Array) -> None:
        found = distance[: len(block)]
        search_from_each(graph, sources[rows], Rows(found), heaps, goal)
        with np.errstate(over="ignore"):
            block[...] = found.take(targets, axis=1)

    fill_by_rows(on, out, batch, fill)


def search_from_nearest(graph: Graph, sources: Array, row: Rows, limit: float = np.inf) -> None:
    on, arcs, starts = graph._on, graph._adjacency, Sources(sources, len(sources))
    heaps = heaps_for(on, 1, len(arcs.head) + len(sources))
    dijkstra.on(on, team=1)(1, starts, graph.num_vertices, arcs, Goal(limit), heaps, row)


def search_from_each(graph: Graph, sources: Array, rows: Rows, heaps: Heaps, goal: Goal) -> None:
    launch = dijkstra.on(graph._on, team=1, max_teams=len(heaps.key) // heaps.capacity)
    launch(len(sources), Sources(sources), graph.num_vertices, graph._adjacency, goal, heaps, rows)


def heaps_for(on: Backend, searches: int, pushes: int) -> Heaps:
    """For as many of the searches as can run at once. Each pushes its sources and its arcs."""
    capacity = pushes + 1  # A heap's entries are numbered from 1.
    return Heaps.empty(on, on.batch_size(min(searches, on.parallel_teams), 12 * capacity), capacity)


def _settling(graph: Graph, targets: Array) -> Goal:
    if len(targets) >= graph.num_vertices:
        return Goal()
    wanted = mask_of(graph._on, targets, graph.num_vertices)
    return Goal(np.inf, wanted, graph._on.item(wanted.sum()))
