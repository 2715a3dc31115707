"""The weights of the edges that the rows of a table gave."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.tables._dialects import OURS
from gpuplanar.tables._directions import Ways
from gpuplanar.tables._names import columns_for_ways_back, may_be_a_length, simplified
from gpuplanar.tables._resolve import BY_NAME, Reading

_METRES_IN_A_UNIT = 1, 1000, 0.3048, 1609.344
# A length follows its line if it is within this factor of it. Slopes and smoothing do less.
_FOLLOWS = 1.5
_SAMPLE = 1000


def weighed(reading: Reading, graph: ParsedGraph, ways: Ways) -> ParsedGraph:
    """``graph`` has its directions. The pieces of a row share its weight by their lengths."""
    against = graph.runs_against
    if reading["weight"] is None:
        weight = np.ones(len(against))
    elif reading.weighs_lines:
        weight = _lengths(reading, graph)
    else:
        weight = _of_columns(reading, graph, against)
        if graph.row is not None and len(against) > ways.along.sum() + ways.against.sum():
            length, way = _lengths(reading, graph) + np.finfo(float).tiny, 2 * graph.row + against
            weight = weight * (length / np.bincount(way, length)[way])
    if reading.dialect is OURS and (is_largest := weight == np.finfo(float).max).any():
        weight = np.where(is_largest, np.inf, weight)  # So a closed edge is written in GeoJSON.
    is_paired = reading["weight"] in columns_for_ways_back(reading.frame.names)
    if is_paired and reading["direction"] is not None:
        weight = np.where(weight < 0, np.inf, weight)
    if ways.closed is not None:
        weight = np.where(ways.closed[graph.rows] & ~against, np.inf, weight)
    _warn_of_doubtful_weights(reading, graph, weight)
    return replace(graph, weight=weight)


def _lengths(reading: Reading, graph: ParsedGraph) -> Array:
    if reading.shapes is None:
        raise reading.error("it has no lines to measure; name their column with geometry=")
    length, frame = reading.place.lengths(graph.geometry), reading.frame
    cause = "the length of the line gives no weight; fill it, or drop the row"
    frame.source.refuse_where(length != length, frame.places[graph.rows], cause)
    return length


def _of_columns(reading: Reading, graph: ParsedGraph, against: Array) -> Array:
    """Only the cells that some edge takes must be filled."""
    remedy = "fill it, drop the row, or name another weight="
    remedy += ", such as weight='geometry' for the lengths of the lines" * (
        reading.shapes is not None
    )
    forth, parsed = reading.column("weight"), graph.columns.get(reading.name("weight"))
    if reading.frame.is_absent and (is_absent := reading.frame.is_absent(reading["weight"])).any():
        forth.source.warn(
            forth.places[is_absent.argmax()],
            f"{is_absent.sum()} edges have no weight, and count as 1; give each a value of "
            f"{reading.name('weight')!r}, or choose another weight=",
        )
        weight = np.ones(len(is_absent))
        weight[~is_absent] = forth[~is_absent].weights(remedy)
        return weight[graph.rows]
    if graph.row is None:
        is_sound = parsed is not None and parsed.dtype == float and (abs(parsed) < 2**53).all()
        return parsed if is_sound else forth.weights(remedy)
    pairs = columns_for_ways_back(reading.frame.names)
    at = (pairs | {back: at for at, back in pairs.items()}).get(reading["weight"])
    if at is None or not against.any():
        return forth.weights(remedy)[graph.row]
    weight = np.empty(len(against))
    for column, edges in ((forth, ~against), (reading.frame.column(at), against)):
        weight[edges] = column[graph.row[edges]].weights(remedy)
    return weight


def _warn_of_doubtful_weights(reading: Reading, graph: ParsedGraph, weight: Array) -> None:
    name = reading.name("weight")
    if (
        simplified(name) == "cost"
        and reading.choices["direction"] is not False
        and (weight < 0).any()
    ):
        reading.doubt(
            f"{reading.column('weight').title} has negative values, which were kept as weights; "
            f"give direction={name!r} if they close their edges, or direction=False"
        )
    is_a_guess = reading.reasons.get("weight") == BY_NAME and may_be_a_length(name)
    if is_a_guess and reading.shapes is not None and not _follows_the_lines(reading, graph, weight):
        reading.doubt(
            f"{reading.column('weight').title} was read as the weight, and does not follow the "
            f"lengths of the lines; give weight='geometry' for those, or weight={name!r}"
        )


def _follows_the_lines(reading: Reading, graph: ParsedGraph, weight: Array) -> bool:
    some, place = slice(None, None, len(weight) // _SAMPLE + 1), reading.place
    lines = graph.geometry[some]
    if graph.labels is not None and (geo_library("shapely").get_num_coordinates(lines) <= 2).all():
        return True  # Straight lines between named nodes are a diagram, and no survey.
    length, weight = place.lengths(lines), weight[some]
    is_usable = (length > 0) & (weight < np.inf)
    with np.errstate(divide="ignore"):
        unit = length[is_usable] / weight[is_usable]
    units = [1, *(metres / place.metres_in_a_length for metres in _METRES_IN_A_UNIT)]
    units += [np.median(unit)] if place.crs is None and len(unit) > 1 else []
    return any(
        2 * ((unit < _FOLLOWS * x) & (x < _FOLLOWS * unit)).sum() >= len(unit) for x in units
    )
