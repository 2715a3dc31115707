"""Twins of ``tropical.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._common import UFUNCS
from gpuplanar.kernels.support._lengths import infinity

TILE = constant("primitives/tropical.cu", "kTile")
SMALL_TILE = constant("primitives/tropical.cu", "kSmallTile")


@dataclass(frozen=True)
class Factor:
    entries: Array
    step: int


@dataclass(frozen=True)
class Portion:
    rows: int
    inner: int
    columns: int
    side: int
    first_tile: int
    first_k: int
    end_k: int


@Kernel
def tropical_tiles(
    tiles: int,
    part: Portion,
    a: Factor,
    b: Factor,
    c: Array,
    arg: Array,
    *,
    Op: str,
    kArg: bool,
) -> None:
    if part.first_tile > 0:  # The first launch does all tiles.
        return
    if part.first_k == 0:
        c[...] = infinity(c.dtype) if Op == "Min" else -np.inf
        if kArg:
            arg[...] = -1
    improves = np.less if Op == "Min" else np.greater
    for k in range(part.first_k, part.end_k):
        sums = a.entries[..., :, k, None] + b.entries[..., None, k, :]
        if kArg:
            arg[improves(sums, c)] = k
        UFUNCS[Op](c, sums, out=c)
