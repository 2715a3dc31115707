"""The schema of a table of edges: their lines, their ends, their weight and their direction."""

from __future__ import annotations

import importlib.util

import numpy as np

from gpuplanar.tables import _ends
from gpuplanar.tables._dialects import EDGE_DIALECTS
from gpuplanar.tables._directions import direction_by_name, gives_directions
from gpuplanar.tables._labels import labels_in
from gpuplanar.tables._names import (
    best_weight_names,
    is_about_direction,
    is_weight_name,
    may_name_the_row,
    simplified,
)
from gpuplanar.tables._resolve import GEOMETRY, Reading, Schema, Step
from gpuplanar.tables._shapes import Corners

_ENDS = "tail", "head"


def _lines(reading: Reading) -> list[int] | None:
    if reading.frame.geometry is not None:
        return [GEOMETRY]
    # Beside ids the lines are a gift, which does not call for the geo extra.
    has_ids = reading["tail"] is not None or _ends.likely_ends(reading.frame.names)
    is_readable = not has_ids or importlib.util.find_spec("shapely")
    return reading.holding("linestring") if is_readable else None


def _ends_by_name(reading: Reading) -> _ends.Ends | tuple[None, None] | None:
    frame, names = reading.frame, reading.frame.names
    if reading["geometry"] is None:
        if 1 < len(frame) == len(names) - 1 and frame.column(0).values.tolist() == names[1:]:
            raise reading.error(
                "its rows and columns have the same names, as in an adjacency matrix; give the "
                "matrix to Graph.from_scipy, or for a list of edges give tail= and head="
            )
        return _ends.ends_by_name(reading, _ENDS)
    pairs = _ends.likely_ends(names)
    are_cut = reading.choices["split"] or reading.choices["tolerance"]
    first_two = tuple(_ends.candidates(reading)[:2]) if reading["geometry"] != GEOMETRY else ()
    for pair in [*pairs, *([(first_two[0], first_two[1])] if len(first_two) == 2 else [])]:
        if _ends.are_plainly_ids(names, pair):
            return pair
        fit = None if are_cut else _fit_to_the_lines(reading, pair, is_named=pair in pairs)
        # Beside a column of WKT the ids are the table's own, and the lines only draw it.
        if fit is False and first_two and (pair in _ends.named_ends(names) or pair == first_two):
            cause = f"{frame.listed([*pair])} were read as ids, and do not fit the lines"
            reading.doubt(f"{cause}; give tail=False and head=False, or tail= and head=")
            return pair
        if fit:
            return pair
    return None, None


def _fit_to_the_lines(reading: Reading, pair: _ends.Ends, is_named: bool) -> bool | None:
    """Whether the lines that share an id share an end; None if the two columns cannot be ids.

    FROMLEFT and TOLEFT may be house numbers, of which there are more than ends.
    """
    if any(reading.frame.column(at).is_empty().any() for at in pair):
        return None
    ids = [labels_in(reading.frame.column(at)).astype(str) for at in pair]
    if not (is_named or np.isin(*ids).any()):
        return None
    ends = np.tile(Corners(reading.shapes).ends[..., :2] @ [1, 1j], (2, 1))
    _, first, vertex = np.unique(np.concatenate(ids), return_index=True, return_inverse=True)
    gap = abs(ends[:, :, None] - ends[first[vertex], None]).min(axis=(1, 2))
    places = len(np.unique(ends)) + np.isnan(ends).sum() / 2
    are_few = len(first) <= max(1.2 * places, 0.75 * len(ends) * (reading["geometry"] != GEOMETRY))
    fit = bool(are_few and 10 * (gap > abs(ends[:, 0] - ends[:, 1]) / 2).sum() <= len(ends))
    return fit if is_named else fit or None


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
    ranked, is_exact = best_weight_names([frame.names[at] for at in named])
    is_sure = is_exact or has_lines
    best = [named[at] for at in ranked if is_sure or frame.column(named[at]).is_numeric()]
    if len(best) > 1 and is_sure:
        raise reading.error(f"the weight may be any of {frame.listed(best)}", "weight")
    if has_lines and not best:
        are_optional = reading["geometry"] != GEOMETRY and reading["tail"] is not None
        return None if are_optional and not all(reading.shapes) else [GEOMETRY]
    return best if len(best) == 1 else None


def _weight_by_position(reading: Reading) -> list[int] | None:
    frame, names, others = reading.frame, reading.frame.names, _others(reading)
    for is_no_weight in (may_name_the_row, is_about_direction) if names else ():
        others = [at for at in others if not is_no_weight(names[at])]
    is_plain = not _ends.named_ends(names) or frame.notes.get("header is a comment")
    is_last = len(others) == 1 and others[0] > max(reading["tail"], reading["head"])
    if is_plain and is_last and (not names or frame.column(others[0]).is_numeric()):
        return others
    if not names and not reading.is_asked("tail") and len(others) > 1:
        remedy = "a header with 'source', 'target' and 'weight', or tail=, head= and weight="
        raise frame.source.error(frame.places[0], f"{frame.width} columns need {remedy}")
    others = [at for at in others if names or len(frame) < 2 or not frame.counts_rows(at)]
    return _no_weight(reading, others)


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
        Step(_ENDS, _ends_by_name, lambda reading: _ends.ends_by_position(reading, _ENDS)),
        Step(("weight",), _weight_by_name, _weight_by_position, _may_weigh),
        Step(("direction",), direction_by_name, fits=gives_directions),
    ),
    ("tail", "head", "weight"),
    EDGE_DIALECTS,
)
# A format that gives the ends and the direction itself, and names the attributes of its edges.
ATTRIBUTES = Schema((Step(("weight",), _weight_of_attributes), Step(("direction",))))
