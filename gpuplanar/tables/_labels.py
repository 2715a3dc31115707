"""The names of vertices."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.primitives._ids import interleave, inverse_permutation
from gpuplanar.tables._column import MISSING, Column, TextColumn, as_numbers, object_array
from gpuplanar.tables._source import Source
from gpuplanar.tables._strings import Strings

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
# As numpy.savetxt, R and spreadsheets write whole numbers. 1e5 is left: it may be a code.
_AS_A_FLOAT = re.compile(r"(?i)-?(0|[1-9][0-9]{0,17})(\.0+|(\.[0-9]+)?e\+[0-9]{1,2})")
_GROUPED = re.compile(r"-?\d{1,3}([., \xa0]\d{3})*")


def label_array(names: Sequence[str]) -> Array:
    """Integers if each name is the plain spelling of one, so that 007 and 7 stay apart."""
    if all(map(_PLAIN_INTEGER.fullmatch, names)):
        return np.array(names, dtype=np.int64)
    return object_array(names)


def labels_in(column: Column) -> Array:
    """int64 if all are whole numbers, as a column of ids with a gap has become floats."""
    values = column.filled()
    if isinstance(column, TextColumn):
        number, first = values.factorize()
        return label_array(_canonical(values[first].tolist()))[number]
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


def numbered_ends(tails: Column, heads: Column) -> tuple[Array, Array]:
    """The two vertices of each row, and the labels: sorted if integers, else as they come."""
    if isinstance(tails, TextColumn):
        one, other = tails.filled(), heads.filled()
        start, end = (
            interleave(NUMPY, one.start, other.start),
            interleave(NUMPY, one.end, other.end),
        )
        vertex, labels = _number_texts(tails.source, Strings(one.buffer, start, end))
    else:
        vertex, labels = _number_values(np.stack([labels_in(tails), labels_in(heads)], 1).ravel())
    return vertex.reshape(-1, 2), labels


def _number_values(named: Array) -> tuple[Array, Array]:
    if named.dtype != object:
        return np.unique(named, return_inverse=True)[::-1]
    number = {label: vertex for vertex, label in enumerate(dict.fromkeys(named.tolist()))}
    vertex = np.array([number[label] for label in named.tolist()], np.int64)
    if not any(type(label) is int and str(label) in number for label in number):
        return vertex, object_array(number)
    # One column has 2 where the other has "2", as when a stray word made it text.
    alike = [int(x) if isinstance(x, str) and _PLAIN_INTEGER.fullmatch(x) else x for x in number]
    is_whole = all(type(label) is int for label in alike)
    merged, labels = _number_values(np.array(alike) if is_whole else object_array(alike))
    return merged[vertex], labels


def _number_texts(source: Source, names: Strings) -> tuple[Array, Array]:
    """The vertex of each name, and the labels: sorted if whole numbers, else as they come."""
    vertex, first = names.factorize()
    written = names[first].tolist()
    texts = _canonical(written)
    if texts != written or not "".join(texts).isascii():  # Some may have become equal.
        number = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        vertex, texts = np.array([number[text] for text in texts], np.int32)[vertex], list(number)
    labels = label_array(texts)
    if labels.dtype == object:
        warn_of_guessed_labels(source, texts)
        _warn_of_doubtful_labels(source, texts)
        return vertex, labels
    _warn_of_rounded_ids(source, written)
    order = np.argsort(labels)
    return inverse_permutation(NUMPY, order)[vertex], labels[order]


def warn_of_guessed_labels(source: Source, labels: Iterable[str]) -> None:
    if source.encoding_is_a_guess and not all(map(str.isascii, labels)):
        source.warn(
            None,
            "it is not UTF-8, so its labels were read as Windows-1252; "
            "give encoding= to confirm or correct that",
        )


def _canonical(texts: list[str]) -> list[str]:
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
    if _PLAIN_INTEGER.fullmatch(text):
        return text
    if _AS_A_FLOAT.fullmatch(text) and (value := Decimal(text)) == int(value):
        return str(int(value))
    return ""


def _warn_of_rounded_ids(source: Source, written: list[str]) -> None:
    """A spreadsheet keeps six digits of a long id, and float64 about sixteen."""
    if "+" in "".join(written):
        for text in written:
            if "+" in text and (
                (re.search(r"\.\d+E\+1\d", text) and len(text) < 12) or abs(Decimal(text)) > 2**53
            ):
                return source.warn(
                    None,
                    f"the id {text} has lost digits, so vertices may have merged; save ids as text",
                )
    return None


def _warn_of_doubtful_labels(source: Source, labels: list[str]) -> None:
    if clash := _alike_but_for_case(labels):
        source.warn(
            None,
            f"{clash[0]!r} and {clash[1]!r} were read as different vertices; if they are one, "
            "spell them alike",
        )
    elif all(map(_GROUPED.fullmatch, labels)) and not all(map(str.isdecimal, labels)):
        source.warn(
            None,
            "its labels look like numbers with grouped digits, and were kept as text; save them "
            "ungrouped",
        )
    elif all(whole_number(label) or label.lower() in MISSING for label in labels):
        missing = next((label for label in labels if label.lower() in MISSING), None)
        if missing is not None and len(labels) > 1:
            source.warn(
                None, f"{missing!r} was read as a vertex; if it marks missing ids, drop those rows"
            )


def _alike_but_for_case(labels: list[str]) -> tuple[str, str] | None:
    joined = "\0".join([*labels, ""])
    folded = unicodedata.normalize("NFKC", joined).casefold()
    if ".\0" in folded:
        folded = re.sub(r"\.+\0", "\0", folded)
    if folded == joined or len(set(keys := folded.split("\0")[:-1])) == len(labels):
        return None
    spelled: dict[str, str] = {}
    for key, label in zip(keys, labels, strict=True):
        if (other := spelled.setdefault(key, label)) != label and len(label) > 2:
            return other, label
    return None
