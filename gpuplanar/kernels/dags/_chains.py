"""Twins of ``chains.cu``."""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._stints import Stint


@dataclass(frozen=True)
class Staircases:
    words: Array
    words_each: int
    point_at: Array


@Kernel
def sweep_chains(
    searches: int,
    points: int,
    height: Array,
    weight: Array,
    sources: Array,
    scratch: Staircases,
    length: Array,
    parent: Array,
    stint: Stint,
) -> None:
    heights, weights = height.tolist(), weight.tolist()
    for search in range(searches):
        first = 0 if sources is None else int(sources[search])
        lowest = 0 if sources is None else heights[first]
        best, before = [-np.inf] * points, [-1] * points
        stairs: list[int] = []
        for p in range(first, points):
            if heights[p] >= lowest:
                step = end = bisect(stairs, heights[p], key=heights.__getitem__)
                before[p] = stairs[step - 1] if step else -1
                best[p] = (best[before[p]] if step else 0) + weights[p]
                while end < len(stairs) and best[stairs[end]] <= best[p]:
                    end += 1
                stairs[step:end] = [p]
        length.reshape(searches, points)[search] = best
        if parent is not None:
            parent[:] = before


@dataclass(frozen=True)
class MatchCorners:
    match: Array
    height: Array
    is_end: Array

    @property
    def size(self) -> int:
        return len(self.match)


@Kernel
def sweep_matches(
    one: int,
    corners: MatchCorners,
    weight: Array,
    source: int,
    scratch: Staircases,
    length: Array,
    parent: Array,
    stint: Stint,
) -> None:
    heights: list[int] = []
    stairs: list[int] = []
    for own, height, is_end in zip(
        *(each.tolist() for each in vars(corners).values()), strict=True
    ):
        step = end = bisect(heights, height)
        before = length[stairs[step - 1]] if step else 0 if source in (-1, own) else -np.inf
        if not is_end:
            length[own], parent[own] = before + weight[own], stairs[step - 1] if step else -1
        elif length[own] >= max(before, 0):
            while end < len(stairs) and length[stairs[end]] <= length[own]:
                end += 1
            heights[step:end], stairs[step:end] = [height], [own]


@Kernel
def join_dominating(points: int, height: Array, table: Array) -> None:
    table[:] = np.where(np.triu(height[:, None] < height), 0, -np.inf)


@Kernel
def sweep_layers(
    one: int, points: int, y: Array, is_copy: Array, tops: Array, layer: Array, stint: Stint
) -> None:
    lowest: list[int] = []
    for p, own in enumerate(y.tolist()):
        layer[p] = at = layer[p - 1] if is_copy[p] else bisect(lowest, own)
        lowest[at : at + 1] = [own]
