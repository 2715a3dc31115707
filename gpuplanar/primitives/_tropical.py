"""Dense tropical matrix products.

A team computes one tile of the result, and tries every middle index. Square matrices of n entries
take O(n sqrt(n)) work and O(sqrt(n)) span. If both are Monge, `_monge.py` does less.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import backend_for
from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.primitives._tropical import SMALL_TILE, TILE, Factor, Portion, tropical_tiles
from gpuplanar.kernels.support._lengths import WHOLE, WHOLE_INFINITY, as_distances, as_lengths

SEMIRINGS = {"min_plus": "Min", "max_plus": "Max"}
# Of one tile: what it takes in any case, and for each inner index.
_SPAN_OF_A_TILE, _SPAN_OF_A_STEP = 150, 10
_SAMPLE = 1024


def tropical_matmul(
    a: Any, b: Any, semiring: str = "min_plus", *, backend: str | None = None
) -> Array:
    """``c[i, j]`` is the least ``a[i, k] + b[k, j]``, or the greatest for ``"max_plus"``.

    Leading dimensions are a batch, and broadcast as for ``@``. The result is float32 if both
    factors are, and otherwise float64. "No entry" is ``inf`` (``-inf`` for ``"max_plus"``), and
    stays so even when added to the opposite infinity. Large float64 factors of whole numbers are
    added in 32-bit integers where that is exact. O(pqr) work and O(q) depth.

    >>> from gpuplanar.primitives import tropical_matmul
    >>> tropical_matmul([[0, 2], [5, 0]], [[1, 9], [4, 3]])
    array([[1., 5.],
           [4., 3.]])
    """
    return _product(a, b, semiring, backend, with_arg=False)[0]


def tropical_matmul_with_arg(
    a: Any, b: Any, semiring: str = "min_plus", *, backend: str | None = None
) -> tuple[Array, Array]:
    """:func:`tropical_matmul`, and the first ``k`` that gives each entry, or -1 for no entry.

    >>> from gpuplanar.primitives import tropical_matmul_with_arg
    >>> product, arg = tropical_matmul_with_arg([[0, 2], [5, 0]], [[1, 9], [4, 3]])
    >>> arg.tolist()
    [[0, 1], [1, 1]]
    """
    return _product(a, b, semiring, backend, with_arg=True)


def checked_factors(
    a: Any, b: Any, backend: str | None
) -> tuple[Backend, Array, Array, tuple[int, ...]]:
    """The backend, the two factors in one type, and the shape of their product."""
    a, b = gate.reals(a, "a", keep_float32=True), gate.reals(b, "b", keep_float32=True)
    mismatch = f"a has shape {a.shape} and b has shape {b.shape}; give (..., p, q) and (..., q, r)"
    if len(a.shape) < 2 or len(b.shape) < 2 or a.shape[-1] != b.shape[-2]:
        raise ValueError(mismatch)
    try:
        shape = (*np.broadcast_shapes(a.shape[:-2], b.shape[:-2]), a.shape[-2], b.shape[-1])
    except ValueError:
        raise ValueError(f"{mismatch}, with batches that broadcast") from None
    chosen, dtype = backend_for(backend, a, b), np.promote_types(a.dtype, b.dtype)
    size = math.prod(shape) * dtype.itemsize
    chosen.require_memory(size, f"a product of shape {shape}", "multiply fewer rows at a time")
    return chosen, a.to(chosen, dtype), b.to(chosen, dtype), shape


def _product(
    a: Any, b: Any, semiring: str, backend: str | None, with_arg: bool
) -> tuple[Array, Array]:
    op = SEMIRINGS[gate.one_of(semiring, "semiring", SEMIRINGS)]
    chosen, a, b, shape = checked_factors(a, b, backend)
    with chosen.activate():
        sign = 1.0 if op == "Min" else -1.0
        if not (whole := _whole_factors(chosen, a, b, shape, sign)):
            return _multiply(chosen, a, b, shape, op, with_arg)
        c, arg = _multiply(chosen, whole.a, whole.b, shape, "Min", with_arg)
        c = as_distances(chosen.xp, c)
        c *= sign
        c += whole.offset
    return c, arg


class _WholeFactors(NamedTuple):
    """Those of a (min, +) product in 32 bits. It is the wanted one but for sign and ``offset``."""

    a: Array
    b: Array
    offset: float


def _whole_factors(
    backend: Backend, a: Array, b: Array, shape: tuple[int, ...], sign: float
) -> _WholeFactors | None:
    """If they are whole, all their sums lie within 31 bits, and the product is worth the look."""
    xp, size = backend.xp, math.prod(shape)
    conversions = backend.steps_to_convert * (a.size + b.size + size)
    if a.dtype != np.float64 or size * a.shape[-1] <= conversions:
        return None
    # A look at some entries spares most factors that do not qualify the rest.
    samples = (sign * each.ravel()[:: each.size // _SAMPLE | 1] for each in (a, b))
    if _least_entries(backend, *samples) is None:
        return None
    a, b = (a, b) if sign > 0 else (-a, -b)
    if (least := _least_entries(backend, a, b)) is None:
        return None
    a, b = (
        as_lengths(xp, x - low if low else x, WHOLE) for x, low in zip((a, b), least, strict=True)
    )
    return _WholeFactors(a, b, sign * sum(least) + 0.0)


def _least_entries(backend: Backend, *factors: Array) -> list[float] | None:
    """Or None, unless their sums are exact, and exceed the least by less than 31 bits."""
    xp, least, spread = backend.xp, [], 0.0
    for factor in factors:
        low, high = backend.item(factor.min()), backend.item(factor.max())
        if high == np.inf:
            high = backend.item(xp.where(factor < np.inf, factor, -np.inf).max())
        if high < low:  # It has no entry.
            low = high = 0.0
        spread += high - low
        if not (max(high, -low) < 2**52 and spread < WHOLE_INFINITY):
            return None
        if not backend.item((xp.floor(factor) == factor).all()):
            return None
        least.append(low)
    return least


def _multiply(
    backend: Backend, a: Array, b: Array, shape: tuple[int, ...], op: str, with_arg: bool
) -> tuple[Array, Array]:
    batch, (rows, columns) = shape[:-2], shape[-2:]
    c = backend.xp.empty(shape, a.dtype)
    arg = backend.xp.empty(shape, np.int32) if with_arg else None
    factors = batched(backend, a, batch), batched(backend, b, batch)
    kernel = tropical_tiles.in_teams(at_most=backend.parallel_teams)
    for tiles, part in _portions(backend, math.prod(batch), rows, a.shape[-1], columns):
        kernel.launch(backend, tiles, part, *factors, c, arg, Op=op, kArg=with_arg)
    return c, arg


def _portions(
    backend: Backend, count: int, rows: int, inner: int, columns: int
) -> Iterator[tuple[int, Portion]]:
    """The tiles of each launch, and which they are."""

    def tiles_of(side: int) -> int:
        return count * -(-rows // side) * -(-columns // side)

    side = SMALL_TILE if 4 * tiles_of(TILE) < backend.parallel_teams else TILE
    depth = backend.items_per_team(2 * _SPAN_OF_A_STEP)
    span = _SPAN_OF_A_TILE + _SPAN_OF_A_STEP * min(inner, depth)
    tiles, at_once = tiles_of(side), backend.parallel_teams * backend.items_per_team(span)
    for first_k, first in product(range(0, max(inner, 1), depth), range(0, tiles, at_once)):
        part = Portion(rows, inner, columns, side, first, first_k, min(first_k + depth, inner))
        yield min(at_once, tiles - first), part


def batched(backend: Backend, factor: Array, batch: tuple[int, ...]) -> Factor:
    if math.prod(factor.shape[:-2]) == 1:
        return Factor(factor, 0)
    whole = backend.asarray(backend.xp.broadcast_to(factor, batch + factor.shape[-2:]))
    return Factor(whole, math.prod(factor.shape[-2:]))
