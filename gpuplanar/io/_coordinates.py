"""The positions of vertices, from a file of their own."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._dimacs import read_positions
from gpuplanar.io._table import Table, is_number
from gpuplanar.io._text import TextFile


def read_coordinates(file: TextFile, labels: Array) -> Array:
    """From a DIMACS ``.co`` file, or a table of id, x and y such as a TNTP node file."""
    if next((words[0].lower() for _, words in file.words("#")), "") in ("c", "p", "v"):
        lines, names, positions = read_positions(file)
    else:
        table = Table(file)
        columns = table.find_header(
            ("id", "node", "nodeid", "vertex", "label", "name"),
            ("x", "lon", "longitude"),
            ("y", "lat", "latitude"),
        )
        if columns is None and not is_number(table.rows[0][1][1]):
            table.take_header()
        name, x, y = columns or range(3)
        lines = table.lines
        names = table.texts(name)
        positions = np.stack([table.numbers(x), table.numbers(y)], axis=1)
    number = {str(label): position for position, label in enumerate(labels.tolist())}
    vertex = np.array([number.get(str(name), -1) for name in names], np.int64)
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
