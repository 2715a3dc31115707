"""Dijkstra's algorithm, with one thread for each search."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels._dijkstra import Goal, Rows, Sources, dijkstra
from gpuplanar.kernels._views import Heaps, Tree
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import mask_of
from gpuplanar.search._tree import tree_of_arcs

# Searches differ in length, so each team takes several in a launch to even that out.
_SEARCHES_PER_TEAM = 4
_VERTICES_PER_TEAM = 1 << 18


def dijkstra_tree(edges: EdgeList, sources: Array, limit: float) -> Tree:
    """O(m log m) work and depth."""
    xp, n = edges.on.xp, edges.num_vertices
    distance, parent_arc = xp.empty(n), xp.empty(n, np.int32)
    search_from_nearest(edges, sources, Rows(distance, parent_arc), limit)
    return tree_of_arcs(edges, adjacency(edges), distance, parent_arc)


def dijkstra_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array) -> None:
    """Searches run side by side, and each stops when it has settled every target."""
    on, n = edges.on, edges.num_vertices
    each = max(_SEARCHES_PER_TEAM, _VERTICES_PER_TEAM // n)
    batch = on.batch_size(min(len(sources), each * on.parallel_teams), 8 * (n + 2 * len(targets)))
    goal, distance = _settling(edges, targets), on.xp.empty((batch, n))
    heaps = heaps_for(on, batch, len(adjacency(edges).head) + 1)

    def fill(rows: slice, block: Array) -> None:
        found = distance[: len(block)]
        search_from_each(edges, sources[rows], Rows(found), heaps, goal)
        with np.errstate(over="ignore"):
            block[...] = found.take(targets, axis=1)

    fill_by_rows(on, out, batch, fill)


def search_from_nearest(edges: EdgeList, sources: Array, row: Rows, limit: float = np.inf) -> None:
    on, arcs, starts = edges.on, adjacency(edges), Sources(sources, len(sources))
    heaps = heaps_for(on, 1, len(arcs.head) + len(sources))
    dijkstra.on(on, team=1)(1, starts, edges.num_vertices, arcs, Goal(limit), heaps, row)


def search_from_each(edges: EdgeList, sources: Array, rows: Rows, heaps: Heaps, goal: Goal) -> None:
    launch = dijkstra.on(edges.on, team=1, max_teams=len(heaps.key) // heaps.capacity)
    launch(len(sources), Sources(sources), edges.num_vertices, adjacency(edges), goal, heaps, rows)


def heaps_for(on: Backend, searches: int, pushes: int) -> Heaps:
    """For as many of the searches as can run at once. Each pushes its sources and its arcs."""
    capacity = pushes + 1  # A heap's entries are numbered from 1.
    return Heaps.empty(on, on.batch_size(min(searches, on.parallel_teams), 12 * capacity), capacity)


def _settling(edges: EdgeList, targets: Array) -> Goal:
    if len(targets) >= edges.num_vertices:
        return Goal()
    wanted = mask_of(edges.on, targets, edges.num_vertices)
    return Goal(np.inf, wanted, edges.on.item(wanted.sum()))
