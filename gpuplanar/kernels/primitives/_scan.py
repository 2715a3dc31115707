"""Twins of ``scan.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._common import UFUNCS, identity

SCAN_TILE = constant("primitives/scan.cu", "kScanTile")


@dataclass(frozen=True)
class Segmented:
    values: Array
    starts: Array

    @property
    def size(self) -> int:
        return len(self.values)


@Kernel
def scan_tiles(
    tiles: int,
    input: Segmented,
    scanned_totals: Array,
    exclusive: bool,
    out: Array,
    totals: Array,
    total_starts: Array,
    *,
    Op: str,
) -> None:
    values, starts, size = input.values, input.starts, input.size
    combine, neutral = UFUNCS[Op], identity(Op, values.dtype)
    width = min(SCAN_TILE, size)

    def tiled(items: Array, carried: Array, padding: float) -> Array:
        """One row for each tile, after a column for what is carried into it."""
        padded = np.full(tiles * width, padding, items.dtype)
        padded[:size] = items
        return np.column_stack([carried, padded.reshape(tiles, width)])

    carried = np.full(tiles, neutral, values.dtype)
    if scanned_totals is not None:
        carried[1:] = scanned_totals[: tiles - 1]
    scanned = tiled(values, carried, neutral)
    if starts is None:
        combine.accumulate(scanned, axis=1, out=scanned)
    else:
        restarts = tiled(starts, np.zeros(tiles, bool), False)
        for step in 2 ** np.arange(width.bit_length()):
            joined = combine(scanned[:, :-step], scanned[:, step:])
            np.copyto(scanned[:, step:], joined, where=~restarts[:, step:])
            restarts[:, step:] |= restarts[:, :-step].copy()
        if total_starts is not None:
            total_starts[:] = restarts[:, -1]
    if totals is not None:
        totals[:] = scanned[:, -1]
    if out is not None:
        out[:] = (scanned[:, :-1] if exclusive else scanned[:, 1:]).ravel()[:size]
        if exclusive and starts is not None:
            out[starts] = neutral
