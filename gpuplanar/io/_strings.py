"""Many short strings as slices of one buffer, so that no Python object is made for each."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.primitives._ids import inverse_permutation, run_starts

_WORD = 8
_LOW_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], np.uint64)
_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Strings:
    """``buffer`` is UTF-8, and has a spare word at its end. No string holds a NUL."""

    buffer: Array
    start: Array
    end: Array

    @staticmethod
    def buffer_of(text: bytes) -> Array:
        return np.frombuffer(text + bytes(_WORD), np.uint8)

    @staticmethod
    def split(text: bytes) -> Strings:
        """Each string of the text ends with a NUL."""
        buffer = Strings.buffer_of(text)
        end = np.flatnonzero(buffer[:-_WORD] == 0)
        return Strings(buffer, np.append(0, end + 1)[:-1], end)

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Any) -> Strings:
        return Strings(self.buffer, self.start[which], self.end[which])

    def text(self, at: int) -> str:
        return self.buffer[self.start[at] : self.end[at]].tobytes().decode().strip()

    def batches(self) -> Iterator[str]:
        """Some thousands at a time, with a NUL between each two."""
        for first in range(0, len(self), _AT_ONCE):
            some = self[first : first + _AT_ONCE]
            size = some.end - some.start + 1
            after = np.cumsum(size)
            joined = self.buffer[np.arange(after[-1]) + np.repeat(some.end + 1 - after, size)]
            joined[after - 1] = 0
            yield joined[:-1].tobytes().decode()

    def tolist(self) -> list[str]:
        return [*map(str.strip, "\0".join(self.batches()).split("\0"))] if len(self) else []

    def factorize(self) -> tuple[Array, Array]:
        """Each string's number among the different ones, and where each of those first comes."""
        for multiplier in itertools.count(0x9E3779B97F4A7C15, 0x632BE59BD9B4E):
            key = (self.end - self.start).astype(np.uint64)
            for at, word in self._words():
                word ^= key[at]
                word *= np.uint64(multiplier % 2**64)
                key[at] = word ^ word >> np.uint64(29)
            number, first = _by_first_appearance(key)
            if self._equals(self[first[number]]):  # Else two strings have one hash.
                break
        return number, first

    def _equals(self, other: Strings) -> bool:
        if not np.array_equal(self.end - self.start, other.end - other.start):
            return False
        return all(
            np.array_equal(a, b)
            for (_, a), (_, b) in zip(self._words(), other._words(), strict=True)
        )

    def _words(self) -> Iterator[tuple[Any, Array]]:
        """Eight bytes at a time: which strings have any left, and those bytes."""
        words: Array = np.ndarray(len(self.buffer) - _WORD + 1, "<u8", self.buffer, strides=(1,))
        for first in range(0, len(self), _AT_ONCE):
            at: Any = slice(first, first + _AT_ONCE)
            start, end = self.start[at], self.end[at]
            while len(start):
                yield at, words[start] & _LOW_BYTES[np.minimum(end - start, _WORD)]
                start = start + _WORD
                if not (goes_on := start < end).all():
                    left = np.flatnonzero(goes_on)
                    at = left + first if isinstance(at, slice) else at[left]
                    start, end = start[left], end[left]


def _by_first_appearance(key: Array) -> tuple[Array, Array]:
    order = np.argsort(key)
    starts = np.flatnonzero(run_starts(NUMPY, key[order]))
    first = np.minimum.reduceat(order, starts) if len(key) else starts
    by_first = np.argsort(first)
    number = np.empty(len(key), np.int32)
    number[order] = np.repeat(
        inverse_permutation(NUMPY, by_first), np.diff(starts, append=len(key))
    )
    return number, first[by_first]
