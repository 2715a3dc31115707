"""Text files as people really save them, and errors that name the file and line."""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import os
import warnings
import zlib
from collections.abc import Callable, Sequence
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


def decode(data: bytes) -> str:
    """Text by its byte-order mark, or else UTF-8.

    Bytes of some other code page become U+FFFD, which a comment may hold and a number may not.
    """
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    return data.decode(encoding, errors="replace")


class TextFile:
    """The lines of a file. Line numbers are counted from 0, and reported from 1."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)
        text = decode(read_bytes(path)).rstrip("\x1a")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        self.lines = text.split("\n")

    def error(self, number: int | None, cause: str) -> GraphFileError:
        if number is None:
            return GraphFileError(f"{self.path}: {cause}")
        line = self.lines[number].strip()
        shown = line if len(line) <= 60 else line[:57] + "..."
        return GraphFileError(f"{self.path}, line {number + 1}: {cause}: {shown!r}")

    def initials(self) -> Array:
        """The first character of each line that is not white space, in lower case, or ''."""
        initials = np.array(self.lines, dtype="U1")
        codes = initials.view(np.uint32)
        for number in np.flatnonzero((codes <= ord(" ")) | (codes > ord("~"))).tolist():
            initials[number] = self.lines[number].lstrip()[:1]
        codes[(codes >= ord("A")) & (codes <= ord("Z"))] += ord("a") - ord("A")
        return initials

    def table(self, numbers: Array, columns: Sequence[tuple[str, str]], form: str) -> Array:
        """The given lines as records. ``form`` says, for an error, what a line looks like."""
        if len(numbers) and numbers[-1] - numbers[0] == len(numbers) - 1:
            lines = self.lines[numbers[0] : numbers[-1] + 1]
        else:
            lines = [self.lines[number] for number in numbers.tolist()]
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

    def check_weights(self, weight: Array, numbers: Array, field: int) -> None:
        """Refuse what is no weight, and integers in that field that were rounded when parsed."""
        self.refuse_where(~(weight > -np.inf), numbers, "the weight is NaN or -inf")
        for at in np.flatnonzero(abs(weight) >= 2**53).tolist():
            digits = self.lines[numbers[at]].split()[field].lstrip("+-").lstrip("0")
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
