"""Graphs from tables in memory, with or without a line for each row."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.graph._convert import as_numbers
from gpuplanar.graph._graph import Graph
from gpuplanar.io._choices import checked_choices
from gpuplanar.io._directions import with_directions
from gpuplanar.io._edge_columns import EdgeColumns, columns_under_header, named_ends, paired_ends
from gpuplanar.io._lines import ends_of, in_single_parts, joined, lengths_of
from gpuplanar.io._memory_table import MemoryTable, Origin, columns_in
from gpuplanar.io._names import (
    END_PAIRS,
    VAGUE_PAIRS,
    best_weight_names,
    is_weight_name,
    simplified,
)
from gpuplanar.io._nodes import Nodes, geometry_of, nodes_in, numbered_ends
from gpuplanar.io._one_way import (
    directions_in,
    doubtful_direction,
    has_footways,
    has_one_way_rules,
    is_from_pyrosm,
    is_undirected_by_osmnx,
    with_one_way_streets,
)
from gpuplanar.io._parsed import Choices, ParsedGraph
from gpuplanar.io._text import GraphFileError

_LINE_TYPES = 1, 2, 5  # In GEOS: a LineString, a LinearRing and a MultiLineString.


def from_table(
    edges: Any, tail: Any, head: Any, weight: Any, directed: Any, nodes: Any, backend: str | None
) -> Graph:
    choices = checked_choices(tail=tail, head=head, weight=weight, directed=directed)
    return parsed_table(Origin("edges"), edges, nodes, choices).to_graph(choices.directed, backend)


def parsed_table(origin: Origin, edges: Any, nodes: Any, choices: Choices) -> ParsedGraph:
    columns, lines = columns_in(edges, "edges"), geometry_of(edges)
    crs = None if lines is None else lines.crs
    vertices = Nodes(None, None, crs) if nodes is None else nodes_in(nodes, crs)
    network_type = getattr(edges, "attrs", {}).get("network_type")
    table = _Edges(MemoryTable(origin, columns), columns, lines, choices, network_type)
    ends = table.ends()
    if ends is None and nodes is not None:
        raise ValueError("nodes needs id columns in edges; name them with tail= and head=")
    graph = table.joined_lines() if ends is None else table.named(ends, vertices)
    if lines is not None:
        graph = replace(graph, geometry=geo_library("shapely").to_wkb(graph.geometry))
    return replace(graph, crs=None if vertices.crs is None else crs_as_text(vertices.crs))


def crs_as_text(crs: Any) -> str:
    """Its code, if it is just that; and otherwise all of it."""
    if isinstance(crs, str):
        return crs
    code = crs.to_authority(min_confidence=100)
    return ":".join(code) if code else crs.to_wkt()


@dataclass(frozen=True)
class _Edges:
    table: MemoryTable
    columns: dict[str, Array]
    lines: Any
    choices: Choices
    network_type: str | None

    def ends(self) -> EdgeColumns | None:
        """None for lines that have no id columns."""
        names, choices = self.table.names, self.choices
        is_streets = {"u", "v"} <= set(names) and bool({"key", "osm_type"} & set(names))
        if choices.tail is None and is_streets:
            tail, head = ("from", "to") if is_undirected_by_osmnx(self.columns) else ("u", "v")
            choices = replace(choices, tail=tail, head=head)
        elif choices.tail is None and self.lines is not None:
            if (pair := self._ends_of_lines()) is None:
                return None
            choices = replace(choices, tail=pair[0], head=pair[1])
        if len(names) < 2:
            raise self.table.file.error(None, "it needs two columns for the ends, or lines")
        if self.lines is not None or is_streets:
            chosen = self._weight_of_streets()
            choices = replace(choices, weight=False if chosen is None else chosen)
        return columns_under_header(self.table.head(), choices)

    def named(self, ends: EdgeColumns, nodes: Nodes) -> ParsedGraph:
        vertex, labels = numbered_ends(self.table, (ends.tail, ends.head), nodes.labels)
        lines, coords = None if self.lines is None else np.array(self.lines), nodes.coords
        if coords is None and lines is not None:
            coords = _positions(vertex, ends_of(lines), len(labels))
        weight, source = self._weights(ends.weight)
        graph = ParsedGraph(
            vertex[:, 0], vertex[:, 1], weight, True, labels, coords, geometry=lines
        )
        graph = replace(
            graph,
            facts=ends.facts(self.table) | {"weight": source},
            columns=self._numeric(ends.tail, ends.head),
        )
        directed = self.choices.directed
        if not (is_from_pyrosm(self.columns) or is_undirected_by_osmnx(self.columns)):
            return with_directions(self.table, ends, graph, directed)
        if directed is False or (directed is None and not has_one_way_rules(self.network_type)):
            return replace(graph, directed=False)
        may_be_walked = is_from_pyrosm(self.columns) and self.network_type is None
        if (
            directed is None
            and may_be_walked
            and has_footways(self.columns)
            and self._directions().any()
        ):
            self.table.file.warn(
                None,
                "it has footways, and its one-way streets were followed; give directed=False for "
                "walking, or directed=True",
            )
        return self._one_way(graph, slice(None))

    def joined_lines(self) -> ParsedGraph:
        shapely, lines, file = geo_library("shapely"), np.array(self.lines), self.table.file
        is_line = np.isin(shapely.get_type_id(lines), _LINE_TYPES) & ~shapely.is_empty(lines)
        file.refuse_where(~is_line, np.arange(len(lines)), "its geometry is no line; drop it")
        is_finite = np.isfinite(ends_of(lines)).all(axis=(1, 2))
        file.refuse_where(~is_finite, np.arange(len(lines)), "coordinates must be finite")
        parts, row = in_single_parts(lines)
        vertex, coords = joined(ends_of(parts))
        weight, source = self._weights(self._weight_of_streets())
        if len(parts) > len(lines) and self.choices.weight is not False:
            length = lengths_of(parts, self.lines.crs) + np.finfo(float).tiny
            weight = weight[row] * (length / np.bincount(row, length)[row])
        graph = ParsedGraph(
            vertex[:, 0], vertex[:, 1], np.resize(weight, len(row)), False, None, coords
        )
        columns = {name: values[row] for name, values in self._numeric().items()}
        facts = {"ends": "where the lines meet", "weight": source}
        graph = replace(graph, geometry=parts, columns=columns, facts=facts)
        if is_from_pyrosm(self.columns):
            file.warn(
                None, "whole ways cross without meeting; give pyrosm's get_network nodes=True"
            )
        return self._with_directions_of_lines(graph, row)

    def _with_directions_of_lines(self, graph: ParsedGraph, row: Array) -> ParsedGraph:
        file, tags = self.table.file, self._tags()
        if len(row) == len(self.lines):
            columns = EdgeColumns(-1, -1, self._weight_of_streets())
            told = with_directions(self.table, columns, replace(graph, directed=True), True)
            if "direction" in told.facts:
                return told
        if self.choices.directed and "oneway" in tags:
            if doubt := doubtful_direction(tags["oneway"]):
                file.warn(None, f"oneway has {doubt!r}, whose meaning varies; use yes, -1 and no")
            return self._one_way(graph, row)
        if self.choices.directed is None and self._directions().any():
            file.warn(
                None,
                "lines were read as undirected, though some are one-way; give directed=True to "
                "follow the column oneway, or directed=False",
            )
        return graph

    def _tags(self) -> dict[str, Array]:
        spelled = {name: "oneway" for name in self.columns if simplified(name) == "oneway"}
        return {spelled.get(name, name): values for name, values in self.columns.items()}

    def _directions(self) -> Array:
        rows = len(self.table.arrays[0] if self.lines is None else self.lines)
        return directions_in(self._tags(), rows, self.network_type)

    def _one_way(self, graph: ParsedGraph, row: Any) -> ParsedGraph:
        direction = self._directions()[row] * has_one_way_rules(self.network_type)
        graph = with_one_way_streets(graph, direction)
        if graph.geometry is None:
            return graph
        lines, is_turned = graph.geometry, np.append(direction < 0, direction[direction == 0] == 0)
        lines[is_turned] = geo_library("shapely").reverse(lines[is_turned])
        return graph

    def _ends_of_lines(self) -> tuple[int, int] | None:
        """FROMLEFT and TOLEFT may be house numbers, so the ids of such a pair must fit."""
        names = self.table.names
        plain, points = list(map(simplified, names)), ends_of(np.array(self.lines))
        for pair in [*named_ends(names), *paired_ends(names)]:
            tail, head = (plain[at] for at in pair)
            if (tail, head) in END_PAIRS and (tail, head) not in VAGUE_PAIRS:
                return pair
            with suppress(GraphFileError, TypeError):
                vertex, labels = numbered_ends(self.table, pair, None)
                if (coords := _positions(vertex, points, len(labels))) is not None:
                    span = np.linalg.norm(points[:, 0] - points[:, 1], axis=1)
                    off = np.linalg.norm(coords[vertex] - points, axis=2)
                    meeting = len(joined(points[np.isfinite(span)])[1])
                    if (off > span[:, None] / 2).mean() < 0.1 and len(labels) <= 1.2 * meeting:
                        return pair
        return None

    def _weight_of_streets(self) -> int | None:
        """``weight``, else ``length``, else the only such name. None leaves it to the lines."""
        names, asked = self.table.names, self.choices.weight
        if asked is not None:
            return None if asked is False else self.table.find(asked)
        numeric = [name for name in names if is_weight_name(name)]
        head = self.table.head()
        numeric = [
            name
            for name in numeric
            if simplified(name) in ("weight", "cost")
            or head.column(names.index(name)).has_amounts()
        ]
        best = [
            name for plain in ("weight", "length") for name in numeric if simplified(name) == plain
        ]
        best = best[:1] or [numeric[at] for at in best_weight_names(numeric)[0]]
        if len(best) > 1:
            cause = f"the weight may be any of {', '.join(best)}; name one with weight="
            raise self.table.file.error(None, cause)
        return names.index(best[0]) if best else None

    def _weights(self, column: int | None) -> tuple[Array, str]:
        table = self.table
        if column is not None:
            source, weight = table.title(column), as_numbers(table.arrays[column])
            weight = (
                replace(table.column(column), delimiter="\t").weights()
                if weight is None
                else weight
            )
        elif self.lines is not None and self.choices.weight is None:
            source, weight = (
                "the length of the line",
                lengths_of(np.array(self.lines), self.lines.crs),
            )
        else:
            return np.ones(len(table.arrays[0] if self.lines is None else self.lines)), "1"
        cause = f"{source} gives no weight; fill it, or drop the row"
        table.file.refuse_where(weight != weight, np.arange(len(weight)), cause)
        return gate.reals(weight, "weight").array, source

    def _numeric(self, *ends: int) -> dict[str, Array]:
        found = {
            name: as_numbers(values)
            for at, (name, values) in enumerate(self.columns.items())
            if at not in ends
        }
        return {name: values for name, values in found.items() if values is not None}


def _positions(vertex: Array, points: Array, count: int) -> Array | None:
    """Of each vertex, the first end of a line that is there. None unless all have one."""
    coords, exists = np.full((count, 2), np.nan), np.isfinite(points).all(axis=2)
    found, first = np.unique(vertex[exists], return_index=True)
    coords[found] = points[exists][first]
    return coords if len(found) == count else None
