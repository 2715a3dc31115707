"""Twins of ``regions.cu``."""

from __future__ import annotations

from heapq import heappop, heappush

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import lockstep, rows


@Kernel
def parallel_dijkstra(
    one: int,
    vertices: int,
    offsets: Array,
    head: Array,
    weight: Array,
    capacity: int,
    heap_keys: Array,
    heap_vertices: Array,
    distance: Array,
) -> None:
    heap = sorted((here, v) for v, here in enumerate(distance.tolist()) if here < np.inf)
    while heap:
        here, v = heappop(heap)
        if here == distance[v]:
            arcs = slice(offsets[v], offsets[v + 1])
            there, u = here + weight[arcs], head[arcs]
            improves = there < distance[u]
            np.minimum.at(distance, u, there)
            for entry in set(zip(there[improves].tolist(), u[improves].tolist(), strict=True)):
                heappush(heap, entry)


@Kernel
def enter_regions(
    regions: int,
    vertex_offsets: Array,
    boundary_offsets: Array,
    row_offsets: Array,
    table: Array,
    to_boundary: Array,
    distance: Array,
) -> None:
    for b in lockstep(regions, boundary_offsets):
        owner, entry = rows(row_offsets, b)
        region = np.searchsorted(boundary_offsets, b, "right") - 1
        v = entry + (vertex_offsets[region] - row_offsets[b])[owner]
        distance[v] = np.minimum(distance[v], to_boundary[b][owner] + table[entry])
