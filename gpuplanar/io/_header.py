"""Which lines of a table are its header, and which are comments."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable

import numpy as np

from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.io._table import TextTable
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._ids import mask_of
from gpuplanar.tables._column import MISSING, are_numbers, is_number
from gpuplanar.tables._names import is_weight_name, may_name_the_row, simplified
from gpuplanar.tables._points import NODE_IDS
from gpuplanar.tables._shapes import kind_of_shape

_TOTALS = {"total", "totals", "grandtotal", "sum"}
Recognises = Callable[[list[str]], object]


def headed_table(
    file: TextFile, choices: Choices, is_known: Recognises, is_likely: Recognises | None = None
) -> TextTable:
    """The header is the first row that ``is_known``, else a comment that is, else a first row of
    names. A comment cannot be data, so one that ``is_likely`` will do. If the caller has named
    columns, it is the row that has those.
    """
    table, asked = TextTable(file, choices), set(map(simplified, choices.names_asked()))
    if choices["comments"] is None and (kept := _comments_that_are_rows(table)):
        table = TextTable(file, choices, kept)

    def is_header(cells: list[str]) -> object:
        return asked <= set(map(simplified, cells)) if asked else is_known(cells)

    def may_be_header(cells: list[str]) -> object:
        return is_header(cells) or (not asked and is_likely and is_likely(cells))

    if (header := choices["header"]) is False:
        return table
    rows = table.sample()
    for at, cells in enumerate(rows):
        if is_header(cells) and (header or _is_header(table, rows, at)):
            table.take_header(at)
            break
    else:
        is_taken = _take_commented_header(table, may_be_header)
        if not is_taken and (header or _starts_with_names(table, rows)):
            table.take_header(0)
    _drop_repeated_headers(table)
    return table


def _doubt(table: TextTable, line: int, cause: str, switch: str = "header") -> None:
    on, off = (table.choices.spelled(f"{switch}={value}") for value in (True, False))
    table.file.warn(line, f"this was {cause}; give {on} or {off}")


def _is_header(table: TextTable, rows: list[list[str]], at: int) -> bool:
    """For a row with known names, which vertices may have too: ``u v 1``."""
    cells, below = rows[at], [row for row in rows[at + 1 :] if row != rows[at]]
    numeric = _numeric_columns(below, len(cells))
    like_data = [row for row in range(at) if _fits(rows[row], numeric)]
    if not _has_names_over(cells, numeric):
        has_numbers = any(is_number(cell) and cell != table.choices["weight"] for cell in cells)
        recurs = _share_labels([cells, *(rows[row] for row in like_data)], below)
        if (recurs and (like_data or has_numbers)) or (like_data and has_numbers):
            return False
        if has_numbers or recurs:
            _doubt(table, table.rows.line[at], "read as the header, and may be data")
    if like_data:
        cause = "this was skipped as a title, and may be data; if so, move the header above it"
        remedy = f"and if not, give {table.choices.spelled('header=True')}"
        table.file.warn(table.rows.line[like_data[0]], f"{cause}, {remedy}")
    return True


def _take_commented_header(table: TextTable, is_known: Recognises) -> bool:
    """As ``numpy.savetxt`` writes it. Between spaces, any sentence could pass for one."""
    for line, comment in reversed(table.comments.items()):
        text = comment.strip().lstrip("#%")
        is_delimited = table.delimiter != " " or "," in text
        cells = table.cells_of(text.replace(",", " ") if table.delimiter == " " else text)
        if line < table.rows.line[0] and len(cells) == table.width and is_known(cells):
            others = [c for at, c in enumerate(cells) if is_known(cells[:at] + cells[at + 1 :])]
            others = [name for name in others if simplified(name) not in NODE_IDS]
            are_usual = all(is_weight_name(name) or may_name_the_row(name) for name in others)
            if is_delimited or are_usual or is_known(cells[:2]):
                table.names, table.header_line = cells, line
                return True
    return False


def _starts_with_names(table: TextTable, rows: list[list[str]]) -> bool:
    """For a first row with names that we do not know."""
    cells, below, line = rows[0], rows[1:], table.rows.line[0]
    numeric = _numeric_columns(below, len(cells))
    if any(map(kind_of_shape, cells + (below or [[]])[0])):
        return not any(map(kind_of_shape, cells))
    if cells[0] == "" or cells == [str(at) for at in range(len(cells))]:
        return cells[0] == "" or _is_pandas_header(table, below, numeric)
    if not any(map(is_number, cells)):
        if _has_names_over(cells, numeric) and any(map(is_weight_name, cells[2:])):
            return True
        if _share_labels([cells[:2]], [row[:2] for row in below]):
            return False
        if not below:
            return len(cells) > 2 and not _could_be_a_number(cells[2])
        is_from_r = len(below[0]) > len(cells) or cells[:2] in (["V1", "V2"], ["X1", "X2"])
        if is_from_r or _has_names_over(cells, numeric):
            return True
        if not any(numeric):
            on, off = map(table.choices.spelled, ("header=True", "header=False"))
            raise table.file.error(line, f"this may be a header or an edge; give {on} or {off}")
    elif _has_names_over(cells, numeric) and not all(map(is_number, cells[:2])):
        if _share_labels([cells[:2]], [row[:2] for row in below]):
            return False
        _doubt(table, line, "read as the header, and may be data")
        return True
    return False


def _is_pandas_header(table: TextTable, below: list[list[str]], numeric: list[bool]) -> bool:
    """pandas calls unnamed columns 0, 1, 2, which is also a likely first edge or point."""
    if below and not any(numeric[:2]):
        return True
    has_decimals = below and all("." in row[-1] for row in below)
    if below and (table.delimiter != " " or has_decimals):
        _doubt(table, table.rows.line[0], "read as data, and may be the header that pandas writes")
    return False


def _numeric_columns(rows: list[list[str]], width: int) -> list[bool]:
    return [are_numbers(row[at] for row in rows if at < len(row)) for at in range(width)]


def _could_be_a_number(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING or bool(re.match(r"\W*\d", cell))


def _has_names_over(cells: list[str], numeric: list[bool]) -> bool:
    return not all(map(_could_be_a_number, itertools.compress(cells, numeric)))


def _fits(cells: list[str], numeric: list[bool]) -> bool:
    return list(map(is_number, cells)) == numeric


def _share_labels(some: list[list[str]], others: list[list[str]]) -> bool:
    words = {cell for row in some for cell in row if cell and not is_number(cell)}
    return any(not words.isdisjoint(row) for row in others)


def _drop_repeated_headers(table: TextTable) -> None:
    """Files that were joined each bring theirs. A vertex of that name would have other rows too."""
    for at in [at for at, name in enumerate(table.names) if name][:1]:
        named = table.rows.column(at).find(table.names[at])
        if len(named) and all(table.rows.texts(row) == table.names for row in named):
            table.rows = table.rows[~mask_of(NUMPY, named, len(table.rows))]


def _like_rows(table: TextTable) -> dict[int, list[str]]:
    """The comments that have as many cells as the rows, and numbers where those do."""
    last = ((table.comments and table.sample()) or [[]])[-1]
    found = {line: table.cells_of(comment) for line, comment in table.comments.items()}
    return {
        line: cells
        for line, cells in found.items()
        if len(cells) == len(last) > 1
        and cells[0].strip("#%")
        and list(map(is_number, cells[2:])) == list(map(is_number, last[2:]))
        and line != table.header_line
    }


def _comments_that_are_rows(table: TextTable) -> set[int]:
    """Those that start with a label, such as ``# 2 Dock``, that some row has too."""
    if not (candidates := _like_rows(table)):
        return set()
    cells, kept = table.rows.cells, set()
    marked = set(cells[np.isin(cells.buffer[cells.start], list(b"#%"))].tolist())
    for line, row in candidates.items():
        if row[0] in marked:
            kept.add(line)
            marked.add(row[1])
    return kept


def warn_of_odd_lines(table: TextTable, of_labels: list[int], has_numbers: bool = True) -> None:
    """Of a comment that may be a row, and of a row that may be a comment or a total."""
    if len(table.rows) > 1 and simplified(table.rows.texts(-1)[0]) in _TOTALS:
        table.file.warn(table.rows.line[-1], "this was read as a row; if it is a total, remove it")
    if table.choices["comments"] is not None:
        return None
    candidates, first = _like_rows(table), table.rows.column(0)
    marked = np.flatnonzero(np.isin(first.buffer[first.start], list(b"#%")))
    if not candidates and not len(marked):
        return None
    columns = [table.rows.column(at) for at in of_labels]
    labels = {label for each in columns for label in each[each.factorize()[1]].tolist()}
    for line, cells in candidates.items():
        if (has_numbers or not labels.isdisjoint(cells)) and cells[0].lstrip("#% \t") not in labels:
            return _doubt(table, line, "skipped as a comment, and may be a row", "comments")
    for line, text in zip(table.rows.line[marked], first[marked].tolist(), strict=True):
        is_an_id = text.lstrip("#%").isdecimal() and len(marked) < len(first) / 2
        if is_an_id or text.lstrip("#%") in labels or 0 not in of_labels:
            return _doubt(table, line, "read as a row, and may be a comment", "comments")
    return None
