"""Tables and layers of points, such as homes and clinics."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._places import position_names, positions_in
from gpuplanar.io._maps import LAYER_FORMATS, map_format, read_layer
from gpuplanar.io._names import simplified
from gpuplanar.io._table import Table
from gpuplanar.io._text import GraphFileError, TextFile

_ID_NAMES = "id", "name", "label", "code"


def read_points(
    file: TextFile, crs: str | None, labelled: Callable[[str], int | None]
) -> tuple[Any, Array] | None:
    """What ``vertices_near`` takes for a graph in ``crs``, and the name of each point.

    That is its id, or else its row, counted from 0. None if it is no file of points, as when
    x and y are ``labelled`` vertices.
    """
    if map_format(file) in LAYER_FORMATS:
        layer = read_layer(file, "Point")
        at = _id_column(list(map(str, layer.columns)))
        return layer, np.arange(len(layer)) if at is None else layer.iloc[:, at].to_numpy(object)
    try:
        table = Table(file)
    except GraphFileError:
        return None
    header = next((row for row, cells in enumerate(table.sample()) if position_names(cells)), None)
    if header is None or None not in map(labelled, table.rows.texts(header)):
        return None
    table.take_header(header)
    *axes, is_lon_lat = position_names(table.names) or (0, 1, False)
    x, y = (table.column(at).numbers() for at in axes)
    file.refuse_where(~np.isfinite(x + y), table.rows.line, "coordinates must be finite")
    at = _id_column(table.names)
    names = np.arange(len(table.rows)) if at is None else table.column(at).cells.tolist()
    return positions_in(crs, x, y, is_lon_lat), np.array(names, object)


def _id_column(names: list[str]) -> int | None:
    plain = list(map(simplified, names))
    return next((plain.index(name) for name in _ID_NAMES if name in plain), None)
