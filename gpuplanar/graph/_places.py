"""Finding vertices by their positions."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import Derived, EdgeList
from gpuplanar.graph._raster import centres, grid_of
from gpuplanar.tables._frame import frame_of, is_a_table
from gpuplanar.tables._georeference import LON_LAT, Georeference, could_be_degrees
from gpuplanar.tables._points import POINTS, is_longitude
from gpuplanar.tables._resolve import Reading, resolve
from gpuplanar.tables._source import Source

# A point is far if it is further than the longest edge, and than this share of the graph's diagonal
# or, on the globe, than so many metres.
_FAR_SHARE = 1 / 4
_FAR_METRES = 50_000
_FAR_CELLS = 10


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
    return row.to(edges.backend, np.int32) * edges.shape[1] + column.to(edges.backend, np.int32)


def positions_of(reading: Reading) -> tuple[Array, Georeference]:
    """x and y of each row, or None if it has none. Any other shape stands for its centroid."""
    if reading["x"] is not None:
        xy = np.column_stack([reading.column(axis).numbers() for axis in "xy"])
        is_lon_lat = is_longitude(reading.name("x")) and could_be_degrees(xy)
        return xy, LON_LAT if is_lon_lat else Georeference()
    return None if reading.shapes is None else centres_of(reading.shapes), reading.place


def centres_of(shapes: Array) -> Array:
    """NaN for those that are missing or empty."""
    shapely, xy = geo_library("shapely"), np.full((len(shapes), 2), np.nan)
    found, which = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    xy[which] = found
    return xy


class Located(NamedTuple):
    """A caller's places. ``xy`` has the centroids of the ``shapes``, if it gave any."""

    xy: Any
    place: Georeference
    shapes: Array = None


def located(points: Any, choices: Choices, name: str = "points") -> Located:
    if is_a_table(points):
        reading = resolve(frame_of(points, Source(name)), POINTS, choices)
        xy, place = positions_of(reading)
        if xy is None and np.shape(points)[1:] not in ((2,), (3,)):
            raise reading.error("it has no geometry, and no columns such as lon and lat", "x", "y")
        xy, shapes = points if xy is None else xy, reading.shapes if reading["x"] is None else None
    elif choices.given:
        raise ValueError("x= and y= name the columns of a table, and points is none")
    else:
        is_a_list = isinstance(points, list | tuple) or getattr(points, "dtype", None) == np.dtype(
            object
        )
        one = (
            next((x for x in points if x is not None), None)
            if is_a_list and getattr(points, "ndim", 1)
            else points
        )
        if not hasattr(one, "geom_type") and not hasattr(getattr(points, "dtype", None), "crs"):
            return Located(points, Georeference())
        shapes = np.array(points, object)
        xy, shapes = centres_of(shapes.ravel()).reshape(*shapes.shape, 2), shapes.ravel()
        place = Georeference.of(getattr(points, "crs", None))
    if xy is not points and np.isnan(xy).any():
        raise ValueError(f"{name}[{np.isnan(xy).any(axis=-1).argmax()}] has no geometry; drop it")
    return Located(xy, place, shapes)


def vertices_near(edges: EdgeList, points: Any, place: Georeference) -> Array:
    if edges.transform is None and edges.coords is None:
        raise ValueError("this graph has no coords; give them when you make it")
    if edges.num_vertices == 0:
        raise ValueError("the graph is empty, so no vertex is near")
    own = Georeference(edges.crs)
    given = gate.reals(own.converted(points, place), "points")
    given = given.refusing(lambda a: abs(a) == np.inf, "coordinates must be finite").to_host()
    widths = (2,) if edges.transform else (2, edges.coords.shape[1])
    if given.size and (given.ndim not in (1, 2) or given.shape[-1] not in widths):
        raise ValueError(f"points must have shape (k, {widths[-1]}), not {given.shape}")
    xy = given.reshape(-1, given.shape[-1] if given.size else 2)
    if own.crs is None and edges.transform is None and place.is_geographic:
        own = place if could_be_degrees(edges.backend.to_host(edges.coords)) else own
    space = own if own.is_geographic else Georeference()
    vertex, gap, far = (_nearest_cells if edges.transform else _nearest_vertices)(edges, space, xy)
    is_far = (gap > far) | (space.is_geographic & (abs(xy[:, 1]) > 90))
    if is_far.any():
        at, unit = is_far.argmax(), " m" * space.is_geographic
        order = "(longitude, latitude)" if space.is_geographic else "(x, y)"
        warn(
            f"{is_far.sum():,} of {len(xy):,} points are far from every vertex: points[{at}] at "
            f"{tuple(xy[at].tolist())} by {gap[at]:,.6g}{unit}; give {order} in "
            f"{(edges.crs or 'the coords of the graph')[:60]}, or drop them"
        )
    vertex = edges.backend.asarray(vertex, np.int32)
    return vertex[0] if given.ndim == 1 and given.size else vertex


def _far(space: Georeference, corners: Array, longest_edge: float) -> float:
    share = _FAR_SHARE * float(np.linalg.norm(np.ptp(corners, axis=0)))
    return max(longest_edge, min(share, _FAR_METRES) if space.is_geographic else share) or np.inf


@Derived
def _trees(edges: EdgeList) -> dict[tuple[int, Georeference], tuple[Any, float]]:
    """By the number of coordinates that points come with, and the space that they are in."""
    return {}


def _nearest_vertices(
    edges: EdgeList, space: Georeference, xy: Array
) -> tuple[Array, Array, float]:
    from scipy.spatial import KDTree

    if (key := (width := xy.shape[1], space)) not in (known := _trees(edges)):
        coords, tail, head = map(edges.backend.to_host, (edges.coords, edges.tail, edges.head))
        places = space.in_space(coords[:, :width])
        longest = np.linalg.norm(places[tail] - places[head], axis=1).max(initial=0)
        known[key] = KDTree(places, balanced_tree=False), _far(space, places, longest)
    tree, far = known[key]
    gap, vertex = tree.query(space.in_space(xy))
    return np.minimum(vertex, edges.num_vertices - 1), gap, far


def _nearest_cells(edges: EdgeList, space: Georeference, xy: Array) -> tuple[Array, Array, float]:
    """The cell that holds each point, or else one on the border."""
    (a, b, c, d, e, f), (rows, columns) = grid_of(edges)
    n, offset = edges.num_vertices, xy - (c, f)
    corners = centres(np, edges, np.array([0, columns - 1, n - columns, n - 1]))
    if space.is_geographic:
        offset[:, 0] += 360 * np.round((corners[:, 0].mean() - xy[:, 0]) / 360)
    column, row = np.floor(np.linalg.solve([[a, b], [d, e]], offset.T))
    inside = row.clip(0, rows - 1), column.clip(0, columns - 1)
    vertex = (inside[0] * columns + inside[1]).astype(np.int64)
    gap = np.linalg.norm(space.in_space(centres(np, edges, vertex)) - space.in_space(xy), axis=1)
    gap[(inside[0] == row) & (inside[1] == column)] = 0
    cell = np.ptp(space.in_space(np.array([[c, f], [a + b + c, d + e + f]])), axis=0)
    diagonal = float(np.linalg.norm(cell))
    return vertex, gap, min(_far(space, space.in_space(corners), diagonal), _FAR_CELLS * diagonal)
