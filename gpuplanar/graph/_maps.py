"""Results as GeoDataFrames and GeoTIFFs."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar._files import replacing
from gpuplanar._suffixes import refuse_other_formats
from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import grid_of
from gpuplanar.graph._walks import starts_of_steps
from gpuplanar.kernels.support._common import ranges
from gpuplanar.tables._georeference import Georeference
from gpuplanar.tables._names import columns_for_ways_back, is_about_direction

_WKB_STARTS = b"\0", b"\1"
_ROWS_AT_ONCE = 512


def frame_of_edges(edges: EdgeList, values: Mapping[str, Any]) -> Any:
    host, m = edges.backend.to_host, edges.num_edges
    own = {name: _named(edges, host(getattr(edges, name))) for name in ("tail", "head")}
    own["weight"] = host(edges.weight)
    columns = edges.columns or {}
    # Each way is a row here, so a reader must not follow the columns that gave the ways.
    if (
        not edges.directed
        or any(map(is_about_direction, columns))
        or columns_for_ways_back([*own, *columns])
    ):
        own["directed"] = np.full(m, edges.directed)
    if "geometry" in values:
        raise ValueError("geometry is the name of the lines; give those values another")
    # A GeoPackage ignores the case of names, and has a fid and a geom of its own.
    taken, kept = {*map(str.lower, [*own, *values]), "fid", "geom", "geometry"}, {}
    for name, each in columns.items():
        if name not in own and name not in values:
            while name.lower() in taken:
                name += "_"
            taken.add(name.lower())
            kept[name] = host(each)
    given = {
        name: gate.numbers(each, name, ndim=1).one_for_each(m, "edges").to_host()
        for name, each in values.items()
    }
    lines = lines_of(edges, np.arange(m))
    if _period(edges):
        shapely = geo_library("shapely")
        points, line = shapely.get_coordinates(lines, return_index=True)
        _unwrap(edges, points, line)
        lines = shapely.set_coordinates(lines, points)
    table = own | kept | given
    return geo_library("geopandas").GeoDataFrame(table, geometry=lines, crs=edges.crs, copy=True)


def frame_of_routes(
    edges: EdgeList, source: Array, target: Array, distance: Array, offsets: Array, steps: Array
) -> Any:
    shapely, coords = geo_library("shapely"), map_coords(edges)
    route, edge = ranges(offsets[:-1], offsets[1:])[0], np.unique(steps, return_inverse=True)
    drawn = lines_of(edges, edge[0])
    has_heights = len(drawn) and shapely.has_z(drawn).all()
    points, owner = shapely.get_coordinates(drawn, include_z=bool(has_heights), return_index=True)
    bounds = np.searchsorted(owner, np.arange(len(edge[0]) + 1))
    first, last = bounds[edge[1]], bounds[edge[1] + 1] - 1

    tail, head = (edges.backend.to_host(end)[steps] for end in (edges.tail, edges.head))
    start = starts_of_steps(np, tail, head, source[route], offsets[route])
    gaps = [np.hypot(*(points[at, :2] - coords[start]).T) for at in (first, last)]
    step, at = ranges(first, last + 1)
    points = points[np.where((gaps[1] < gaps[0])[step], (first + last)[step] - at, at)]
    route = route[step]
    _unwrap(edges, points, route)

    is_joint = (np.diff(step, prepend=0) > 0) & (np.diff(route, prepend=-1) == 0)
    is_joint &= (points == np.roll(points, 1, axis=0)).all(axis=1)
    lines = np.full(len(source), None, object)
    if len(points):
        shapely.linestrings(points[~is_joint], indices=route[~is_joint], out=lines)
    stays = source == target
    lines[stays] = shapely.linestrings(np.stack([coords[source[stays]]] * 2, axis=1))
    table = {"source": _named(edges, source), "target": _named(edges, target), "distance": distance}
    return geo_library("geopandas").GeoDataFrame(table, geometry=lines, crs=edges.crs, copy=True)


def _period(edges: EdgeList) -> float:
    """The width of a raster that is joined at its sides, and otherwise 0."""
    if edges.transform is None:
        return 0
    transform, (_, columns) = grid_of(edges)
    return abs(transform[0]) * columns * Georeference(edges.crs).goes_round(transform, columns)


def _unwrap(edges: EdgeList, points: Array, line: Array) -> None:
    """A line that crosses the date line goes on beyond it, and not back across the whole map."""
    if (period := _period(edges)) and len(points):
        turns = np.rint(np.diff(points[:, 0], prepend=0) / period).cumsum()
        points[:, 0] -= period * (turns - turns[np.searchsorted(line, line)])


def _named(edges: EdgeList, vertices: Array) -> Array:
    return vertices if edges.labels is None else edges.labels[vertices]


def map_coords(edges: EdgeList) -> Array:
    if edges.coords is None:
        raise ValueError("this graph has no coords, so it is on no map; give them when you make it")
    return edges.backend.to_host(edges.coords)[:, :2]


def lines_of(edges: EdgeList, which: Array) -> Array:
    """Their own, or else straight ones."""
    shapely, lines = geo_library("shapely"), np.full(len(which), None, object)
    if edges.geometry is not None:
        stored = edges.geometry[which]
        is_binary = np.array([each is None or each[:1] in _WKB_STARTS for each in stored], bool)
        lines[is_binary] = shapely.from_wkb(stored[is_binary], on_invalid="ignore")
        lines[~is_binary] = shapely.from_wkt(stored[~is_binary], on_invalid="ignore")
    if (is_missing := shapely.is_missing(lines) | shapely.is_empty(lines)).any():
        ends = [edges.backend.to_host(end)[which[is_missing]] for end in (edges.tail, edges.head)]
        lines[is_missing] = shapely.linestrings(map_coords(edges)[np.stack(ends, axis=1)])
    return lines


def write_geotiff(edges: EdgeList, path: str | os.PathLike[str], values: Any) -> None:
    refuse_other_formats(path, "path", (".tif", ".tiff"))
    (transform, (rows, columns)), bands = grid_of(edges), gate.numbers(values, "values").to_host()
    is_grid, is_flat = bands.shape[-2:] == edges.shape, bands.shape[-1:] == (rows * columns,)
    if not bands.size or not ((is_grid and bands.ndim <= 3) or (is_flat and bands.ndim <= 2)):
        raise ValueError(
            f"values has shape {bands.shape}; give one for each of the {rows} x {columns} cells, "
            "or a row of them for each band"
        )
    rasterio, bands = geo_library("rasterio"), bands.reshape(-1, rows, columns)
    is_float = bands.dtype.kind == "f"
    dtype = np.promote_types(bands.dtype, np.float32 if is_float else np.uint8)
    profile = {"width": columns, "height": rows, "count": len(bands), "dtype": dtype.name}
    profile |= {"crs": edges.crs, "transform": rasterio.Affine(*transform)}
    profile |= {"nodata": np.nan if is_float else -1 if dtype.kind == "i" else None}
    with (
        replacing(path) as draft,
        rasterio.open(draft.absolute(), "w", driver="GTiff", BIGTIFF="IF_SAFER", **profile) as file,
    ):
        for first in range(0, rows, _ROWS_AT_ONCE):
            part = bands[:, first : first + _ROWS_AT_ONCE].astype(dtype)
            if is_float:
                part[np.isinf(part)] = np.nan
            file.write(part, window=((first, first + part.shape[1]), (0, columns)))
