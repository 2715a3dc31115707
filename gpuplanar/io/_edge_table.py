"""Edge lists in CSV or TSV, with any labels."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._numpy import NUMPY
from gpuplanar.io._attribute_list import has_attribute_dicts, read_attribute_list
from gpuplanar.io._column import is_number
from gpuplanar.io._directions import with_directions
from gpuplanar.io._edge_columns import EdgeColumns, choose_columns
from gpuplanar.io._labels import read_ends
from gpuplanar.io._names import simplified
from gpuplanar.io._parsed import Choices, ParsedGraph
from gpuplanar.io._table import Table
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._ids import mask_of

_TOTALS = {"total", "totals", "grandtotal", "sum"}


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
    facts = {"header": f"line {table.header_line + 1}" if table.names else "none"}
    others = {
        name: weight if at == columns.weight else table.column(at).numbers_if_any()
        for at, name in enumerate(table.names)
        if name and at not in (columns.tail, columns.head)
    }
    numeric = {name: values for name, values in others.items() if values is not None}
    facts |= columns.facts(table)
    graph = ParsedGraph(tail, head, weight, True, labels, facts=facts, columns=numeric)
    if choices.comments is None:
        _warn_of_comments(table, columns, graph)
    if choices.header is None and not table.names:
        _warn_of_a_line_of_counts(table, graph)
    _warn_of_a_total(table)
    return with_directions(table, columns, graph, choices.directed)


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
    kept = set()
    for line, row in candidates.items():
        if row[0] in marked:
            kept.add(line)
            marked.add(row[1])
    return kept


def _warn_of_comments(table: Table, columns: EdgeColumns, graph: ParsedGraph) -> None:
    """Of a comment that may be an edge, and of an edge that may have been commented out."""
    if b"#" not in table.file.utf8 and b"%" not in table.file.utf8:
        return None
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
        is_like_an_edge = columns.weight is not None or not labels.isdisjoint(cells)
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


def _warn_of_a_total(table: Table) -> None:
    last = len(table.rows) - 1
    if last > 0 and simplified(table.rows.texts(last)[0]) in _TOTALS:
        table.file.warn(
            table.rows.line[last], "this was read as an edge; if it is a total, remove it"
        )


def _drop_repeated_headers(table: Table, columns: EdgeColumns) -> None:
    """Files that were joined each bring theirs. A vertex of that name would have other rows too."""
    if table.names:
        named = table.rows.column(columns.tail).find(table.names[columns.tail])
        if len(named) and all(table.rows.texts(row) == table.names for row in named):
            table.rows = table.rows[~mask_of(NUMPY, named, len(table.rows))]
