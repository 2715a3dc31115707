"""The rows of a table that a spreadsheet shows as it was meant."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import numpy as np

from gpuplanar.backend._base import Array

_MONTH = r"""(jan(uary)? | feb(ruary)? | mar(ch)? | apr(il)? | may | june? | july? | aug(ust)?
    | sep(t|tember)? | oct(ober)? | (nov|dec)(ember)?)\.?"""
_DATE = rf"""\d{{1,4}} ([-/.]\d{{1,4}}){{1,2}} | \d+[-/.\ ]* {_MONTH} ([-/\ ]*\d+)?
    | {_MONTH} [-/\ ]*\d+ (,?\ \d+)?"""
_TIME = r"(\d+(:\d+){1,2}(\.\d+)? (z | \ ?[ap]m)? | \d+\ ?[ap]m | \d+\ [ap])"
# What a spreadsheet would change: a formula, or a text that is all a number, a date, a time or a
# truth value. It also drops a leading apostrophe or space.
_CONVERTED = re.compile(
    rf"""(?ixs) [-=+@\t\r'\ ].* | true | false | \#(n/a | name\? | [a-z/0]+!)
    | [$€£(]? (\d+ ([,.\ ]\d{{3}})* ([.,]\d*)? | [.,]\d+) (e[-+]?\d+)? (\ ?[%$€£)])? \ *
    | (\d+\ )? \d+/\d+ | {_TIME} | ({_DATE}) ([t\ ]{_TIME})?"""
)
_ROWS_AT_ONCE = 1 << 16
_PLAIN_NUMBER = re.compile(r"0|-?[1-9]\d{0,14}")


def as_text(label: object) -> str:
    """With an apostrophe in front, if a spreadsheet would otherwise change it."""
    text = str(label)
    return "'" + text if _CONVERTED.fullmatch(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def texts_of(names: Array, positions: Array) -> Array:
    """As CSV shows the names there. The position -1 has no text."""
    used, at = np.unique(positions, return_inverse=True)
    return np.array([as_text(names[i]) if i >= 0 else "" for i in used.tolist()], object)[
        at.ravel()
    ]


def rows_of(columns: dict[str, Array]) -> Iterator[Iterable[object]]:
    """A header, and a row for each entry of the arrays."""
    yield columns
    for first in range(0, max(map(len, columns.values())), _ROWS_AT_ONCE):
        parts = (each[first : first + _ROWS_AT_ONCE].astype(str) for each in columns.values())
        yield from zip(*(part.tolist() for part in parts), strict=True)
