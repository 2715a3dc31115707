"""Twins of ``regions.cu``."""

from __future__ import annotations

from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._common import lockstep, rows
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr, Heaps


@dataclass(frozen=True)
class Regions:
    vertex_offsets: Array
    gate_offsets: Array
    row_offsets: Array
    lengths: Array


@Kernel
def parallel_dijkstra(
    one: int, vertices: int, arcs: Csr, heaps: Heaps, distance: Array, stint: Stint
) -> None:
    heap = sorted((here, v) for v, here in enumerate(distance.tolist()) if here < np.inf)
    while heap:
        here, v = heappop(heap)
        if here == distance[v]:
            own = slice(arcs.offsets[v], arcs.offsets[v + 1])
            there, u = here + arcs.weight[own], arcs.head[own]
            improves = there < distance[u]
            np.minimum.at(distance, u, there)
            for entry in set(zip(there[improves].tolist(), u[improves].tolist(), strict=True)):
                heappush(heap, entry)


@Kernel
def enter_regions(num_regions: int, regions: Regions, to_gate: Array, distance: Array) -> None:
    for gate in lockstep(num_regions, regions.gate_offsets):
        owner, entry = rows(regions.row_offsets, gate)
        region = np.searchsorted(regions.gate_offsets, gate, "right") - 1
        v = entry + (regions.vertex_offsets[region] - regions.row_offsets[gate])[owner]
        distance[v] = np.minimum(distance[v], to_gate[gate][owner] + regions.lengths[entry])
