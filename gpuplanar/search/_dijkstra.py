"""Dijkstra's algorithm, with one thread for each search.

A search settles the nearest vertex of a binary heap, again and again. Its work and its span are
both O(n log n), so only several sources run in parallel. It suits a few sources on a CPU, where one
thread is fast.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.kernels.dags._dag import fill
from gpuplanar.kernels.search._dijkstra import Goal, SearchRows, Sources, dijkstra
from gpuplanar.kernels.support._stints import is_long, stints
from gpuplanar.kernels.support._views import Heaps, Tree
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import mask_of
from gpuplanar.search._cells import dijkstra_tree_of_cells, matrix_on_cells, searches_suit_cells
from gpuplanar.search._tree import tree_of_arcs

# Searches differ in length, so each team takes several in a launch to even that out.
_SEARCHES_PER_TEAM = 4
_VERTICES_PER_TEAM = 1 << 18


def dijkstra_tree(edges: EdgeList, sources: Array, limit: float, goal: Goal | None = None) -> Tree:
    """O(m log m) work and depth. It may stop at its ``goal``."""
    if isinstance(edges, RasterEdges):
        return dijkstra_tree_of_cells(edges, sources, limit)
    xp, n = edges.backend.xp, edges.num_vertices
    distance, parent_arc = xp.empty(n), xp.empty(n, np.int32)
    search_from_nearest(
        edges, sources, SearchRows(distance, parent_arc), replace(goal or Goal(), limit=limit)
    )
    return tree_of_arcs(edges, adjacency(edges), distance, parent_arc)


def dijkstra_distances(edges: EdgeList, sources: Array, limit: float) -> Array:
    """A row of distances from the nearest in each row of ``sources``, of which there are few."""
    rows = SearchRows(edges.backend.xp.empty((len(sources), edges.num_vertices)))
    search_from_nearest(edges, sources, rows, Goal(limit))
    return rows.distance


def dijkstra_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array) -> None:
    """Searches run side by side, and each stops when it has settled every target."""
    if isinstance(edges, RasterEdges) and searches_suit_cells(edges, len(sources)):
        return matrix_on_cells(edges, sources, targets, out)
    backend, n = edges.backend, edges.num_vertices
    heaps = _heaps_for_each(edges, sources)
    batch = backend.parallel_teams * max(_SEARCHES_PER_TEAM, _VERTICES_PER_TEAM // n)
    batch = min(len(sources), batch, _searches_per_launch(backend, heaps))
    batch = backend.batch_size(batch, 8 * (n + 2 * len(targets)))
    goal, distance = settling(edges, targets), backend.xp.empty((batch, n))

    def search(rows: slice, block: Array) -> None:
        found = distance[: len(block)]
        search_from_each(edges, sources[rows], SearchRows(found), heaps, goal)
        with np.errstate(over="ignore"):
            block[...] = found.take(targets, axis=1)

    return fill_by_rows(backend, out, batch, search)


def dijkstra_rows(edges: EdgeList, sources: Array, limit: float, rows: SearchRows) -> None:
    """A row to all vertices for each source, written where it is to stay."""
    search_from_each(edges, sources, rows, _heaps_for_each(edges, sources), Goal(limit))


def search_from_nearest(edges: EdgeList, sources: Array, rows: SearchRows, goal: Goal) -> None:
    """One search, or one for each row of ``sources``."""
    searches, each = (1, *sources.shape)[-2:]
    capacity = 1 + max(edges.num_vertices, len(adjacency(edges).head) + each)
    heaps = Heaps.empty(edges.backend, searches, capacity)
    _clear_if_long(edges.backend, heaps, rows)
    _search(edges, searches, Sources(sources, each), rows, heaps, goal)


def search_from_each(
    edges: EdgeList, sources: Array, rows: SearchRows, heaps: Heaps, goal: Goal
) -> None:
    _clear_if_long(edges.backend, heaps, rows)
    batch = _searches_per_launch(edges.backend, heaps)
    for first in range(0, len(sources), batch):
        some = sources[first : first + batch]
        _search(edges, len(some), Sources(some), rows.starting_at(first), heaps, goal)


def heaps_for(backend: Backend, searches: int, most_steps: int) -> Heaps:
    """A heap for each team, or for each search of a launch if those are long.

    ``most_steps`` is at least the vertices of a search, and at least its sources and arcs.
    """
    capacity = most_steps + 1  # A heap's entries are numbered from 1.
    count = backend.parallel_teams * (_SEARCHES_PER_TEAM if is_long(backend, capacity) else 1)
    return Heaps.empty(backend, backend.batch_size(min(searches, count), 12 * capacity), capacity)


def _heaps_for_each(edges: EdgeList, sources: Array) -> Heaps:
    most_steps = max(edges.num_vertices, len(adjacency(edges).head) + 1)
    return heaps_for(edges.backend, len(sources), most_steps)


def _searches_per_launch(backend: Backend, heaps: Heaps) -> int:
    if is_long(backend, heaps.capacity):
        return len(heaps)
    return len(heaps) * (backend.steps_per_launch // heaps.capacity)


def _clear_if_long(backend: Backend, heaps: Heaps, rows: SearchRows) -> None:
    if is_long(backend, heaps.capacity):
        fill.launch(backend, rows.distance.size, np.inf, rows.distance)
        if rows.parent_arc is not None:
            rows.parent_arc[...] = -1


def _search(
    edges: EdgeList, searches: int, sources: Sources, rows: SearchRows, heaps: Heaps, goal: Goal
) -> None:
    kernel = dijkstra.in_teams(size=1, at_most=len(heaps))
    for stint in stints(edges.backend, searches, heaps.capacity):
        kernel.launch(
            edges.backend,
            searches,
            sources,
            edges.num_vertices,
            adjacency(edges),
            goal,
            heaps,
            rows,
            stint,
        )


def settling(edges: EdgeList, targets: Array, enough: int | None = None) -> Goal:
    """The goal of a search that needs all ``targets``, or only the nearest ``enough``."""
    if len(targets) >= edges.num_vertices and enough is None:
        return Goal()
    wanted = mask_of(edges.backend, targets, edges.num_vertices)
    return Goal(np.inf, wanted, enough or edges.backend.item(wanted.sum()))
