"""Demand: TNTP trips files, and tables."""

from __future__ import annotations

import math
import os
import re
from typing import Any

import numpy as np

from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._demand import (
    MatchedDemand,
    demand_in,
    frame_of_demand,
    is_wide_header,
    vertices_of,
)
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.io._foreign import refuse_binary
from gpuplanar.io._frames import read_frame
from gpuplanar.io._gdal import map_format, open_text
from gpuplanar.io._table import TextTable
from gpuplanar.io._text import TextFile, naming_the_file
from gpuplanar.io.formats._tntp import Metadata, natural
from gpuplanar.tables._demand import named_trip_ends
from gpuplanar.tables._ends import named_ends
from gpuplanar.tables._source import Source

_ORIGIN = re.compile(r"(?i)\s*origin\s*:?\s*(\S*)(.*)")
_ENTRY = re.compile(r"([^\s:;]+)\s*:\s*([^\s:;]+)")
# Files round their entries, and not always their total.
_TOTAL_TOLERANCE = 1e-4


def read_demand(
    path: Any,
    *,
    graph: Graph | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    amount: str | int | None = None,
    wide: bool | None = None,
    by: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    layer: str | int | None = None,
    encoding: str | None = None,
) -> Any:
    """Read trips from a file or a table, for :meth:`PathIndex.edge_loads`.

    With a ``graph``, the result is a sparse array with a row and a column for each of its vertices.
    Without one, ``path`` must be a TNTP trips file, and the result is a dense (zones, zones) array,
    in which row ``i`` is zone ``i + 1``.

    Parameters
    ----------
    source, target, amount
        The columns of a long table, which has a row for each pair. With ``amount=False`` each row
        is one trip.
    wide
        Whether the table has a row for each source and a column for each target.
    by
        ``"node"`` if its ends are the graph's labels, or ``"zone"`` if they are its ``zones``.
    header, comments, layer, encoding
        As in :func:`read_graph`.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> graph = gp.Graph.from_table({"u": ["a", "b"], "v": ["b", "c"]})
    >>> trips = gp.read_demand({"o": ["a", "b"], "d": ["c", "c"], "cars": [5, 2]}, graph=graph)
    >>> gp.PathIndex(graph).edge_loads(trips)
    array([5., 7.])
    """
    of_file = {"header": header, "comments": comments, "layer": layer}
    choices = Choices(source=source, target=target, amount=amount, wide=wide, by=by, **of_file)
    with naming_the_file(path):
        file = open_text(path, encoding) if isinstance(path, str | os.PathLike) else None
        if graph is None:
            if file is None or choices.given or not (_is_tntp(file) or b"<" in file.utf8):
                raise (file or Source("demand")).error(None, "a table of demand needs graph=")
            return read_trips(file)
        edges = edges_of(graph)
        if file is not None:
            return demand_in_file(file, edges, choices).between_all(edges.num_vertices)
        frame = frame_of_demand(path)
        return demand_in(frame, edges, choices).between_all(edges.num_vertices)


def _is_tntp(file: TextFile) -> bool:
    return map_format(file) is None and file.utf8.lstrip().startswith((b"<", b"~"))


def demand_in_file(file: TextFile, edges: EdgeList, choices: Choices) -> MatchedDemand:
    if _is_tntp(file):
        zones = np.arange(len(trips := read_trips(file))) + 1
        vertex = vertices_of(edges, zones, np.full(len(zones), None), file, choices, "")
        if edges.centroids is not None and len(edges.centroids) not in (0, len(zones)):
            cause = f"it has {len(zones)} zones, and the network has {len(edges.centroids)}"
            file.warn(None, f"{cause}; check that the two belong together")
        return MatchedDemand(trips, vertex, vertex)
    is_open = map_format(file) is None and choices["header"] is None
    if is_open and (
        choices["wide"] or is_wide_header(TextTable(file, choices).rows.texts(0), edges)
    ):
        choices = Choices(choices.prefix, **choices.given, header=True)
    frame = read_frame(file, choices, lambda cells: named_ends(cells) or named_trip_ends(cells))
    return demand_in(frame, edges, choices)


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
