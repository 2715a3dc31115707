"""Deciding whether a matrix is Monge, in time linear in its entries."""

from __future__ import annotations

import numpy as np

from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array, Backend


def refuse_unless_monge(backend: Backend, matrices: Array, name: str, op: str) -> None:
    """Raise a ValueError that names four entries, if a matrix of the batch is not Monge."""
    for batch in np.ndindex(matrices.shape[:-2]) if matrices.size else ():
        matrix = matrices[batch]
        if (found := _violation(backend, matrix if op == "Min" else -matrix)) is not None:
            a, b, c, d = found
            corners = [(*batch, *corner) for corner in ((a, c), (b, d), (a, d), (b, c))]
            shown = [f"{name}{list(at)} = {backend.item(matrices[at])}" for at in corners]
            raise ValueError(
                f"{name} is not Monge: the sum of {shown[0]} and {shown[1]} is "
                f"{'more' if op == 'Min' else 'less'} than that of {shown[2]} and {shown[3]}; "
                "reorder the rows and columns, or use tropical_matmul"
            )


def _violation(backend: Backend, matrix: Array) -> tuple[int, int, int, int] | None:
    """Rows a < b and columns c < d that break the inequality.

    Testing adjacent entries is enough only after two more steps. No infinite entry may have finite
    ones both right of it and below it, or both left and above. And wholly infinite rows and columns
    must go, since they hide their neighbours from each other.
    """
    xp, (p, q), finite = backend.xp, matrix.shape, matrix < np.inf
    i, j = xp.arange(p)[:, None], xp.arange(q)[None, :]
    right, below = xp.where(finite, j, -1).max(axis=1), xp.where(finite, i, -1).max(axis=0)
    if at := first_set(backend, ~finite & (right[:, None] > j) & (below > i)):
        return at[0], backend.item(below[at[1]]), at[1], backend.item(right[at[0]])
    left, above = xp.where(finite, j, q).min(axis=1), xp.where(finite, i, p).min(axis=0)
    if at := first_set(backend, ~finite & (left[:, None] < j) & (above < i)):
        return backend.item(above[at[1]]), at[0], backend.item(left[at[0]]), at[1]

    rows, columns = backend.nonzero(right >= 0), backend.nonzero(below >= 0)
    kept = matrix.take(rows, axis=0).take(columns, axis=1).astype(np.float64)
    size = abs(kept[:-1, :-1]) + abs(kept[1:, 1:]) + abs(kept[:-1, 1:]) + abs(kept[1:, :-1])
    # Entries that were computed in floating point miss a tie by their own rounding.
    slack = size * float(np.finfo(matrix.dtype).eps)
    if at := first_set(
        backend, kept[:-1, :-1] + kept[1:, 1:] > kept[:-1, 1:] + kept[1:, :-1] + slack
    ):
        (a, b), (c, d) = (
            backend.to_host(lines[k : k + 2]).tolist()
            for lines, k in zip((rows, columns), at, strict=True)
        )
        return a, b, c, d
    return None
