"""One-way streets as pyrosm gives them: a row for each stretch, with OpenStreetMap's tags."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._column import MISSING
from gpuplanar.io._parsed import ParsedGraph

_AGAINST = "-1", "-1.0", "t"
_ALONG = "yes", "true", "1", "1.0", "f"
_FOR_PEDESTRIANS = "walking", "all", "all_public"


def is_from_pyrosm(columns: Mapping[str, Array]) -> bool:
    return "osm_type" in columns and "key" not in columns


def has_one_way_rules(network_type: str | None) -> bool:
    return network_type not in _FOR_PEDESTRIANS


def directions_in(columns: Mapping[str, Array], rows: int, network_type: str | None) -> Array:
    """For each row, 1 if it runs along its line alone, -1 if against it, and 0 if both ways."""

    def tag(name: str) -> Array:
        values = columns.get(name, np.full(rows, None))
        return np.char.lower(values.astype(str))

    one_way = tag("oneway")
    if network_type == "cycling":
        own = tag("oneway:bicycle")
        one_way = np.where(np.isin(own, MISSING), one_way, own)
    is_along = np.isin(one_way, _ALONG) | (tag("junction") == "roundabout")
    return np.where(np.isin(one_way, _AGAINST), -1, is_along)


def with_one_way_streets(graph: ParsedGraph, direction: Array) -> ParsedGraph:
    tail, head = (
        np.where(direction < 0, one, other)
        for one, other in ((graph.head, graph.tail), (graph.tail, graph.head))
    )
    turned = replace(graph, tail=tail, head=head, directed=True)
    return turned.with_edges_back(direction == 0, graph.weight)
