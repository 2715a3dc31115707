"""Delimited text as spreadsheets, programs and people write it."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Collection
from contextlib import suppress

from gpuplanar.io._cells import split_rows
from gpuplanar.io._column import Column
from gpuplanar.io._foreign import refuse_binary
from gpuplanar.io._names import simplified
from gpuplanar.io._text import TextFile

_DELIMITERS = ("\t", ";", "|", ",")
_LOOKED_AT = 50
_MARKED = re.compile(rb"\n[ \t]*[#%].*")
# A label may start with one of these marks too, so a comment has a space next, or no delimiter.
_COMMENT = re.compile(r"\s*[#%]+(\s|[^\t;|,]*$)")


class Table:
    """The rows of a file, without comments and empty rows. ``names`` is its header, once taken.

    ``comments`` says whether lines that start with ``#`` or ``%`` are comments: all, none, or with
    None those that look like one. Those whose line numbers are ``kept`` are rows.
    """

    def __init__(
        self, file: TextFile, comments: bool | None = None, kept: Collection[int] = ()
    ) -> None:
        refuse_binary(file)
        self.file, self.names, self.header_line = file, list[str](), -1
        text, self.comments = _without_comments(file.utf8, comments, kept)
        text, self.delimiter = _delimited(text)
        rows = split_rows(file, text, self.delimiter)
        if len(rows) == 0:
            raise file.error(None, "the file has no rows")
        if (rows.size[:_LOOKED_AT] < 2).all():
            raise file.error(
                rows.line[0], "expected columns, separated by commas, semicolons, tabs or spaces"
            )
        self.rows = rows[int((rows.size >= 2).argmax()) :]

    @property
    def width(self) -> int:
        return len(self.names) or int(self.rows.size[0])

    def sample(self) -> list[list[str]]:
        return [self.rows.texts(row) for row in range(min(len(self.rows), _LOOKED_AT))]

    def cells_of(self, line: str) -> list[str]:
        """Of a line that is not among the rows."""
        with suppress(csv.Error):
            cells = next(
                csv.reader([line.strip()], delimiter=self.delimiter, skipinitialspace=True)
            )
            return [cell.strip() for cell in cells]
        return []

    def take_header(self, row: int) -> None:
        self.names, self.header_line = self.rows.texts(row), int(self.rows.line[row])
        self.rows = self.rows[row + 1 :]
        if self._has_row_names():
            self.names = ["", *self.names]

    def find(self, column: str | int) -> int:
        """By name, or by position: from 0 as an integer, and from 1 as a word."""
        if isinstance(column, str):
            for spell in (str, simplified):
                found = [at for at, name in enumerate(self.names) if spell(name) == spell(column)]
                if len(found) == 1:
                    return found[0]
        position = int(column) - 1 if isinstance(column, str) and column.isdecimal() else column
        if isinstance(position, int) and 0 <= position < self.width:
            return position
        has = (
            f"the header has {', '.join(self.names)}"
            if self.names
            else f"there are {self.width}, and no header"
        )
        raise self.file.error(None, f"expected one column {column!r}; {has}")

    def title(self, column: int) -> str:
        name = self.names[column] if self.names else ""
        return f"column {column + 1}" + (f" ({name})" if name else "")

    def column(self, column: int) -> Column:
        self.file.refuse_where(
            self.rows.size > self.width,
            self.rows.line,
            f"expected {self.width} columns; is a delimiter or a decimal comma not quoted?",
        )
        return Column(
            self.file,
            f"column {column + 1}",
            self.rows.column(column),
            self.rows.line,
            self.delimiter,
        )

    def _has_row_names(self) -> bool:
        """R gives each row a name, and that column no place in the header."""
        if len(self.rows) == 0 or self.rows.size.max() != len(self.names) + 1:
            return False
        first = self.rows.column(0)
        if len(first.factorize()[1]) < len(first) or 2 * (
            self.rows.size > len(self.names)
        ).sum() <= len(first):
            return False
        lines = itertools.islice(
            io.BytesIO(self.file.utf8), self.header_line, self.rows.line[0] + 1
        )
        if all(line.startswith(b'"') for line in lines):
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
    lines = itertools.islice(filter(bytes.strip, io.BytesIO(text)), _LOOKED_AT)
    sample = [re.sub(r'"[^"]*"', "", line.decode()) for line in lines]
    if all(re.fullmatch(r"[^;]*\s;\s*", line) for line in sample):
        # Not a delimiter, but the end of a TNTP record, whose columns are aligned with blanks.
        return text.replace(b";", b"").replace(b"\t", b" "), " "
    common = (
        mark for mark in _DELIMITERS if 2 * sum(mark in line for line in sample) > len(sample)
    )
    return text, next(common, " ")
