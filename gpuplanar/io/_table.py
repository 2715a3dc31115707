"""Delimited text as spreadsheets and people write it. What is ambiguous is refused."""

from __future__ import annotations

import csv
import itertools
import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._parsed import simplified
from gpuplanar.io._text import TextFile

_DELIMITERS = ("\t", ";", "|", ",")
_LOOKED_AT = 50
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f](?=\d{3}\b)")
# A label may start with one of these marks too, so a comment has a space next, or no delimiter.
_COMMENT = re.compile(r"\s*[#%]+(\s|[^\t;|,]*$)")
# With this mark between groups of three digits, and the other one before any decimals.
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (",.", ".,")
}


class Table:
    """The rows of a file, without titles, comments and empty rows.

    ``names`` has the simplified header, or is empty if none has been taken.
    """

    def __init__(self, file: TextFile) -> None:
        self.file, self.names = file, list[str]()
        self.delimiter, rows = _split(file)
        if not rows:
            raise file.error(None, "the file has no rows")
        width = Counter(len(cells) for _, cells in rows[:_LOOKED_AT] if len(cells) > 1).most_common(
            1
        )
        if not width:
            raise file.error(
                rows[0][0], "expected columns, separated by commas, semicolons, tabs or spaces"
            )
        self.rows = list(itertools.dropwhile(lambda row: len(row[1]) < 2, rows))

    @property
    def lines(self) -> Array:
        return np.array([line for line, _ in self.rows], np.int64)

    def find_header(self, *wanted: Collection[str]) -> list[int] | None:
        """Take as the header an early row with a name from each set, and return their columns."""
        for position, (_, cells) in enumerate(self.rows[:_LOOKED_AT]):
            names = list(map(simplified, cells))
            found = [
                next((names.index(name) for name in choices if name in names), -1)
                for choices in wanted
            ]
            if min(found) >= 0:
                self.take_header(position)
                return found
        return None

    def take_header(self, position: int = 0) -> None:
        self.names, self.rows = (
            list(map(simplified, self.rows[position][1])),
            self.rows[position + 1 :],
        )

    def column_named(self, name: str) -> int:
        if self.names.count(simplified(name)) != 1:
            raise self.file.error(
                None,
                f"expected one column {name!r}; "
                f"the header has {', '.join(self.names) or 'no names'}",
            )
        return self.names.index(simplified(name))

    def texts(self, column: int) -> list[str]:
        width = len(self.names) or len(self.rows[0][1])
        for line, cells in self.rows:
            if len(cells) > width:
                raise self.file.error(
                    line, f"expected {width} columns; is a delimiter or a decimal comma not quoted?"
                )
            if len(cells) <= column or not cells[column]:
                raise self.file.error(line, f"column {column + 1} is empty")
        return [cells[column] for _, cells in self.rows]

    def numbers(self, column: int) -> Array:
        """The decimal mark is one for the whole column, and some value must show which."""
        texts, lines = [_SPACED.sub("", text) for text in self.texts(column)], self.lines.tolist()
        votes: dict[str, list[int]] = {",": [], ".": []}
        unclear = []
        for at, text in enumerate(texts):
            if (last := max(text.rfind(","), text.rfind("."))) < 0:
                continue
            mark = text[last]
            if not _GROUPED[mark].fullmatch(text):
                votes[mark].append(at)
            elif text.count(mark) > 1:
                votes["." if mark == "," else ","].append(at)
            elif mark == "," or self.delimiter == ";":
                unclear.append(at)
        if unclear and not (votes[","] or votes["."]):
            raise self.file.error(
                lines[unclear[0]],
                f"{texts[unclear[0]]} may have decimals or thousands; "
                "write it without grouping, or with other than three decimals",
            )
        group = "." if len(votes[","]) > len(votes["."]) else ","
        values = []
        for line, text in zip(lines, texts, strict=True):
            plain = text.replace(group, "") if _GROUPED[group].fullmatch(text) else text
            plain = "" if group in plain else plain.replace(",", ".").replace("\u2212", "-")
            values += self.file.parse(
                line,
                [plain],
                float,
                f"a number like the others in column {column + 1}, not {text!r}",
            )
        return np.array(values)


def is_number(text: str) -> bool:
    return bool(
        re.fullmatch(r"(?i)[-+\u2212]?([\d.,]*\d[\d.,]*(e[-+]?\d+)?|inf|infinity|nan)", text)
    )


def _split(file: TextFile) -> tuple[str, list[tuple[int, list[str]]]]:
    """The delimiter, and the cells of each row that has any, without empty ones at its end."""
    lines = list(file.lines)
    declared = re.fullmatch(r"(?i)sep=(.)", lines[0].strip(" "))
    for at, line in enumerate(lines):
        if _COMMENT.match(line) or (declared and at == 0):
            lines[at] = ""
    sample = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()][:_LOOKED_AT]
    if all(re.fullmatch(r"[^;]*\s;\s*", line) for line in sample):
        # Not a delimiter, but the end of a TNTP record, whose columns are aligned with blanks.
        lines, sample = [" ".join(line.replace(";", "").split()) for line in lines], []
    common = (
        mark for mark in _DELIMITERS if 2 * sum(mark in line for line in sample) > len(sample)
    )
    delimiter = declared[1] if declared else next(common, " ")
    reader = csv.reader(
        (line + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=False,
    )
    rows = []
    start = 0
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((start, cells))
            start = reader.line_num
    except csv.Error as error:
        raise file.error(start, str(error)) from None
    return delimiter, rows
