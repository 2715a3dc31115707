"""Ragged batches of Monge products over views of tables. ``monge.cu`` explains the lists.

All products of a batch halve their strides together, so the number of launches is the logarithm of
the longest side, and does not grow with the number of products.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.kernels.primitives._monge import GRID_STEP, Batch, Matrices, Plan, monge_products
from gpuplanar.kernels.primitives._monge_search import rounds_for
from gpuplanar.primitives._ids import ids
from gpuplanar.primitives._segments import ranges

# Below this many entries, a product is not worth a launch for each round.
_WORTH_SHARING = 1 << 14
_PROBES_PER_TEAM = 1024
_UNBOUNDED = 2**62


@dataclass(frozen=True)
class Lists:
    """Lists in CSR form, whose items each give an offset into two matrices, and maybe a bound."""

    offsets: Array
    in_first: Array
    in_second: Array
    bound: Array = None
    ends: Array = None
    """If given, lists may overlap, and ``offsets`` has only where each begins."""

    def limits(self) -> tuple[Array, Array]:
        return (
            (self.offsets[:-1], self.offsets[1:])
            if self.ends is None
            else (self.offsets, self.ends)
        )


def multiply_batch(
    backend: Backend,
    a: Array,
    b: Array,
    c: Array,
    sides: tuple[Lists, Lists, Lists],
    products: tuple[Array, Array, Array] | None = None,
    *,
    op: str = "Min",
    improve: bool = False,
    arg: Array = None,
) -> None:
    """``c[rows, columns] = a[rows, middles] ⊗ b[middles, columns]`` for each product.

    ``sides`` has the lists of rows, middles and columns, and ``products`` says which of each a
    product takes; by default product i takes list i. With ``improve``, ``c`` keeps
    the entries that are as good already. What is written must not be read.
    """
    chosen = products or (ids(backend, len(sides[0].limits()[0])),) * 3
    count = len(chosen[0])
    if count == 0:
        return
    bounds = [backend.xp.stack(side.limits(), axis=1).astype(np.int64) for side in sides]
    p, q, r = backend.to_host(
        backend.xp.stack([(b[:, 1] - b[:, 0]).max() for b in bounds])
    ).tolist()
    batch, matrices = _batch(backend, sides, bounds, chosen), Matrices(a, b, c, arg)
    for plan, teams, first, end in _launches(backend, count, p, q, r):
        kernel = monge_products.in_teams(size=max(WARP, p * r // 4, q // 4), at_most=teams)
        kernel.launch(
            backend, count * plan.parts, batch, matrices, plan, first, end, improve, Op=op
        )


def _launches(
    backend: Backend, count: int, p: int, q: int, r: int
) -> Iterator[tuple[Plan, int | None, int, int]]:
    """For products no larger than p x q x r: each launch's plan, most teams, and rounds."""
    down, across = (size // GRID_STEP + 2 for size in (p, r))
    slot_size, rounds = down * across + 2 * (p + r), rounds_for(max(down, across)) + 1
    # The members of a team share a wide range, so then wide products are worth more teams too.
    size = max(p * r, 2 * q * (p + r)) if backend.smallest_team > 1 else p * r
    if count >= 2 * backend.parallel_teams or size < _WORTH_SHARING or backend.parallel_teams == 1:
        slots = backend.batch_size(min(count, backend.parallel_teams), 4 * slot_size)
        yield (
            Plan(1, rounds, backend.xp.empty(slots * slot_size, np.int32), slot_size),
            slots,
            0,
            rounds,
        )
        return
    scratch = backend.xp.empty(count * slot_size, np.int32)
    most = -(-8 * backend.parallel_teams // count)
    has_grid = min(q, max(p, r)) > GRID_STEP
    probes = p * r * max(GRID_STEP, 2 * GRID_STEP * q // max(p, r) if has_grid else q)
    # A part for each line or entry to be searched, until the last round has too many for that.
    useful = [p + r, 2, *(min(1 << nth, down * across) for nth in range(rounds - 3))]
    useful.append(min(p * r, probes // _PROBES_PER_TEAM + 1))
    for now in range(0 if has_grid else rounds - 1, rounds):
        yield Plan(min(most, useful[now]), rounds, scratch, slot_size), None, now, now + 1


def _batch(
    backend: Backend, sides: Sequence[Lists], bounds: Sequence[Array], chosen: Sequence[Array]
) -> Batch:
    """The lists of all three sides, numbered through."""
    first_list, first_item, lists, placed = 0, 0, [], []
    for side, own_bounds, which in zip(sides, bounds, chosen, strict=True):
        lists.append(which + first_list)
        placed.append(own_bounds + first_item)
        first_list += len(own_bounds)
        first_item += len(side.in_first)
    items = [
        _items(backend, side, bound) for side, bound in zip(sides, (0, 0, _UNBOUNDED), strict=True)
    ]
    products = backend.xp.stack(lists, axis=1).astype(np.int32, copy=False)
    return Batch(products, backend.xp.concatenate(placed), backend.xp.concatenate(items))


def _items(backend: Backend, side: Lists, default_bound: int) -> Array:
    items = backend.xp.empty((len(side.in_first), 3), np.int64)
    items[:, 0], items[:, 1] = side.in_first, side.in_second
    items[:, 2] = default_bound if side.bound is None else side.bound
    return items


def ordered_pairs(backend: Backend, count: int) -> tuple[Array, Array]:
    """All pairs of numbers below ``count``, the lower first."""
    first, second = ranges(
        backend, ids(backend, count) + 1, backend.xp.full(count, count, np.int32)
    )
    return first, second.astype(np.int32)


def headroom(backend: Backend, weights: Array, terms: int | None = None) -> float:
    """A power of two to divide weights by, so that no sum overflows: 1 for all but huge ones.

    A sum has each weight once, or any ``terms`` of them. Sums that overflow all tie, or meet the
    other infinity, and a table of them is not Monge.
    """
    largest = largest_size(backend, weights)
    return 2.0 ** max(0, math.frexp(largest)[1] + (terms or len(weights)).bit_length() - 1022)


def largest_size(backend: Backend, weights: Array) -> float:
    """Of those that are finite."""
    if len(weights) == 0:
        return 0.0
    if (largest := backend.item(backend.xp.maximum(weights.max(), -weights.min()))) < np.inf:
        return largest
    return backend.item(backend.xp.where(weights < np.inf, abs(weights), 0.0).max())


def scaled_down(backend: Backend, weights: Array, factor: float) -> Array:
    """A negative factor turns longest paths into shortest ones. Closed edges stay closed."""
    return backend.xp.where(weights < np.inf, weights / factor + 0.0, np.inf)


def scale_back(lengths: Array, factor: float) -> None:
    if factor != 1:
        with np.errstate(over="ignore"):
            lengths *= factor
            lengths += 0.0
