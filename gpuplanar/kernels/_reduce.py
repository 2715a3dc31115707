"""Twins of ``reduce.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import UFUNCS, identity


@Kernel
def reduce_by_key(size: int, keys: Array, values: Array, out: Array, *, Op: str) -> None:
    UFUNCS[Op].at(out, keys[keys >= 0], values[keys >= 0])


@Kernel
def reduce_ranges(
    ranges: int, begin: Array, end: Array, leaves: int, tree: Array, out: Array, *, Op: str
) -> None:
    out[:] = identity(Op, out.dtype)
    low, high = begin.astype(np.int64) + leaves, end.astype(np.int64) + leaves
    while (unfinished := low < high).any():
        for takes, node in ((low % 2 == 1, low), (high % 2 == 1, high - 1)):
            takes &= unfinished
            out[takes] = UFUNCS[Op](tree[node[takes]], out[takes])
        low, high = (low + 1) // 2, high // 2
