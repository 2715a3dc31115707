"""The gate for a table of demand, which may be sparse."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument
from gpuplanar.backend._base import Array

_AMOUNTS = "demand must be finite and not negative"


@dataclass(frozen=True)
class Trips:
    """A table in CSR form, of which a sparse one keeps only the rows and columns that are used.

    ``rows`` and ``columns`` say which those are, and ``column`` is each amount's place among them.
    They are on the host, as ``offsets`` is; for a dense table they are None.
    """

    amount: Argument
    total: float
    offsets: Array
    column: Array = None
    rows: Array = None
    columns: Array = None


def checked_demand(value: Any, shape: tuple[int, int]) -> Trips:
    is_sparse = hasattr(value, "tocoo")
    if not is_sparse:
        value = gate.reals(value, "demand", allow_nan=True)
    refuse_other_shape(value.shape, shape)
    if not is_sparse:
        return Trips(value, _total(value), np.arange(shape[0] + 1) * shape[1])
    entries = value.tocoo()
    row, column = (gate.numbers(each, "demand").to_host() for each in (entries.row, entries.col))
    amount = gate.reals(entries.data, "demand", allow_nan=True).to_host()
    if len(bad := np.flatnonzero(~((amount >= 0) & (amount < np.inf)))):
        raise ValueError(f"demand[{row[bad[0]]}, {column[bad[0]]}] is {amount[bad[0]]}; {_AMOUNTS}")
    order = np.argsort(row, kind="stable")
    rows, offsets = np.unique(row[order], return_index=True)
    columns, column = np.unique(column[order], return_inverse=True)
    amount = gate.reals(amount[order], "demand")
    return Trips(amount, _total(amount), np.append(offsets, len(order)), column, rows, columns)


def refuse_other_shape(given: tuple[int, ...], shape: tuple[int, int]) -> None:
    if given != shape:
        raise ValueError(
            f"demand has shape {given}, and must have shape {shape}: a row for each source and a "
            "column for each target; sources and targets that are left out mean all vertices"
        )


def _total(amount: Argument) -> float:
    if amount.array.size == 0:
        return 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        least, total = amount.scalar(lambda a: a.min()), amount.scalar(lambda a: a.sum())
    if least >= 0 and total < np.inf:
        return total
    amount.refusing(lambda a: ~((a >= 0) & (a < np.inf)), _AMOUNTS)
    raise ValueError("the total of demand is too large for float64; rescale it")
