"""The schema of a table of edges: their lines, their ends, their weight and their direction."""

from __future__ import annotations

import importlib.util
from contextlib import suppress

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.tables._column import LOOKED_AT
from gpuplanar.tables._dialects import EDGE_DIALECTS
from gpuplanar.tables._directions import direction_by_name, gives_directions
from gpuplanar.tables._ends import (
    Ends,
    candidates,
    counts_the_rows,
    ends_by_name,
    ends_by_position,
    named_ends,
    paired_ends,
)
from gpuplanar.tables._labels import numbered_ends
from gpuplanar.tables._names import (
    END_PAIRS,
    VAGUE_PAIRS,
    best_weight_names,
    is_about_direction,
    is_weight_name,
    may_name_the_row,
    simplified,
)
from gpuplanar.tables._resolve import GEOMETRY, Reading, Schema, Step
from gpuplanar.tables._shapes import Corners, kind_of_shape, positions_by_ids
from gpuplanar.tables._source import GraphFileError

_ENDS = "tail", "head"


def _lines(reading: Reading) -> list[int] | None:
    frame = reading.frame
    if frame.geometry is not None:
        return [GEOMETRY]
    for at in reading.free():
        if "linestring" in map(kind_of_shape, frame.column(at)[:LOOKED_AT].sample()[:1]):
            # With ids the lines are a gift, which does not call for the geo extra.
            has_ids = (
                reading["tail"] is not None or named_ends(frame.names) or paired_ends(frame.names)
            )
            return None if has_ids and not importlib.util.find_spec("shapely") else [at]
    return None


def _ends_by_name(reading: Reading) -> Ends | tuple[None, None] | None:
    frame, names = reading.frame, reading.frame.names
    if reading["geometry"] is None:
        if 1 < len(frame) == len(names) - 1 and frame.column(0).values.tolist() == names[1:]:
            raise reading.error(
                "its rows and columns have the same names, as in an adjacency matrix; give the "
                "matrix to Graph.from_scipy, or for a list of edges give tail= and head="
            )
        return ends_by_name(reading, _ENDS)
    pairs = [*named_ends(names), *paired_ends(names)]
    if reading["geometry"] != GEOMETRY and len(columns := candidates(reading)) > 1:
        pairs.append((columns[0], columns[1]))
    are_cut = reading.choices["split"] or reading.choices["tolerance"]
    for pair in pairs:
        if are_plainly_ids(names, pair) or (not are_cut and _fit_the_lines(reading, pair)):
            return pair
    return None, None


def are_plainly_ids(names: list[str], ends: Ends) -> bool:
    pair = tuple(simplified(names[at]) for at in ends) if names else ()
    return pair in END_PAIRS and pair not in VAGUE_PAIRS


def _fit_the_lines(reading: Reading, pair: Ends) -> bool:
    """FROMLEFT and TOLEFT may be house numbers, so the ids of such a pair must fit the lines."""
    with suppress(GraphFileError, TypeError):
        vertex, labels = numbered_ends(*map(reading.frame.column, pair))
        ends = Corners(reading.shapes).ends[..., :2]
        if (coords := positions_by_ids(vertex, ends, len(labels))) is not None:
            span = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
            off = np.minimum(
                *(
                    np.linalg.norm(coords[vertex] - x, axis=2).max(axis=1)
                    for x in (ends, ends[:, ::-1])
                )
            )
            places = np.unique(ends[np.isfinite(span)] @ [1, 1j])
            return (off > span / 2).mean() < 0.15 and len(labels) <= 1.2 * len(places)
    return False


def _may_weigh(reading: Reading, at: int) -> bool:
    """A tag called ``length`` may hold anything, but a ``weight`` is one whatever it holds."""
    name = simplified(reading.frame.names[at])
    return name in ("weight", "cost") or reading.frame.column(at).has_amounts()


def _weight_by_name(reading: Reading) -> list[int] | None:
    frame, has_lines = reading.frame, reading["geometry"] is not None
    named = [at for at in _others(reading) if frame.names and is_weight_name(frame.names[at])]
    if has_lines:
        named = [at for at in named if _may_weigh(reading, at)]
        named = [at for at in frame.named("weight", "length") if at in named][:1] or named
    best, is_exact = best_weight_names([frame.names[at] for at in named])
    best = [
        named[at] for at in best if is_exact or has_lines or frame.column(named[at]).is_numeric()
    ]
    if len(best) > 1 and (is_exact or has_lines):
        raise reading.error(
            f"the weight may be any of {', '.join(frame.names[at] for at in best)}", "weight"
        )
    if has_lines and not best:
        are_optional = reading["geometry"] != GEOMETRY and reading["tail"] is not None
        return (
            None
            if are_optional and geo_library("shapely").is_missing(reading.shapes).any()
            else [GEOMETRY]
        )
    return best if len(best) == 1 else None


def _weight_by_position(reading: Reading) -> list[int] | None:
    frame, names, others = reading.frame, reading.frame.names, _others(reading)
    if names:
        others = [
            at
            for at in others
            if not (may_name_the_row(names[at]) or is_about_direction(names[at]))
        ]
    is_plain = not named_ends(names) or frame.notes.get("header is a comment")
    is_last = len(others) == 1 and others[0] > max(reading["tail"], reading["head"])
    if is_plain and is_last and (not names or frame.column(others[0]).is_numeric()):
        return others
    if not names and not reading.is_asked("tail") and len(others) > 1:
        raise frame.source.error(
            frame.places[0],
            f"{frame.width} columns need a header with 'source', 'target' and 'weight', or tail=, "
            "head= and weight=",
        )
    return _no_weight(
        reading, [at for at in others if names or len(frame) < 2 or not counts_the_rows(frame, at)]
    )


def _weight_of_attributes(reading: Reading) -> list[int] | None:
    """``weight``, else ``length``, else the only such name among those that hold numbers."""
    frame = reading.frame
    numeric = [at for at in range(frame.width) if frame.column(at).is_numeric()]
    best = [numeric[at] for at in best_weight_names([frame.names[at] for at in numeric])[0]]
    best = frame.named("weight", "length")[:1] or best
    others = [at for at, name in enumerate(frame.names) if not may_name_the_row(name)]
    return best if len(best) == 1 else _no_weight(reading, others)


def _others(reading: Reading) -> list[int]:
    """The direction may come from the weight's own signs."""
    return sorted({*reading.free(), reading["direction"]} - {None})


def _no_weight(reading: Reading, others: list[int]) -> list[int] | None:
    frame = reading.frame
    unused = [
        frame.titles[at]
        for at in others
        if (frame.names and is_weight_name(frame.names[at])) or frame.column(at).has_amounts()
    ]
    if unused and len(frame):
        reading.doubt(
            f"every edge has weight 1; to use {' or '.join(unused)}, name it with weight=, "
            "or give weight=False for hops"
        )
    return None


EDGES = Schema(
    (
        Step(("geometry",), _lines),
        Step(_ENDS, _ends_by_name, lambda reading: ends_by_position(reading, _ENDS)),
        Step(("weight",), _weight_by_name, _weight_by_position, _may_weigh),
        Step(("direction",), direction_by_name, fits=gives_directions),
    ),
    ("tail", "head", "weight"),
    EDGE_DIALECTS,
)
# A format that gives the ends and the direction itself, and names the attributes of its edges.
ATTRIBUTES = Schema((Step(("weight",), _weight_of_attributes), Step(("direction",))))
