"""TNTP networks: tagged metadata, then a line for each link."""

from __future__ import annotations

import re

import numpy as np

from gpuplanar.io._parsed import ParsedGraph, check_claimed_size, simplified
from gpuplanar.io._text import TextFile

_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time"]
_TAG = re.compile(r"\s*<([^>]*)>(.*)")


def read_tntp(file: TextFile, weight: str | None) -> ParsedGraph:
    """Links are directed. The weight is their length, unless another column is named."""
    tags, names, links = {}, _COLUMNS, []
    for number, line in enumerate(file.lines):
        if tag := _TAG.match(line):
            tags[simplified(tag[1])] = number, tag[2].split()
        elif line.lstrip().startswith("~"):
            words = line.strip("~; \t").split()
            names = words if list(map(simplified, words[:2])) == ["initnode", "termnode"] else names
        elif words := line.replace(";", " ").split():
            links.append((number, words))

    def declared(tag: str) -> tuple[int, int]:
        if simplified(tag) not in tags:
            raise file.error(None, f"the metadata has no <{tag}>")
        number, words = tags[simplified(tag)]
        return number, file.parse(number, [*words, ""][:1], _natural, "a count")[0]

    (n_line, n), (m_line, m) = declared("NUMBER OF NODES"), declared("NUMBER OF LINKS")
    check_claimed_size(file, n_line, n, len(links))
    if simplified(weight or "length") not in map(simplified, names):
        raise file.error(
            None, f"there is no column {weight or 'length'!r}; there are {', '.join(names)}"
        )
    column = list(map(simplified, names)).index(simplified(weight or "length"))
    ends = []
    values = []
    for number, words in links:
        if len(words) <= column or len(words) != len(links[0][1]):
            raise file.error(number, f"expected the columns {' '.join(names)}")
        ends.append(file.parse(number, words[:2], int, "two node ids"))
        values += file.parse(number, [words[column]], float, f"a number as {names[column]}")
        if not 1 <= min(ends[-1]) <= max(ends[-1]) <= n:
            raise file.error(number, f"the metadata allows nodes 1 to {n}")
    if len(links) != m:
        raise file.error(
            m_line, f"the file has {len(links)} links, so it is cut short or this is wrong"
        )
    file.check_weights(
        np.array(values),
        np.array([number for number, _ in links]),
        [words[column] for _, words in links],
    )
    first_thru = declared("FIRST THRU NODE")[1] if "firstthrunode" in tags else 1
    tail, head = np.array(ends, np.int64).reshape(-1, 2).T - 1
    return ParsedGraph(
        tail, head, values, True, np.arange(1, n + 1), centroids=np.arange(min(n, first_thru - 1))
    )


def _natural(word: str) -> int:
    if not word.isdecimal():
        raise ValueError(word)
    return int(word)
