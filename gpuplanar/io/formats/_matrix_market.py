"""Matrix Market files: each stored entry is an edge from its row to its column."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.io._text import TextFile, check_claimed_size
from gpuplanar.tables._directions import Ways

_BANNER = (
    (
        ("%%matrixmarket", "%matrixmarket"),
        "expected the banner '%%MatrixMarket matrix coordinate ...'",
    ),
    (("matrix",), "only a matrix can be a graph"),
    (("coordinate",), "only the coordinate format tells a missing edge from a weight of 0"),
    (("real", "double", "integer", "pattern"), "the field must be real, integer or pattern"),
    (("general", "symmetric", "hermitian", "skew-symmetric"), "the symmetry is not known"),
)


def read_matrix_market(file: TextFile) -> ParsedGraph:
    """A symmetric matrix is undirected. A skew-symmetric one has each edge back, negated."""
    initials = file.initials()
    first = int((initials != "").argmax())
    banner = [*file.lines[first].lower().split(), *[""] * 5]
    for word, (allowed, cause) in zip(banner, _BANNER, strict=False):
        if word not in allowed:
            raise file.error(first, cause)
    body = np.flatnonzero(~np.isin(initials, ["", "%"]))
    if len(body) == 0:
        raise file.error(first, "no line 'rows columns entries' follows")
    at, body = int(body[0]), body[1:]
    ((n, columns, entries),) = file.table(
        np.array([at]), [(name, "i8") for name in "mne"], "rows columns entries"
    ).tolist()
    if n != columns or min(n, entries) < 0:
        raise file.error(at, "a graph needs a square matrix, and sizes that are not negative")
    check_claimed_size(file, at, n, len(body))
    weighted = banner[3] != "pattern"
    records = file.table(
        body,
        [("tail", "i8"), ("head", "i8"), *[("weight", "f8")] * weighted],
        "row column" + " value" * weighted,
    )
    tail, head = records["tail"] - 1, records["head"] - 1
    file.refuse_where(
        (np.minimum(tail, head) < 0) | (np.maximum(tail, head) >= n),
        body,
        f"rows and columns run from 1 to {n}",
    )
    if len(body) != entries:
        cause = f"the file has {len(body)} entries, so it is cut short or this is wrong"
        raise file.error(at, cause)
    weight = records["weight"] if weighted else np.ones(len(body))
    file.check_weights(weight, body, 2)
    graph = ParsedGraph(
        tail, head, weight, banner[4] in ("general", "skew-symmetric"), np.arange(1, n + 1)
    )
    if banner[4] != "skew-symmetric":
        return graph
    file.refuse_where(weight == np.inf, body, "the opposite edge would weigh -inf")
    graph = graph.with_ways(Ways(np.ones(len(tail), bool), tail != head))
    return replace(graph, weight=np.append(weight, -weight[tail != head]))
