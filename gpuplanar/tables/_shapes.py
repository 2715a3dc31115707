"""Columns that hold shapes: as WKT, as WKB, or as Shapely's objects."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array
from gpuplanar.tables._column import Column, object_array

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
        shapes, code = (
            shapely.from_wkt(object_array(texts), on_invalid="ignore"),
            int(found[1] or 0),
        )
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


def positions_by_ids(vertex: Array, ends: Array, count: int) -> Array | None:
    """Of each vertex, the end of a line that it is at. None unless all have one.

    A line may be drawn from its head to its tail. So of the two ends of its first line, a vertex
    takes the one that its other lines have too, or else the one that its neighbour leaves.
    """
    xy = np.ascontiguousarray(ends[..., :2]).view(np.complex128).ravel()
    end = np.flatnonzero(np.repeat(np.isfinite(xy).reshape(-1, 2).all(axis=1), 2))
    owner, first = vertex.ravel()[end], np.full(count, -1)
    first[owner[::-1]] = end[::-1]
    if (first < 0).any():
        return None
    drawn, other = xy[first], xy[first ^ 1]
    if (drawn[owner] != xy[end]).any():
        misfit, other_misfit = (
            np.bincount(owner, np.minimum(abs(at - xy[end]), abs(at - xy[end ^ 1])), count)
            for at in (drawn[owner], other[owner])
        )
        is_turned, is_clear = 2 * other_misfit < misfit, 2 * misfit < other_misfit
        there = np.where(is_turned, other, drawn)[vertex.ravel()[first ^ 1]]
        is_turned |= ~is_clear & (abs(there - drawn) < abs(there - other))
        drawn = np.where(is_turned, other, drawn)
    return np.column_stack([drawn.real, drawn.imag])
