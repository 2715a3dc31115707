"""Edge lists in CSV or TSV, with any labels."""

from __future__ import annotations

import re
from dataclasses import replace

from gpuplanar.arguments._choices import Choices
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.graph.building._table import parsed_table
from gpuplanar.io._header import headed_table, warn_of_odd_lines
from gpuplanar.io._table import TextTable
from gpuplanar.io._text import TextFile
from gpuplanar.io.formats._attribute_list import has_attribute_dicts, read_attribute_list
from gpuplanar.tables._edge_roles import EDGES
from gpuplanar.tables._ends import named_ends, paired_ends
from gpuplanar.tables._resolve import resolve

_SAYS_UNDIRECTED = re.compile(r"(?i)\bundirected\b|^% *sym\b")


def read_edge_table(file: TextFile, choices: Choices) -> ParsedGraph:
    if has_attribute_dicts(file):
        return read_attribute_list(file, choices)
    table = headed_table(file, choices, named_ends, paired_ends)
    notes: dict[str, object] = {"header is a comment": table.header_line in table.comments}
    for line, comment in table.comments.items():
        if line < table.header_line + 9 and _SAYS_UNDIRECTED.search(comment):
            notes["undirected by"] = f"the comment on line {line + 1}"
    reading = resolve(replace(table.frame(), notes=notes), EDGES, choices)
    graph = parsed_table(reading)
    if graph.labels is not None:
        warn_of_odd_lines(table, [reading["tail"], reading["head"]], reading["weight"] is not None)
        if choices["header"] is None and not table.names:
            _warn_of_a_line_of_counts(table, graph)
    header = f"line {table.header_line + 1}" if table.names else "none"
    return replace(graph, facts={"header": header} | graph.facts)


def _warn_of_a_line_of_counts(table: TextTable, graph: ParsedGraph) -> None:
    if table.width == 2 and graph.labels.dtype != object and len(graph.tail) > 3:
        vertices, edges = graph.labels[[graph.tail[0], graph.head[0]]]
        highest = graph.labels[max(graph.tail[1:].max(), graph.head[1:].max())]
        if edges == len(graph.tail) - 1 and vertices - highest in (0, 1):
            cause = "this was read as an edge, and may count the vertices and edges"
            table.file.warn(table.rows.line[0], f"{cause}; give header=True or header=False")
