"""Reductions by key and over ranges.

A reduction by key is one launch of atomic operations, and O(n) work. Reductions over ranges build a
binary tree in O(n) work and O(log n) rounds, and each range then reads O(log n) of its nodes.
"""

from __future__ import annotations

import operator

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.primitives._reduce import reduce_by_key, reduce_ranges
from gpuplanar.kernels.support._common import identity
from gpuplanar.primitives._ids import ids
from gpuplanar.primitives._scan import OPERATORS


def by_key(backend: Backend, keys: Array, values: Array, groups: int, op: str = "add") -> Array:
    """The sum, minimum or maximum of the integers that have each key. Negative keys are skipped.

    The minimum also takes lengths: float64 values that are not negative.
    """
    values = backend.asarray(values, np.int64 if op == "add" else None)
    out = backend.xp.full(groups, identity(OPERATORS[op], values.dtype), values.dtype)
    reduce_by_key.launch(
        backend, len(keys), backend.asarray(keys, np.int32), values, out, Op=OPERATORS[op]
    )
    return out


def count_by_key(backend: Backend, keys: Array, groups: int) -> Array:
    return by_key(backend, keys, backend.xp.ones(len(keys), np.int64), groups)


def best_by_key(backend: Backend, keys: Array, score: Array, groups: int) -> Array:
    """For each key, the first position with the least score, or -1 if it has none."""
    best = by_key(backend, keys, score, groups, "min")
    keys = backend.xp.where(score == best[keys], keys, -1)
    first = by_key(backend, keys, ids(backend, len(keys)), groups, "min")
    return backend.xp.where(first < len(keys), first, -1)


def over_ranges(backend: Backend, values: Array, begin: Array, end: Array, op: str) -> Array:
    """The reduction of each ``values[begin:end]``, in O(log n) each and with no subtraction."""
    xp, leaves = backend.xp, len(values)
    combine = {"add": operator.add, "min": xp.minimum, "max": xp.maximum}[op]
    tree = xp.zeros(2 * leaves, values.dtype)
    tree[leaves:], high = values, leaves
    while high > 1:
        low = (high + 1) // 2
        with np.errstate(over="ignore", invalid="ignore"):
            tree[low:high] = combine(tree[2 * low : 2 * high : 2], tree[2 * low + 1 : 2 * high : 2])
        high = low
    out = xp.empty(len(begin), values.dtype)
    reduce_ranges.launch(backend, len(begin), begin, end, leaves, tree, out, Op=OPERATORS[op])
    return out
