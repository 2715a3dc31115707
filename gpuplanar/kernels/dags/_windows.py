"""Twins of ``windows.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.dags._alignment import Alignment
from gpuplanar.kernels.support._common import ranges


@dataclass(frozen=True)
class Windows:
    start: Array
    width: int
    first: Array
    last: Array
    distance: Array

    @property
    def count(self) -> int:
        return len(self.start)


@Kernel
def align_windows(
    items: int, stride: int, grid: Alignment, windows: Windows, scratch: Array, room: int
) -> None:
    # All corridors at once, an antidiagonal at a time. Cell -1 stands for all that lies outside.
    own = (2 * np.arange(items) + 1) * stride
    start, after = (
        windows.start[own - 1, None],
        np.minimum((own + stride) // 2, windows.count // 2 + 1),
    )
    low = np.maximum(windows.first[(own - stride) // 2], start).ravel()
    high = np.minimum(windows.last[after], start + windows.width).ravel()
    place = np.cumsum(high - low + 1) - high - 1
    strip, j = ranges(low, high + 1)
    i, cell = strip % grid.rows, np.arange(len(j))
    before = [
        np.where(
            (i > 0) & (low[strip - 1] <= at) & (at <= high[strip - 1]), place[strip - 1] + at, -1
        )
        for at in (j - 1, j)
    ]
    before.append(np.where(j > low[strip], cell - 1, -1))
    came_from, steps = np.stack(before), np.stack(grid.into(i, j))
    time, distance = i + j - start[strip // grid.rows, 0], np.full(len(j) + 1, np.inf)
    order, parent = np.argsort(time, kind="stable"), np.full(len(j), -1)
    starts, *rounds = np.split(order, np.flatnonzero(np.diff(time[order])) + 1)
    distance[starts] = 0
    for these in rounds:
        offers = np.fmin(distance[came_from[:, these]] + steps[:, these], np.inf)
        distance[these], parent[these] = offers.min(axis=0), came_from[offers.argmin(axis=0), these]

    at = (place + high)[grid.rows - 1 :: grid.rows]
    windows.distance[own - 1] = distance[at]
    if stride > 1:
        windows.last[own // 2], at = 0, at[np.isfinite(distance[at])]
        while len(at := at[at >= 0]):
            where = own[strip[at] // grid.rows] // 2, i[at]
            windows.first[where], windows.last[where] = (
                j[at],
                np.maximum(windows.last[where], j[at]),
            )
            at = parent[at]
