"""Edge lists in CSV or TSV, with any labels."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.io._attribute_list import has_attribute_dicts, read_attribute_list
from gpuplanar.io._column import Column, is_number
from gpuplanar.io._edge_columns import EdgeColumns, choose_columns
from gpuplanar.io._labels import read_ends
from gpuplanar.io._names import (
    KINDS_OF_EDGE,
    TWO_WAY,
    is_about_direction,
    simplified,
    weight_reversed_by,
)
from gpuplanar.io._parsed import Choices, ParsedGraph
from gpuplanar.io._table import Table
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._ids import mask_of, pack

_YES, _NO = {"true", "t", "yes", "y", "1", "1.0"}, {"false", "f", "no", "n", "0", "0.0"}


def read_edge_table(file: TextFile, choices: Choices) -> ParsedGraph:
    """Edges are directed, unless a column says otherwise."""
    if has_attribute_dicts(file):
        return read_attribute_list(file, choices)
    table = Table(file, choices.comments)
    if choices.comments is None and (kept := _comments_that_are_rows(table)):
        table = Table(file, None, kept)
    columns = choose_columns(table, choices)
    _drop_repeated_headers(table, columns)
    tail, head, labels = read_ends(table.column(columns.tail), table.column(columns.head))
    weight = (
        np.ones(len(tail)) if columns.weight is None else table.column(columns.weight).weights()
    )
    facts = {
        "header": f"line {table.header_line + 1}" if table.names else "none",
        "tail": table.title(columns.tail),
        "head": table.title(columns.head),
        "weight": "1" if columns.weight is None else table.title(columns.weight),
    }
    graph = ParsedGraph(tail, head, weight, True, labels, facts=facts)
    if choices.comments is None:
        _warn_of_comments(table, columns, graph)
    if choices.header is None and not table.names:
        _warn_of_a_line_of_counts(table, graph)
    return _with_directions(table, columns, graph, choices.directed)


def _like_rows(table: Table) -> dict[int, list[str]]:
    """The comments that have as many cells as the rows, and numbers where those do."""
    last = (table.sample() or [[]])[-1]
    found = {line: table.cells_of(comment) for line, comment in table.comments.items()}
    return {
        line: cells
        for line, cells in found.items()
        if len(cells) == len(last) > 1
        and cells[0].strip("#%")
        and list(map(is_number, cells[2:])) == list(map(is_number, last[2:]))
    }


def _comments_that_are_rows(table: Table) -> set[int]:
    """Those that start with a label, such as ``# 2 Dock``, that some row has too."""
    if not (candidates := _like_rows(table)):
        return set()
    cells = table.rows.cells
    marked = set(cells[np.isin(cells.buffer[cells.start], list(b"#%"))].tolist())
    return {line for line, cells in candidates.items() if cells[0] in marked}


def _warn_of_comments(table: Table, columns: EdgeColumns, graph: ParsedGraph) -> None:
    """Of a comment that may be an edge, and of an edge that may have been commented out."""
    settle = "give comments=True to skip all such lines, or comments=False to read them"
    candidates = {
        line: cells for line, cells in _like_rows(table).items() if line != table.header_line
    }
    first = table.rows.column(0)
    marked = np.flatnonzero(np.isin(first.buffer[first.start], list(b"#%")))
    if not candidates and not len(marked):
        return None
    labels = set(map(str, graph.labels.tolist()))
    for line, cells in candidates.items():
        is_commented_out = cells[0].lstrip("#% \t") in labels
        is_like_an_edge = columns.weight is not None or not labels.isdisjoint(cells[1:])
        if is_like_an_edge and not is_commented_out:
            return table.file.warn(
                line, f"this was skipped as a comment, and may be an edge; {settle}"
            )
    for row in marked.tolist():
        if (
            0 not in (columns.tail, columns.head)
            or (bare := first.text(row).lstrip("#%")) in labels
            or (bare.isdecimal() and len(marked) < len(first) / 2)
        ):
            return table.file.warn(
                table.rows.line[row], f"this was read as an edge, and may be a comment; {settle}"
            )
    return None


def _warn_of_a_line_of_counts(table: Table, graph: ParsedGraph) -> None:
    if table.width == 2 and graph.labels.dtype != object and len(graph.tail) > 3:
        vertices, edges = graph.labels[[graph.tail[0], graph.head[0]]]
        highest = graph.labels[max(graph.tail[1:].max(), graph.head[1:].max())]
        if edges == len(graph.tail) - 1 and vertices - highest in (0, 1):
            table.file.warn(
                table.rows.line[0],
                "this was read as an edge, and may count the vertices and edges; "
                "give header=True to skip it, or header=False",
            )


def _drop_repeated_headers(table: Table, columns: EdgeColumns) -> None:
    """Files that were joined each bring theirs."""
    if table.names:
        tails, name = table.rows.column(columns.tail), table.names[columns.tail].encode()
        alike = np.flatnonzero(
            (tails.end - tails.start == len(name))
            & (tails.buffer[tails.start] == (name or b" ")[0])
        )
        for offset, byte in enumerate(name):
            alike = alike[tails.buffer[tails.start[alike] + offset] == byte]
        repeated = [row for row in alike.tolist() if table.rows.texts(row) == table.names]
        if repeated and len(repeated) == len(alike):
            table.rows = table.rows[~mask_of(NUMPY, np.array(repeated), len(table.rows))]


def _with_directions(
    table: Table, columns: EdgeColumns, graph: ParsedGraph, directed: bool | None
) -> ParsedGraph:
    used = columns.tail, columns.head, columns.weight
    for column, name in enumerate(table.names):
        if column in used or not is_about_direction(name):
            continue
        facts = graph.facts | {"direction": table.title(column)}
        if weight_reversed_by(name):
            if columns.weight is not None and weight_reversed_by(name) == simplified(
                table.names[columns.weight]
            ):
                return _with_reverse_costs(
                    replace(graph, facts=facts), table.column(column).weights()
                )
        elif (
            is_undirected := _marked_undirected(table.column(column), simplified(name))
        ) is not None:
            return replace(graph, facts=facts).with_undirected(is_undirected)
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
            cause, back = (
                table.title(column),
                np.array([word not in one_way for word in words], bool)[number],
            )
    # Where each way back is a row of its own, as OSMnx has it, nothing is lost.
    if (
        cause
        and not np.isin(
            pack(graph.head[back], graph.tail[back]), pack(graph.tail, graph.head)
        ).all()
    ):
        table.file.warn(
            None,
            f"each row was read as one directed edge, whatever {cause} says; give directed=True "
            "or directed=False, or add a column 'type' with 'directed' or 'undirected' for each",
        )
