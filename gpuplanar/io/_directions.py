"""The columns of a table that say which way an edge runs."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._column import Column
from gpuplanar.io._edge_columns import EdgeColumns
from gpuplanar.io._names import (
    KINDS_OF_EDGE,
    TWO_WAY,
    is_about_direction,
    simplified,
    weight_reversed_by,
)
from gpuplanar.io._parsed import ParsedGraph
from gpuplanar.io._table import Table
from gpuplanar.primitives._ids import pack

_YES, _NO = {"true", "t", "yes", "y", "1", "1.0"}, {"false", "f", "no", "n", "0", "0.0"}


def with_directions(
    table: Table, columns: EdgeColumns, graph: ParsedGraph, directed: bool | None
) -> ParsedGraph:
    used = columns.tail, columns.head, columns.weight
    for at, name in enumerate(table.names):
        if at in used or not is_about_direction(name):
            continue
        column = table.column(at)
        noted = replace(graph, facts=graph.facts | {"direction": table.title(at)})
        if reversed_weight := weight_reversed_by(name):
            weight_name = "" if columns.weight is None else table.names[columns.weight]
            if reversed_weight == simplified(weight_name):
                return _with_reverse_costs(noted, column.weights())
        elif (is_undirected := _marked_undirected(column, simplified(name))) is not None:
            return noted.with_undirected(is_undirected)
    if directed is None:
        _warn_of_unused_directions(table, used, graph)
    return graph


def _with_reverse_costs(graph: ParsedGraph, reverse: Array) -> ParsedGraph:
    """A negative cost means that there is no way in that direction."""
    forward = np.where(graph.weight < 0, np.inf, graph.weight)
    return replace(graph, weight=forward).with_edges_back(reverse >= 0, reverse)


def _words_of(column: Column) -> tuple[Array, list[str]]:
    number, first = column.cells.factorize()
    return number, [word.lower() for word in column.cells[first].tolist()]


def _marked_undirected(column: Column, name: str) -> Array | None:
    """Gephi's ``Type``, or true and false under ``directed``. None for any other column."""
    if name not in KINDS_OF_EDGE:
        return None
    number, words = _words_of(column)
    yes, no = ({"directed"}, {"undirected"}) if name == "type" else (_YES, _NO)
    if (not no.isdisjoint(words) and name == "type") or set(words) <= yes | no:
        return np.array([word in no for word in words], bool)[number]
    return None


def _warn_of_unused_directions(
    table: Table, used: Collection[int | None], graph: ParsedGraph
) -> None:
    cause = None
    for line, comment in table.comments.items():
        if line < table.header_line + 9 and re.search(r"(?i)\bundirected\b|^% *sym\b", comment):
            cause, back = f"the comment on line {line + 1}", np.ones(len(graph.tail), bool)
    for column, name in enumerate(table.names):
        if column not in used and is_about_direction(name) and simplified(name) != "type":
            number, words = _words_of(table.column(column))
            one_way = _NO if simplified(name) in TWO_WAY else _YES
            cause = table.title(column)
            back = np.array([word not in one_way for word in words], bool)[number]
    if cause is None:
        return
    # Where each way back is a row of its own, as OSMnx has it, nothing is lost.
    ways_back = pack(graph.head[back], graph.tail[back])
    if not np.isin(ways_back, pack(graph.tail, graph.head)).all():
        table.file.warn(
            None,
            f"each row was read as one directed edge, whatever {cause} says; give directed=True "
            "or directed=False, or add a column 'type' with 'directed' or 'undirected' for each",
        )
