"""The columns of a table that say which way an edge runs."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._attributes import Attribute
from gpuplanar.io._column import Column
from gpuplanar.io._edge_columns import EdgeColumns
from gpuplanar.io._names import (
    DIRECTED,
    KINDS_OF_EDGE,
    TWO_WAY,
    is_about_direction,
    simplified,
    weight_reversed_by,
)
from gpuplanar.io._parsed import ParsedGraph
from gpuplanar.io._table import Table
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._ids import pack

_YES, _NO = {"true", "t", "yes", "y", "1", "1.0"}, {"false", "f", "no", "n", "0", "0.0"}

_UNDIRECTED = {"undirected", "mutual"}
_SAYS_UNDIRECTED = re.compile(r"(?i)\bundirected\b|^% *sym\b")


def with_directions(
    table: Table, columns: EdgeColumns, graph: ParsedGraph, directed: bool | None
) -> ParsedGraph:
    left = {
        at: table.column(at)
        for at, name in enumerate(table.names)
        if at not in (columns.tail, columns.head, columns.weight) and is_about_direction(name)
    }
    if found := _by_reverse_costs(table, columns, graph) or _by_kinds(table, left, graph):
        at, graph = found
        graph = replace(graph, facts=graph.facts | {"direction": table.title(at)})
        del left[at]
    if directed is None:
        claims = {table.title(at): _ways_back(table.names[at], left[at]) for at in left}
        for line, comment in table.comments.items():
            if line < table.header_line + 9 and _SAYS_UNDIRECTED.search(comment):
                claims[f"the comment on line {line + 1}"] = np.ones(len(table.rows), bool)
        _warn_of_missing_ways_back(table.file, claims, graph)
    return graph


def warn_of_direction_attributes(
    file: TextFile, attributes: Mapping[str, Attribute], lines: Array, graph: ParsedGraph
) -> None:
    claims = {}
    for name in filter(is_about_direction, attributes):
        column, is_missing = attributes[name].column(file, name, lines)
        claims[column.title] = _ways_back(name, column) & ~is_missing
    _warn_of_missing_ways_back(file, claims, graph)


def _by_reverse_costs(
    table: Table, columns: EdgeColumns, graph: ParsedGraph
) -> tuple[int, ParsedGraph] | None:
    """A negative cost means that there is no way in that direction, whatever the weight is."""
    names = list(map(simplified, table.names))
    pairs = {
        names.index(forward): at
        for at, forward in enumerate(map(weight_reversed_by, names))
        if forward and forward in names and at != columns.weight
    }
    if not pairs:
        return None
    forward = columns.weight if columns.weight in pairs else next(iter(pairs))
    cost, reverse = table.column(forward).weights(), table.column(pairs[forward]).weights()
    opened = replace(graph, weight=np.where(cost < 0, np.inf, graph.weight))
    weight_back = reverse if forward == columns.weight else graph.weight
    return pairs[forward], opened.with_edges_back(reverse >= 0, weight_back)


def _by_kinds(
    table: Table, columns: Mapping[int, Column], graph: ParsedGraph
) -> tuple[int, ParsedGraph] | None:
    """Gephi's ``Type``, or true and false under ``directed``."""
    for at, column in columns.items():
        name = simplified(table.names[at])
        if name not in (*KINDS_OF_EDGE, *DIRECTED):
            continue
        words = set(_words_of(column)[1])
        if name in DIRECTED:
            gives_kinds = words <= _YES | _NO
        else:
            gives_kinds = bool(words & _UNDIRECTED) or words <= {"directed"}
        if gives_kinds:
            return at, graph.with_undirected(_ways_back(name, column))
    return None


def _words_of(column: Column) -> tuple[Array, list[str]]:
    number, first = column.cells.factorize()
    return number, [word.lower() for word in column.cells[first].tolist()]


def _ways_back(name: str, column: Column) -> Array:
    """The rows for which a column of this name says that the edge runs the other way too."""
    number, words = _words_of(column)
    if simplified(name) in KINDS_OF_EDGE:
        says_so = [word in _UNDIRECTED for word in words]
    elif weight_reversed_by(name):
        says_so = [not word.startswith("-") for word in words]
    else:
        says_so = [word not in (_NO if simplified(name) in TWO_WAY else _YES) for word in words]
    return np.array(says_so, bool)[number]


def _warn_of_missing_ways_back(
    file: TextFile, claims: Mapping[str, Array], graph: ParsedGraph
) -> None:
    """Where each way back is a row of its own, as OSMnx has it, nothing is lost."""
    for cause, back in claims.items() if graph.directed else ():
        rows = np.flatnonzero(back)
        ways_back = pack(graph.head[rows], graph.tail[rows])
        if len(rows) and not np.isin(ways_back, pack(graph.tail, graph.head)).all():
            return file.warn(
                None,
                f"edges were read as directed, whatever {cause} says; give directed=True or "
                "directed=False, or list each way back as an edge of its own",
            )
    return None
