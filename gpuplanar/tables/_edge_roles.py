"""The schema of a table of edges: their lines, their ends, their weight and their direction."""

from __future__ import annotations

import importlib.util

import numpy as np

from gpuplanar.tables._dialects import EDGE_DIALECTS
from gpuplanar.tables._directions import direction_by_name, gives_directions
from gpuplanar.tables._ends import (
    Ends,
    are_plainly_ids,
    candidates,
    ends_by_name,
    ends_by_position,
    likely_ends,
    named_ends,
)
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
    has_ids = reading["tail"] is not None or likely_ends(reading.frame.names)
    is_readable = not has_ids or importlib.util.find_spec("shapely")
    return reading.holding("linestring") if is_readable else None


def _ends_by_name(reading: Reading) -> Ends | tuple[None, None] | None:
    frame, names = reading.frame, reading.frame.names
    if reading["geometry"] is None:
        if 1 < len(frame) == len(names) - 1 and frame.column(0).values.tolist() == names[1:]:
            raise reading.error(
                "its rows and columns have the same names, as in an adjacency matrix; give the "
                "matrix to Graph.from_scipy, or for a list of edges give tail= and head="
            )
        return ends_by_name(reading, _ENDS)
    pairs = likely_ends(names)
    if reading["geometry"] != GEOMETRY and len(columns := candidates(reading)) > 1:
        pairs.append((columns[0], columns[1]))
    are_cut = reading.choices["split"] or reading.choices["tolerance"]
    for pair in pairs:
        if are_plainly_ids(names, pair) or (not are_cut and _fit_the_lines(reading, pair)):
            return pair
    return None, None


def _fit_the_lines(reading: Reading, pair: Ends) -> bool:
    """FROMLEFT and TOLEFT may be house numbers. The lines that share an id must share an end."""
    columns = [reading.frame.column(at) for at in pair]
    ends = Corners(reading.shapes).ends[..., :2] @ [1, 1j]
    if (
        any(each.is_empty().any() for each in columns)
        or not (drawn := np.isfinite(ends[:, 0])).any()
    ):
        return False
    ids, ends = (
        np.concatenate([labels_in(each)[drawn].astype(str) for each in columns]),
        ends[drawn],
    )
    _, first, vertex = np.unique(ids, return_index=True, return_inverse=True)
    own = np.tile(ends, (2, 1))
    gap = abs(own[:, :, None] - own[first[vertex], None]).min(axis=(1, 2))
    return (gap > abs(own[:, 0] - own[:, 1]) / 2).mean() < 0.1 and len(first) <= 1.2 * len(
        np.unique(ends)
    )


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
    is_plain = not named_ends(names) or frame.notes.get("header is a comment")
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
        Step(_ENDS, _ends_by_name, lambda reading: ends_by_position(reading, _ENDS)),
        Step(("weight",), _weight_by_name, _weight_by_position, _may_weigh),
        Step(("direction",), direction_by_name, fits=gives_directions),
    ),
    ("tail", "head", "weight"),
    EDGE_DIALECTS,
)
# A format that gives the ends and the direction itself, and names the attributes of its edges.
ATTRIBUTES = Schema((Step(("weight",), _weight_of_attributes), Step(("direction",))))
