"""Arrays of Python objects, such as labels and attributes."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array


def object_array(items: Iterable[Any]) -> Array:
    """One entry for each item, even where the items are tuples."""
    return np.fromiter(items, dtype=object)


def as_numbers(values: Array) -> Array | None:
    """A new array of int64, or of float64 with NaN for None. None unless it holds numbers alone."""
    if values.dtype.kind in "OU":
        kinds = set(map(type, values.tolist()))
        if kinds & {bool, np.bool_} or kinds == {type(None)}:
            return None
        is_whole = all(issubclass(kind, int | np.integer) for kind in kinds)
        with suppress(TypeError, ValueError, OverflowError):
            return values.astype(np.int64 if is_whole else np.float64)
    elif values.dtype.kind in "iuf":
        return values.astype(np.int64 if np.can_cast(values.dtype, np.int64) else np.float64)
    return None
