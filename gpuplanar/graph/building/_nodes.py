"""Giving a graph's vertices what a table of nodes says of them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._base import Array
from gpuplanar.graph._places import positions_of
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.tables._column import MISSING
from gpuplanar.tables._frame import Frame
from gpuplanar.tables._georeference import Georeference
from gpuplanar.tables._labels import labels_in, positions_among
from gpuplanar.tables._points import NODES
from gpuplanar.tables._resolve import Reading, resolve
from gpuplanar.tables._source import Source


@dataclass(frozen=True)
class Nodes:
    """A label for each row, and maybe its position and its zone."""

    labels: Array
    coords: Array
    places: Array
    place: Georeference = field(default_factory=Georeference)
    zones: Array = None


def nodes_of(reading: Reading) -> Nodes:
    zones = None
    if reading["zone"] is not None:
        column = reading.column("zone")
        is_given = column.matches(lambda word: word not in MISSING)
        if is_given.any():
            zones = np.full(len(is_given), None, object)
            zones[is_given] = labels_in(column[is_given])
    coords, place = positions_of(reading)
    return Nodes(labels_in(reading.column("id")), coords, reading.frame.places, place, zones)


def with_nodes(graph: ParsedGraph, frame: Frame, choices: Choices) -> ParsedGraph:
    """The rows of the table become the vertices, in their order."""
    _require_labels(graph, "nodes")
    reading = resolve(frame, NODES, choices, graph.labels)
    nodes = nodes_of(reading)
    is_repeated = positions_among(nodes.labels, nodes.labels) != np.arange(len(frame))
    if is_repeated.any():
        label = nodes.labels[is_repeated].tolist()[0]
        raise ValueError(f"nodes has the label {label!r} twice; drop its duplicates")
    vertex = positions_among(nodes.labels, graph.labels)
    if (is_lacking := (vertex[graph.tail] < 0) | (vertex[graph.head] < 0)).any():
        edge = is_lacking.argmax()
        label = graph.labels.tolist()[
            min(graph.tail[edge], graph.head[edge], key=vertex.__getitem__)
        ]
        cause = f"nodes has no label {label!r} in {reading.column('id').title}"
        raise Source("edges").error(
            graph.rows[edge], f"{cause}; add it, drop this edge, or give node_id="
        )
    coords, crs = _in_the_crs_of(graph, nodes)
    if coords is None and graph.coords is not None and len(vertex) == len(frame):
        coords = graph.coords[np.argsort(vertex)]
    ends = {"tail": vertex[graph.tail], "head": vertex[graph.head]}
    facts = graph.facts | reading.facts()
    return replace(
        graph, **ends, labels=nodes.labels, coords=coords, crs=crs, zones=nodes.zones, facts=facts
    )


def with_positions(graph: ParsedGraph, nodes: Nodes, source: Source) -> ParsedGraph:
    """The vertices stay as they are. An edge list has no isolated ones, so nodes may be spare."""
    _require_labels(graph, "coords")
    vertex, n = positions_among(graph.labels, nodes.labels), len(graph.labels)
    used, zones = np.flatnonzero(vertex >= 0), None
    if nodes.zones is not None:
        zones = np.full(n, None, object)
        zones[vertex[used]] = nodes.zones[used]
    if nodes.coords is None:
        return replace(graph, zones=zones)
    given, crs = _in_the_crs_of(graph, nodes)
    source.require_finite(given, nodes.places)
    coords = np.full((n, 2), np.nan)
    coords[vertex[used]] = given[used]
    is_moved = (coords[vertex[used]] != given[used]).any(axis=1)
    source.refuse_where(is_moved, nodes.places[used], "another line puts this vertex elsewhere")
    if (is_missing := np.isnan(coords[:, 0])).any():
        raise source.error(None, f"vertex {graph.labels[is_missing.argmax()]} has no coordinates")
    if _agree(graph.coords, coords):
        return replace(graph, coords=coords, crs=crs, zones=zones)
    # The graph's own lines and CRS belong to other coordinates.
    crs = crs if nodes.place.crs else None
    return replace(graph, coords=coords, crs=crs, zones=zones, geometry=None)


def _require_labels(graph: ParsedGraph, name: str) -> None:
    if graph.labels is None:
        raise ValueError(f"{name} needs id columns in edges; name them with tail= and head=")


def _in_the_crs_of(graph: ParsedGraph, nodes: Nodes) -> tuple[Array, str | None]:
    coords = (
        None
        if nodes.coords is None
        else Georeference(graph.crs).converted(nodes.coords, nodes.place)
    )
    return coords, graph.crs or nodes.place.crs


def _agree(own: Array, given: Array) -> bool:
    if own is None or not len(own):
        return False
    return bool(np.median(np.hypot(*(own - given).T)) <= 0.01 * np.ptp(given, axis=0).max())
