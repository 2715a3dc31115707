"""Lines on a map: their lengths on the ground, and where they meet."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array

# Ends that differ by this share of the coordinates' size differ only by rounding.
_ROUNDING = 1e-12


def ends_of(lines: Array) -> Array:
    """As (lines, 2, 2): the first and the last point of each, or NaN if it has none."""
    points, owner = geo_library("shapely").get_coordinates(lines, return_index=True)
    bounds, ends = (
        np.searchsorted(owner, np.arange(len(lines) + 1)),
        np.full((len(lines), 2, 2), np.nan),
    )
    exists = np.diff(bounds) > 0
    ends[exists] = points[np.stack([bounds[:-1], bounds[1:] - 1], axis=1)[exists]]
    return ends


def lengths_of(lines: Array, crs: Any) -> Array:
    shapely = geo_library("shapely")
    method = getattr(getattr(crs, "coordinate_operation", None), "method_name", "")
    if crs is None or not (crs.is_geographic or "Pseudo Mercator" in method):
        return shapely.length(lines)
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    to_degrees = geo_library("pyproj").Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    unit = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)  # It may be grads.
    lon, lat = (round(unit, 12) * each for each in to_degrees.transform(*points.T))
    metres, within = crs.get_geod().line_lengths(lon, lat), np.diff(part) == 0
    length = np.bincount(line[part[1:][within]], np.asarray(metres)[within], len(lines))
    return np.where(shapely.is_missing(lines), np.nan, length)


def joined(ends: Array) -> tuple[Array, Array]:
    """The vertex at each end, numbered as they first come, and their positions."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    points, point = np.unique(ends.reshape(-1, 2) @ [1, 1j], return_inverse=True)
    points = np.column_stack([points.real, points.imag])
    close = KDTree(points).query_pairs(
        _ROUNDING * abs(points).max(initial=0), output_type="ndarray"
    )
    links = coo_array((np.ones(len(close)), tuple(close.T)), shape=(len(points),) * 2)
    group = connected_components(links, directed=False)[1][point]
    first = np.unique(group, return_index=True)[1]
    order = np.argsort(first)
    return np.argsort(order)[group].reshape(-1, 2), ends.reshape(-1, 2)[first[order]]


def in_single_parts(lines: Array) -> tuple[Array, Array]:
    """Each line's first part, then all further parts; and the line that each belongs to."""
    shapely, lines = geo_library("shapely"), lines.copy()
    several = shapely.get_num_geometries(lines) > 1
    lines[several] = shapely.line_merge(lines[several], directed=True)
    parts, line = shapely.get_parts(lines, return_index=True)
    order = np.argsort(np.diff(line, prepend=-1) == 0, kind="stable")
    return parts[order], line[order]
