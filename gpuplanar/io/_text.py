"""Text files as people really save them, and errors that name the file and line."""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import os
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._memory import available_host_memory, format_bytes

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Parsing holds the bytes, the text and its lines at once.
_MEMORY_PER_BYTE = 8


class GraphFileError(ValueError):
    """A file that cannot be read as a graph. The message names the file, the line and the cause."""


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, unpacked if its first bytes say that it is compressed."""
    limit, size, chunks = available_host_memory() // _MEMORY_PER_BYTE, 0, []
    with Path(path).open("rb") as file:
        start = file.peek(8)
        opener = next((o for magic, o in _OPENERS.items() if start.startswith(magic)), None)
        stream = opener(file) if opener else file
        try:
            while chunk := stream.read(1 << 24):
                chunks.append(chunk)
                if (size := size + len(chunk)) > limit:
                    raise MemoryError(
                        f"{path} holds more than {format_bytes(limit)}, which is all that can be "
                        "parsed in the free memory; build the graph with Graph.from_edges"
                    )
        except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
            raise GraphFileError(f"{path}: the file is damaged or cut short ({error})") from error
    return b"".join(chunks)


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """Text by its byte-order mark, else in ``encoding``, else UTF-8; and whether it is a guess."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is not None:
        return data.decode(encoding), False
    try:
        return data.decode(), False
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace"), True


class TextFile:
    """A file and its lines. Line numbers are counted from 0, and reported from 1."""

    def __init__(self, path: str | os.PathLike[str], encoding: str | None = None) -> None:
        self.path, self.data, self._encoding = os.fspath(path), read_bytes(path), encoding
        self.encoding_is_a_guess = False

    @cached_property
    def lines(self) -> list[str]:
        try:
            text, self.encoding_is_a_guess = decode(self.data, self._encoding)
        except (UnicodeError, LookupError) as error:
            raise self.error(None, f"cannot decode it: {error}") from error
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return text.rstrip("\x1a").split("\n")

    def warn(self, number: int | None, cause: str) -> None:
        warnings.warn(str(self.error(number, cause)), stacklevel=4)

    def words(self, comment: str) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that has any before a ``comment`` character."""
        for number, line in enumerate(self.lines):
            if words := line.partition(comment)[0].split():
                yield number, words

    def parse(
        self, number: int, words: Sequence[str], kind: Callable[[str], Any], form: str
    ) -> list[Any]:
        try:
            if any("_" in word for word in words):  # Python would read 1_0 as 10.
                raise ValueError
            return [kind(word) for word in words]
        except ValueError:
            raise self.error(number, f"expected {form}") from None

    def error(self, number: int | None, cause: str) -> GraphFileError:
        if number is None:
            return GraphFileError(f"{self.path}: {cause}")
        line = self.lines[min(number, len(self.lines) - 1)].strip()
        shown = line if len(line) <= 60 else line[:57] + "..."
        return GraphFileError(f"{self.path}, line {number + 1}: {cause}: {shown!r}")

    def initials(self) -> Array:
        """The first character of each line that is not white space, in lower case, or ''."""
        raw = np.frombuffer(b"\n" + self.data + b"\n", np.uint8)
        if self.data.isascii() and b"\r" not in self.data and b"\0" not in self.data:
            # Lines are then those of the bytes, from which this is several times faster.
            codes = raw[1:][raw[:-1] == ord("\n")].astype(np.uint32)
        else:
            codes = np.array(self.lines, dtype="U1").view(np.uint32)
        initials = codes.view("U1")
        for number in np.flatnonzero((codes <= ord(" ")) | (codes > ord("~"))).tolist():
            initials[number] = self.lines[number].lstrip()[:1]
        codes[(codes >= ord("A")) & (codes <= ord("Z"))] += ord("a") - ord("A")
        return initials

    @staticmethod
    def among(letters: Array, wanted: Sequence[str]) -> Array:
        """``numpy.isin`` for single letters, compared as integers: many times faster."""
        codes = np.ascontiguousarray(letters).view(f"u{letters.itemsize}")
        return np.isin(codes, np.array(wanted, letters.dtype).view(codes.dtype), kind="sort")

    def table(self, numbers: Array, columns: Sequence[tuple[str, str]], form: str) -> Array:
        """The given lines as records. ``form`` says, for an error, what a line looks like."""
        if len(numbers) and numbers[-1] - numbers[0] == len(numbers) - 1:
            lines = self.lines[numbers[0] : numbers[-1] + 1]
        else:
            lines = [self.lines[number] for number in numbers.tolist()]
        # Weights are mostly whole numbers, which parse faster as such.
        whole = [(name, "i8" if kind == "f8" else kind) for name, kind in columns]
        if (records := _parse(lines, whole)) is not None:
            for name in (name for name, kind in columns if kind == "f8"):
                records[name] = records[name].astype(np.float64).view(np.int64)
            return records.view(list(columns))
        if (records := _parse(lines, columns)) is not None:
            return records
        # Halving finds the line with the same parser, so that there is no second grammar.
        first, end = 0, len(lines)
        while end - first > 1:
            middle = (first + end) // 2
            first, end = (
                (first, middle) if _parse(lines[first:middle], columns) is None else (middle, end)
            )
        raise self.error(numbers[first], f"expected '{form}'")

    def refuse_where(self, mask: Array, numbers: Array, cause: str) -> None:
        if mask.any():
            raise self.error(numbers[mask.argmax()], cause)

    def check_weights(self, weight: Array, numbers: Array, text: int | Sequence[str]) -> None:
        """Refuse what is no weight, and integers that were rounded when parsed.

        ``text`` is how each was written, or which word of its line it is.
        """
        self.refuse_where(~(weight > -np.inf), numbers, "the weight is NaN or -inf")
        for at in np.flatnonzero(abs(weight) >= 2**53).tolist():
            word = self.lines[numbers[at]].split()[text] if isinstance(text, int) else text[at]
            digits = word.strip().lstrip("+-").lstrip("0")
            if digits.isdecimal() and digits != f"{abs(weight[at]):.0f}":
                raise self.error(numbers[at], "float64 cannot hold this weight exactly")


def _parse(lines: list[str], columns: Sequence[tuple[str, str]]) -> Array:
    if not lines:
        return np.empty(0, list(columns))
    try:
        with warnings.catch_warnings():
            # Before version 2.3, NumPy reads 1.5 as the integer 1 with no more than a warning.
            warnings.simplefilter("error", DeprecationWarning)
            return np.loadtxt(lines, dtype=list(columns), comments=None, ndmin=1)
    except (ValueError, OverflowError, DeprecationWarning):
        return None
