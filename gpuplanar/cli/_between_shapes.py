"""Distances between places of which some spread over a raster: the least between their cells."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._loaded_graph import LoadedGraph
from gpuplanar.cli._vertices import Ends
from gpuplanar.graph._graph import Graph
from gpuplanar.paths._queries import shortest_paths
from gpuplanar.search._tree import ShortestPathTree


def table_between(loaded: LoadedGraph, sources: Ends, targets: Ends, limit: float | None) -> Array:
    """A search starts from all cells of a place, on the side that has fewer."""
    table = np.empty((len(sources), len(targets)))
    if len(sources) <= len(targets):
        starts, ends, rows, graph = sources, targets, table, loaded.graph
    else:
        starts, ends, rows, graph = targets, sources, table.T, loaded.graph.reversed()
    cells, place = ends.spread()
    firsts = np.searchsorted(place, np.arange(len(ends)))
    for row, distance in zip(rows, _searches(loaded, graph, starts, limit), strict=True):
        row[:] = np.minimum.reduceat(distance[cells], firsts)
    return table


def nearest_pairs(loaded: LoadedGraph, sources: Ends, targets: Ends) -> Array:
    """For each pair of places, the two of their cells that are nearest. The pairs broadcast."""
    pairs = np.array(np.broadcast_arrays(sources.vertices, targets.vertices))
    for pair in range(pairs.shape[1] if sources.cells or targets.cells else 0):
        starts, ends = sources.of(pair % len(sources)), targets.of(pair % len(targets))
        if max(len(starts), len(ends)) > 1 and len(path := path_between(loaded.tree(starts), ends)):
            pairs[:, pair] = path[[0, -1]]
    return pairs


def path_between(tree: ShortestPathTree, ends: Array) -> Array:
    """From a source of the tree to the nearest of the ends."""
    return to_numpy(tree.path_to(ends[to_numpy(tree.distance)[ends].argmin()]))


def _searches(
    loaded: LoadedGraph, graph: Graph, starts: Ends, limit: float | None
) -> Iterator[Array]:
    for cells in map(starts.of, range(len(starts))):
        if graph is loaded.graph:
            yield to_numpy(loaded.tree(cells, limit).distance)
        else:
            tree = shortest_paths(graph, cells, limit=limit, no_through=loaded.impassable)
            yield to_numpy(tree.distance)
