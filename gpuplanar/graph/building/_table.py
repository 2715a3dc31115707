"""Building a graph from a reading of a table of edges."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._choice import choose
from gpuplanar.backend._transfer import homes_of
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph.building._lines import JoinedEnds, Nearness, in_single_parts, positions_by_ids
from gpuplanar.graph.building._nodes import with_nodes
from gpuplanar.graph.building._numbering import numbered_ends
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.graph.building._row_weights import weighed
from gpuplanar.graph.building._split import meeting_exactly, split_lines
from gpuplanar.graph.building._unfollowed import warn_of_unfollowed_directions
from gpuplanar.graph.building._unjoined import unjoined
from gpuplanar.tables._directions import Ways, ways_of
from gpuplanar.tables._edge_roles import EDGES
from gpuplanar.tables._frame import frame_of
from gpuplanar.tables._resolve import Reading, resolve
from gpuplanar.tables._shapes import Corners
from gpuplanar.tables._source import Source

_LINE_TYPES = 1, 2, 5  # In GEOS: a LineString, a LinearRing and a MultiLineString.


def from_table(
    edges: Any, nodes: Any, choices: Choices, of_nodes: Choices, backend: str | None
) -> EdgeList:
    graph = parsed_table(resolve(frame_of(edges, Source("edges")), EDGES, choices))
    if nodes is not None:
        graph = with_nodes(graph, frame_of(nodes, Source("nodes"), with_index=True), of_nodes)
    elif of_nodes.given:
        raise ValueError(f"{of_nodes.spelled(*of_nodes.given)} is for nodes=; give that too")
    tables = [each for each in (edges, nodes) if hasattr(each, "items")]
    chosen = choose(backend, *homes_of(column for each in tables for _, column in each.items()))
    with chosen.activate():
        return graph.to_edges(choices["directed"], chosen.name)


def parsed_table(reading: Reading) -> ParsedGraph:
    corners = None if reading.shapes is None else _checked_corners(reading)
    if reading["tail"] is None:
        graph, ways = _joined(reading, corners), ways_of(reading, None, None)
    else:
        graph = _named(reading, corners)
        ways = ways_of(reading, graph.tail, graph.head)
    graph = finished(reading, replace(graph, crs=reading.place.crs), ways)
    if graph.geometry is None:
        return graph
    shapely, lines = geo_library("shapely"), graph.geometry
    if graph.against is not None:
        lines[graph.against] = shapely.reverse(lines[graph.against])
    return replace(graph, geometry=shapely.to_wkb(lines))


def finished(reading: Reading, graph: ParsedGraph, ways: Ways) -> ParsedGraph:
    """Edges that have their ends and their rows get their columns, directions and weights."""
    frame, at = reading.frame, reading["weight"]
    others = set(range(len(frame.names))) - {reading[role] for role in ("tail", "head", "geometry")}
    found = {frame.names[at]: frame.column(at).numbers_if_any() for at in sorted(others)}
    columns = {
        name: values if graph.row is None else values[graph.row]
        for name, values in found.items()
        if name and values is not None
    }
    facts = graph.facts | reading.facts() | ({"weight": "1"} if at is None else {})
    graph = weighed(reading, replace(graph, columns=columns, facts=facts).with_ways(ways), ways)
    warn_of_unfollowed_directions(reading, graph)
    return graph


def _checked_corners(reading: Reading) -> Corners:
    corners = Corners(reading.shapes)
    if cause := reading.place.misfit(corners.ends[..., :2]):
        if reading.weighs_lines or reading["tail"] is None:
            raise reading.error(cause)
        reading.doubt(cause)
    return corners


def _named(reading: Reading, corners: Corners | None) -> ParsedGraph:
    if reading.choices["split"] or reading.choices["tolerance"]:
        raise reading.error(
            f"split= and tolerance= are for lines with no ids, and {reading.name('tail')!r} has "
            "ids; give tail=False and head=False to pass over them"
        )
    vertex, labels = numbered_ends(reading.column("tail"), reading.column("head"))
    coords = corners and positions_by_ids(vertex, corners.ends, len(labels))
    return ParsedGraph(
        vertex[:, 0], vertex[:, 1], None, True, labels, coords, geometry=reading.shapes
    )


def _joined(reading: Reading, corners: Corners | None) -> ParsedGraph:
    """Each row's first piece keeps the row's number, and all further pieces follow."""
    if corners is None:
        raise reading.error("it needs two columns for the ends, or lines", "tail", "head")
    lines, ends = reading.shapes, corners.ends
    shapely, source, places = geo_library("shapely"), reading.frame.source, reading.frame.places
    is_line = np.isin(shapely.get_type_id(lines), _LINE_TYPES) & ~shapely.is_empty(lines)
    source.refuse_where(~is_line, places, "its geometry is no line; drop it")
    source.require_finite(ends[..., :2], places)
    nearness = Nearness.among(lines, ends, reading.place, reading.choices["tolerance"] or 0)
    (pieces, row), is_split = in_single_parts(lines, nearness), bool(reading.choices["split"])
    if is_split:
        pieces, part = split_lines(pieces, nearness)
        row = row[part]
    if pieces is not lines:
        order = np.argsort(np.diff(row, prepend=-1) == 0, kind="stable")
        pieces, row, corners = pieces[order], row[order], Corners(pieces[order])
    junctions = JoinedEnds(corners.ends, nearness)
    if reading.dialect.without_ids and not is_split:
        reading.doubt(reading.dialect.without_ids)
    elif found := unjoined(pieces, corners, junctions, nearness, is_split):
        source.warn(places[row[found[0]]], found[1])
    (tail, head), coords = junctions.vertex.T, junctions.ends[junctions.first_end, :2]
    if is_split:
        pieces = meeting_exactly(pieces, coords[junctions.vertex], corners.ends, nearness)
    facts = {"ends": "where the lines " + ("cross or touch" if is_split else "meet")}
    row = row if len(row) > len(lines) else None
    return ParsedGraph(tail, head, None, False, None, coords, facts=facts, geometry=pieces, row=row)
