"""The positions of vertices, from a file of their own."""

from __future__ import annotations

import re

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._column import is_number
from gpuplanar.io._dimacs import read_positions
from gpuplanar.io._header import take_commented_header
from gpuplanar.io._labels import vertex_named
from gpuplanar.io._names import names_the_row, simplified
from gpuplanar.io._table import Table
from gpuplanar.io._text import TextFile

_IDS = ("id", "node", "nodeid", "vertex", "label", "name", "osmid", "vertexid", "stopid")
_X = ("x", "lon", "lng", "long", "longitude", "easting", "east")
_Y = ("y", "lat", "latitude", "northing", "north")
_BETWEEN_WORDS = re.compile(r"[^A-Za-z]+|(?<=[a-z])(?=[A-Z])|(?i:coord(?:inate)?|pos(?:ition)?)")


def read_coordinates(file: TextFile, labels: Array) -> Array:
    """From a DIMACS ``.co`` file, or a table of id, x and y such as a TNTP node file."""
    first = next((words for _, words in file.words("#")), [""])
    is_dimacs = first[0].lower() in ("c", "p") or (first[0].lower() == "v" and len(first) == 4)
    lines, names, positions = read_positions(file) if is_dimacs else _from_table(Table(file))
    number = {str(label): position for position, label in enumerate(labels.tolist())}
    vertex = np.array([vertex_named(number, str(name), -1) for name in names], np.int64)
    file.refuse_where(~np.isfinite(positions).all(axis=1), lines, "coordinates must be finite")
    # An edge list has no isolated vertices, so the file may well know more than the graph does.
    lines, positions, vertex = (array[vertex >= 0] for array in (lines, positions, vertex))
    coords = np.full((len(labels), 2), np.nan)
    coords[vertex] = positions
    file.refuse_where(
        (coords[vertex] != positions).any(axis=1), lines, "another line puts this vertex elsewhere"
    )
    if (missing := np.isnan(coords[:, 0])).any():
        raise file.error(None, f"vertex {labels[missing.argmax()]} has no coordinates")
    return coords


def _from_table(table: Table) -> tuple[Array, list[str], Array]:
    rows = table.sample()
    known = [at for at, cells in enumerate(rows) if _axes(cells)]
    if known or not is_number(rows[0][1]) or rows[0][0] == "":
        table.take_header(known[0] if known else 0)
    else:
        take_commented_header(table, lambda cells: bool(_axes(cells)), _IDS)
    name, x, y = _columns(table)
    positions = np.stack([table.column(x).numbers(), table.column(y).numbers()], axis=1)
    return table.rows.line, table.column(name).filled().tolist(), positions


def _axes(names: list[str]) -> list[int]:
    """The columns of x and y, by names such as ``lon`` or ``stop_lon``; none unless both are."""
    whole = list(map(simplified, names))
    words = [set(map(str.lower, _BETWEEN_WORDS.split(name))) for name in names]
    found = []
    for wanted in (_X, _Y):
        exact = [whole.index(name) for name in wanted if name in whole]
        found += (exact or [at for at, own in enumerate(words) if own & set(wanted)])[:1]
    return found if len(set(found)) == 2 else []


def _columns(table: Table) -> list[int]:
    names, axes = list(map(simplified, table.names)), _axes(table.names)
    others = [at for at in range(table.width) if at not in axes]
    named = [at for at in others if not names or not names_the_row(names[at])]
    if axes and others:
        return [*[names.index(name) for name in _IDS if name in names], *named, *others][:1] + axes
    columns = named if len(named) >= 3 else others
    if len(columns) < 3:
        raise table.file.error(None, "expected the columns id, x and y")
    if names and len(columns) > 3:
        titles = ", ".join(map(table.title, columns[:3]))
        table.file.warn(None, f"{titles} were read as id, x and y; give the right ones those names")
    return columns[:3]
