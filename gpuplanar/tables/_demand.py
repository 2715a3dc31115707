"""The schema of demand that has a row for each pair of a source and a target."""

from __future__ import annotations

import re

from gpuplanar.tables._dialects import DEMAND_DIALECTS
from gpuplanar.tables._ends import Ends, ends_by_name, ends_by_position
from gpuplanar.tables._names import is_measure, is_weight_name, may_name_the_row, simplified
from gpuplanar.tables._resolve import Reading, Schema, Step

_ENDS = "source", "target"
_STEMS = [(a, b) for a in ("o", "orig", "origin") for b in ("d", "dest", "destination")]
_STEMS += [
    ("from", "to"),
    ("pu", "do"),
    ("hgeo", "wgeo"),
    ("home", "work"),
    ("production", "attraction"),
]
_AMOUNTS = "amount trips demand flow volume count"
_LESS_USUAL = "passengers persons people commuters vehicles cars trucks total value weight n"
_ID_WORD = r"(id|(\b|_)(no|nr|num|number|code|key|index))\d*$"
_AN_ID = re.compile(rf"(?i){_ID_WORD}|^(trip|tour|person|hh|household|record)(no)?$")
_NO_AMOUNT = re.compile(r"(?i)hour|month|period|mode|purpose|type|class|\bage|speed|depart|arriv")


def named_trip_ends(names: list[str]) -> Ends | None:
    """Such as ``o`` and ``d``, or ``orig_taz`` and ``dest_taz``."""
    plain = list(map(simplified, names))
    for at, name in enumerate(plain):
        for stem, other in _STEMS if not is_measure(names[at]) else ():
            if name.startswith(stem) and (target := other + name[len(stem) :]) in plain:
                return at, plain.index(target)
    return None


def _amount_by_name(reading: Reading) -> list[int]:
    frame, free = reading.frame, reading.free()
    named = [[at for at in frame.named(*x.split()) if at in free] for x in (_AMOUNTS, _LESS_USUAL)]
    if len(found := named[0] or named[1]) > 1:
        raise reading.error(f"the amount may be any of {frame.listed(found)}", "amount")
    return found


def _amount_by_position(reading: Reading) -> list[int]:
    frame, names = reading.frame, reading.frame.names
    ids = {at for at, name in enumerate(names) if may_name_the_row(name) or _AN_ID.search(name)}
    found = [at for at in reading.free() if at not in ids and frame.column(at).has_amounts()]
    if len(found) != 1:
        column, none = map(reading.choices.spelled, ("amount", "amount=False"))
        remedy = f"name the amount with {column}, or give {none} if each row is one trip"
        raise reading.error(f"expected the columns source, target and amount; {remedy}")
    name, first = names[found[0]] if names else "", str(frame.column(found[0]).sample()[0])
    counts = len(frame) > 3 and first.isdecimal() and frame.counts_rows(found[0], (int(first),))
    is_other = is_measure(name) or is_weight_name(name) or _NO_AMOUNT.search(name)
    if counts or (is_other and not re.search(_AMOUNTS.replace(" ", "|"), name.lower())):
        title = frame.titles[found[0]]
        reading.doubt(
            f"{title} was read as the number of trips, and may be something else", "amount"
        )
    return found


LONG_DEMAND = Schema(
    (
        Step(("amount",), _amount_by_name),
        Step(
            _ENDS,
            lambda reading: ends_by_name(reading, _ENDS) or named_trip_ends(reading.frame.names),
            lambda reading: ends_by_position(reading, _ENDS),
            lambda it, at: it.choices["by"] != "zone" or "node" not in it.frame.names[at],
        ),
        Step(("amount",), None, _amount_by_position),
    ),
    (*_ENDS, "amount"),
    DEMAND_DIALECTS,
)
