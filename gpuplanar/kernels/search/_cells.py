"""Twins of ``cells.cu``."""

from __future__ import annotations

from heapq import heappop, heappush

import numpy as np

from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.search._dijkstra import Sources
from gpuplanar.kernels.search._steps import Cells, steps_from
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Heaps, Tree


@Kernel
def dijkstra_on_cells(
    one: int,
    sources: Sources,
    cells: Cells,
    limit: float,
    heaps: Heaps,
    tree: Tree,
    stint: Stint,
) -> None:
    best, parent, steps = tree.distance.data, tree.parent.data, steps_from(cells)
    heap = [(0.0, source) for source in np.unique(sources.vertex).tolist()]
    tree.distance[sources.vertex] = 0
    while heap:
        here, v = heappop(heap)
        if here > best[v]:
            continue
        for u, weight in steps(v):
            if (there := here + weight) < best[u] and there <= limit:
                best[u], parent[u] = there, v
                heappush(heap, (there, u))


@Kernel
def find_nearer_parents(size: int, cells: Cells, tree: Tree) -> None:
    v, distance, parent = np.arange(size, dtype=np.int32), tree.distance, tree.parent
    parent[:] = -1
    for direction in range(cells.directions):
        u, weight = cells.step(np, v, direction)
        there = distance[u]
        fits = (distance < there) & (distance + weight == there) & (there < np.inf)
        np.minimum.at(parent.view(np.uint32), u[fits], v[fits].view(np.uint32))
