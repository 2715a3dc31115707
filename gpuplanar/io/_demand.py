"""Demand: TNTP trips files, and tables with a row for each pair."""

from __future__ import annotations

import math
import os
import re

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.io._column import Column
from gpuplanar.io._edge_columns import choose_columns
from gpuplanar.io._foreign import refuse_binary
from gpuplanar.io._names import simplified
from gpuplanar.io._parsed import Choices
from gpuplanar.io._table import Table
from gpuplanar.io._text import TextFile, naming_the_file, open_text
from gpuplanar.io._tntp import Metadata, natural

_ORIGIN = re.compile(r"(?i)\s*origin\s*:?\s*(\S*)(.*)")
_AMOUNT_NAMES = "amount", "trips", "demand", "flow", "volume", "count"
_ENTRY = re.compile(r"([^\s:;]+)\s*:\s*([^\s:;]+)")
# Files round their entries, and not always their total.
_TOTAL_TOLERANCE = 1e-4


def read_demand(path: str | os.PathLike[str], *, encoding: str | None = None) -> Array:
    """Read a TNTP trips file, plain or compressed, as a (zones, zones) array.

    Row and column ``i`` are zone ``i + 1``, which is vertex ``i`` of the TNTP network. A warning
    comes if the trips do not add up to the file's stated total.

    Raises
    ------
    GraphFileError
        If the file is malformed. It names the line.
    """
    with naming_the_file(path):
        return read_trips(open_text(path, encoding))


def read_trips(file: TextFile) -> Array:
    refuse_binary(file)
    metadata, origin = Metadata(file), None
    zones = metadata.count("NUMBER OF ZONES")[1]
    NUMPY.require_memory(8 * zones**2, f"{file.path}, with {zones:,} zones,", "correct that number")
    demand = np.zeros((zones, zones))
    for number, line in enumerate(file.lines):
        if number in metadata.lines:
            continue
        line = line.partition("~")[0]
        if found := _ORIGIN.match(line):
            origin, line = _zones(file, number, [found[1]], zones)[0], found[2]
        if _ENTRY.sub("", line).replace(";", " ").strip():
            raise file.error(number, "expected 'Origin ZONE', or entries 'ZONE : TRIPS;'")
        if not (entries := _ENTRY.findall(line)):
            continue
        if origin is None:
            raise file.error(number, "expected 'Origin ZONE' before the trips")
        targets = _zones(file, number, [zone for zone, _ in entries], zones)
        trips = file.parse(number, [amount for _, amount in entries], float, "numbers of trips")
        for target, amount in zip(targets, trips, strict=True):
            if not 0 <= amount < math.inf:
                raise file.error(number, "trips must be finite and not negative")
            if demand[origin, target]:
                raise file.error(number, f"zone {origin + 1} already has trips to {target + 1}")
            demand[origin, target] = amount
    _check_total(file, metadata, float(demand.sum()))
    return demand


def read_trip_table(file: TextFile) -> tuple[Column, Column, Array]:
    """The labels of the sources and of the targets, and the amounts."""
    table = Table(file)
    ends = choose_columns(table, Choices(weight=False))
    others = [at for at in range(table.width) if at not in (ends.tail, ends.head)]
    names = dict(enumerate(map(simplified, table.names)))
    named = [at for at in others if names.get(at) in _AMOUNT_NAMES]
    if len(others := named or [at for at in others if table.column(at).has_amounts()]) != 1:
        raise file.error(None, "expected the columns source, target and amount")
    amount = table.column(others[0]).numbers()
    is_bad = ~((amount >= 0) & (amount < np.inf))
    file.refuse_where(is_bad, table.rows.line, "the amount must be finite and not negative")
    return table.column(ends.tail), table.column(ends.head), amount


def _zones(file: TextFile, number: int, words: list[str], zones: int) -> list[int]:
    found = file.parse(number, words, natural, "the number of a zone")
    if min(found) < 1 or max(found) > zones:
        raise file.error(number, f"the metadata allows zones 1 to {zones}")
    return [zone - 1 for zone in found]


def _check_total(file: TextFile, metadata: Metadata, total: float) -> None:
    if "TOTAL OD FLOW" not in metadata:
        return
    number, word = metadata.word("TOTAL OD FLOW")
    stated = file.parse(number, [word], float, "a number of trips")[0]
    if not math.isclose(total, stated, rel_tol=_TOTAL_TOLERANCE):
        file.warn(number, f"the trips add up to {total:.10g}, so some are missing or this is wrong")
