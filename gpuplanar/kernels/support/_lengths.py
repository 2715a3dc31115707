"""The types in which lengths are added: float64, float32, and the ``Whole`` of ``portable.cuh``."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend._base import Array

WHOLE = np.dtype(np.uint32)
WHOLE_INFINITY = 2**31 - 1


def infinity(dtype: Any) -> Any:
    return np.dtype(dtype).type(WHOLE_INFINITY if dtype == WHOLE else np.inf)


def as_lengths(xp: Any, weights: Array, dtype: Any) -> Array:
    """For ``WHOLE`` they must be whole, and not negative. Those too large become infinite."""
    if dtype == WHOLE:
        return xp.minimum(weights, float(WHOLE_INFINITY)).astype(np.int32).view(WHOLE)
    return weights.astype(dtype, copy=False)


def as_distances(xp: Any, lengths: Array) -> Array:
    """Floats, which are exact."""
    if lengths.dtype != WHOLE:
        return lengths
    return xp.where(lengths == WHOLE_INFINITY, np.inf, lengths.astype(np.float64))
