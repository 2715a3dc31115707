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
    for search, starts in enumerate(sources.reshape(searches, sources_each).tolist()):
        best, parent, missing = [np.inf] * vertices, [-1] * vertices, num_wanted
        heap = [(0.0, source) for source in sorted(set(starts))]
        for source in starts:
            best[source] = 0.0
        while heap:
            here, v = heappop(heap)
            if here > best[v]:
                continue
            if wanted is not None and wanted[v] and (missing := missing - 1) == 0:
                break
            for arc in range(first_arc[v], first_arc[v + 1]):
                u, there = heads[arc], here + weights[arc]
                if there < best[u] and there <= limit:
                    best[u], parent[u] = there, arc
                    heappush(heap, (there, u))
        distance.reshape(searches, vertices)[search] = best
        if parent_arc is not None:
            parent_arc.reshape(searches, vertices)[search] = parent
