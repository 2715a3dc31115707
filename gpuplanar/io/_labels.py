"""The names of vertices."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._convert import object_array
from gpuplanar.io._column import MISSING, Column
from gpuplanar.io._strings import Strings
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._ids import interleave, inverse_permutation

T = TypeVar("T")


_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
# As numpy.savetxt, R and spreadsheets write whole numbers. 1e5 is left: it may be a code.
_AS_A_FLOAT = re.compile(r"(?i)-?(0|[1-9][0-9]{0,17})(\.0+|(\.[0-9]+)?e\+[0-9]{1,2})")
_GROUPED = re.compile(r"-?\d{1,3}([., \xa0]\d{3})*")


def label_array(names: Sequence[str]) -> Array:
    """Integers if each name is the plain spelling of one, so that 007 and 7 stay apart."""
    if all(map(_PLAIN_INTEGER.fullmatch, names)):
        return np.array(names, dtype=np.int64)
    return object_array(names)


def vertex_named(number: Mapping[str, int], text: str, default: T) -> int | T:
    """The vertex of a label as it is written, or else as a table's reader would read it."""
    if text in number:
        return number[text]
    for spelling in (
        _tidied(text),
        unicodedata.normalize("NFD", text.strip()),
        whole_number(text.strip()),
    ):
        if spelling in number:
            return number[spelling]
    return default


def read_ends(tails: Column, heads: Column) -> tuple[Array, Array, Array]:
    """Of two columns of one table: their vertices, and the labels."""
    one, other = tails.filled(), heads.filled()
    both = Strings(
        one.buffer, interleave(NUMPY, one.start, other.start), interleave(NUMPY, one.end, other.end)
    )
    vertex, labels = _number_vertices(tails.file, both)
    return vertex[::2], vertex[1::2], labels


def _number_vertices(file: TextFile, names: Strings) -> tuple[Array, Array]:
    """The vertex of each name, and the labels: sorted if whole numbers, else as they come."""
    vertex, first = names.factorize()
    written = names[first].tolist()
    texts = _canonical(written)
    if texts != written or not "".join(texts).isascii():  # Some may have become equal.
        number = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        vertex, texts = np.array([number[text] for text in texts], np.int32)[vertex], list(number)
    labels = label_array(texts)
    if labels.dtype == object:
        warn_of_guessed_labels(file, texts)
        _warn_of_doubtful_labels(file, texts)
        return vertex, labels
    _warn_of_rounded_ids(file, written)
    order = np.argsort(labels)
    return inverse_permutation(NUMPY, order)[vertex], labels[order]


def warn_of_guessed_labels(file: TextFile, labels: Iterable[str]) -> None:
    if file.encoding_is_a_guess and not all(map(str.isascii, labels)):
        file.warn(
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


def _warn_of_rounded_ids(file: TextFile, written: list[str]) -> None:
    """A spreadsheet keeps six digits of a long id, and float64 about sixteen."""
    if "+" in "".join(written):
        for text in written:
            if "+" in text and (
                (re.search(r"\.\d+E\+1\d", text) and len(text) < 12) or abs(Decimal(text)) > 2**53
            ):
                return file.warn(
                    None,
                    f"the id {text} has lost digits, so vertices may have merged; save ids as text",
                )
    return None


def _warn_of_doubtful_labels(file: TextFile, labels: list[str]) -> None:
    if clash := _alike_but_for_case(labels):
        file.warn(
            None,
            f"{clash[0]!r} and {clash[1]!r} were read as different vertices; if they are one, "
            "spell them alike",
        )
    elif all(map(_GROUPED.fullmatch, labels)) and not all(map(str.isdecimal, labels)):
        file.warn(
            None,
            "its labels look like numbers with grouped digits, and were kept as text; save them "
            "ungrouped",
        )
    elif all(whole_number(label) or label.lower() in MISSING for label in labels):
        missing = next((label for label in labels if label.lower() in MISSING), None)
        if missing is not None and len(labels) > 1:
            file.warn(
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
