"""Which way each row runs. Every rule yields two masks: along the row, and against it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.primitives._ids import pack
from gpuplanar.tables._column import MISSING
from gpuplanar.tables._dialects import OURS
from gpuplanar.tables._names import (
    DIRECTED,
    KINDS_OF_EDGE,
    ONE_WAY,
    TWO_WAY,
    columns_for_ways_back,
    is_about_direction,
    is_weight_name,
    simplified,
    weight_reversed_by,
)
from gpuplanar.tables._resolve import BY_DIALECT, Reading

_ALONG, _BOTH, _AGAINST = 1, 0, -1
_YES, _NO = ["true", "t", "yes", "y", "1", "1.0"], ["false", "f", "no", "n", "0", "0.0"]
_KINDS = {"directed": _ALONG, "undirected": _BOTH, "mutual": _BOTH}
_TRUTH = dict.fromkeys([*_YES, *MISSING], _ALONG) | dict.fromkeys(_NO, _BOTH)
# T and F are "toward" and "from" the first end to some publishers, and truth to others.
_VARYING = "t", "f", "reversible", "alternating"
_WAYS = (
    dict.fromkeys([*_NO, *MISSING, "<na>", "b", "both", "reversible", "alternating"], _BOTH)
    | dict.fromkeys([*_YES, "ft", "f", "forward"], _ALONG)
    | dict.fromkeys(["-1", "-1.0", "tf", "t", "reverse", "backward"], _AGAINST)
    | _KINDS
)
_OF_KINDS = KINDS_OF_EDGE + DIRECTED
_ON_FOOT = "walking", "all", "all_public"
# osm2po and others close one way of a street by a cost this high, and so many times the other's.
_HUGE_COST, _HUGE_RATIO = 1000, 100


@dataclass(frozen=True)
class Ways:
    """For each row, whether it gives an edge along it, and one against it. It gives one or both.

    The edge along a ``closed`` row is kept with the weight inf, so that edge e stays row e.
    """

    along: Array
    against: Array
    directed: bool = True
    closed: Array = None

    @staticmethod
    def of(sign: Array) -> Ways:
        return Ways(sign != _AGAINST, sign != _ALONG)

    @staticmethod
    def as_listed(rows: int, directed: bool = True) -> Ways:
        return Ways(np.ones(rows, bool), np.zeros(rows, bool), directed)

    @staticmethod
    def of_kinds(is_undirected: Array) -> Ways:
        """In a graph with edges of both kinds, an undirected one is an edge each way."""
        if len(is_undirected) and is_undirected.all():
            return Ways.as_listed(len(is_undirected), directed=False)
        return Ways(np.ones(len(is_undirected), bool), is_undirected)


def direction_by_name(reading: Reading) -> list[int]:
    """Beside ids a column such as ``oneway`` is not followed: each way back may be a row."""
    frame, weight = reading.frame, reading["weight"]
    pairs = columns_for_ways_back(frame.names).items()
    if costs := {a: b for a, b in pairs if is_weight_name(frame.names[a]) and b != weight}:
        return [costs.get(weight, next(iter(costs.values())))]
    found = frame.named(*_OF_KINDS, *(ONE_WAY + TWO_WAY if reading["tail"] is None else ()))
    return [at for at in found if at in reading.free() and gives_directions(reading, at)][:1]


def gives_directions(reading: Reading, at: int) -> bool:
    name = simplified(reading.frame.names[at])
    if name in ONE_WAY + TWO_WAY and reading["tail"] is None and not reading.choices["directed"]:
        return False
    if weight_reversed_by(name) or name == "oneway":
        return at != reading["weight"]
    words = set(reading.frame.column(at).words()[1]) - set(MISSING)
    if name in KINDS_OF_EDGE:
        return words == {"directed"} or not words.isdisjoint(("undirected", "mutual"))
    return bool(words) and words <= _meanings(name).keys()


def ways_of(reading: Reading, tail: Array, head: Array) -> Ways:
    """``tail`` and ``head`` are the vertices of each row, or None if its lines decide."""
    rows, directed, at = len(reading.frame), reading.choices["directed"], reading["direction"]
    is_asked, name = reading.is_asked("direction"), simplified(reading.name("direction"))
    if reading.dialect.is_osm and not is_asked and (tail is not None or directed):
        return _of_streets(reading, tail, head)
    if at is None:
        return Ways.as_listed(rows, tail is not None)
    for pair in columns_for_ways_back(reading.frame.names).items():
        if at in pair and name not in _OF_KINDS + ONE_WAY:
            return _of_costs(reading, *pair)
    if is_weight_name(name) or at == reading["weight"]:
        return replace(Ways.as_listed(rows), closed=reading.column("direction").numbers() < 0)
    sign = _signs(reading, at, is_followed=True)
    if name in _OF_KINDS and not (is_asked and directed) and (sign != _AGAINST).all():
        return Ways.of_kinds(sign == _BOTH)
    return Ways.as_listed(rows, False) if directed is False else Ways.of(sign)


def _of_costs(reading: Reading, forth: int, back: int) -> Ways:
    """A negative cost closes its way. So does a huge one, unless it is the weight itself."""
    frame, remedy = reading.frame, "fill it, with -1 if that way is closed"
    costs = np.stack([frame.column(at).weights(remedy) for at in (forth, back)])
    is_closed = costs < 0
    if reading["weight"] != forth:
        is_closed |= (
            (costs >= _HUGE_COST) & (costs >= _HUGE_RATIO * costs[::-1]) & (costs[::-1] > 0)
        )
        differs = (costs[0] != costs[1]) & ~is_closed.any(axis=0)
        if differs.any() and not reading.is_asked("weight"):
            cause = (
                f"both ways have one weight, though {frame.titles[back]} gives the way back its own"
            )
            reading.doubt(cause, "weight")
    return Ways(np.ones(len(frame), bool), ~is_closed[1], closed=is_closed[0])


def _of_streets(reading: Reading, tail: Array, head: Array) -> Ways:
    """As pyrosm's own graphs take them."""
    frame, directed = reading.frame, reading.choices["directed"]
    network = frame.notes.get("network_type")
    if directed is False or (directed is None and network in _ON_FOOT):
        return Ways.as_listed(len(frame), directed=False)
    sign = _signs(reading, reading["direction"], is_followed=tail is None) * (
        network not in _ON_FOOT
    )
    # Its tables for graphs keep the tags, though they list each way back.
    if tail is not None and not frame.named("key"):
        is_two_way = (sign == _BOTH) & (tail != head)
        if 2 * _has_a_way_back(tail, head, is_two_way).sum() > is_two_way.sum():
            return Ways.as_listed(len(frame))
    is_in_doubt = directed is None and network is None and frame.named("osm_type") and sign.any()
    if is_in_doubt and _has_tag(reading, "highway", "footway", "steps").any():
        reading.doubt(
            "it has footways, and its one-way streets were followed; give directed=False for "
            "walking, or directed=True"
        )
    return Ways.of(sign)


def _meanings(name: str) -> dict[str, int]:
    if name in TWO_WAY:
        return {word: _ALONG if word in _NO else _BOTH for word in _TRUTH}
    return _WAYS | _TRUTH if name in _OF_KINDS else _WAYS


def _signs(reading: Reading, at: int | None, is_followed: bool = False) -> Array:
    """Of a column of words. An unknown one is both ways, but an unknown kind of edge is along."""
    frame = reading.frame
    name = "oneway" if at is None else simplified(frame.names[at]) if frame.names else ""
    number, words = (np.zeros(len(frame), int), [""]) if at is None else frame.column(at).words()
    meanings, usual = _meanings(name), _ALONG if name in KINDS_OF_EDGE else _BOTH
    odd = [x for x in words if x not in meanings or (x in _VARYING and meanings is _WAYS)]
    if is_followed and at is not None and odd:
        word = next((x for x in odd if x not in meanings), odd[0])
        cell = frame.column(at)[[int(np.argmax(number == words.index(word)))]]
        found = f"{name or frame.titles[at]} has {cell.values.tolist()[0]!r}"
        if reading.is_asked("direction") and word not in meanings and name != "oneway":
            raise frame.source.error(
                cell.places[0], f"{found}, which is no direction; use 1, -1 and 0"
            )
        if name not in KINDS_OF_EDGE:
            reading.doubt(f"{found}, whose meaning varies; use yes, -1 and no")
    sign = np.array([meanings.get(word, usual) for word in words], np.int8)[number]
    if name != "oneway":
        return sign
    for own in (
        frame.named("oneway:bicycle") if frame.notes.get("network_type") == "cycling" else ()
    ):
        sign = np.where(_has_tag(reading, "oneway:bicycle", *MISSING), sign, _signs(reading, own))
    return np.where((sign == _BOTH) & _has_tag(reading, "junction", "roundabout"), _ALONG, sign)


def _has_tag(reading: Reading, name: str, *values: str) -> Array:
    for at in reading.frame.named(name):
        number, words = reading.frame.column(at).words()
        return np.array([word in values for word in words], bool)[number]
    return np.zeros(len(reading.frame), bool)


def _has_a_way_back(tail: Array, head: Array, which: Array) -> Array:
    return np.isin(pack(head[which], tail[which]), pack(tail, head))


def warn_of_other_directions(
    reading: Reading, directed: bool, tail: Array, head: Array, row: Array
) -> None:
    """Of what was not followed, if the edges, which these arrays list, differ from what it says."""
    frame, is_told = reading.frame, reading.choices["directed"]
    is_settled = reading.dialect.is_osm and (reading["tail"] is not None or bool(is_told))
    is_settled |= reading.dialect is OURS and reading.reasons.get("direction") == BY_DIALECT
    is_settled |= frame.notes.get("network_type") in _ON_FOOT
    if is_settled or is_told is False or reading.is_asked("direction"):
        return None
    claims, back_of_weight = {}, columns_for_ways_back(frame.names).get(reading["weight"])
    if not is_told and (comment := frame.notes.get("undirected by")):
        claims[comment] = np.ones(len(frame), bool), ""
    for at in reading.free() if frame.names else ():
        name, follow = simplified(frame.names[at]), f"direction={frame.names[at]!r} to follow it"
        if name in ONE_WAY + TWO_WAY and not (directed or is_told):
            if (
                reading["direction"] is None
                and reading.shapes is not None
                and _signs(reading, at).any()
            ):
                return reading.doubt(
                    f"lines were read as undirected, though some are one-way by "
                    f"{frame.titles[at]}; give {follow}, or directed=False"
                )
        elif weight_reversed_by(name) or (at == back_of_weight and reading["direction"] is None):
            number, words = frame.column(at).words()
            is_open = np.array([word[:1] != "-" and word not in MISSING for word in words], bool)[
                number
            ]
            claims |= (
                {}
                if is_told
                else {frame.titles[at]: (is_open, follow if at == back_of_weight else "")}
            )
        elif is_about_direction(name) and (
            not is_told or (name not in _OF_KINDS and gives_directions(reading, at))
        ):
            is_absent = frame.is_absent(at) if frame.is_absent else np.False_
            claims[frame.titles[at]] = (_signs(reading, at) != _ALONG) & ~is_absent, follow
    for title, (has_way_back, follow) in claims.items() if directed or is_told else ():
        if has_way_back.any() and not _has_a_way_back(tail, head, has_way_back[row]).all():
            return reading.doubt(
                f"each row was read as one directed edge, whatever {title} says; give "
                f"{follow and follow + ', '}direction=False to keep the rows as they are, "
                "or directed=False"
            )
    return None
