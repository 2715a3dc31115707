"""Columns that hold shapes: as WKT, as WKB, or as Shapely's objects."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.arguments._objects import object_array
from gpuplanar.backend._base import Array
from gpuplanar.tables._column import Column

_WKT = re.compile(
    r"(?i)(?:SRID=(\d+);)?\s*((?:MULTI)?(POINT|LINESTRING|POLYGON)\s*Z?M?\s*(?:\(|EMPTY))"
)
_HEX_WKB = re.compile(r"(?i)0[01][0-9a-f]{40,}")
_WKB_KINDS = dict(enumerate(["point", "linestring", "polygon"] * 2, 1))


def kind_of_shape(value: Any) -> str | None:
    """``point``, ``linestring`` or ``polygon``, in one part or several; None if it is no shape."""
    if isinstance(value, str):
        if found := _WKT.match(value):
            return found[3].lower()
        value = bytes.fromhex(value[:42]) if _HEX_WKB.fullmatch(value) else None
    if isinstance(value, bytes) and len(value) >= 9 and value[0] in (0, 1):
        code = int.from_bytes(value[1:5], "little" if value[0] else "big") & 0xFFFFFFF
        return _WKB_KINDS.get(code % 1000) if code < 4000 else None
    return getattr(value, "geom_type", "").lower().removeprefix("multi") or None


def parsed_shapes(column: Column) -> tuple[Array, int | None]:
    """With None for what is empty or malformed; and the EPSG code that PostGIS puts in front."""
    shapely, code, values = geo_library("shapely"), 0, column.values.tolist()
    first = next(iter(column.sample()), None)
    if isinstance(first, str) and (found := _WKT.match(first)):
        texts = (x.rpartition(";")[2] or None if isinstance(x, str) else None for x in values)
        shapes = shapely.from_wkt(object_array(texts), on_invalid="ignore")
        code = int(found[1] or 0)
    elif isinstance(first, str | bytes):
        coded = (x or None if isinstance(x, str | bytes) else None for x in values)
        shapes = shapely.from_wkb(object_array(coded), on_invalid="ignore")
        code = int(shapely.get_srid(shapes).max(initial=0))
    else:
        shapes = object_array(x if hasattr(x, "geom_type") else None for x in values)
    return shapes, code or None


class Corners:
    """The points of all lines, with NaN for a missing height, and how many each line has."""

    def __init__(self, lines: Array) -> None:
        shapely = geo_library("shapely")
        self.points = shapely.get_coordinates(lines, include_z=True)
        self.size = shapely.get_num_coordinates(lines)
        after, exists = np.cumsum(self.size), self.size > 0
        self.outer = np.column_stack([after - self.size, after - 1])
        self.ends = np.full((len(lines), 2, 3), np.nan)
        """The first and the last point of each line, which are at ``outer`` if it has any."""
        self.ends[exists] = self.points.take(self.outer[exists], axis=0)
