"""Twins of ``tropical.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._common import UFUNCS, identity

TILE = constant("primitives/tropical.cu", "kTile")


@dataclass(frozen=True)
class Factor:
    entries: Array
    step: int


@Kernel
def tropical_tiles(
    tiles: int,
    rows: int,
    inner: int,
    columns: int,
    a: Factor,
    b: Factor,
    c: Array,
    arg: Array,
    *,
    Op: str,
    kArg: bool,
) -> None:
    c[...] = identity(Op, c.dtype)
    if kArg:
        arg[...] = -1
    improves = np.less if Op == "Min" else np.greater
    for k in range(inner):
        sums = a.entries[..., :, k, None] + b.entries[..., None, k, :]
        if kArg:
            arg[improves(sums, c)] = k
        UFUNCS[Op](c, sums, out=c)
