"""Giving a vertex to each label in the two columns of ends."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from gpuplanar.arguments._objects import object_array
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.primitives._ids import interleave, inverse_permutation
from gpuplanar.primitives._strings import Strings
from gpuplanar.tables._column import MISSING, Column, TextColumn
from gpuplanar.tables._labels import PLAIN_INTEGER, canonical, label_array, labels_in, whole_number
from gpuplanar.tables._source import Source

_GROUPED = re.compile(r"-?\d{1,3}([., \xa0]\d{3})*")


def numbered_ends(tails: Column, heads: Column) -> tuple[Array, Array]:
    """The two vertices of each row, and the labels: sorted if integers, else as they come."""
    if isinstance(tails, TextColumn):
        one, other = tails.filled(), heads.filled()
        start = interleave(NUMPY, one.start, other.start)
        end = interleave(NUMPY, one.end, other.end)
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
    alike = [int(x) if isinstance(x, str) and PLAIN_INTEGER.fullmatch(x) else x for x in number]
    is_whole = all(type(label) is int for label in alike)
    merged, labels = _number_values(np.array(alike) if is_whole else object_array(alike))
    return merged[vertex], labels


def _number_texts(source: Source, names: Strings) -> tuple[Array, Array]:
    """The vertex of each name, and the labels: sorted if whole numbers, else as they come."""
    vertex, first = names.factorize()
    written = names[first].tolist()
    texts = canonical(written)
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
