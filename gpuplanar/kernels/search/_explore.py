"""Twins of ``explore.cu``. Its searches end alike, but this one gives up at other times."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from heapq import heappop, heappush
from itertools import chain, islice, takewhile

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.search._steps import Cells, steps_from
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


def _is_within(here: float, limit: float, step: tuple[int, float]) -> bool:
    return here + step[1] <= limit


def _found(
    source: int, steps_of: Callable[[int], Iterable[tuple[int, float]]], targets: Csr, reach: Reach
) -> dict[int, float] | None:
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
        out, steps = iter(steps_of(v)), steps - 1
        taken = list(islice(out, SORTED_DEGREE + 1))
        if len(taken) > SORTED_DEGREE:
            taken = list(takewhile(partial(_is_within, here, limit), chain(taken, out)))
            steps -= len(taken)
        if steps < 0:
            return None
        for u, weight in taken:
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
    _explore(sources, arcs, targets, reach, finds)


@Kernel
def explore_cells(
    searches: int,
    sources: Array,
    arcs: Cells,
    targets: Csr,
    reach: Reach,
    trails: Trails,
    finds: Finds,
    *,
    kHashed: bool,
) -> None:
    _explore(sources, arcs, targets, reach, finds)


def _explore(sources: Array, arcs: Csr | Cells, targets: Csr, reach: Reach, finds: Finds) -> None:
    steps_of = steps_from(arcs)
    for search, source in enumerate(sources.tolist()):
        if (found := _found(source, steps_of, targets, reach)) is None:
            finds.count[search] = GAVE_UP
            continue
        run = slice(finds.size[0], finds.size[0] + len(found))
        if run.stop > finds.capacity:
            return
        finds.begin[search], finds.count[search], finds.size[0] = run.start, len(found), run.stop
        finds.target[run], finds.distance[run] = list(found), list(found.values())
