"""The schema of demand that has a row for each pair of a source and a target."""

from __future__ import annotations

import re

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.tables._column import Column
from gpuplanar.tables._dialects import DEMAND_DIALECTS
from gpuplanar.tables._ends import Ends, counts_the_rows, ends_by_name, ends_by_position
from gpuplanar.tables._names import is_measure, is_weight_name, may_name_the_row, simplified
from gpuplanar.tables._resolve import Reading, Schema, Step

_ENDS = "source", "target"
_AMOUNTS = ["amount", "trips", "demand", "flow", "volume", "count"]
_LESS_USUAL = [
    "passengers",
    "persons",
    "people",
    "commuters",
    "vehicles",
    "total",
    "value",
    "weight",
    "n",
]
_AN_ID = re.compile(
    r"(?i:(\b|_)(id|no|nr|num|number|code|key|index)\d*$|^(trip|person|hh)(id|no))|[a-z]I[Dd]$"
)
_NO_AMOUNT = re.compile(r"(?i)hour|month|period|mode|purpose|type|class|age$|speed|depart|arriv")


def named_trip_ends(names: list[str]) -> Ends | None:
    """Such as ``o`` and ``d``, or ``orig_taz`` and ``dest_taz``."""
    plain = list(map(simplified, names))
    for at, name in enumerate(plain):
        for stem in ("o", "orig", "origin", "from") if not is_measure(names[at]) else ():
            for other in ("to",) if stem == "from" else ("d", "dest", "destination"):
                if name.startswith(stem) and (target := other + name[len(stem) :]) in plain:
                    return at, plain.index(target)
    return None


def _amount_by_name(reading: Reading) -> list[int]:
    frame = reading.frame
    usual, others = (
        [at for at in frame.named(*x) if at in reading.free()] for x in (_AMOUNTS, _LESS_USUAL)
    )
    if len(found := usual or others) > 1:
        raise reading.error(
            f"the amount may be any of {', '.join(frame.names[at] for at in found)}", "amount"
        )
    return found


def _amount_by_position(reading: Reading) -> list[int]:
    frame, names = reading.frame, reading.frame.names
    found = [
        at
        for at in reading.free()
        if frame.column(at).has_amounts()
        and not (names and (may_name_the_row(names[at]) or _AN_ID.search(names[at])))
    ]
    if len(found) != 1:
        raise reading.error(
            "expected the columns source, target and amount; name the amount with "
            f"{reading.choices.spelled('amount')}, or give "
            f"{reading.choices.spelled('amount=False')} "
            "if each row is one trip"
        )
    name, first = names[found[0]] if names else "", frame.column(found[0]).sample()[0]
    counts = (
        len(frame) > 3
        and str(first).isdecimal()
        and counts_the_rows(frame, found[0], (int(first),))
    )
    if counts or is_measure(name) or is_weight_name(name) or _NO_AMOUNT.search(name):
        reading.doubt(
            f"{frame.titles[found[0]]} was read as the number of trips, and may be something else",
            "amount",
        )
    return found


LONG_DEMAND = Schema(
    (
        Step(("amount",), _amount_by_name),
        Step(
            _ENDS,
            lambda reading: ends_by_name(reading, _ENDS) or named_trip_ends(reading.frame.names),
            lambda reading: ends_by_position(reading, _ENDS),
        ),
        Step(("amount",), None, _amount_by_position),
    ),
    (*_ENDS, "amount"),
    DEMAND_DIALECTS,
)


def amounts_in(column: Column) -> Array:
    amount = column.numbers()
    is_bad = ~((amount >= 0) & (amount < np.inf))
    column.source.refuse_where(is_bad, column.places, "the amount must be finite and not negative")
    return amount
