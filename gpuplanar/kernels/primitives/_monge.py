"""Twins of ``monge.cu``."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.primitives._monge_search import RaggedOps, first_finite, rounds_for, search
from gpuplanar.kernels.support._common import ranges, rows

GRID_STEP = constant("primitives/monge.cu", "kGridStep")

_OPS = RaggedOps(
    np,
    ranges,
    lambda values, sizes: np.minimum.reduceat(values, sizes.cumsum() - sizes),
    np.flatnonzero,
)


@dataclass(frozen=True)
class Batch:
    products: Array
    list_bounds: Array
    items: Array


@dataclass(frozen=True)
class Matrices:
    a: Array
    b: Array
    c: Array
    arg: Array = None


@dataclass(frozen=True)
class Plan:
    parts: int
    rounds: int
    scratch: Array
    slot_size: int


@Kernel
def monge_products(
    shares: int,
    batch: Batch,
    matrices: Matrices,
    plan: Plan,
    first_round: int,
    end_round: int,
    improve: bool,
    *,
    Op: str,
) -> None:
    if end_round < plan.rounds:
        return  # The last launch does all rounds.
    sign = 1 if Op == "Min" else -1
    a, b, c = (matrix.reshape(-1) for matrix in (matrices.a, matrices.b, matrices.c))
    entries = np.cumsum(np.diff(batch.list_bounds)[batch.products[:, ::2], 0].prod(axis=1))
    for some in np.split(batch.products, np.flatnonzero(np.diff(entries >> 20)) + 1):
        for at, value, middle in _entries(some, batch.list_bounds, batch.items, a, b, sign):
            c[at] = sign * (np.minimum(value, sign * c[at]) if improve else value)
            if matrices.arg is not None:
                matrices.arg.reshape(-1)[at] = middle


def _entries(
    products: Array, list_bounds: Array, items: Array, a: Array, b: Array, sign: int
) -> Iterator[tuple[Array, Array, Array]]:
    """Addresses in c, with their values and best middles. A later one replaces an earlier."""
    first_middle, q = list_bounds[products[:, 1], 0], np.diff(list_bounds)[products[:, 1], 0]
    (row_of, row), (column_of, column) = (
        ranges(*list_bounds[products[:, side]].T) for side in (0, 2)
    )

    def in_a(i: Array, k: Array) -> Array:
        entry = a[items[row[i], 0] + items[first_middle[row_of[i]] + k, 0]]
        return np.where(k >= items[row[i], 2], sign * entry, np.inf)

    def in_b(j: Array, k: Array) -> Array:
        entry = b[items[column[j], 0] + items[first_middle[column_of[j]] + k, 1]]
        return np.where(k <= items[column[j], 2], sign * entry, np.inf)

    i, j = rows(np.searchsorted(column_of, np.arange(len(q) + 1)), row_of)
    value, middle = np.full(len(i), np.inf), np.full(len(i), -1)
    few = np.where(q <= GRID_STEP, q, 0)[row_of[i]]
    for k in range(few.max(initial=0)):
        at = np.flatnonzero(k < few)
        sums = in_a(i[at], k) + in_b(j[at], k)
        middle[at[sums < value[at]]], value[at] = k, np.minimum(sums, value[at])
    yield items[row[i], 1] + items[column[j], 1], value, middle

    q = np.where(q > GRID_STEP, q, 0)
    alpha = first_finite(_OPS, in_a, items[row, 2], q[row_of])
    beta = first_finite(_OPS, in_b, 0 * column, q[column_of])
    row, row_of, alpha = (array[alpha < q[row_of]] for array in (row, row_of, alpha))
    column, column_of, beta = (array[beta < q[column_of]] for array in (column, column_of, beta))
    p, r = (np.bincount(owner, minlength=len(q)) for owner in (row_of, column_of))
    rounds = rounds_for(int(max(p.max(initial=0), r.max(initial=0))))
    for i, j, value, middle in search(_OPS, in_a, in_b, (p, alpha), q, (r, beta), rounds):
        yield items[row[i], 1] + items[column[j], 1], value, middle
