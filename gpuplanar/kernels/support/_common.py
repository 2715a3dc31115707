"""What several twins share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array

UFUNCS: dict[str, np.ufunc] = {"Add": np.add, "Min": np.fmin, "Max": np.fmax}


def identity(op: str, dtype: np.dtype[Any]) -> float:
    if op == "Add":
        return 0
    if dtype.kind == "f":
        return np.inf if op == "Min" else -np.inf
    return np.iinfo(dtype).max if op == "Min" else np.iinfo(dtype).min


def ranges(begin: Array, end: Array) -> tuple[Array, Array]:
    """Every integer of every range, each with the number of its range: ``(owner, value)``."""
    sizes = end - begin
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (end - np.cumsum(sizes))[owner]


def rows(offsets: Array, selected: Array) -> tuple[Array, Array]:
    """The entries of the selected CSR rows: ``(position in selected, entry)``."""
    return ranges(offsets[selected], offsets[selected + 1])


def lockstep(groups: int, group_offsets: Array, *, descending: bool = False) -> Iterator[Array]:
    """The first member of every group, then the second of those that have one, and so on."""
    begin, end = group_offsets[:groups], group_offsets[1 : groups + 1]
    while (left := begin < end).any():
        begin, end = begin[left], end[left]
        yield end - 1 if descending else begin
        begin, end = (begin, end - 1) if descending else (begin + 1, end)
