"""Twins of ``dijkstra.cu``."""

from __future__ import annotations

from heapq import heappop, heappush

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel


@Kernel
def dijkstra(
    searches: int,
    sources: Array,
    sources_each: int,
    vertices: int,
    row_offsets: Array,
    first_vertex: Array,
    offsets: Array,
    head: Array,
    weight: Array,
    limit: float,
    wanted: Array,
    num_wanted: int,
    heap_capacity: int,
    heap_keys: Array,
    heap_vertices: Array,
    distance: Array,
    parent_arc: Array,
) -> None:
    # The search is sequential, and lists are faster than arrays one element at a time.
    first_arc, heads, weights = offsets.tolist(), head.tolist(), weight.tolist()
    if row_offsets is None:
        row_offsets, first_vertex = np.arange(searches + 1) * vertices, np.zeros(searches, int)
    for search, starts in enumerate(sources.reshape(searches, sources_each).tolist()):
        best, parent, missing = dict.fromkeys(starts, 0.0), {}, num_wanted
        heap = [(0.0, source) for source in sorted(best)]
        while heap:
            here, v = heappop(heap)
            if here > best[v]:
                continue
            if wanted is not None and wanted[v] and (missing := missing - 1) == 0:
                break
            for arc in range(first_arc[v], first_arc[v + 1]):
                u, there = heads[arc], here + weights[arc]
                if there < best.get(u, np.inf) and there <= limit:
                    best[u], parent[u] = there, arc
                    heappush(heap, (there, u))
        for out, found, default in ((distance, best, np.inf), (parent_arc, parent, -1)):
            if out is not None:
                row = out.reshape(-1)[row_offsets[search] : row_offsets[search + 1]]
                row[:] = default
                row[np.fromiter(found, int) - first_vertex[search]] = list(found.values())
