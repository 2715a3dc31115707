"""The view of ``fixed.cuh``. A number in fixed point is a row of two words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array, Backend

# A sum may be a few times the stated bound without overflowing.
_HIGH_BITS = 58


@dataclass(frozen=True)
class Tally:
    words: Array
    high_factor: float
    low_factor: float

    @property
    def size(self) -> int:
        return self.words.shape[1]

    @property
    def copies(self) -> int:
        return len(self.words)

    @staticmethod
    def zeros(backend: Backend, size: int, teams: int, *, bound: float, terms: int) -> Tally:
        """For sums up to ``bound``, each of at most so many ``terms``."""
        return Tally(
            backend.xp.zeros((1 if backend.has_fast_atomics else teams, size, 2), np.int64),
            2.0 ** min(_HIGH_BITS - math.frexp(bound)[1], 1000),
            2.0 ** (_HIGH_BITS - terms.bit_length()),
        )

    def terms(self, values: Array, xp: Any = np) -> Array:
        return to_fixed(values, self.high_factor, self.low_factor, xp)

    def sums(self) -> Array:
        return self.words.sum(axis=0)

    def as_floats(self, words: Array) -> Array:
        return from_fixed(words, self.high_factor, self.low_factor)


def to_fixed(values: Array, high_factor: Array, low_factor: Array, xp: Any = np) -> Array:
    high = (scaled := values * high_factor).astype(np.int64)
    return xp.stack([high, ((scaled - high) * low_factor).astype(np.int64)], axis=-1)


def from_fixed(words: Array, high_factor: Array, low_factor: Array) -> Array:
    return (words[..., 0] + words[..., 1] / low_factor) / high_factor
