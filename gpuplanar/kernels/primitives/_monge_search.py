"""The search of ``monge.cu`` in array operations, for entries that a Python function gives.

It is the twin of that kernel, and also serves implicit matrices on every backend.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array

Entries = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class RaggedOps:
    """What the search needs of a backend."""

    xp: Any
    ranges: Callable[[Array, Array], tuple[Array, Array]]
    """Every integer of every range, as ``(range, integer)``."""
    least: Callable[[Array, Array], Array]
    """The minimum of each segment of values, given the sizes of the segments, none of them 0."""
    nonzero: Callable[[Array], Array]


def first_finite(ops: RaggedOps, entries: Entries, start: Array, end: Array) -> Array:
    """For each line, the first index from ``start`` with a finite entry, or else its ``end``."""
    xp, found, width = ops.xp, end.copy(), 1
    line = ops.nonzero(start < end)
    low = start[line]
    while len(line):
        high = xp.minimum(low + width, end[line])
        owner, k = ops.ranges(low, high)
        found[line] = ops.least(
            xp.where(entries(line[owner], k) < np.inf, k, end[line][owner]), high - low
        )
        left = ops.nonzero((found[line] == end[line]) & (high < end[line]))
        line, low = line[left], high[left]
        # Doubling keeps the probes within twice those needed, and the cap keeps them in memory.
        width = min(2 * width, max(1, (1 << 22) // max(1, len(line))))
    return found


def search(
    ops: RaggedOps,
    a: Entries,
    b: Entries,
    rows: tuple[Array, Array],
    middles: Array,
    columns: tuple[Array, Array],
    rounds: int,
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Yields every entry of a batch of (min, +) products: ``(row, column, value, middle)``.

    Rows are numbered through the batch, and ``rows`` gives each product's number of them and each
    row's first finite index; likewise ``columns``. No row or column may be wholly infinite.
    ``a(row, k)`` and ``b(column, k)`` give the entries.
    """
    xp, (p, alpha), (r, beta) = ops.xp, rows, columns
    first_row, first_column, first_entry = (size.cumsum() - size for size in (p, r, p * r))
    best_middle = xp.zeros(len(ops.ranges(p * 0, p * r)[0]), np.int64)
    row_top, column_top = _top_stride(xp, p, rounds), _top_stride(xp, r, rounds)
    for number in range(2, rounds):
        new_rows = number % 2
        strides = row_top >> (number - 1) // 2, column_top >> (number - 2) // 2
        t, i, j = _new_entries(ops, p, r, strides, new_rows)
        if len(t) == 0:
            continue
        own, row, column = first_entry[t] + i * r[t] + j, first_row[t] + i, first_column[t] + j

        # An entry's best middle lies between those of its two solved neighbours.
        at, stride, size = (i, strides[0][t], p[t]) if new_rows else (j, strides[1][t], r[t])
        apart = stride * (r[t] if new_rows else 1)
        has_before, has_after = at >= stride, at + stride < size
        before = best_middle[own - apart * has_before] * has_before
        after = xp.where(has_after, best_middle[own + apart * has_after], middles[t] - 1)
        low, high = xp.minimum(before, after), xp.maximum(before, after) + 1

        owner, k = ops.ranges(low, high)
        sums = a(row[owner], k) + b(column[owner], k)
        value = ops.least(sums, high - low)
        middle = ops.least(xp.where(sums == value[owner], k, high[owner]), high - low)
        best_middle[own] = xp.where(value < np.inf, middle, xp.maximum(alpha[row], beta[column]))
        yield row, column, value, xp.where(value < np.inf, middle, -1)


def _top_stride(xp: Any, size: Array, rounds: int) -> Array:
    """The greatest power of two that fits in each size."""
    stride = xp.ones(len(size), np.int64)
    for _ in range(rounds // 2):
        stride = stride << (2 * stride <= size)
    return stride


def _new_entries(
    ops: RaggedOps, p: Array, r: Array, strides: tuple[Array, Array], new_rows: int
) -> tuple[Array, Array, Array]:
    """``(product, row, column)`` at odd multiples of one stride and all multiples of the other."""
    is_active = strides[1 - new_rows] > 0
    row_stride, column_stride = (ops.xp.maximum(stride, 1) for stride in strides)
    row_step, column_step = row_stride << new_rows, column_stride << 1 - new_rows
    down, across = (p - row_stride) // row_step + 1, (r - column_stride) // column_step + 1
    t, nth = ops.ranges(p * 0, down * across * is_active)
    i = row_stride[t] - 1 + nth // across[t] * row_step[t]
    return t, i, column_stride[t] - 1 + nth % across[t] * column_step[t]


def rounds_for(longest_side: int) -> int:
    return 2 * longest_side.bit_length() + 1
