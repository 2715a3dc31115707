"""TNTP networks: tagged metadata, then a line for each link."""

from __future__ import annotations

import re

import numpy as np

from gpuplanar.arguments._choices import Choices
from gpuplanar.arguments._objects import as_numbers, object_array
from gpuplanar.backend._base import Array
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.io._text import TextFile, check_claimed_size
from gpuplanar.tables._column import check_weights
from gpuplanar.tables._names import END_PAIRS, simplified

_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time"]
_TAG = re.compile(r"\s*<([^>]*)>(.*)")


class Metadata:
    """The lines such as ``<NUMBER OF NODES> 24``."""

    def __init__(self, file: TextFile) -> None:
        found = {at: tag for at, line in enumerate(file.lines) if (tag := _TAG.match(line))}
        self._file, self.lines = file, found.keys()
        self._tags = {simplified(tag[1]): (at, tag[2].split()) for at, tag in found.items()}

    def __contains__(self, tag: str) -> bool:
        return simplified(tag) in self._tags

    def word(self, tag: str) -> tuple[int, str]:
        """The number of its line, and its value."""
        if tag not in self:
            raise self._file.error(None, f"the metadata has no <{tag}>")
        number, words = self._tags[simplified(tag)]
        return number, words[0] if words else ""

    def count(self, tag: str) -> tuple[int, int]:
        number, word = self.word(tag)
        return number, self._file.parse(number, [word], natural, "a count")[0]


def read_tntp(file: TextFile, choices: Choices) -> ParsedGraph:
    """Links are directed. The weight is their length, unless another column is named."""
    metadata, names, links = Metadata(file), _COLUMNS, []
    for number, line in enumerate(file.lines):
        if line.lstrip().startswith("~"):
            names = _column_names(line) or names
        elif number not in metadata.lines and (words := line.replace(";", " ").split()):
            links.append((number, words))
    if any(len(words) < len(names) for _, words in links):  # Between tabs, a cell may be empty.
        cells = [re.sub(r"\t? *;.*", "", file.lines[at]).lstrip().split("\t") for at, _ in links]
        if all(len(row) == len(names) for row in cells):
            links = [(at, [*map(str.strip, x)]) for (at, _), x in zip(links, cells, strict=True)]
    (n_line, n), (m_line, m) = map(metadata.count, ("NUMBER OF NODES", "NUMBER OF LINKS"))
    check_claimed_size(file, n_line, n, len(links))
    column = _weight_column(file, names, choices["weight"])
    ends, values = [], []
    for number, words in links:
        if len(words) <= (column or 1) or len(words) != len(links[0][1]):
            raise file.error(number, f"expected the columns {' '.join(names)}")
        ends.append(file.parse(number, words[:2], natural, "two node ids"))
        if column is not None:
            values += file.parse(number, [words[column]], float, f"a number as {names[column]}")
    if len(links) != m:
        cause = f"the file has {len(links)} links, so it is cut short or this is wrong"
        raise file.error(m_line, cause)
    lines = np.array([number for number, _ in links])
    weight = np.ones(m) if column is None else np.array(values)
    check_weights(file, weight, lines, lambda at: links[at][1][column or 0])
    labels, (tail, head) = _numbered(file, np.array(ends, np.int64).reshape(-1, 2), n, lines)
    first_thru = metadata.count("FIRST THRU NODE")[1] if "FIRST THRU NODE" in metadata else 1
    centroids = np.flatnonzero((labels >= 1) & (labels < first_thru))
    facts = {"weight": "1" if column is None else f"column {column + 1} ({names[column]})"}
    columns = _columns(names, [words for _, words in links])
    return ParsedGraph(tail, head, weight, True, labels, None, centroids, facts, columns)


def _columns(names: list[str], links: list[list[str]]) -> dict[str, Array]:
    found = {
        name: as_numbers(object_array(words[at] or None for words in links))
        for at, name in enumerate(names[: len(links[0]) if links else 0])
        if at > 1
    }
    return {name: values for name, values in found.items() if values is not None}


def _column_names(line: str) -> list[str]:
    """Those of a comment that starts with the two ends. Between tabs, names may have spaces."""
    line = line.strip("~; \t")
    for names in (line.split(), [name.strip() for name in line.split("\t") if name.strip()]):
        if tuple(map(simplified, names[:2])) in END_PAIRS and all(names):
            is_cut_up = "\t" in line and len(names) > len(line.split("\t"))
            is_usual = simplified(names[0]) == "initnode" or "length" in names[2:4]
            if not is_cut_up and ("\t" in line or is_usual):
                return names
    return []


def _weight_column(file: TextFile, names: list[str], asked: str | int | None) -> int | None:
    """By the file's name for it, maybe without its unit, or else by the usual name of its place."""
    if asked is False:
        return None
    wanted = simplified("length" if asked is None else str(asked))
    for spelled in (names, [re.sub(r"\(.*\)", "", name) for name in names]):
        if wanted in (known := list(map(simplified, spelled))):
            return known.index(wanted)
    usual = list(map(simplified, _COLUMNS))
    if wanted in usual[: len(names)] and simplified(names[usual.index(wanted)]) not in usual:
        return usual.index(wanted)
    cause = f"there is no column {asked or 'length'!r}; there are {', '.join(names)}"
    raise file.error(None, cause)


def _numbered(file: TextFile, ends: Array, count: int, lines: Array) -> tuple[Array, Array]:
    """Nodes are 1 to ``count``, or else just those that the links name."""
    is_outside = ((ends < 1) | (ends > count)).any(axis=1)
    if not is_outside.any():
        return np.arange(1, count + 1), ends.T - 1
    labels = np.unique(ends)
    if len(labels) > count:
        raise file.error(lines[is_outside.argmax()], f"the metadata allows nodes 1 to {count}")
    if len(labels) < count:
        cause = f"the ids are not 1 to {count}, and only {len(labels)} are in use"
        file.warn(lines[is_outside.argmax()], f"{cause}; correct this id or <NUMBER OF NODES>")
    return labels, np.searchsorted(labels, ends.T)


def natural(word: str) -> int:
    if not word.removeprefix("+").isdecimal() or len(word) > 18:
        raise ValueError(word)
    return int(word)
