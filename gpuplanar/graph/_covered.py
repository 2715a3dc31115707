"""The vertices that lie under shapes. Shapely and rasterio do the geometry."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar._warnings import warn
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._maps import map_coords
from gpuplanar.graph._places import Located, vertices_near
from gpuplanar.graph._raster import grid_of
from gpuplanar.primitives._ids import distinct
from gpuplanar.tables._georeference import Georeference

# A shape that is no wider or higher than so many cells is as good as its centre.
_CELLS_OF_A_SPOT = 2
# In cells, from the centre of one.
_BEYOND_A_CORNER = 0.8
# What rounding may move a position by: in cells, and as a share of the largest coordinate.
_SLACK_OF_A_CELL, _SLACK_OF_COORDS = 1e-6, 1e-9


def vertices_in(edges: EdgeList, given: Located) -> Array:
    backend = edges.backend
    if given.shapes is None:
        return distinct(backend, vertices_near(edges, given.xy, given.place).ravel())
    owner, vertex = under(edges, given.shapes, given.place)
    if len(missed := np.setdiff1d(np.arange(len(given.shapes)), owner)):
        crs = (edges.crs or "the coords of the graph")[:60]
        warn(
            f"{len(missed):,} of {len(given.shapes):,} shapes have no vertex under them, such as "
            f"shapes[{missed[0]}]; give them in {crs}, or use vertices_near for their centres"
        )
    return backend.asarray(np.unique(vertex), np.int32)


def are_large(edges: EdgeList, shapes: Array, place: Georeference) -> Array:
    """Which shapes a cell cannot stand for. On any other graph, none."""
    shapely = geo_library("shapely")
    is_large = (shapely.get_num_coordinates(shapes) > 1) & (edges.transform is not None)
    if is_large.any():
        bounds = shapely.bounds(_in_cells(edges, shapes[is_large], place))
        is_large[is_large] = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _CELLS_OF_A_SPOT
    return is_large


def warn_of_large_shapes(edges: EdgeList, given: Located) -> None:
    if given.shapes is not None and (large := are_large(edges, given.shapes, given.place)).any():
        warn(
            f"{large.sum():,} of {len(large):,} shapes spread over many cells, such as "
            f"points[{large.argmax()}], and each was taken as the one under its centroid; use "
            "vertices_in for all their cells, or give the centroids"
        )


def under(edges: EdgeList, shapes: Array, place: Georeference) -> tuple[Array, Array]:
    """Pairs of a shape's position and a vertex, on the host. A pair may be repeated."""
    shapely, owner = geo_library("shapely"), np.arange(len(shapes))
    while (shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON).any():
        shapes, part_of = shapely.get_parts(shapes, return_index=True)
        owner = owner[part_of]
    exists, is_point = ~shapely.is_empty(shapes), shapely.get_dimensions(shapes) == 0
    points, others = np.flatnonzero(exists & is_point), np.flatnonzero(exists & ~is_point)
    nearest = vertices_near(edges, shapely.get_coordinates(shapes[points]), place)
    part, vertex = (_cells if edges.transform else _vertices)(edges, shapes[others], place)
    return owner[np.append(points, others[part])], np.append(edges.backend.to_host(nearest), vertex)


def _vertices(edges: EdgeList, shapes: Array, place: Georeference) -> tuple[Array, Array]:
    shapely, coords = geo_library("shapely"), map_coords(edges)
    shapes = shapely.transform(shapes, partial(Georeference(edges.crs).converted, given=place))
    slack = _SLACK_OF_COORDS * abs(coords).max()
    part, vertex = shapely.STRtree(shapely.points(coords)).query(shapes, "dwithin", slack)
    return part, vertex


def _in_cells(edges: EdgeList, shapes: Array, place: Georeference) -> Array:
    """With columns for x and rows for y."""
    (a, b, c, d, e, f), own = grid_of(edges)[0], Georeference(edges.crs)

    def change(xy: Array) -> Array:
        return np.linalg.solve([[a, b], [d, e]], (own.converted(xy, place) - (c, f)).T).T

    return geo_library("shapely").transform(shapes, change)


def _cells(edges: EdgeList, shapes: Array, place: Georeference) -> tuple[Array, Array]:
    """Those that a line passes through, or that a polygon has a part of."""
    shapely, (transform, (rows, columns)) = geo_library("shapely"), grid_of(edges)
    shapes, turns = _in_cells(edges, shapes, place), [0.0]
    if Georeference(edges.crs).is_geographic and not (transform[1] or transform[3]):
        turns += [360 / transform[0], -360 / transform[0]]  # Longitudes may be counted otherwise.
    shapes = shapely.make_valid(shapes)
    shapely.prepare(shapes)
    found = [(np.arange(0), np.arange(0))]
    for turn in turns:
        bounds = np.floor(shapely.bounds(shapes) + np.array([turn, 0, turn, 0]))
        bounds[:, 2:] += 1
        windows = np.nan_to_num(bounds).clip(0, (columns, rows) * 2).astype(int)
        for part in np.flatnonzero((windows[:, 2:] > windows[:, :2]).all(axis=1)):
            left, top, right, bottom = windows[part].tolist()
            row, column = _touched(shapes[part], left - turn, top, (bottom - top, right - left))
            found.append((np.full(len(row), part), (top + row) * columns + left + column))
    parts, cells = map(np.concatenate, zip(*found, strict=True))
    return parts, cells


def _touched(shape: Any, left: float, top: int, size: tuple[int, int]) -> tuple[Array, Array]:
    """Rows and columns within that window. GDAL's own ``all_touched`` misses cells where a shape
    has corners on the lines of the grid, so the cells along its outline are tested exactly.
    """
    shapely, corner = geo_library("shapely"), geo_library("rasterio").Affine.translation(left, top)
    rasterize = partial(
        geo_library("rasterio.features").rasterize, out_shape=size, transform=corner
    )
    has_area = shape.area > 0
    is_under = rasterize([shape]) > 0 if has_area else np.zeros(size, bool)
    row, column = np.nonzero((rasterize([shape.buffer(_BEYOND_A_CORNER)]) > 0) & ~is_under)
    # A polygon that ends on a side of a cell has no part of it. A line there is in the later cell.
    low, high = _SLACK_OF_A_CELL * (1 if has_area else -1), 1 - 2 * _SLACK_OF_A_CELL
    x, y = left + column, top + row
    is_under[row, column] = shapely.intersects(
        shape, shapely.box(x + low, y + low, x + high, y + high)
    )
    row, column = np.nonzero(is_under)
    return row, column
