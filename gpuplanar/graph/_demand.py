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
class Demand:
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


def demand_in(frame: Frame, edges: EdgeList, choices: Choices) -> Demand:
    from scipy.sparse import coo_array

    is_wide = choices["wide"]
    if is_wide is None and not {"source", "amount"} & choices.given.keys():
        first = _column_of_sources(frame)
        names = [*frame.names[first : first + 1], *frame.names[:first], *frame.names[first + 1 :]]
        is_wide = is_wide_header([x for at, x in enumerate(names) if x or at == 0], edges)
        if not is_wide and 1 < len(frame) == len(names) - 1:  # Square, whatever it is about.
            rows = frame.column(first).values.tolist()
            is_wide = [str(x).casefold() for x in rows] == [x.casefold() for x in names[1:]]
    if is_wide:
        return _wide(frame, edges, choices)
    if (choices["source"] is None) != (choices["target"] is None):
        raise ValueError(f"give both {choices.spelled('source', 'target')}, or neither")
    if frame.index is not None and not frame.names[frame.index]:  # It is the last column.
        frame = replace(frame, names=frame.names[:-1], titles=frame.titles[:-1], index=None)
    reading = resolve(frame, LONG_DEMAND, choices)
    amount = (
        np.ones(len(frame)) if reading["amount"] is None else _amounts_in(reading.column("amount"))
    )
    labels = [labels_in(reading.column(role)) for role in ("source", "target")]
    titles = [reading.name(role) for role in ("source", "target")]
    if len({bool(_OF_ZONES.search(title)) for title in titles}) > 1:
        ends = [
            vertices_of(edges, x, frame.places, frame.source, choices, title)
            for x, title in zip(labels, titles, strict=True)
        ]
    else:
        both = np.concatenate(labels), np.tile(frame.places, 2)
        ends = np.split(vertices_of(edges, *both, frame.source, choices, titles[0]), 2)
    return Demand(coo_array((amount, tuple(ends)), shape=(edges.num_vertices,) * 2))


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


def _wide(frame: Frame, edges: EdgeList, choices: Choices) -> Demand:
    """A row for each source, and a column for each target. An empty cell is no trips."""
    if not frame.names or {"target", "amount"} & choices.given.keys():
        raise frame.source.error(
            None, "a wide table has its targets in a header, and amounts in all other cells"
        )
    first = (
        _column_of_sources(frame) if choices["source"] is None else frame.find(choices["source"])
    )
    others = [at for at in range(frame.width) if at not in (first, frame.index)]
    amounts = np.zeros((len(frame), len(others)))
    for target, column in enumerate(map(frame.column, others)):
        is_given = ~column.is_empty()
        amounts[is_given, target] = _amounts_in(column[is_given]) if is_given.any() else 0
    labels = object_array(
        [*labels_in(frame.column(first)).tolist(), *(frame.names[at] for at in others)]
    )
    places = np.append(frame.places, np.full(len(others), None))
    vertex = vertices_of(edges, labels, places, frame.source, choices, frame.names[first])
    return Demand(amounts, vertex[: len(frame)], vertex[len(frame) :])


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
    settle = (
        f"give {choices.spelled('by=' + repr('zone'))} or {choices.spelled('by=' + repr('node'))}"
    )
    are_zones, says_zones = len(labels) and (zones != -1).all(), _OF_ZONES.search(title)
    if by == "zone" and edges.zones is None:
        raise source.error(
            None, "the graph has no zones; give it nodes= or coords= with a column zone_id"
        )
    if by is None and edges.zones is not None and (says_zones or (are_zones and (nodes < 0).any())):
        by = "zone"
    elif by is None and are_zones and (zones != nodes).any() and "node" not in title.lower():
        source.warn(None, f"its ends were read as nodes, and may be zones; {settle}")
    elif by is None and says_zones and edges.centroids is None:
        source.warn(
            None,
            f"{title!r} was read as nodes, as the graph has no zones; give it nodes= or coords= "
            f"with a column zone_id, or give {choices.spelled('by=' + repr('node'))}",
        )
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
        labels = np.array([whole_number(str(x).strip()) or -1 for x in labels], object).astype(
            np.int64
        )
    return np.where((labels >= 0) & (labels < edges.num_vertices), labels, -1)


@Derived
def _zones(edges: EdgeList) -> tuple[Array, Array]:
    """Each zone, and its vertex. Of several, that is the one whose label is the zone's."""
    members = defaultdict(list)
    for vertex, zone in enumerate(() if edges.zones is None else edges.zones.tolist()):
        if zone is not None:
            members[zone].append(vertex)
    found = [
        some[0]
        if len(some) == 1
        else next((v for v in some if str(edges.labels[v]) == str(zone)), _SEVERAL)
        for zone, some in members.items()
    ]
    return object_array(members), np.array([*found, -1])


def _by_zone(edges: EdgeList, labels: Array) -> Array:
    zones, vertex = _zones(edges)
    return vertex[positions_among(zones, labels)] if len(zones) else np.full(len(labels), -1)


def labelled_demand(edges: EdgeList, demand: Any, sources: Any, targets: Any) -> Demand:
    """What a caller gave to ``edge_loads``, with a table put in order by its labels."""
    if not is_a_table(demand := _as_a_table(demand)) or hasattr(demand, "tocoo"):
        return Demand(demand, sources, targets)
    names = list(map(str, getattr(demand, "column_names", getattr(demand, "columns", demand))))
    is_long = (named_ends(names) or named_trip_ends(names)) and (
        _by_node(edges, object_array(names)) < 0
    ).any()
    if sources is None and targets is None and (is_long or not hasattr(demand, "columns")):
        return demand_in(frame_of_demand(demand), edges, Choices())
    if not hasattr(demand, "axes"):
        return Demand(demand, sources, targets)
    (rows, sources), (columns, targets) = (
        _matched(edges, demand.axes, axis, given, name)
        for axis, given, name in zip(
            demand.axes, (sources, targets), ("rows", "columns"), strict=True
        )
    )
    return Demand(demand.iloc[rows, columns], sources, targets)


def _matched(edges: EdgeList, axes: list[Any], axis: Any, given: Any, name: str) -> tuple[Any, Any]:
    """Which entries of an axis to take, and their vertices. With no labels it goes by position."""
    labels, as_it_is = object_array(axis.tolist()), (slice(None), given)
    is_whole_graph = given is None and len(labels) == edges.num_vertices
    counting = [each for each in axes if type(each).__name__ == "RangeIndex" and each.start == 0]
    is_spelled_out = len(counting) == 1 and list(map(str, axes[0])) == list(map(str, axes[1]))
    if (
        any(each is axis for each in counting)
        and not is_spelled_out
        and (given is not None or is_whole_graph)
    ):
        return as_it_is
    vertex, zones = _by_node(edges, labels), _by_zone(edges, labels)
    if edges.zones is not None and any(_OF_ZONES.search(str(each.name)) for each in axes):
        vertex = zones
    elif given is None and (zones != -1).all() and (zones != vertex).any() and (vertex >= 0).all():
        warn(f"the {name} of demand were read as nodes, and may be zones; use read_demand with by=")
    if given is not None:
        wanted = np.ravel(to_numpy(given))
        is_the_same = (
            len(set(vertex)) == len(wanted) == len(vertex) and np.isin(vertex, wanted).all()
        )
        return (
            (positions_among(vertex, wanted.astype(np.int64)), given) if is_the_same else as_it_is
        )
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
