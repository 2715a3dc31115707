"""Writing CSV that a spreadsheet shows as it was meant."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from gpuplanar.backend._base import Array

# What a spreadsheet would take for a formula, a date, a truth value or an abbreviated number.
_CONVERTED = re.compile(
    r"(?i)[-=+@\t\r\d.' "
    r"]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[- ]?\d+$"
)
_ROWS_AT_ONCE = 1 << 16
# Plain numbers, and long hexadecimal ids such as those of H3.
_LEFT_ALONE = re.compile(r"0|-?[1-9]\d{0,14}|(?=.*[a-df])[0-9a-f]{12,}")


def as_text(label: object) -> str:
    """With an apostrophe in front, if a spreadsheet would otherwise change it."""
    text = str(label)
    return "'" + text if _CONVERTED.match(text) and not _LEFT_ALONE.fullmatch(text) else text


def texts_of(names: Array, positions: Array) -> Array:
    """As CSV shows the names there. The position -1 has no text."""
    used, at = np.unique(positions, return_inverse=True)
    return np.array([as_text(names[i]) if i >= 0 else "" for i in used.tolist()], object)[
        at.ravel()
    ]


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def write_columns(path: Path, columns: dict[str, Array]) -> None:
    """A header, and a row for each entry of the arrays."""

    def rows() -> Iterator[Iterable[object]]:
        yield columns
        for first in range(0, max(map(len, columns.values())), _ROWS_AT_ONCE):
            parts = (each[first : first + _ROWS_AT_ONCE].astype(str) for each in columns.values())
            yield from zip(*(part.tolist() for part in parts), strict=True)

    write_csv(path, rows())
