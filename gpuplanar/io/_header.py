"""Which row of a table is its header, if any."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection

from gpuplanar.io._column import MISSING, are_numbers, is_number
from gpuplanar.io._names import is_weight_name, may_name_the_row, simplified
from gpuplanar.io._table import Table

Recognises = Callable[[list[str]], bool]

_SETTLE = "give header=True or header=False"


def find_header(
    table: Table,
    header: bool | None,
    is_known: Recognises,
    asked: Collection[object] = (),
    is_likely: Recognises | None = None,
) -> None:
    """Take the first row that ``is_known``, else a comment that is, else a first row of names.

    ``asked`` has the columns that the caller has named. A comment cannot be data, so one that
    ``is_likely`` will do.
    """
    if header is False:
        return
    rows = table.sample()
    for at, cells in enumerate(rows):
        if is_known(cells) and (header or _is_header(table, rows, at, asked)):
            table.take_header(at)
            return
    is_taken = take_commented_header(table, is_likely or is_known)
    if not is_taken and (header or _starts_with_names(table, rows)):
        table.take_header(0)


def _is_header(table: Table, rows: list[list[str]], at: int, asked: Collection[object]) -> bool:
    """For a row with known names, which vertices may have too: ``u v 1``."""
    cells, below = rows[at], [row for row in rows[at + 1 :] if row != rows[at]]
    numeric = _numeric_columns(below, len(cells))
    like_data = [row for row in range(at) if _fits(rows[row], numeric)]
    if not _has_names_over(cells, numeric):
        has_numbers = any(is_number(cell) and cell not in asked for cell in cells)
        recurs = _share_labels([cells, *(rows[row] for row in like_data)], below)
        if (recurs and (like_data or has_numbers)) or (like_data and has_numbers):
            return False
        if has_numbers or recurs:
            table.file.warn(
                table.rows.line[at], f"this was read as the header, and may be data; {_SETTLE}"
            )
    if like_data:
        table.file.warn(
            table.rows.line[like_data[0]],
            "this was skipped as a title, and may be data; if so, move the header above it, "
            "and if not, give header=True",
        )
    return True


def take_commented_header(table: Table, is_known: Recognises, also: Collection[str] = ()) -> bool:
    """As ``numpy.savetxt`` writes it. Between spaces, any sentence could pass for one."""
    for line, comment in reversed(table.comments.items()):
        text = comment.strip().lstrip("#%")
        is_delimited = table.delimiter != " " or "," in text
        cells = table.cells_of(text.replace(",", " ") if table.delimiter == " " else text)
        if line < table.rows.line[0] and len(cells) == table.width and is_known(cells):
            others = [c for at, c in enumerate(cells) if is_known(cells[:at] + cells[at + 1 :])]
            are_usual = all(
                is_weight_name(w) or may_name_the_row(w) or simplified(w) in also for w in others
            )
            if is_delimited or are_usual or is_known(cells[:2]):
                table.names, table.header_line = cells, line
                return True
    return False


def _starts_with_names(table: Table, rows: list[list[str]]) -> bool:
    """For a first row with names that we do not know."""
    cells, below, line = rows[0], rows[1:], table.rows.line[0]
    numeric = _numeric_columns(below, len(cells))
    if cells[0] == "" or cells == [str(at) for at in range(len(cells))]:
        return cells[0] == "" or _is_pandas_header(table, below, numeric)
    if not any(map(is_number, cells)):
        if _has_names_over(cells, numeric) and any(map(is_weight_name, cells[2:])):
            return True
        if _share_labels([cells[:2]], [row[:2] for row in below]):
            return False
        if not below:
            return len(cells) > 2 and not _could_be_a_number(cells[2])
        if (
            _has_names_over(cells, numeric)
            or len(below[0]) > len(cells)
            or cells[:2] in (["V1", "V2"], ["X1", "X2"])
        ):
            return True
        if not any(numeric):
            raise table.file.error(line, f"this may be a header or an edge; {_SETTLE}")
    elif _has_names_over(cells, numeric) and not all(map(is_number, cells[:2])):
        if _share_labels([cells[:2]], [row[:2] for row in below]):
            return False
        table.file.warn(line, f"this was read as the header, and may be data; {_SETTLE}")
        return True
    return False


def _is_pandas_header(table: Table, below: list[list[str]], numeric: list[bool]) -> bool:
    """pandas calls unnamed columns 0, 1, 2, which is also a likely first edge or point."""
    if below and not any(numeric[:2]):
        return True
    has_decimals = below and all("." in row[-1] for row in below)
    if below and (table.delimiter != " " or has_decimals):
        table.file.warn(
            table.rows.line[0],
            f"this was read as data, and may be the header that pandas writes; {_SETTLE}",
        )
    return False


def _numeric_columns(rows: list[list[str]], width: int) -> list[bool]:
    return [are_numbers(row[at] for row in rows if at < len(row)) for at in range(width)]


def _could_be_a_number(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING or bool(re.match(r"\W*\d", cell))


def _has_names_over(cells: list[str], numeric: list[bool]) -> bool:
    return any(
        is_numeric and not _could_be_a_number(cell)
        for cell, is_numeric in zip(cells, numeric, strict=True)
    )


def _fits(cells: list[str], numeric: list[bool]) -> bool:
    return list(map(is_number, cells)) == numeric


def _share_labels(some: list[list[str]], others: list[list[str]]) -> bool:
    words = {cell for row in some for cell in row if cell and not is_number(cell)}
    return any(not words.isdisjoint(row) for row in others)
