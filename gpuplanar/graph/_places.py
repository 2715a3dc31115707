"""Finding vertices by their positions."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import Derived, EdgeList
from gpuplanar.graph._raster import centres, grid_of

LON_LAT = "EPSG:4326"

_POSITIONS = (
    ("x", "y"),
    ("xcoord", "ycoord"),
    ("easting", "northing"),
    ("longitude", "latitude"),
    *((lon, "lat") for lon in ("lon", "lng", "long")),
)
_EARTH_RADIUS = 6_371_009.0
# A point is far if it is further than the longest edge, and than this share of the graph's diagonal
# or, on the globe, than so many metres.
_FAR_SHARE = 1 / 4
_FAR_METRES = 50_000
_FAR_CELLS = 10


def is_geographic(crs: str | None) -> bool:
    if crs is None or re.fullmatch(r"(?i)(\+init=)?epsg:4326|ogc:crs84", crs):
        return crs is not None
    return geo_library("pyproj").CRS(crs).is_geographic


def position_names(names: Iterable[Any]) -> tuple[int, int, bool] | None:
    """Where x and y are among them, and whether they are named as longitude and latitude."""
    plain = [re.sub(r"[\W_]", "", str(name).casefold()) for name in names]
    for x, y in _POSITIONS:
        if x in plain and y in plain:
            return plain.index(x), plain.index(y), y.startswith("lat")
    return None


def positions_in(crs: Any, x: Array, y: Array, is_lon_lat: bool) -> Array:
    if is_lon_lat and crs is not None and not is_geographic(str(crs)):
        x, y = (
            geo_library("pyproj").Transformer.from_crs(LON_LAT, crs, always_xy=True).transform(x, y)
        )
    return np.column_stack([x, y])


def vertices_at(edges: EdgeList, rows: Any, columns: Any) -> Array:
    if edges.shape is None:
        raise ValueError("this graph is no raster; use vertices_near or vertices_named")
    row, column = (
        gate.integers(value, name, None, 0, size, f"{name} are numbered from 0 to {size - 1}")
        for value, name, size in zip((rows, columns), ("rows", "columns"), edges.shape, strict=True)
    )
    try:
        np.broadcast_shapes(row.shape, column.shape)
    except ValueError:
        raise ValueError(f"rows {row.shape} and columns {column.shape} must broadcast") from None
    return row.to(edges.on, np.int32) * edges.shape[1] + column.to(edges.on, np.int32)


def vertices_near(edges: EdgeList, points: Any) -> Array:
    if edges.transform is None and edges.coords is None:
        raise ValueError("this graph has no coords; give them when you make it")
    if edges.num_vertices == 0:
        raise ValueError("the graph is empty, so no vertex is near")
    given = gate.reals(_in_crs(points, edges.crs), "points")
    given = given.refusing(lambda a: abs(a) == np.inf, "coordinates must be finite").to_host()
    widths = (2,) if edges.transform else (2, edges.coords.shape[1])
    if given.size and (given.ndim not in (1, 2) or given.shape[-1] not in widths):
        raise ValueError(f"points must have shape (k, {widths[-1]}), not {given.shape}")
    xy = given.reshape(-1, given.shape[-1] if given.size else 2)
    space = _Space(is_geographic(edges.crs))
    vertex, gap, far = (_nearest_cells if edges.transform else _nearest_vertices)(edges, space, xy)
    is_far = (gap > far) | (space.is_globe & (abs(xy[:, 1]) > 90))
    if is_far.any():
        at, unit = is_far.argmax(), " m" * space.is_globe
        order = "(longitude, latitude)" if space.is_globe else "(x, y)"
        warn(
            f"{is_far.sum():,} of {len(xy):,} points are far from every vertex: points[{at}] at "
            f"{tuple(xy[at].tolist())} by {gap[at]:,.6g}{unit}; give {order} in "
            f"{(edges.crs or 'the coords of the graph')[:60]}, or drop them"
        )
    vertex = edges.on.asarray(vertex, np.int32)
    return vertex[0] if given.ndim == 1 and given.size else vertex


def _in_crs(points: Any, crs: str | None) -> Any:
    """Shapely and GeoPandas objects as coordinates. Any other shape stands for its centroid."""
    one = points[0] if isinstance(points, list | tuple) and len(points) else points
    if not hasattr(one, "geom_type") and not hasattr(getattr(points, "dtype", None), "crs"):
        if (found := position_names(names := list(getattr(points, "columns", ())))) is None:
            return points
        x, y = (np.asarray(points[names[at]], float) for at in found[:2])
        return positions_in(crs, x, y, found[2])
    shapely = geo_library("shapely")
    if getattr(points, "crs", None) is not None and crs is not None:
        points = points.to_crs(crs)
    shapes = shapely.centroid(np.asarray(getattr(points, "geometry", points), object))
    if (is_missing := shapely.is_missing(shapes) | shapely.is_empty(shapes)).any():
        raise ValueError(f"points[{is_missing.argmax()}] has no geometry; drop it")
    return shapely.get_coordinates(shapes).reshape(*np.shape(shapes), 2)


@dataclass(frozen=True)
class _Space:
    """Where straight lines measure nearness. On the globe they are chords, in metres."""

    is_globe: bool

    def of(self, coords: Array) -> Array:
        if not self.is_globe:
            return coords
        lon, lat = np.radians(coords[:, :2]).T
        return _EARTH_RADIUS * np.column_stack(
            [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        )

    def far(self, corners: Array, longest_edge: float) -> float:
        share = _FAR_SHARE * float(np.linalg.norm(np.ptp(corners, axis=0)))
        return max(longest_edge, min(share, _FAR_METRES) if self.is_globe else share) or np.inf


@Derived
def _trees(edges: EdgeList) -> dict[int, tuple[Any, float]]:
    """By the number of coordinates that points come with."""
    return {}


def _nearest_vertices(edges: EdgeList, space: _Space, xy: Array) -> tuple[Array, Array, float]:
    from scipy.spatial import KDTree

    if (width := xy.shape[1]) not in (known := _trees(edges)):
        coords, tail, head = map(edges.on.to_host, (edges.coords, edges.tail, edges.head))
        places = space.of(coords[:, :width])
        longest = np.linalg.norm(places[tail] - places[head], axis=1).max(initial=0)
        known[width] = KDTree(places, balanced_tree=False), space.far(places, longest)
    tree, far = known[width]
    gap, vertex = tree.query(space.of(xy))
    return np.minimum(vertex, edges.num_vertices - 1), gap, far


def _nearest_cells(edges: EdgeList, space: _Space, xy: Array) -> tuple[Array, Array, float]:
    """The cell that holds each point, or else one on the border."""
    (a, b, c, d, e, f), (rows, columns) = grid_of(edges)
    n, offset = edges.num_vertices, xy - (c, f)
    corners = centres(np, edges, np.array([0, columns - 1, n - columns, n - 1]))
    if space.is_globe:
        offset[:, 0] += 360 * np.round((corners[:, 0].mean() - xy[:, 0]) / 360)
    column, row = np.floor(np.linalg.solve([[a, b], [d, e]], offset.T))
    inside = row.clip(0, rows - 1), column.clip(0, columns - 1)
    vertex = (inside[0] * columns + inside[1]).astype(np.int64)
    gap = np.linalg.norm(space.of(centres(np, edges, vertex)) - space.of(xy), axis=1)
    gap[(inside[0] == row) & (inside[1] == column)] = 0
    cell = np.ptp(space.of(np.array([[c, f], [a + b + c, d + e + f]])), axis=0)
    diagonal = float(np.linalg.norm(cell))
    return vertex, gap, min(space.far(space.of(corners), diagonal), _FAR_CELLS * diagonal)
