"""Twins of ``reduce.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._common import UFUNCS, identity
from gpuplanar.kernels.support._fixed import from_fixed, to_fixed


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


@Kernel
def sum_runs(runs: int, offsets: Array, terms: Array, out: Array) -> None:
    sizes, is_finite = np.diff(offsets), np.isfinite(terms)
    run, finite = np.repeat(np.arange(runs), sizes), np.where(is_finite, terms, 0)
    greatest, words = np.full(runs, 2.0**-901), np.zeros((runs, 2), np.int64)
    np.maximum.at(greatest, run, abs(finite))
    bits = 62 - np.frexp(sizes | 1)[1]
    high_factor, low_factor = np.ldexp(1.0, bits - np.frexp(greatest)[1]), np.ldexp(1.0, bits)
    np.add.at(words, run, to_fixed(finite, high_factor[run], low_factor[run]))
    not_finite = np.bincount(run[~is_finite], terms[~is_finite], runs)
    total = from_fixed(words, high_factor, low_factor)
    out[:] = np.where(not_finite == 0, total, not_finite)
