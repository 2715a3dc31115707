"""Tables of demand, matched to the vertices of a graph by their labels or their zones."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar._warnings import warn
from gpuplanar.arguments._choices import Choices
from gpuplanar.arguments._objects import object_array
from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._edge_list import Derived, EdgeList
from gpuplanar.tables._column import Column, is_number
from gpuplanar.tables._demand import LONG_DEMAND, named_trip_ends
from gpuplanar.tables._ends import named_ends
from gpuplanar.tables._frame import Frame, frame_of, is_a_table
from gpuplanar.tables._labels import labels_in, positions_among, whole_number
from gpuplanar.tables._resolve import resolve
from gpuplanar.tables._source import Source

_OF_ZONES = re.compile(r"(?i)zone|taz")
_SEVERAL = -2


@dataclass(frozen=True)
class MatchedDemand:
    """The arguments of ``edge_loads``."""

    amounts: Any
    sources: Any = None
    targets: Any = None

    def between_all(self, num_vertices: int) -> Any:
        from scipy.sparse import coo_array

        trips = coo_array(self.amounts)
        if self.sources is not None:
            ends = self.sources[trips.row], self.targets[trips.col]
            trips = coo_array((trips.data, ends), shape=(num_vertices,) * 2)
        return trips.tocsr()


def demand_in(frame: Frame, edges: EdgeList, choices: Choices) -> MatchedDemand:
    return (_wide if _is_wide(frame, edges, choices) else _long)(frame, edges, choices)


def _is_wide(frame: Frame, edges: EdgeList, choices: Choices) -> bool:
    if (
        choices["wide"] is not None
        or {"source", "amount"} & choices.given.keys()
        or not frame.names
    ):
        return bool(choices["wide"])
    first = _column_of_sources(frame)
    targets = [name for at, name in enumerate(frame.names) if name and at != first]
    if 1 < len(frame) == len(targets):  # A square table is wide, even if it is about another graph.
        sources = [str(each).casefold() for each in frame.column(first).values.tolist()]
        if sources == [each.casefold() for each in targets]:
            return True
    return is_wide_header([frame.names[first], *targets], edges)


def _long(frame: Frame, edges: EdgeList, choices: Choices) -> MatchedDemand:
    from scipy.sparse import coo_array

    if (choices["source"] is None) != (choices["target"] is None):
        raise ValueError(f"give both {choices.spelled('source', 'target')}, or neither")
    if frame.index is not None and not frame.names[frame.index]:  # It is the last column.
        frame = replace(frame, names=frame.names[:-1], titles=frame.titles[:-1], index=None)
    reading, amount = resolve(frame, LONG_DEMAND, choices), np.ones(len(frame))
    if reading["amount"] is not None:
        amount = _amounts_in(reading.column("amount"))
    labels = [labels_in(reading.column(role)) for role in ("source", "target")]
    titles = [reading.name(role) for role in ("source", "target")]

    def vertices(labels: Array, title: str) -> Array:
        places = np.resize(frame.places, len(labels))
        return vertices_of(edges, labels, places, frame.source, choices, title)

    if bool(_OF_ZONES.search(titles[0])) == bool(_OF_ZONES.search(titles[1])):
        ends = tuple(np.split(vertices(np.concatenate(labels), titles[0]), 2))
    else:
        ends = tuple(map(vertices, labels, titles))
    return MatchedDemand(coo_array((amount, ends), shape=(edges.num_vertices,) * 2))


def frame_of_demand(table: Any) -> Frame:
    return frame_of(_as_a_table(table), Source("demand"), with_index=True)


def _as_a_table(demand: Any) -> Any:
    return demand.to_pandas() if len(getattr(demand, "dims", ())) == 2 else demand


def is_wide_header(cells: list[str], edges: EdgeList) -> bool:
    """A corner that names no vertex, and then mostly vertices or zones."""
    if len(cells) < 2 or is_number(cells[0]) or named_ends(cells) or named_trip_ends(cells):
        return False
    is_known = (_by_node(edges, names := object_array(cells)) >= 0) | (_by_zone(edges, names) != -1)
    return not is_known[0] and 2 * is_known[1:].sum() > len(cells) - 1


def _column_of_sources(frame: Frame) -> int:
    """The index of a DataFrame, unless that only counts the rows beside a column with a title."""
    if frame.index is None:
        return 0
    has_a_corner = not is_number(frame.names[0]) and not frame.names[frame.index]
    return 0 if has_a_corner and frame.counts_rows(frame.index, (0,)) else frame.index


def _wide(frame: Frame, edges: EdgeList, choices: Choices) -> MatchedDemand:
    """A row for each source, and a column for each target. An empty cell is no trips."""
    if not frame.names or {"target", "amount"} & choices.given.keys():
        cause = "a wide table has its targets in a header, and amounts in all other cells"
        raise frame.source.error(None, cause)
    asked = choices["source"]
    first = _column_of_sources(frame) if asked is None else frame.find(asked)
    others = [at for at in range(frame.width) if at not in (first, frame.index)]
    amounts = np.zeros((len(frame), len(others)))
    for target, column in enumerate(map(frame.column, others)):
        is_given = ~column.is_empty()
        amounts[is_given, target] = _amounts_in(column[is_given]) if is_given.any() else 0
    targets = [frame.names[at] for at in others]
    labels = object_array([*labels_in(frame.column(first)).tolist(), *targets])
    places = np.append(frame.places, np.full(len(others), None))
    vertex = vertices_of(edges, labels, places, frame.source, choices, frame.names[first])
    return MatchedDemand(amounts, vertex[: len(frame)], vertex[len(frame) :])


def _amounts_in(column: Column) -> Array:
    amount = column.numbers()
    is_bad = ~((amount >= 0) & (amount < np.inf))
    column.source.refuse_where(is_bad, column.places, "the amount must be finite and not negative")
    return amount


def vertices_of(
    edges: EdgeList, labels: Array, places: Array, source: Source, choices: Choices, title: str
) -> Array:
    """By zone if the caller or the column's ``title`` says so, or if only zones fit."""
    nodes, zones, by = _by_node(edges, labels), _by_zone(edges, labels), choices["by"]
    by_zone, by_node = map(choices.spelled, ("by='zone'", "by='node'"))
    no_zones = "the graph has no zones; give it nodes= or coords= with a column zone_id"
    are_zones, says_zones = len(labels) and (zones != -1).all(), _OF_ZONES.search(title)
    if by == "zone" and edges.zones is None:
        raise source.error(None, no_zones)
    if by is None and edges.zones is not None and (says_zones or (are_zones and (nodes < 0).any())):
        by = "zone"
    elif by is None and are_zones and (zones != nodes).any() and "node" not in title.lower():
        cause = "its ends were read as nodes, and may be zones"
        source.warn(None, f"{cause}; give {by_zone} or {by_node}")
    elif by is None and says_zones and edges.centroids is None:
        source.warn(None, f"{title!r} was read as nodes, as {no_zones}, or give {by_node}")
    vertex = zones if by == "zone" else nodes
    if (vertex < 0).any():
        at = (vertex < 0).argmax()
        cause = f"the graph has no {'zone' if by == 'zone' else 'vertex'} {labels[at]}"
        if vertex[at] == _SEVERAL:
            cause = f"zone {labels[at]} has several nodes; leave it to the one where trips start"
        raise source.error(places[at], cause)
    return vertex


def _by_node(edges: EdgeList, labels: Array) -> Array:
    if edges.labels is not None:
        return positions_among(edges.labels, labels)
    if labels.dtype == object:  # A large raster could not hold a label for each cell.
        numbers = (int(whole_number(str(each).strip()) or -1) for each in labels)
        labels = np.array([each if abs(each) < edges.num_vertices else -1 for each in numbers], int)
    return np.where((labels >= 0) & (labels < edges.num_vertices), labels, -1)


@Derived
def _zones(edges: EdgeList) -> tuple[Array, Array]:
    """Each zone, and its vertex. Of several, that is the one whose label is the zone's."""
    members = defaultdict(list)
    for vertex, zone in enumerate(() if edges.zones is None else edges.zones.tolist()):
        if zone is not None:
            members[zone].append(vertex)

    def vertex_of(zone: Any, vertices: list[int]) -> int:
        own = [each for each in vertices if str(edges.labels[each]) == str(zone)]
        return vertices[0] if len(vertices) == 1 else next(iter(own), _SEVERAL)

    found = [vertex_of(*each) for each in members.items()]
    return object_array(members), np.array([*found, -1])


def _by_zone(edges: EdgeList, labels: Array) -> Array:
    zones, vertex = _zones(edges)
    return vertex[positions_among(zones, labels)] if len(zones) else np.full(len(labels), -1)


def labelled_demand(edges: EdgeList, demand: Any, sources: Any, targets: Any) -> MatchedDemand:
    """What a caller gave to ``edge_loads``, with a table put in order by its labels."""
    if not is_a_table(demand := _as_a_table(demand)) or hasattr(demand, "tocoo"):
        return MatchedDemand(demand, sources, targets)
    names = list(map(str, getattr(demand, "column_names", getattr(demand, "columns", demand))))
    has_ends = named_ends(names) or named_trip_ends(names)
    is_long = has_ends and (_by_node(edges, object_array(names)) < 0).any()
    if sources is None and targets is None and (is_long or not hasattr(demand, "columns")):
        return demand_in(frame_of_demand(demand), edges, Choices())
    if not hasattr(demand, "axes"):
        return MatchedDemand(demand, sources, targets)
    rows, sources = _matched(edges, demand.index, demand.columns, sources, "rows")
    columns, targets = _matched(edges, demand.columns, demand.index, targets, "columns")
    return MatchedDemand(demand.iloc[rows, columns], sources, targets)


def _is_default(axis: Any) -> bool:
    return type(axis).__name__ == "RangeIndex" and axis.start == 0


def _matched(edges: EdgeList, axis: Any, other: Any, given: Any, name: str) -> tuple[Any, Any]:
    """Which entries of an axis to take, and their vertices. With no labels it goes by position."""
    labels, as_it_is = object_array(axis.tolist()), (slice(None), given)
    is_whole_graph = given is None and len(labels) == edges.num_vertices
    # pandas reads the labels 0, 1, 2 of a CSV's rows as its default, and its header as text.
    is_spelled_out = not _is_default(other) and list(map(str, axis)) == list(map(str, other))
    if _is_default(axis) and not is_spelled_out and (given is not None or is_whole_graph):
        return as_it_is
    vertex, zones = _by_node(edges, labels), _by_zone(edges, labels)
    if edges.zones is not None and _OF_ZONES.search(f"{axis.name} {other.name}"):
        vertex = zones
    elif given is None and (zones != -1).all() and (zones != vertex).any() and (vertex >= 0).all():
        warn(f"the {name} of demand were read as nodes, and may be zones; use read_demand with by=")
    if given is not None:
        wanted = np.ravel(to_numpy(given))
        if not (len(set(vertex)) == len(wanted) == len(vertex) and np.isin(vertex, wanted).all()):
            return as_it_is
        return positions_among(vertex, wanted.astype(np.int64)), given
    if (vertex >= 0).all():
        return slice(None), vertex
    label = labels[vertex.argmin()]
    if not is_whole_graph:
        raise ValueError(
            f"the {name} of demand have {label!r}, which is no label of the graph; drop it"
        )
    if edges.labels is not None and labels.tolist() != list(range(len(labels))):
        warn(
            f"the {name} of demand were taken by position, as {label!r} is no label of the graph; "
            "correct it, or give demand.to_numpy()"
        )
    return as_it_is
