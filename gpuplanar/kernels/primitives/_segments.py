"""Twins of ``segments.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel


@Kernel
def locate_elements(
    size: int, segments: int, offsets: Array, segment: Array, position: Array
) -> None:
    segment[:] = np.repeat(np.arange(segments), np.diff(offsets))
    position[:] = np.arange(size) - offsets[segment]


@Kernel
def counting_sort(
    one: int, size: int, groups: int, keys: Array, offsets: Array, order: Array
) -> None:
    offsets[0] = 0
    offsets[1:] = np.cumsum(np.bincount(keys, minlength=groups))
    order[:] = np.argsort(keys, kind="stable")
