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
_AT_ONCE = 1 << 14
_EXACT_DIGITS = 15
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_EXACT_DIGITS)])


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

    def find(self, text: str) -> Array:
        """The positions of the strings that equal it."""
        found = np.flatnonzero(self.end - self.start == len(text.encode()))
        for offset, byte in enumerate(text.encode()):
            found = found[self.buffer[self.start[found] + offset] == byte]
        return found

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

    def short_decimals(self) -> Array | None:
        """Their values, if all are a few digits, with at most one point and a minus.

        The digits and a power of ten are then exact as floats, so their quotient is rounded right.
        """
        values = np.empty(len(self))
        for first in range(0, len(self), _AT_ONCE):
            some = self[first : first + _AT_ONCE]
            is_negative = self.buffer[some.start] == ord("-")
            start = some.start + is_negative
            size = some.end - start
            if size.max() > _EXACT_DIGITS:
                return None
            whole, decimals = np.zeros(len(some)), np.zeros(len(some), np.uint8)
            digits, points = decimals.copy(), decimals.copy()
            for offset in range(size.max()):
                byte = self.buffer.take(start + offset, mode="clip") * (offset < size)
                digit = byte - np.uint8(ord("0"))
                is_digit = digit < 10
                whole = np.where(is_digit, 10 * whole + digit, whole)
                digits += is_digit
                decimals += is_digit & (points > 0)
                points += byte == ord(".")
            if ((digits + points < size) | (digits == 0) | (points > 1)).any():
                return None
            values[first : first + _AT_ONCE] = np.where(
                is_negative, -whole, whole
            ) / _POWERS_OF_TEN.take(decimals)
        return values

    def factorize(self) -> tuple[Array, Array]:
        """Each string's number among the different ones, and where each of those first comes."""
        words, bits = list(self._words()), 64 - max(len(self).bit_length(), 1)
        for multiplier in itertools.count(0x9E3779B97F4A7C15, 0x632BE59BD9B4E):
            key = np.zeros(len(self), np.uint64)
            for at, word in words:
                mixed = key[at]
                mixed ^= word
                mixed *= np.uint64(multiplier % 2**64)
                mixed ^= mixed >> np.uint64(32)
                mixed *= np.uint64(0x2545F4914F6CDD1D)
                key[at] = mixed
            number, first = _by_first_appearance(key, bits)
            parts = [(slice(None), self.end - self.start), *words]
            if all(_agree(values, number[at], len(first)) for at, values in parts):
                break
            bits = 64  # Two strings have one hash.
        return number, first

    def _words(self) -> Iterator[tuple[Any, Array]]:
        """Eight bytes at a time: which strings have any left, and those bytes."""
        words: Array = np.ndarray(len(self.buffer) - _WORD + 1, "<u8", self.buffer, strides=(1,))
        at: Any = slice(None)
        start, size = self.start, self.end - self.start
        while len(start):
            word = words[start]
            word &= _LOW_BYTES.take(size, mode="clip")
            yield at, word
            start, size = start + _WORD, size - _WORD
            if size.min() <= 0:
                left = np.flatnonzero(size > 0)
                at = left if isinstance(at, slice) else at[left]
                start, size = start[left], size[left]


def _agree(values: Array, number: Array, groups: int) -> bool:
    """Whether all values that have one number are equal."""
    of_number = np.empty(groups, values.dtype)
    of_number[number] = values
    return np.array_equal(of_number.take(number), values)


def _by_first_appearance(key: Array, bits: int) -> tuple[Array, Array]:
    """By the leading ``bits`` of the keys. If positions fit in the rest, a plain sort will do."""
    if bits < 64:
        low = np.uint64((1 << 64 - bits) - 1)
        key &= ~low
        key |= np.arange(len(key), dtype=np.uint64)
        key.sort()
        order = (key & low).view(np.int64)
        key &= ~low
    else:
        order = np.argsort(key, kind="stable")
        key = key[order]
    starts = np.flatnonzero(run_starts(NUMPY, key))
    by_first = np.argsort(order[starts])
    number = np.empty(len(key), np.intp)
    number[order] = np.repeat(
        inverse_permutation(NUMPY, by_first), np.diff(starts, append=len(key))
    )
    return number, order[starts][by_first]
