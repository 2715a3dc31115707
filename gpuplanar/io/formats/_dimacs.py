"""DIMACS and PACE files: a ``p`` line, ``c`` comments, and one edge to a line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.io._text import TextFile, check_claimed_size

_COMMENTS = ["", "c", "#", "%"]
_ENDS = [("tail", "i8"), ("head", "i8")]


@dataclass(frozen=True)
class _Header:
    line: int
    problem: str
    vertices: int
    edges: int | None


def read_dimacs(file: TextFile) -> ParsedGraph:
    """``a tail head weight`` lines are directed; ``e u v``, with or without a weight, are not."""
    header, body, initials = _split(file)
    if header is not None and header.problem == "max":
        _check_terminals(file, body[initials == "n"], header.vertices)
        body, initials = body[initials != "n"], initials[initials != "n"]
    directed = (
        initials[0] != "e" if len(body) else header is None or header.problem in ("sp", "max")
    )
    letter = "a" if directed else "e"
    weighted = directed or (len(body) > 0 and len(file.lines[body[0]].split()) > 3)
    form = f"{letter} tail head" + " weight" * weighted
    records = file.table(body, [("letter", "U2"), *_ENDS, *[("weight", "f8")] * weighted], form)
    file.refuse_where(
        ~file.among(records["letter"], [letter, letter.upper()]), body, f"expected '{form}'"
    )
    if weighted:
        file.check_weights(records["weight"], body, 3)
    return _graph(file, header, body, records, bool(directed))


def read_pace(file: TextFile) -> ParsedGraph:
    """``u v`` lines, undirected and without weights."""
    header, body, _ = _split(file)
    if header is None:
        raise file.error(None, "a PACE file needs a line 'p tw vertices edges'")
    return _graph(file, header, body, file.table(body, _ENDS, "u v"), directed=False)


def is_pace(file: TextFile) -> bool:
    """Both formats use the suffix .gr; PACE has no letter before an edge."""
    problem = None
    for line in file.lines:
        words = line.lower().split()
        if words[:1] == ["p"]:
            problem = words[1:2]
        elif words and words[0][0] not in _COMMENTS:
            return problem not in (None, ["sp"]) and words[0][0].isdigit()
    return problem == ["tw"]


def read_positions(file: TextFile) -> tuple[Array, Array, Array]:
    """The ids, positions and lines of a ``.co`` file, whose lines are ``v id x y``."""
    body = np.flatnonzero(~file.among(file.initials(), [*_COMMENTS, "p"]))
    records = file.table(
        body, [("letter", "U2"), ("id", "i8"), ("x", "f8"), ("y", "f8")], "v id x y"
    )
    file.refuse_where(~file.among(records["letter"], ["v", "V"]), body, "expected 'v id x y'")
    return records["id"], np.stack([records["x"], records["y"]], axis=1), body


def _check_terminals(file: TextFile, lines: Array, vertices: int) -> None:
    """A flow problem names one source and one sink. They are checked, and not kept."""
    seen: set[object] = set()
    records = file.table(lines, [("letter", "U2"), ("id", "i8"), ("role", "U2")], "n id s|t")
    for line, (_, vertex, role) in zip(lines, records.tolist(), strict=True):
        if not 1 <= vertex <= vertices or role.lower() not in ("s", "t"):
            raise file.error(line, f"expected 'n id s|t', with an id from 1 to {vertices}")
        if seen & {vertex, role.lower()}:
            raise file.error(line, "there must be one source and one other sink")
        seen |= {vertex, role.lower()}


def _split(file: TextFile) -> tuple[_Header | None, Array, Array]:
    """The ``p`` line, the numbers of the edge lines, and the letters that those start with."""
    initials = file.initials()
    headers = np.flatnonzero(file.among(initials, ["p"]))
    body = np.flatnonzero(~file.among(initials, [*_COMMENTS, "p"]))
    if len(headers) > 1:
        raise file.error(headers[1], "a second 'p' line")
    if len(headers) == 0:
        if len(body) == 0:
            raise file.error(None, "the file has no 'p' line and no edges")
        return None, body, initials[body]
    words = file.lines[headers[0]].lower().split()
    if (
        words[0] != "p"
        or len(words) not in (3, 4)
        or not all(w.isdecimal() and len(w) < 20 for w in words[2:])
    ):
        raise file.error(headers[0], "expected 'p problem vertices edges'")
    edges = int(words[3]) if len(words) == 4 else None
    return _Header(int(headers[0]), words[1], int(words[2]), edges), body, initials[body]


def _graph(
    file: TextFile, header: _Header | None, body: Array, records: Array, directed: bool
) -> ParsedGraph:
    tail, head = records["tail"], records["head"]
    low, high = np.minimum(tail, head), np.maximum(tail, head)
    file.refuse_where(low < 0, body, "a vertex id is negative")
    # The formats count from 1, but files that count from 0 are common, and say so by using it.
    first_id = int(low.min(initial=1))
    if header is None:
        vertices, claimed_at = int(high.max()) + 1 - first_id, int(body[high.argmax()])
    else:
        vertices, claimed_at = header.vertices, header.line
    check_claimed_size(file, claimed_at, vertices, len(body))
    last_id = first_id + vertices - 1
    file.refuse_where(high > last_id, body, f"the 'p' line allows ids {first_id} to {last_id}")
    if header is not None and header.edges not in (None, len(body)):
        miscount = f"the file has {len(body)} edges, so it is cut short or this is wrong"
        # Writers of 'p edge' files disagree on whether an edge counts once or twice.
        if header.problem not in ("edge", "edges", "col"):
            raise file.error(header.line, miscount)
        file.warn(header.line, miscount)
    weight = records["weight"] if "weight" in records.dtype.names else None
    return ParsedGraph(
        tail - first_id, head - first_id, weight, directed, np.arange(first_id, last_id + 1)
    )
