"""Cutting delimited text into cells.

Text whose quotes only wrap whole cells is cut by array operations. The csv module takes the rest.
"""

from __future__ import annotations

import csv
import functools
import io
import operator
import re
from array import array
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.io._strings import Strings
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._ids import mask_of

_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'


@dataclass(frozen=True)
class Rows:
    """The cells of each row, without the empty ones at its end. Empty rows are left out."""

    cells: Strings
    first: Array
    size: Array
    line: Array

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, which: Any) -> Rows:
        return Rows(self.cells, self.first[which], self.size[which], self.line[which])

    def texts(self, row: int) -> list[str]:
        return self.cells[self.first[row] : self.first[row] + self.size[row]].tolist()

    def column(self, column: int) -> Strings:
        """Empty in the rows that are too short."""
        cells = self.cells[self.first + np.minimum(column, self.size - 1)]
        return replace(cells, end=np.where(column < self.size, cells.end, cells.start))


def split_rows(file: TextFile, text: bytes, delimiter: str) -> Rows:
    """``text`` is the file's, maybe with some lines changed."""
    if (at := text.find(b"\0")) >= 0:
        raise file.error(text.count(b"\n", 0, at), "a table cannot hold a NUL")
    found = _with_plain_quotes(text, ord(delimiter)) if delimiter.isascii() else None
    cells, ends_row, line = found or _with_any_quotes(file, text.decode(), delimiter)
    _trim(cells)
    after = np.flatnonzero(ends_row) + 1
    first = np.append(0, after[:-1])
    is_filled = cells.start < cells.end
    if not is_filled.all():
        after = np.maximum.accumulate(np.where(is_filled, np.arange(1, len(cells) + 1), 0))[
            after - 1
        ]
    rows = Rows(cells, first, after - first, line)
    return rows if (after > first).all() else rows[after > first]


def _with_plain_quotes(text: bytes, delimiter: int) -> tuple[Strings, Array, Array] | None:
    """The cells, which of them end a row, and the line of each row; or None for other quotes."""
    buffer = Strings.buffer_of(text if text.endswith(b"\n") else text + b"\n")
    end = _positions(buffer, _NEWLINE, delimiter)
    if b'"' in text:
        quotes = _positions(buffer, _QUOTE)
        is_quoted = np.searchsorted(quotes, end) % 2 == 1
        beside = np.append(buffer[quotes[::2] - 1], buffer[quotes[1::2] + 1])
        if (buffer[end[is_quoted]] == _NEWLINE).any() or not np.isin(
            beside, [0, _NEWLINE, delimiter]
        ).all():
            return None
        end = end[~is_quoted]
    start, ends_row = np.insert(end[:-1] + 1, 0, 0), buffer[end] == _NEWLINE
    if delimiter == _SPACE:  # A run of spaces counts as one.
        kept = (start < end) | ends_row
        start, end, ends_row = start[kept], end[kept], ends_row[kept]
    if b'"' in text:
        is_wrapped = buffer[start] == _QUOTE
        start, end = start + is_wrapped, end - is_wrapped
    return Strings(buffer, start, end), ends_row, np.arange(ends_row.sum(), dtype=end.dtype)


def _positions(buffer: Array, *wanted: int) -> Array:
    """A block at a time, which stays in the cache."""
    dtype, found = np.int32 if len(buffer) < 2**30 else np.int64, []
    for first in range(0, len(buffer), 1 << 18):
        block = buffer[first : first + (1 << 18)]
        is_wanted = functools.reduce(operator.or_, (block == byte for byte in wanted))
        found.append(np.flatnonzero(is_wanted).astype(dtype) + first)
    return np.concatenate(found)


def _trim(cells: Strings) -> None:
    for edge, inside, step in ((cells.start, 0, 1), (cells.end, -1, -1)):
        at = np.flatnonzero(cells.buffer[edge + inside] <= _SPACE)
        while len(at):
            byte = cells.buffer[edge[at] + inside]
            at = at[((byte == _SPACE) | (byte == _TAB)) & (cells.start[at] < cells.end[at])]
            edge[at] += step


def _with_any_quotes(file: TextFile, text: str, delimiter: str) -> tuple[Strings, Array, Array]:
    # One more line shows a quote that is still open on the last.
    lines = [line + "\n" for line in [*text.split("\n"), ""]]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    joined, sizes, starts, start = io.StringIO(), array("q"), array("q"), 0
    try:
        for cells in reader:
            if reader.line_num > start + 1:
                _check_long_row(file, start, lines[start : reader.line_num], delimiter, len(cells))
            joined.write("\0".join(cells) + "\0")
            sizes.append(len(cells) or 1)
            starts.append(start)
            start = reader.line_num
    except csv.Error:
        raise file.error(start, _OPEN_QUOTE) from None
    ends_row = mask_of(NUMPY, np.cumsum(sizes) - 1, sum(sizes))
    return Strings.split(joined.getvalue().encode()), ends_row, np.array(starts)


_OPEN_QUOTE = (
    "a quote opens here and is not closed, so later rows would be lost; close or remove it"
)


def _check_long_row(
    file: TextFile, start: int, lines: list[str], delimiter: str, width: int
) -> None:
    """A cell may hold line ends, but so does a stray quote. Raises csv.Error if it is one."""
    tidy = (re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) for line in lines)
    next(csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True))
    if all(line.count(delimiter) == width - 1 for line in lines):
        file.warn(
            start,
            f"a quoted cell runs on to line {start + len(lines)}, over what look like rows; "
            "if they are, close the quote here",
        )
