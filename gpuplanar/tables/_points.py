"""The schemas of tables of places: the nodes of a graph, and points such as homes and clinics."""

from __future__ import annotations

import re
from contextlib import suppress

from gpuplanar.tables._labels import labels_in, positions_among
from gpuplanar.tables._names import names_the_row, simplified
from gpuplanar.tables._resolve import GEOMETRY, Reading, Schema, Step
from gpuplanar.tables._source import GraphFileError

NODE_IDS = ["osmid", "id", "nodeid", "node", "vertexid", "vertex", "label", "name", "stopid"]
_POINT_IDS = "id", "name", "label", "code", "stopid"
_ZONES = "zoneid", "zone", "taz", "tazid"
_LONGITUDES = "longitude", "lon", "lng", "long", "longitud"
_X = "x", "xcoord", "easting", *_LONGITUDES, "east", "xcor", "e"
_Y = "y", "ycoord", "northing", "latitude", "lat", "latitud", "north", "ycor", "n"
_BETWEEN_WORDS = re.compile(r"[^A-Za-z]+|(?<=[a-z])(?=[A-Z])|(?i:coord(?:inate)?|pos(?:ition)?)")


def named_axes(names: list[str]) -> list[tuple[int, int]]:
    """The pairs that may be x and y, by names such as ``lon`` or ``stop_lon``."""
    whole, words = list(map(simplified, names)), list(map(_words, names))
    xs, ys = (
        [whole.index(name) for name in wanted if name in whole][:1]
        or [at for at, own in enumerate(words) if own & set(wanted[:-1])]
        for wanted in (_X, _Y)
    )
    pairs = [(x, y) for x in xs for y in ys if x != y]
    return [(x, y) for x, y in pairs if words[x] - set(_X) == words[y] - set(_Y)] or pairs


def is_longitude(name: str) -> bool:
    return not _words(name).isdisjoint(_LONGITUDES)


def _words(name: str) -> set[str]:
    return set(map(str.lower, _BETWEEN_WORDS.split(name)))


def _axes_by_name(reading: Reading) -> tuple[int, int] | None:
    pairs = named_axes(reading.frame.names) if reading["geometry"] is None else []
    if len(pairs) > 1:
        reading.doubt(f"{reading.frame.listed([*pairs[0]])} were read as x and y", "x", "y")
    return next(iter(pairs), None)


def _shapes(reading: Reading) -> list[int] | None:
    """A layer's own; else those of a column, unless the table has x and y."""
    frame = reading.frame
    if reading["x"] is not None or (frame.geometry is None and named_axes(frame.names)):
        return None
    return (
        reading.holding("point", "linestring", "polygon") if frame.geometry is None else [GEOMETRY]
    )


def _labels_found(reading: Reading, at: int) -> bool:
    """Whether a column has every label of the graph."""
    with suppress(GraphFileError, TypeError):
        own = labels_in(reading.frame.column(at))
        return bool((positions_among(own, reading.labels) >= 0).all())
    return False


def _node_id_by_name(reading: Reading) -> list[int]:
    frame = reading.frame
    named = [frame.index] if frame.index is not None and frame.names[frame.index] else []
    named = [at for at in (*named, *frame.named(*NODE_IDS)) if at in reading.free()]
    if len(named) == len(reading.free()) == 1:
        return named[:1]
    found = [at for at in named if _labels_found(reading, at)]
    if len({tuple(labels_in(frame.column(at)).astype(str)) for at in found[1:] and found}) > 1:
        reading.doubt(f"the labels were taken from the first of {frame.listed(found)}", "id")
    # If no column has all labels, the error is to name the one that this lacks.
    is_lacking = not found and not any(_labels_found(reading, at) for at in reading.free())
    return named[:1] if is_lacking else found[:1]


def _unknown(reading: Reading) -> list[int]:
    """The free columns, with those last that only number the rows."""
    frame = reading.frame

    def rank(at: int) -> int:
        if at == frame.index:
            return 1 if frame.counts_rows(at, (0,)) else -1
        return int(bool(frame.names) and names_the_row(frame.names[at]))

    return sorted(reading.free(), key=rank)


def _node_id_by_position(reading: Reading) -> list[int]:
    frame, columns = reading.frame, _unknown(reading)
    if not columns:
        raise reading.error("it needs a column for the labels, such as id", "id")
    if not frame.names or len(columns) == 1:
        return columns[:1]
    fitting = [at for at in columns if _labels_found(reading, at)]
    labels = {at: labels_in(frame.column(at)).tolist() for at in fitting}
    fitting = [at for at in fitting if len(set(labels[at])) == len(frame)] or fitting
    if frame.index in fitting[1:] and labels[frame.index] != labels[fitting[0]]:
        # An index that counts the rows is meant only if the graph's labels start at 0, as it does.
        one, other = (frame.index, fitting[0])[:: 1 if 0 in reading.labels.tolist() else -1]
        cause = f"{frame.titles[one]} was read as the labels, but {frame.titles[other]} may be"
        reading.doubt(cause, "id")
        return [one]
    return (fitting or [at for at in columns if at == frame.index] or columns)[:1]


def _axes_by_position(reading: Reading) -> list[int] | None:
    frame, columns = reading.frame, _unknown(reading)
    if reading["geometry"] is not None or (reading["zone"] is not None and len(columns) < 2):
        return None
    if len(columns) < 2:
        raise reading.error("expected the columns id, x and y", "x", "y")
    if frame.names and sum(not names_the_row(frame.names[at]) for at in columns) > 2:
        titles = " and ".join(frame.titles[at] for at in columns[:2])
        reading.doubt(f"{titles} were read as x and y", "x", "y")
    return columns[:2]


def _point_id(reading: Reading) -> list[int]:
    """Of the known names, the one that most points have."""
    frame = reading.frame
    filled = {at: (~frame.column(at).is_empty()).sum() for at in frame.named(*_POINT_IDS)}
    return [max(filled, key=filled.__getitem__)] if any(filled.values()) else []


_POSITION = Step(("geometry",), _shapes), Step(("x", "y"), _axes_by_name)
_NODE = (
    Step(("id",), _node_id_by_name),
    Step(("zone",), lambda reading: reading.frame.named(*_ZONES)[:1]),
    Step(("id",), None, _node_id_by_position),
)
NODES = Schema((*_POSITION, *_NODE), ("id", "x", "y"))
# A table that is given for its positions has them, whatever their names.
COORDS = Schema((*NODES.steps, Step(("x", "y"), None, _axes_by_position)), NODES.distinct)
POINTS = Schema((*_POSITION, Step(("id",), _point_id)), ("x", "y"))
