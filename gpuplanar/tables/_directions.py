"""Which way each row runs. Every rule yields two masks: along the row, and against it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.primitives._ids import pack
from gpuplanar.tables._column import MISSING
from gpuplanar.tables._labels import whole_number
from gpuplanar.tables._names import (
    DIRECTED,
    KINDS_OF_EDGE,
    ONE_WAY,
    TWO_WAY,
    columns_for_ways_back,
    is_weight_name,
    simplified,
    weight_reversed_by,
)
from gpuplanar.tables._resolve import Reading

ALONG, BOTH, AGAINST = 1, 0, -1
_YES, _NO = ["true", "t", "yes", "y", "1"], ["false", "f", "no", "n", "0"]
_KINDS = {"directed": ALONG, "undirected": BOTH, "mutual": BOTH}
_TRUTH = dict.fromkeys([*_YES, *MISSING], ALONG) | dict.fromkeys(_NO, BOTH)
# T and F are "toward" and "from" the first end to some publishers, and truth to others.
_VARYING = "t", "f", "reversible", "alternating"
_WAYS = (
    dict.fromkeys([*_NO, *MISSING, "b", "both", "reversible", "alternating"], BOTH)
    | dict.fromkeys([*_YES, "ft", "f", "forward"], ALONG)
    | dict.fromkeys(["-1", "tf", "t", "reverse", "backward"], AGAINST)
    | _KINDS
)
OF_KINDS = KINDS_OF_EDGE + DIRECTED
_OF_LINES = "oneway", "isoneway", *TWO_WAY  # A "direction" may be that of the compass.
ON_FOOT = "walking", "all", "all_public"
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
        return Ways(sign != AGAINST, sign != ALONG)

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
    found = frame.named(*OF_KINDS, *(_OF_LINES if reading["tail"] is None else ()))
    return [at for at in found if at in reading.free() and gives_directions(reading, at)][:1]


def gives_directions(reading: Reading, at: int) -> bool:
    name = simplified(reading.frame.names[at])
    if name in ONE_WAY + TWO_WAY and reading["tail"] is None and not reading.choices["directed"]:
        return False
    if weight_reversed_by(name) or name == "oneway":
        own = columns_for_ways_back(reading.frame.names).get(reading["weight"], at)
        return at != reading["weight"] and (name == "oneway" or own == at)
    words = set(_words(reading, at)[1]) - set(MISSING)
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
        if at in pair and name not in OF_KINDS + ONE_WAY:
            return _of_costs(reading, *pair)
    if is_weight_name(name) or at == reading["weight"]:
        return replace(Ways.as_listed(rows), closed=reading.column("direction").numbers() < 0)
    sign = signs(reading, at, is_followed=True)
    if name in OF_KINDS and not (is_asked and directed) and (sign != AGAINST).all():
        return Ways.of_kinds(sign == BOTH)
    return Ways.as_listed(rows, False) if directed is False else Ways.of(sign)


def _of_costs(reading: Reading, forth: int, back: int) -> Ways:
    """A negative cost closes its way. So does a huge one, unless it is the weight itself."""
    frame, remedy = reading.frame, "fill it, with -1 if that way is closed"
    costs = np.stack([frame.column(at).weights(remedy) for at in (forth, back)])
    is_closed = costs < 0
    if reading["weight"] != forth:
        is_closed |= (costs >= np.maximum(_HUGE_COST, _HUGE_RATIO * costs[::-1])) & (
            costs[::-1] > 0
        )
        differs = (costs[0] != costs[1]) & ~is_closed.any(axis=0)
        if differs.any() and not reading.is_asked("weight"):
            cause = f"{frame.titles[back]} gives the way back its own"
            reading.doubt(f"both ways have one weight, though {cause}", "weight")
    return Ways(np.ones(len(frame), bool), ~is_closed[1], closed=is_closed[0])


def _of_streets(reading: Reading, tail: Array, head: Array) -> Ways:
    """As pyrosm's own graphs take them."""
    frame, directed = reading.frame, reading.choices["directed"]
    network = frame.notes.get("network_type")
    if directed is False or (directed is None and network in ON_FOOT):
        return Ways.as_listed(len(frame), directed=False)
    sign = signs(reading, reading["direction"], is_followed=tail is None)
    sign *= network not in ON_FOOT
    # Its tables for graphs keep the tags, though they list each way back.
    if tail is not None and not frame.named("key"):
        is_two_way = (sign == BOTH) & (tail != head)
        if 2 * has_a_way_back(tail, head, is_two_way).sum() > is_two_way.sum():
            return Ways.as_listed(len(frame))
    is_in_doubt = directed is None and network is None and frame.named("osm_type") and sign.any()
    if is_in_doubt and _has_tag(reading, "highway", "footway", "steps").any():
        reading.doubt(
            "it has footways, and its one-way streets were followed; give directed=False for "
            "walking, or directed=True"
        )
    return Ways.of(sign)


def _words(reading: Reading, at: int) -> tuple[Array, list[str]]:
    number, words = reading.frame.column(at).words()
    return number, [whole_number(word.removeprefix("+")) or word for word in words]


def _meanings(name: str) -> dict[str, int]:
    if name in TWO_WAY:
        return {word: ALONG if word in _NO else BOTH for word in _TRUTH}
    return _WAYS | _TRUTH if name in OF_KINDS else _WAYS


def signs(reading: Reading, at: int | None, is_followed: bool = False) -> Array:
    """Of a column of words. An unknown one is both ways, but an unknown kind of edge is along."""
    frame = reading.frame
    name = "oneway" if at is None else simplified(frame.names[at]) if frame.names else ""
    number, words = (np.zeros(len(frame), int), [""]) if at is None else _words(reading, at)
    meanings, usual = _meanings(name), ALONG if name in KINDS_OF_EDGE else BOTH
    odd = [x for x in words if x not in meanings or (x in _VARYING and meanings is _WAYS)]
    if is_followed and at is not None and odd:
        word = next((x for x in odd if x not in meanings), odd[0])
        cell = frame.column(at)[[int(np.argmax(number == words.index(word)))]]
        found = f"{name or frame.titles[at]} has {cell.values.tolist()[0]!r}"
        if reading.is_asked("direction") and word not in meanings and name != "oneway":
            cause = f"{found}, which is no direction; use 1, -1 and 0"
            raise frame.source.error(cell.places[0], cause)
        if name not in KINDS_OF_EDGE:
            taken = ("against", "both ways", "along")[meanings.get(word, usual) + 1]
            reading.doubt(f"{found}, whose meaning varies; it was read as {taken}: use 1, -1 and 0")
    sign = np.array([meanings.get(word, usual) for word in words], np.int8)[number]
    if name != "oneway":
        return sign
    is_cycled = frame.notes.get("network_type") == "cycling"
    for own in frame.named("oneway:bicycle") if is_cycled else ():
        sign = np.where(_has_tag(reading, "oneway:bicycle", *MISSING), sign, signs(reading, own))
    return np.where((sign == BOTH) & _has_tag(reading, "junction", "roundabout"), ALONG, sign)


def _has_tag(reading: Reading, name: str, *values: str) -> Array:
    for at in reading.frame.named(name):
        return reading.frame.column(at).matches(lambda word: word in values)
    return np.zeros(len(reading.frame), bool)


def has_a_way_back(tail: Array, head: Array, which: Array) -> Array:
    return np.isin(pack(head[which], tail[which]), pack(tail, head))
