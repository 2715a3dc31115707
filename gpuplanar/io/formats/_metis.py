"""METIS and Chaco files: a line of neighbours for each vertex."""

from __future__ import annotations

import re

import numpy as np

from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.io._text import TextFile, check_claimed_size
from gpuplanar.tables._column import check_weights

_HEADER = "'vertices edges [format [vertex weights]]'"


def read_metis(file: TextFile) -> ParsedGraph:
    """Vertex sizes and weights are skipped. An empty line is a vertex without neighbours."""
    rows = [
        (number, line.split())
        for number, line in enumerate(file.lines)
        if not line.lstrip().startswith(("%", "#"))
    ]
    filled = [row for row in rows if row[1]]
    if not filled:
        raise file.error(None, f"the file has no header {_HEADER}")
    at, words = filled[0]
    header = file.parse(at, words, int, _HEADER)
    if (
        not 2 <= len(header) <= 4
        or min(header) < 0
        or not re.fullmatch("[01]{1,3}", str([*header, 0][2]))
    ):
        raise file.error(at, f"expected {_HEADER}")
    n, edges, flags, constraints = header + [0, 1][len(header) - 2 :]
    skip, step = flags // 100 + flags // 10 % 10 * constraints, 1 + flags % 10
    # If every vertex has a line with content, the empty ones are mere spacing.
    rows = filled[1:] if len(filled) > n else [row for row in rows if at < row[0] <= filled[-1][0]]
    check_claimed_size(file, at, n, len(rows))
    if len(rows) > n:
        raise file.error(rows[n][0], f"the header has only {n} vertices")

    heads, weights, degrees = list[int](), list[float](), list[int]()
    for number, words in rows:
        if len(words) < skip or (len(words) - skip) % step:
            raise file.error(number, f"expected {skip} numbers, then {step} for each neighbour")
        listed = file.parse(number, words[skip::step], int, "whole numbers as neighbours")
        if listed and not 1 <= min(listed) <= max(listed) <= n:
            raise file.error(number, f"the header allows neighbours 1 to {n}")
        heads += listed
        weights += (
            file.parse(number, words[skip + 1 :: 2], float, "numbers as weights")
            if step == 2
            else [1.0] * len(listed)
        )
        degrees.append(len(listed))
    tail = np.repeat(np.arange(len(rows)), degrees)
    head = np.array(heads, np.int64) - 1
    weight = np.array(weights)
    lines = np.array([number for number, _ in rows], np.int64)[tail]
    written = [w for _, words in rows for w in words[skip + step - 1 :: step]]
    check_weights(file, weight, lines, written.__getitem__)
    forwards, backwards = np.lexsort((weight, head, tail)), np.lexsort((weight, tail, head))
    differs = (
        (tail[forwards] != head[backwards])
        | (head[forwards] != tail[backwards])
        | (weight[forwards] != weight[backwards])
    )
    file.refuse_where(
        differs,
        lines[forwards],
        "each edge must be listed at both ends with one weight, and one here is not",
    )
    once = tail <= head
    if once.sum() != edges:
        raise file.error(at, f"the file has {once.sum()} edges")
    return ParsedGraph(tail[once], head[once], weight[once], False, np.arange(1, n + 1))
