"""Text files as people really save them, and errors that name the file and line."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import itertools
import lzma
import re
import warnings
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.backend._base import Array
from gpuplanar.backend._memory import available_host_memory, format_bytes
from gpuplanar.tables._column import check_weights
from gpuplanar.tables._source import GraphFileError, Source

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
# The peak for a table of ordinary rows. Shorter rows take more, which `naming_the_file` reports.
_MEMORY_PER_BYTE = 8
# Isolated vertices cost memory and take no room in a file, so their number needs a limit.
_MAX_ISOLATED_VERTICES = 100_000_000


@contextmanager
def naming_the_file(path: object) -> Iterator[None]:
    """Python's own MemoryError has no message, and NumPy's names an array."""
    try:
        yield
    except MemoryError as error:
        if type(error) is MemoryError and error.args:
            raise
        raise MemoryError(f"{path} is too large to parse in the free memory; {_IN_PARTS}") from None


_IN_PARTS = "raise the limit, or read it in parts and use Graph.from_edges"


def read_bytes(file: io.BufferedReader, name: str) -> bytes:
    """The content of a file, unpacked if its first bytes say that it is compressed."""
    limit, start = available_host_memory() // _MEMORY_PER_BYTE, file.peek(8)
    opener = next((o for magic, o in _OPENERS.items() if start.startswith(magic)), None)
    stream, content = opener(file) if opener else file, io.BytesIO()
    try:
        while content.write(stream.read(1 << 20)):
            if content.tell() > limit:
                raise MemoryError(
                    f"{name} holds more than {format_bytes(limit)}, which is all that can be "
                    f"parsed in the free memory; {_IN_PARTS}"
                )
    except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
        raise GraphFileError(f"{name}: the file is damaged or cut short ({error})") from error
    return content.getvalue()


def _encoding_marked_in(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _encoding_shown_by(data: bytes) -> str | None:
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", data)
    # A declaration that can be read as ASCII is not in a wide encoding, whatever it says.
    if declared and not re.fullmatch(rb"(?i)utf-?(8|16|32).*", declared[1]):
        return declared[1].decode()
    return None


class TextFile(Source):
    """A file and its lines. Line numbers are counted from 0, and reported from 1."""

    def __init__(self, path: str, data: bytes, encoding: str | None = None) -> None:
        super().__init__(path)
        self.data = data
        self.encoding = _encoding_marked_in(data) or encoding or _encoding_shown_by(data)

    @cached_property
    def utf8(self) -> bytes:
        """The text in UTF-8, with no byte-order mark, and line feeds alone as line ends."""
        data = self.data
        if self.encoding is not None or not data.isascii():
            data = self._decoded().encode(errors="replace")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n")
        if b"\r" in data:  # Windows may have added its own to a line end that had one.
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return data.rstrip(b"\x1a")

    @cached_property
    def lines(self) -> list[str]:
        return self.utf8.decode().split("\n")

    def _decoded(self) -> str:
        try:
            return self.data.decode(self.encoding or "utf-8")
        except (UnicodeError, LookupError) as error:
            if self.encoding is not None:
                cause = f"cannot decode it ({error}); give the right encoding="
                raise self.error(None, cause) from error
        self.encoding_is_a_guess = True
        return self.data.decode("cp1252", errors="replace")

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
        *_, last = b"", *deque(itertools.islice(io.BytesIO(self.utf8), number + 1), maxlen=1)
        line = last.decode().strip()
        if re.search(r"[\0-\x08\x0e-\x1f]", line):
            return GraphFileError(f"{self.path}, line {number + 1}: {cause}; the line is not text")
        shown = line if len(line) <= 60 else line[:57] + "..."
        return GraphFileError(f"{self.path}, line {number + 1}: {cause}: {shown!r}")

    def initials(self) -> Array:
        """The first character of each line that is not white space, in lower case, or ''."""
        raw = np.frombuffer(b"\n" + self.utf8 + b"\n", np.uint8)
        codes = raw[1:][raw[:-1] == ord("\n")].astype(np.uint32)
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
            is_before = _parse(lines[first:middle], columns) is None
            first, end = (first, middle) if is_before else (middle, end)
        raise self.error(numbers[first], f"expected '{form}'")

    def check_weights(self, weight: Array, numbers: Array, word: int) -> None:
        """Each was parsed from that word of its line."""
        check_weights(self, weight, numbers, lambda at: self.lines[numbers[at]].split()[word])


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


def check_claimed_size(file: TextFile, line: int, vertices: int, edges: int) -> None:
    if vertices > 2 * edges + _MAX_ISOLATED_VERTICES:
        cause = f"{vertices:,} vertices are too many for a file with {edges:,} edges"
        raise file.error(line, cause)
