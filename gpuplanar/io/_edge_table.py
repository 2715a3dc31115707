"""Edge lists in CSV or TSV, with any labels."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from gpuplanar.io._parsed import ParsedGraph, label_array
from gpuplanar.io._table import Table, is_number
from gpuplanar.io._text import TextFile

_SUFFIXES = ("", "node", "id", "nodeid", "vertex")
_TAILS = [
    stem + end
    for stem in ("source", "from", "tail", "src", "start", "origin", "init")
    for end in _SUFFIXES
] + ["u", "node1"]
_HEADS = [
    stem + end
    for stem in ("target", "to", "head", "dst", "end", "destination", "dest", "term")
    for end in _SUFFIXES
] + ["v", "node2"]
_WEIGHTS = ("cost", "length", "distance", "dist", "time", "traveltime", "w")


def read_edge_table(file: TextFile, weight: str | None) -> ParsedGraph:
    """Edges are directed. Whole-number labels are sorted, and others stay as they come."""
    table = Table(file)
    ends = table.find_header(_TAILS, _HEADS)
    if ends is None and _starts_with_a_header(table):
        table.take_header()
    column = _weight_column(table, ends, weight)
    tails, heads = ([_label(text) for text in table.texts(end)] for end in ends or (0, 1))
    number: dict[str, int] = {}
    pairs = np.array(
        [
            number.setdefault(name, len(number))
            for pair in zip(tails, heads, strict=True)
            for name in pair
        ],
        np.int64,
    )
    labels = label_array(list(number))
    if labels.dtype != object:
        labels, pairs = np.sort(labels), np.argsort(np.argsort(labels))[pairs]
    else:
        _warn_of_doubtful_labels(file, list(number))
    weights = None
    if column is not None:
        weights = table.numbers(column)
        file.check_weights(weights, table.lines, table.texts(column))
    return ParsedGraph(pairs[::2], pairs[1::2], weights, True, labels)


def _label(text: str) -> str:
    """Without what saving may change: how accents are composed, and an id's trailing ``.0``."""
    return re.sub(r"^(-?\d+)\.0$", r"\1", unicodedata.normalize("NFC", text))


def _warn_of_doubtful_labels(file: TextFile, labels: list[str]) -> None:
    if file.encoding_is_a_guess and not all(map(str.isascii, labels)):
        file.warn(
            None,
            "it is not UTF-8, so its labels were read as Windows-1252; "
            "give the encoding if that is wrong",
        )
    spelled: dict[str, str] = {}
    for label in labels:
        if (
            other := spelled.setdefault(
                unicodedata.normalize("NFKC", label).casefold().rstrip("."), label
            )
        ) != label and len(label) > 2:
            return file.warn(None, f"{other!r} and {label!r} were read as different vertices")
    if all(re.fullmatch(r"-?\d{1,3}([., \xa0]\d{3})*", label) for label in labels) and not all(
        map(str.isdecimal, labels)
    ):
        file.warn(None, "its labels look like numbers with grouped digits, and were kept as text")
    return None


def _starts_with_a_header(table: Table) -> bool:
    """For a first row with names that we do not know."""
    (line, first), rest = table.rows[0], [cells for _, cells in table.rows[1:]]
    if any(name in cells[:2] for cells in rest for name in first[:2]):
        return False
    if len(first) > 2:
        return (
            not re.search(r"^\W*\d", first[2])
            and not is_number(first[2])
            and not all(map(is_number, first[:2]))
        )
    if not rest or all(map(is_number, first)):
        return False
    if all(is_number(cell) for cells in rest for cell in cells[:2]):
        return True
    raise table.file.error(
        line, "this may be a header or an edge; start the file with the header 'source,target'"
    )


def _weight_column(table: Table, ends: list[int] | None, weight: str | None) -> int | None:
    file, names = table.file, table.names
    if weight is not None or "weight" in names:
        return table.column_named(weight or "weight")
    known = [name for name in names if name in _WEIGHTS]
    if len(known) > 1:
        raise file.error(None, f"the weight may be any of {', '.join(known)}; name one as weight")
    if known:
        return names.index(known[0])
    width = len(names) or len(table.rows[0][1])
    if width == 2:
        return None
    if ends is None and width == 3:
        return 2
    if ends is None:
        raise file.error(
            table.rows[0][0] if table.rows else None,
            f"{width} columns need a header with 'source', 'target' and 'weight'",
        )
    others = [name for at, name in enumerate(names) if at not in ends]
    file.warn(
        None, f"every edge has weight 1; to use one of {', '.join(others)}, name it as weight"
    )
    return None
