"""Twins of ``explore.cu``. Its searches end alike, but this one gives up at other times."""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass
from functools import partial
from heapq import heappop, heappush
from operator import add

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._views import Csr

GAVE_UP = constant("search/explore.cu", "kGaveUp")
PUT_OFF = constant("search/explore.cu", "kPutOff")
OUTGROWN = constant("search/explore.cu", "kOutgrown")
SORTED_DEGREE = constant("search/explore.cu", "kSortedDegree")


@dataclass(frozen=True)
class Trails:
    marks: Array
    lists: Array
    holder: Array
    size: int


@dataclass(frozen=True)
class Reach:
    limit: float
    width: float
    enough: int
    steps: int
    stint: int


@dataclass(frozen=True)
class Finds:
    target: Array
    distance: Array
    size: Array
    capacity: int
    begin: Array
    count: Array


def _found(source: int, arcs: Csr, targets: Csr, reach: Reach) -> dict[int, float] | None:
    heap, settled, limit, steps = [(0.0, source)], set[int](), reach.limit, reach.steps
    found: dict[int, float] = {}
    while heap and heap[0][0] <= limit and heap[0][0] < np.inf:
        here, v = heappop(heap)
        if v in settled:
            continue
        settled.add(v)
        found |= dict.fromkeys(targets.head[targets.offsets[v] : targets.offsets[v + 1]], here)
        if 0 < reach.enough <= len(found):
            limit = here
        out, steps = slice(arcs.offsets[v], arcs.offsets[v + 1]), steps - 1
        if out.stop - out.start > SORTED_DEGREE:
            count = bisect(arcs.weight[out], limit, key=partial(add, here))
            out, steps = slice(out.start, out.start + count), steps - count
        if steps < 0:
            return None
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
    *,
    kHashed: bool,
) -> None:
    for search, source in enumerate(sources.tolist()):
        if (found := _found(source, arcs, targets, reach)) is None:
            finds.count[search] = GAVE_UP
            continue
        run = slice(finds.size[0], finds.size[0] + len(found))
        if run.stop > finds.capacity:
            return
        finds.begin[search], finds.count[search], finds.size[0] = run.start, len(found), run.stop
        finds.target[run], finds.distance[run] = list(found), list(found.values())
