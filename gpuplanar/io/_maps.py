"""GeoPackage, Shapefile, GeoJSON and GeoTIFF. GDAL reads them, through pyogrio and rasterio."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._raster import Spacing, from_raster
from gpuplanar.io._frames import crs_as_text, parsed_table
from gpuplanar.io._memory_table import Origin
from gpuplanar.io._parsed import Choices, ParsedGraph
from gpuplanar.io._text import TextFile, read_bytes
from gpuplanar.kernels._cells import MOVES

LAYER_FORMATS = "gpkg", "shp", "geojson"
MAP_FORMATS = *LAYER_FORMATS, "geotiff"

_STARTS = {
    "gpkg": rb"SQLite format 3\0",
    "shp": rb"\0\0\x27\x0a\0",
    "geotiff": rb"II[*+]\0|MM\0[*+]",
}
_GEOJSON = re.compile(rb'\s*\{.*?"(type"\s*:\s*"Feature(Collection)?"|features"\s*:)', re.DOTALL)
_LINKED_CRS = re.compile(rb'(?is)"crs"\s*:\s*\{.{0,999}?"type"\s*:\s*"(link|url)"')
_LOOKED_AT = 1 << 16


def content_of(file: io.BufferedReader, name: str) -> bytes:
    """All of it; but only the start of a binary map on disk, which GDAL opens by itself."""
    start = file.peek(16)
    return start if _binary_format(start) and Path(name).is_file() else read_bytes(file, name)


def _binary_format(start: bytes) -> str | None:
    return next((name for name, magic in _STARTS.items() if re.match(magic, start)), None)


def map_format(file: TextFile) -> str | None:
    if found := _binary_format(file.data[:16]):
        return found
    may_be_json = file.data[:_LOOKED_AT].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    return "geojson" if may_be_json and _GEOJSON.match(file.utf8[:_LOOKED_AT]) else None


def _source(file: TextFile) -> Any:
    """What GDAL is to open. It has been seen to start as its format does."""
    if _binary_format(file.data[:16]) is None:
        if _LINKED_CRS.search(file.utf8):
            raise file.error(
                None, "its crs is a link, which is not followed; name it, as EPSG:4326"
            )
        return io.BytesIO(file.utf8)
    if (path := Path(file.path).absolute()).is_file():
        with path.open("rb") as plain:
            if _binary_format(plain.read(16)):
                return path
    if map_format(file) == "geotiff":
        return io.BytesIO(file.data)
    raise file.error(None, "this kind of file must be on disk, and not compressed; unpack it first")


@contextmanager
def _reporting(file: TextFile) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, OSError, UnicodeError) as error:
        raise file.error(None, f"GDAL cannot read it ({error})") from error


def read_layer(file: TextFile, kind: str, asked: str | int | None = None) -> Any:
    """The layer that is asked for, or else the only one whose geometry is of the ``kind``."""
    pyogrio, _, format = geo_library("pyogrio"), geo_library("geopandas"), map_format(file)
    layer = _chosen_layer(file, kind, asked) if format == "gpkg" else 0
    with _reporting(file):
        encoding = file.encoding if format == "shp" else None
        return pyogrio.read_dataframe(_source(file), layer=layer, encoding=encoding)


def _chosen_layer(file: TextFile, kind: str, asked: str | int | None) -> str:
    layers = _layers(file)
    fitting = [name for name, geometry in layers.items() if kind in geometry] or list(layers)
    if asked is not None:
        fitting = [name for at, name in enumerate(layers) if asked in (name, at)]
    if len(fitting) != 1:
        raise file.error(
            None, f"its layers are {', '.join(layers) or 'none'}; name one with layer="
        )
    return fitting[0]


def _layers(file: TextFile) -> dict[str, str]:
    with _reporting(file):
        found = geo_library("pyogrio").list_layers(_source(file))
    return {name: str(geometry) for name, geometry in found}


def read_lines(file: TextFile, choices: Choices) -> ParsedGraph:
    """A layer called ``nodes`` has the vertices, as OSMnx saves them."""
    lines, nodes = read_layer(file, "LineString", choices.layer), None
    if map_format(file) == "gpkg" and "nodes" in _layers(file) and {"u", "v"} <= set(lines):
        nodes = read_layer(file, "Point", "nodes")
    return parsed_table(Origin(file.path), lines, nodes, choices)


def read_geotiff(file: TextFile, choices: Choices, backend: str | None) -> Graph:
    rasterio, band = geo_library("rasterio"), choices.layer
    with _reporting(file), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(_source(file), driver="GTiff") as raster:
            if (band is None and raster.count > 1) or str(band or 1) not in map(
                str, raster.indexes
            ):
                cause = f"it has {raster.count} band(s); choose one with layer=, counting from 1"
                raise file.error(None, cause)
            at, what = int(band or 1), f"{file.path}, of shape {raster.shape},"
            NUMPY.require_memory(20 * raster.width * raster.height, what, "coarsen or crop it")
            cost = raster.read(at, out_dtype=np.float64)
            cost *= raster.scales[at - 1]
            cost += raster.offsets[at - 1]
            cost[raster.read_masks(at) == 0] = np.nan
            spacing = _spacing(tuple(raster.transform)[:6], raster.crs, raster.height)
    try:
        return Graph(from_raster(cost, choices.connectivity or 8, backend, spacing))
    except ValueError as error:
        raise file.error(None, str(error).replace("with NaN", "as nodata")) from None


def _spacing(transform: tuple[float, ...], crs: Any, rows: int) -> Spacing:
    if not crs:
        return Spacing(transform)
    crs = geo_library("pyproj").CRS(crs.to_wkt())
    if not crs.is_geographic:
        return Spacing(transform, None, crs_as_text(crs))
    (a, b, _, d, e, f), row = transform, np.arange(rows) + 0.5
    lat = (d / 2 + e * row + f).clip(-90, 90)
    metres = [
        crs.get_geod().inv(
            0 * lat, lat, 0 * lat + a * j + b * i, (lat + d * j + e * i).clip(-90, 90)
        )[2]
        for i, j in MOVES[1::2]
    ]
    return Spacing(transform, np.column_stack(metres), crs_as_text(crs))
