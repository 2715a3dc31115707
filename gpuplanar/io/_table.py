"""Delimited text as spreadsheets, programs and people write it."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Collection
from contextlib import suppress

from gpuplanar.arguments._choices import Choices
from gpuplanar.io._cells import split_rows
from gpuplanar.io._foreign import refuse_binary
from gpuplanar.io._text import TextFile
from gpuplanar.tables._column import LOOKED_AT, Column, TextColumn
from gpuplanar.tables._frame import Frame
from gpuplanar.tables._shapes import kind_of_shape

_DELIMITERS = ("\t", ";", "|", ",")
_WRAPPED = re.compile(r'"[^"]*"|(MULTI)?(LINESTRING|POINT) ?Z?M? ?\([-+\d\s.,()eE]*\)')
_MARKED = re.compile(rb"\n[ \t]*[#%].*")
# A label may start with one of these marks too, so a comment has a space next, or no delimiter.
_COMMENT = re.compile(r"\s*[#%]+(\s|[^\t;|,]*$)")


class TextTable:
    """The rows of a file, without comments and empty rows. ``names`` is its header, once taken.

    Lines that start with ``#`` or ``%`` are comments if they look like one, unless the choices say
    that all are, or none. Those whose line numbers are ``kept`` are rows.
    """

    def __init__(self, file: TextFile, choices: Choices, kept: Collection[int] = ()) -> None:
        refuse_binary(file)
        self.file, self.choices, self.names, self.header_line = file, choices, list[str](), -1
        text, self.comments = _without_comments(file.utf8, choices["comments"], kept)
        text, self.delimiter = _delimited(text)
        self.rows = rows = split_rows(file, text, self.delimiter)
        if len(rows) == 0:
            raise file.error(None, "the file has no rows")
        if (rows.size[:LOOKED_AT] >= 2).any():
            self.rows = rows[int((rows.size >= 2).argmax()) :]
        elif not kind_of_shape(self.sample()[-1][0]):
            cause = "expected columns, separated by commas, semicolons, tabs or spaces"
            raise file.error(rows.line[0], cause)

    @property
    def width(self) -> int:
        return len(self.names) or int(self.rows.size[0])

    def sample(self) -> list[list[str]]:
        return [self.rows.texts(row) for row in range(min(len(self.rows), LOOKED_AT))]

    def cells_of(self, line: str) -> list[str]:
        """Of a line that is not among the rows."""
        with suppress(csv.Error):
            rows = csv.reader([line.strip()], delimiter=self.delimiter, skipinitialspace=True)
            return [cell.strip() for cell in next(rows)]
        return []

    def take_header(self, row: int) -> None:
        self.names, self.header_line = self.rows.texts(row), int(self.rows.line[row])
        self.rows = self.rows[row + 1 :]
        if self._has_row_names():
            self.names = ["", *self.names]

    def frame(self) -> Frame:
        rows, names, width = self.rows, self.names, self.width
        cause = f"expected {width} columns; is a delimiter or a decimal comma not quoted?"
        self.file.refuse_where(rows.size > width, rows.line, cause)
        asides = [name and f" ({name})" for name in names or [""] * width]
        titles = [f"column {number}{aside}" for number, aside in enumerate(asides, 1)]

        def column(at: int) -> Column:
            return TextColumn(self.file, titles[at], rows.column(at), rows.line, self.delimiter)

        return Frame(self.file, names, titles, rows.line, column)

    def _has_row_names(self) -> bool:
        """R gives each row a name, and that column no place in the header."""
        if len(self.rows) == 0 or self.rows.size.max() != len(self.names) + 1:
            return False
        first = self.rows.column(0)
        are_few = 2 * (self.rows.size > len(self.names)).sum() <= len(first)
        if are_few or len(first.factorize()[1]) < len(first):
            return False
        lines = list(itertools.islice(io.BytesIO(self.file.utf8), self.rows.line[0] + 1))
        if all(line.startswith(b'"') for line in lines[self.header_line :]):
            return True
        # Unquoted, they cannot be told from a row in which a decimal comma has made one more cell.
        return self.delimiter != "," and all(map(str.isdecimal, first.tolist()))


def _without_comments(
    text: bytes, comments: bool | None, kept: Collection[int]
) -> tuple[bytes, dict[int, str]]:
    """The text with its comments made empty lines, and those by their line numbers."""
    if comments is False or not (b"#" in text or b"%" in text):
        return text, {}
    text, found, line, quotes, counted = b"\n" + text, {}, -1, 0, 0

    def blanked(match: re.Match[bytes]) -> bytes:
        nonlocal line, quotes, counted
        line += text.count(b"\n", counted, match.end())
        quotes += text.count(b'"', counted, match.start())
        counted, content = match.end(), match[0][1:].decode()
        closes_a_cell = quotes % 2 and content.count('"') % 2
        if closes_a_cell or line in kept or not (comments or _COMMENT.match(content)):
            quotes += content.count('"')
            return match[0]
        found[line] = content
        return b"\n"

    return _MARKED.sub(blanked, text)[1:], found


def _delimited(text: bytes) -> tuple[bytes, str]:
    if declared := re.match(r"(?i) *sep=(.) *(\n|$)", text[:99].decode(errors="ignore")):
        return b"\n" + text.partition(b"\n")[2], declared[1]
    lines = itertools.islice(filter(bytes.strip, io.BytesIO(text)), LOOKED_AT)
    sample = [_WRAPPED.sub("", line.decode()) for line in lines]
    if len(sample) > 1 and not any(line.strip() for line in sample[1:]) and b"(" in text:
        return text, "\t"  # One column, of shapes.
    if all(re.fullmatch(r"[^;]*\s;\s*", line) for line in sample):
        # Not a delimiter, but the end of a TNTP record, whose columns are aligned with blanks.
        return text.replace(b";", b"").replace(b"\t", b" "), " "
    common = [x for x in _DELIMITERS if 2 * sum(x in line for line in sample) > len(sample)]
    # A mark that the header lacks is part of a value, as in walk;bike.
    for mark in common[1:]:
        header, *rows = [line for line in sample if mark in line]
        agree = sum(row.count(mark) == header.count(mark) for row in rows)
        is_regular = agree == len(sample) - 1 or (header.count(mark) > 1 and 2 * agree > len(rows))
        if is_regular and common[0] not in header:
            return text, mark
    return text, next(iter(common), " ")
