"""Labels as tables spell them."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from gpuplanar.arguments._objects import as_numbers, object_array
from gpuplanar.backend._base import Array
from gpuplanar.tables._column import Column, TextColumn

PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
# As numpy.savetxt, R and spreadsheets write whole numbers. 1e5 is left: it may be a code.
_AS_A_FLOAT = re.compile(r"(?i)-?(0|[1-9][0-9]{0,17})(\.0+|(\.[0-9]+)?e\+[0-9]{1,2})")


def label_array(names: Sequence[str]) -> Array:
    """Integers if each name is the plain spelling of one, so that 007 and 7 stay apart."""
    if all(map(PLAIN_INTEGER.fullmatch, names)):
        return np.array(names, dtype=np.int64)
    return object_array(names)


def labels_in(column: Column) -> Array:
    """int64 if all are whole numbers, as a column of ids with a gap has become floats."""
    values = column.filled()
    if isinstance(column, TextColumn):
        number, first = values.factorize()
        return label_array(canonical(values[first].tolist()))[number]
    is_text = values.dtype.kind in "OU" and any(isinstance(each, str) for each in values.tolist())
    numbers = None if is_text else as_numbers(values)
    if numbers is not None and (
        numbers.dtype.kind == "i" or ((numbers == numbers.round()) & (abs(numbers) < 2**53)).all()
    ):
        return numbers.astype(np.int64)
    return object_array(values.tolist())


def by_spelling(labels: Array) -> dict[str, int]:
    return {str(label): at for at, label in enumerate(labels.tolist())}


def spelled_as(positions: Mapping[str, int], text: str) -> int:
    """The position of a label as it is written, or as a table's reader would read it, or -1."""
    if text in positions:
        return positions[text]
    text = text.strip()
    # Our own CSV puts an apostrophe before what a spreadsheet would change.
    others = _tidied(text), unicodedata.normalize("NFD", text), whole_number(text)
    return next((positions[x] for x in (*others, text.removeprefix("'")) if x in positions), -1)


def positions_among(labels: Array, wanted: Array) -> Array:
    """Where each is among the labels, or -1. If 7 is not there, then "7" will do."""
    if labels.dtype.kind == wanted.dtype.kind == "i" and len(labels):
        order = np.argsort(labels)
        found = order[np.searchsorted(labels[order], wanted).clip(max=len(labels) - 1)]
        return np.where(labels[found] == wanted, found, -1)
    exactly = {label: at for at, label in enumerate(labels.tolist())}
    found = np.array([exactly.get(label, -1) for label in wanted.tolist()], np.int64)
    if (is_missing := found < 0).any():
        positions = by_spelling(labels)
        found[is_missing] = [spelled_as(positions, str(x)) for x in wanted[is_missing].tolist()]
    return found


def canonical(texts: list[str]) -> list[str]:
    joined = "\0".join([*texts, ""])
    if "." in joined or "+" in joined:
        whole = list(itertools.takewhile(bool, map(whole_number, texts)))
        if len(whole) == len(texts):
            return whole
    return texts if joined.isascii() and ".0\0" not in joined else list(map(_tidied, texts))


def _tidied(text: str) -> str:
    """Without what saving may change: how accents are composed, and an id's trailing ``.0``."""
    text = unicodedata.normalize("NFC", text.strip())
    return re.sub(r"^(-?\d+)\.0$", r"\1", text) if text.endswith(".0") else text


def whole_number(text: str) -> str:
    """Its plain spelling, or nothing if it is none."""
    if PLAIN_INTEGER.fullmatch(text):
        return text
    if _AS_A_FLOAT.fullmatch(text) and (value := Decimal(text)) == int(value):
        return str(int(value))
    return ""
