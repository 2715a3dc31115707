"""Cutting delimited text into cells.

Text whose quotes wrap whole cells within a line is cut by array operations. The csv module takes
the rest.
"""

from __future__ import annotations

import csv
import functools
import io
import operator
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._ids import mask_of
from gpuplanar.primitives._strings import Strings

_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'
_BLOCK = 1 << 18


@dataclass(frozen=True)
class CellRows:
    """The cells of each row, without the empty ones at its end. Empty rows are left out."""

    cells: Strings
    first: Array
    size: Array
    line: Array

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, which: Any) -> CellRows:
        return CellRows(self.cells, self.first[which], self.size[which], self.line[which])

    def texts(self, row: int) -> list[str]:
        return self.cells[self.first[row] : self.first[row] + self.size[row]].tolist()

    def column(self, column: int) -> Strings:
        """Empty in the rows that are too short."""
        if len(self) == 0 or column < self.size.min():
            return self.cells[self.first + column]
        cells = self.cells[self.first + np.minimum(column, self.size - 1)]
        return replace(cells, end=np.where(column < self.size, cells.end, cells.start))


def split_rows(file: TextFile, text: bytes, delimiter: str) -> CellRows:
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
        after_filled = np.where(is_filled, np.arange(1, len(cells) + 1), 0)
        after = np.maximum.accumulate(after_filled)[after - 1]
    rows = CellRows(cells, first, after - first, line)
    return rows if (after > first).all() else rows[after > first]


def _with_plain_quotes(text: bytes, delimiter: int) -> tuple[Strings, Array, Array] | None:
    """The cells, which of them end a row, and the line of each row; or None for other quotes."""
    buffer = Strings.buffer_of(text if text.endswith(b"\n") else text + b"\n")
    if b'"' not in text:
        end, doubled = _positions(buffer, _NEWLINE, delimiter), None
    elif found := _outside_quotes(buffer, delimiter):
        end, doubled = found
    else:
        return None
    start, ends_row = np.insert(end[:-1] + 1, 0, 0), buffer[end] == _NEWLINE
    if delimiter == _SPACE:  # A run of spaces counts as one.
        kept = (start < end) | ends_row
        start, end, ends_row = start[kept], end[kept], ends_row[kept]
    if doubled is not None:
        is_wrapped = buffer[start] == _QUOTE
        start += is_wrapped
        end -= is_wrapped
        if len(doubled):
            buffer = np.delete(buffer, doubled)
            start -= np.searchsorted(doubled, start)
            end -= np.searchsorted(doubled, end)
    return Strings(buffer, start, end), ends_row, np.arange(ends_row.sum(), dtype=end.dtype)


def _outside_quotes(buffer: Array, delimiter: int) -> tuple[Array, Array] | None:
    """Where cells end, and where a quote is written twice to stand for itself."""
    ends, doubled, starts_inside = [], [], False
    may_adjoin = mask_of(NUMPY, np.array([0, _NEWLINE, _QUOTE, delimiter]), 256)
    for at in _positions_by_block(buffer, _NEWLINE, delimiter, _QUOTE):
        byte = buffer.take(at)
        is_quote = byte == _QUOTE
        is_inside = np.logical_xor.accumulate(is_quote) ^ starts_inside
        opening, closing = at[is_quote & is_inside], at[is_quote & ~is_inside]
        before, after = buffer.take(opening - 1), buffer.take(closing + 1)
        wrap_whole_cells = may_adjoin.take(np.append(before, after)).all()
        if not wrap_whole_cells or (is_inside & (byte == _NEWLINE)).any():
            return None
        ends.append(at[~(is_quote | is_inside)])
        doubled.append(closing[after == _QUOTE])
        starts_inside = is_inside[-1] if len(at) else starts_inside
    return np.concatenate(ends), np.concatenate(doubled)


def _positions(buffer: Array, *wanted: int) -> Array:
    return np.concatenate(list(_positions_by_block(buffer, *wanted)))


def _positions_by_block(buffer: Array, *wanted: int) -> Iterator[Array]:
    """A block stays in the cache."""
    dtype = np.int32 if len(buffer) < 2**30 else np.int64
    for first in range(0, len(buffer), _BLOCK):
        block = buffer[first : first + _BLOCK]
        is_wanted = functools.reduce(operator.or_, (block == byte for byte in wanted))
        yield np.flatnonzero(is_wanted).astype(dtype) + first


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
        cause = f"a quoted cell runs on to line {start + len(lines)}, over what look like rows"
        file.warn(start, f"{cause}; if they are, close the quote here")
