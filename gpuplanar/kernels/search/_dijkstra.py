"""Twins of ``dijkstra.cu``."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.search._steps import Cells, steps_from
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr, Heaps


@dataclass(frozen=True)
class Sources:
    vertex: Array
    each: int = 1


@dataclass(frozen=True)
class Goal:
    limit: float = np.inf
    wanted: Array = None
    num_wanted: int = 0


@dataclass(frozen=True)
class SearchRows:
    distance: Array
    parent_arc: Array = None
    offsets: Array = None
    first_vertex: Array = None

    def starting_at(self, search: int) -> SearchRows:
        if self.offsets is None:
            parent_arc = None if self.parent_arc is None else self.parent_arc[search:]
            return SearchRows(self.distance[search:], parent_arc)
        return SearchRows(self.distance, None, self.offsets[search:], self.first_vertex[search:])


@Kernel
def dijkstra(
    searches: int,
    sources: Sources,
    vertices: int,
    arcs: Csr,
    goal: Goal,
    heaps: Heaps,
    rows: SearchRows,
    stint: Stint,
) -> None:
    # The search is sequential, and lists are faster than arrays one element at a time.
    first_arc, heads, weights = arcs.offsets.tolist(), arcs.head.tolist(), arcs.weight.tolist()
    limit, wanted, offsets, first_vertex = goal.limit, goal.wanted, rows.offsets, rows.first_vertex
    if offsets is None:
        offsets, first_vertex = np.arange(searches + 1) * vertices, np.zeros(searches, int)
    for search, starts in enumerate(sources.vertex.reshape(searches, sources.each).tolist()):
        best, parent, missing = dict.fromkeys(starts, 0.0), {}, goal.num_wanted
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
        for out, found, default in ((rows.distance, best, np.inf), (rows.parent_arc, parent, -1)):
            if out is not None:
                row = out.reshape(-1)[offsets[search] : offsets[search + 1]]
                row[:] = default
                row[np.fromiter(found, int) - first_vertex[search]] = list(found.values())


@dataclass(frozen=True)
class Claims:
    distance: Array
    owner: Array

    @property
    def k(self) -> int:
        return self.owner.shape[1]


@Kernel
def claim_nearest(
    one: int, sources: Sources, arcs: Csr, limit: float, heaps: Heaps, claims: Claims, stint: Stint
) -> None:
    _claim(sources, arcs, limit, claims)


@Kernel
def claim_cells(
    one: int,
    sources: Sources,
    arcs: Cells,
    limit: float,
    heaps: Heaps,
    claims: Claims,
    stint: Stint,
) -> None:
    _claim(sources, arcs, limit, claims)


def _claim(sources: Sources, arcs: Csr | Cells, limit: float, claims: Claims) -> None:
    steps = steps_from(arcs)
    heap = [(0.0, owner, v) for owner, v in enumerate(sources.vertex.tolist())]
    settled: dict[int, dict[int, float]] = defaultdict(dict)
    while heap:
        here, owner, v = heappop(heap)
        if owner in settled[v] or len(settled[v]) == claims.k:
            continue
        settled[v][owner] = here
        for u, weight in steps(v):
            if (there := here + weight) <= limit and there < np.inf:
                heappush(heap, (there, owner, u))
    for v, found in settled.items():
        claims.owner[v, : len(found)] = list(found)
        claims.distance[v, : len(found)] = list(found.values())
