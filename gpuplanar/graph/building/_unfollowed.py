"""Warning of directions that a table gives, and that its graph does not have."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.tables import _names
from gpuplanar.tables._column import MISSING
from gpuplanar.tables._dialects import OURS
from gpuplanar.tables._directions import (
    ALONG,
    OF_KINDS,
    ON_FOOT,
    gives_directions,
    has_a_way_back,
    signs,
)
from gpuplanar.tables._ends import are_plainly_ids
from gpuplanar.tables._resolve import BY_DIALECT, Reading


def warn_of_unfollowed_directions(reading: Reading, graph: ParsedGraph) -> None:
    if _is_settled(reading):
        return
    if graph.directed or reading.choices["directed"]:
        doubt = _lacks_ways_back(reading, graph) or _is_one_way_by_chance(reading, graph)
    else:
        doubt = _ignores_one_way_lines(reading)
    if doubt:
        reading.doubt(doubt)


def _is_settled(reading: Reading) -> bool:
    directed, dialect = reading.choices["directed"], reading.dialect
    return (
        directed is False
        or reading.is_asked("direction")
        or reading.frame.notes.get("network_type") in ON_FOOT
        or (dialect.is_osm and (directed or reading["tail"] is not None))
        or (dialect is OURS and reading.reasons.get("direction") == BY_DIALECT)
    )


def _following(reading: Reading, column: int) -> str:
    return f"direction={reading.frame.names[column]!r} to follow it, "


def _ignores_one_way_lines(reading: Reading) -> str | None:
    if reading["direction"] is None and reading.shapes is not None:
        for at in reading.frame.named(*_names.ONE_WAY, *_names.TWO_WAY):
            if at in reading.free() and signs(reading, at).any():
                return (
                    "lines were read as undirected, though some are one-way by "
                    f"{reading.frame.titles[at]}; give {_following(reading, at)}or directed=False"
                )
    return None


def _lacks_ways_back(reading: Reading, graph: ParsedGraph) -> str | None:
    """Where each way back is a row of its own, as OSMnx has it, nothing is lost."""
    for title, is_claimed, remedy in _claims(reading):
        if (
            is_claimed.any()
            and not has_a_way_back(graph.tail, graph.head, is_claimed[graph.rows]).all()
        ):
            return (
                f"each row was read as one directed edge, whatever {title} says; give {remedy}"
                "direction=False to keep the rows as they are, or directed=False"
            )
    return None


def _claims(reading: Reading) -> Iterator[tuple[str, Array, str]]:
    """What says that rows run the other way too, which rows, and how to follow it.

    ``directed=True`` answers all but a column such as ``oneway``, which it could mean to follow.
    """
    frame, is_open = reading.frame, not reading.choices["directed"]
    if is_open and (comment := frame.notes.get("undirected by")):
        yield comment, np.ones(len(frame), bool), ""
    weight_back = _names.columns_for_ways_back(frame.names).get(reading["weight"])
    for at in reading.free() if frame.names else ():
        name, title = _names.simplified(frame.names[at]), frame.titles[at]
        if _names.weight_reversed_by(name) or (at == weight_back and reading["direction"] is None):
            if weight_back is not None and reading["direction"] == weight_back:
                continue  # The weight's own pair has said it.
            has_a_cost = frame.column(at).matches(lambda x: x[:1] != "-" and x not in MISSING)
            yield title, has_a_cost & is_open, _following(reading, at) if at == weight_back else ""
        elif _names.is_about_direction(name) and (
            is_open or (name not in OF_KINDS and gives_directions(reading, at))
        ):
            is_absent = frame.is_absent(at) if frame.is_absent else np.False_
            yield title, (signs(reading, at) != ALONG) & ~is_absent, _following(reading, at)


def _is_one_way_by_chance(reading: Reading, graph: ParsedGraph) -> str | None:
    """Lines are undirected until vague names, such as from and to, turn out to be ids."""
    frame, pair = reading.frame, (reading["tail"], reading["head"])
    is_meant = (
        reading.choices["directed"] or reading.is_asked("tail") or "direction" in reading.columns
    )
    if (
        is_meant
        or frame.geometry is None
        or reading.dialect.name
        or are_plainly_ids(frame.names, pair)
    ):
        return None
    if has_a_way_back(graph.tail, graph.head, graph.tail != graph.head).any():
        return None
    return (
        f"{' and '.join(frame.titles[at] for at in pair)} were read as ids, so every line is "
        "one-way; give directed=False if they run both ways, or directed=True"
    )
