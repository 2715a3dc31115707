"""Twins of ``explore.cu``. Its searches end alike, but this one gives up at other times."""

from __future__ import annotations

from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._views import Csr

GAVE_UP = constant("search/explore.cu", "kGaveUp")
NO_ROOM = constant("search/explore.cu", "kNoRoom")


@dataclass(frozen=True)
class Trails:
    marks: Array
    lists: Array
    vertices: int


@dataclass(frozen=True)
class Reach:
    limit: float
    width: float
    enough: int
    steps: int
    rounds: int


@dataclass(frozen=True)
class Finds:
    target: Array
    distance: Array
    size: Array
    capacity: int
    begin: Array
    count: Array


def _found(source: int, arcs: Csr, targets: Csr, reach: Reach) -> dict[int, float] | None:
    heap, settled, limit = [(0.0, source)], set[int](), reach.limit
    found: dict[int, float] = {}
    while heap and heap[0][0] <= limit and heap[0][0] < np.inf:
        here, v = heappop(heap)
        if v in settled:
            continue
        settled.add(v)
        if len(settled) > reach.steps:
            return None
        found |= dict.fromkeys(targets.head[targets.offsets[v] : targets.offsets[v + 1]], here)
        if 0 < reach.enough <= len(found):
            limit = here
        out = slice(arcs.offsets[v], arcs.offsets[v + 1])
        for u, weight in zip(arcs.head[out].tolist(), arcs.weight[out].tolist(), strict=True):
            heappush(heap, (here + weight, u))
    return found


@Kernel
def explore(
    searches: int,
    sources: Array,
    arcs: Csr,
    targets: Csr,
    reach: Reach,
    trails: Trails,
    finds: Finds,
) -> None:
    finds.count[:] = NO_ROOM
    for search, source in enumerate(sources.tolist()):
        if (found := _found(source, arcs, targets, reach)) is None:
            finds.count[search] = GAVE_UP
            continue
        run = slice(finds.size[0], finds.size[0] + len(found))
        if run.stop > finds.capacity:
            return
        finds.begin[search], finds.count[search], finds.size[0] = run.start, len(found), run.stop
        finds.target[run], finds.distance[run] = list(found), list(found.values())
