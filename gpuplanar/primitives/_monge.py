"""Searching and multiplying Monge matrices.

A matrix is Monge if ``m[a, c] + m[b, d] <= m[a, d] + m[b, c]`` for all rows a < b and columns
c < d, where inf <= inf holds. For ``"max_plus"`` the inequality is reversed and "no entry" is -inf.

The leftmost minima of its rows move right as the rows go down, so those of every other row confine
the rest. Halving the stride finds all in O(log n) rounds. A product of n entries thus takes O(n log
n) work, where a dense one takes O(n sqrt(n)).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for, first_set, refuse_where
from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.primitives import _monge_search
from gpuplanar.primitives._monge_batch import Lists, multiply_batch
from gpuplanar.primitives._monge_check import refuse_unless_monge
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import ranges, reduce
from gpuplanar.primitives._tropical import SEMIRINGS, batched, checked_factors


class ImplicitMatrix:
    """A matrix that is never stored.

    Parameters
    ----------
    shape
        Rows and columns.
    entries
        Takes equally long arrays of row and column numbers, of the backend, and returns the
        entries there.
    first_finite
        For each row, the column of its first finite entry, or the number of columns if it has
        none. Left out, it is found by probing, at a cost of twice the infinite entries passed.

    Examples
    --------
    >>> from gpuplanar.primitives import ImplicitMatrix, monge_row_minima
    >>> matrix = ImplicitMatrix((3, 10**6), lambda i, j: (1000 * i - j) ** 2)
    >>> monge_row_minima(matrix)[1].tolist()
    [0, 1000, 2000]
    """

    def __init__(
        self,
        shape: tuple[int, int],
        entries: Callable[[Array, Array], Array],
        *,
        first_finite: Any = None,
    ) -> None:
        if not isinstance(shape, tuple | list) or len(shape) != 2:
            raise ValueError(f"shape must be (rows, columns), not {shape!r}")
        if not callable(entries):
            raise TypeError(f"entries must be a function of (rows, columns), not {entries!r}")
        self.shape = gate.count(shape[0], "shape[0]"), gate.count(shape[1], "shape[1]")
        self._entries = entries
        self._first_finite: Argument | None = None
        if first_finite is not None:
            self._first_finite = gate.integers(
                first_finite,
                "first_finite",
                1,
                0,
                shape[1] + 1,
                "it must be a column, or their number",
            ).one_for_each(shape[0], "rows")

    def __repr__(self) -> str:
        return f"<ImplicitMatrix: {self.shape[0]:,} x {self.shape[1]:,}>"


def monge_row_minima(
    matrix: Any, semiring: str = "min_plus", *, check: bool = False, backend: str | None = None
) -> tuple[Array, Array]:
    """The least entry of each row of a Monge matrix, and its leftmost column (-1 if infinite).

    With ``"max_plus"`` they are the greatest. For p rows and q columns it takes O(p + q log p)
    probes in O(log p) rounds, once each row's first finite entry is known.

    Parameters
    ----------
    matrix
        An array, whose leading dimensions are a batch, or an :class:`ImplicitMatrix`.
    check
        Read every entry, and refuse a matrix that is not Monge. Without it, such a matrix gives
        wrong results.

    Examples
    --------
    >>> from gpuplanar.primitives import monge_row_minima
    >>> values, columns = monge_row_minima([[0, 1, 4], [1, 0, 1], [4, 1, 1]])
    >>> values.tolist(), columns.tolist()
    ([0.0, 0.0, 1.0], [0, 1, 1])
    """
    op = SEMIRINGS[gate.one_of(semiring, "semiring", SEMIRINGS)]
    if isinstance(matrix, ImplicitMatrix):
        chosen = backend_for(backend, matrix._first_finite)
        zeros = ImplicitMatrix((matrix.shape[1], 1), lambda k, _: 0.0 * k)
        with chosen.activate():
            values, columns = _implicit_product(
                chosen, {"matrix": matrix, "zeros": zeros}, op, check
            )
        return values.reshape(-1), columns.reshape(-1)
    matrix = gate.reals(matrix, "matrix", keep_float32=True)
    if len(matrix.shape) < 2:
        raise ValueError(f"matrix must have shape (..., p, q), not {matrix.shape}")
    chosen = backend_for(backend, matrix)
    with chosen.activate():
        factors = {
            "matrix": matrix.to(chosen),
            "zeros": chosen.xp.zeros((matrix.shape[-1], 1), matrix.dtype),
        }
        values, columns = _stored_product(
            chosen, factors, (*matrix.shape[:-1], 1), op, check, with_arg=True
        )
    return values[..., 0], columns[..., 0]


def monge_matmul(
    a: Any, b: Any, semiring: str = "min_plus", *, check: bool = False, backend: str | None = None
) -> Array:
    """:func:`tropical_matmul` of Monge matrices, in O(pq + qr + pr) probes and O(log pr) rounds.

    Each factor is an array or an :class:`ImplicitMatrix`; two arrays may be batches. ``check`` is
    as for :func:`monge_row_minima`. Results are exact if the sums are. Otherwise the error is
    absolute, a few roundings of the largest sum, and may be large beside a small entry.

    >>> from gpuplanar.primitives import monge_matmul
    >>> monge_matmul([[0, 1], [1, 0]], [[0, 4], [4, 0]])
    array([[0., 1.],
           [1., 0.]])
    """
    op = SEMIRINGS[gate.one_of(semiring, "semiring", SEMIRINGS)]
    if not (isinstance(a, ImplicitMatrix) or isinstance(b, ImplicitMatrix)):
        chosen, a, b, shape = checked_factors(a, b, backend)
        with chosen.activate():
            return _stored_product(chosen, {"a": a, "b": b}, shape, op, check, with_arg=False)[0]
    factors = {
        name: m if isinstance(m, ImplicitMatrix) else gate.reals(m, name, ndim=2)
        for name, m in (("a", a), ("b", b))
    }
    if factors["a"].shape[1] != factors["b"].shape[0]:
        raise ValueError(
            f"a has shape {factors['a'].shape} and b has shape {factors['b'].shape}; "
            "give (p, q) and (q, r)"
        )
    chosen = backend_for(backend, *(m for m in factors.values() if isinstance(m, Argument)))
    with chosen.activate():
        return _implicit_product(
            chosen, {name: _as_implicit(chosen, m) for name, m in factors.items()}, op, check
        )[0]


def _stored_product(
    backend: Backend,
    factors: dict[str, Array],
    shape: tuple[int, ...],
    op: str,
    check: bool,
    with_arg: bool,
) -> tuple[Array, Array]:
    xp, (a, b) = backend.xp, factors.values()
    for name, factor in factors.items():
        refuse_where(
            backend, factor == (-np.inf if op == "Min" else np.inf), factor, name, _NO_ENTRY
        )
        if check:
            refuse_unless_monge(backend, factor, name, op)
    count, (p, r), q = math.prod(shape[:-2]), shape[-2:], a.shape[-1]
    c, arg = xp.empty(shape, a.dtype), xp.empty(shape, np.int32) if with_arg else None
    if c.size == 0:
        return c, arg
    a, b = batched(backend, a, shape[:-2]), batched(backend, b, shape[:-2])

    def lists(size: int, first: tuple[int, int], second: tuple[int, int]) -> Lists:
        """Each pair is the step from one product to the next, and from one item to the next."""
        product, item = xp.arange(count, dtype=np.int64)[:, None], xp.arange(size, dtype=np.int64)
        offsets = [(product * outer + item * inner).ravel() for outer, inner in (first, second)]
        return Lists(xp.arange(count + 1, dtype=np.int64) * size, *offsets)

    sides = (
        lists(p, (a.step, q), (p * r, r)),
        lists(q, (0, 1), (b.step, r)),
        lists(r, (0, 1), (0, 1)),
    )
    multiply_batch(backend, a.entries, b.entries, c, sides, op=op, arg=arg)
    return c, arg


def _implicit_product(
    backend: Backend, factors: dict[str, ImplicitMatrix], op: str, check: bool
) -> tuple[Array, Array]:
    xp, sign, (a, b) = backend.xp, 1 if op == "Min" else -1, factors.values()
    (p, q), r = a.shape, b.shape[1]
    backend.require_memory(
        100 * (p * r + q), f"a product of shape {p, r}", "multiply fewer rows at a time"
    )
    read_a, read_b = (
        partial(_probe, backend, matrix, name, op) for name, matrix in factors.items()
    )
    if check:
        for name, matrix in factors.items():
            refuse_unless_monge(backend, _read_whole(backend, matrix, name, op), name, op)
    ops = _monge_search.RaggedOps(
        xp,
        partial(ranges, backend),
        lambda values, sizes: reduce(backend, values, offsets_of(backend, sizes), "min"),
        backend.nonzero,
    )

    def first_finite(entries: _monge_search.Entries, lines: int) -> Array:
        return _monge_search.first_finite(
            ops, entries, xp.zeros(lines, np.int64), xp.full(lines, q, np.int64)
        )

    alpha = (
        first_finite(lambda i, k: sign * read_a(i, k), p)
        if a._first_finite is None
        else a._first_finite.to(backend, np.int64)
    )
    beta = first_finite(lambda j, k: sign * read_b(k, j), r)
    rows, columns = backend.nonzero(alpha < q), backend.nonzero(beta < q)
    c, arg = xp.full((p, r), sign * np.inf), xp.full((p, r), -1, np.int32)
    for i, j, value, middle in _monge_search.search(
        ops,
        lambda i, k: sign * read_a(rows[i], k),
        lambda j, k: sign * read_b(k, columns[j]),
        (xp.full(1, len(rows), np.int64), alpha[rows]),
        xp.full(1, q, np.int64),
        (xp.full(1, len(columns), np.int64), beta[columns]),
        _monge_search.rounds_for(max(p, r)),
    ):
        c[rows[i], columns[j]], arg[rows[i], columns[j]] = sign * value, middle.astype(np.int32)
    return c, arg


def _as_implicit(backend: Backend, matrix: ImplicitMatrix | Argument) -> ImplicitMatrix:
    if isinstance(matrix, ImplicitMatrix):
        return matrix
    stored = matrix.to(backend)
    return ImplicitMatrix(stored.shape, lambda i, j: stored[i, j])


def _read_whole(backend: Backend, matrix: ImplicitMatrix, name: str, op: str) -> Array:
    backend.require_memory(100 * math.prod(matrix.shape), f"checking {name}", "check a smaller one")
    i, j = (backend.xp.arange(size, dtype=np.int64) for size in matrix.shape)
    every = (backend.xp.broadcast_to(index, matrix.shape).ravel() for index in (i[:, None], j))
    return _probe(backend, matrix, name, op, *every).reshape(matrix.shape)


def _probe(
    backend: Backend, matrix: ImplicitMatrix, name: str, op: str, i: Array, j: Array
) -> Array:
    given = gate.reals(
        matrix._entries(i.copy(), j.copy()), f"the entries of {name}", 1, allow_nan=True
    )
    values = given.one_for_each(len(i), "positions asked for").to(backend)
    bad = first_set(backend, ~(values > -np.inf if op == "Min" else values < np.inf))
    if bad is not None:
        row, column, value = (backend.item(array[bad]) for array in (i, j, values))
        raise ValueError(f"{name}[{row}, {column}] is {value}; {_NO_ENTRY}")
    return values


_NO_ENTRY = 'entries must be finite, or "no entry": inf for min_plus and -inf for max_plus'
