"""Twins of ``line_cuts.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._views import Csr

CUT = 2


@dataclass(frozen=True)
class Heights:
    own: Array
    reach: Array


@Kernel
def find_reach(arcs: int, vertices: int, neighbours: Csr, heights: Heights) -> None:
    tails = np.flatnonzero(np.diff(neighbours.offsets))
    for own, reach in zip(heights.own.T, heights.reach.T, strict=True):
        reach[tails] = np.maximum.reduceat(own[neighbours.head], neighbours.offsets[tails])


@Kernel
def cut_by_lines(pieces: int, offsets: Array, vertex: Array, heights: Heights, side: Array) -> None:
    def totals(values: Array) -> Array:
        return np.add.reduceat(values, offsets[:-1], dtype=np.int64)

    own, size = heights.own[vertex], np.diff(offsets)
    mean = np.repeat(totals(own) // size[:, None], size, axis=0)
    sides = np.where(own > mean, 1, CUT * (heights.reach[vertex] > mean))
    best = np.where(totals(sides == 1) > 0, totals(sides == CUT), len(vertex) + 1).argmin(axis=1)
    side[:] = sides[np.arange(len(vertex)), np.repeat(best, size)]
