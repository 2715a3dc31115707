"""GeoTIFFs and ESRI ASCII grids, which rasterio reads."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._raster import RasterEdges, from_raster
from gpuplanar.graph._surface import spacing_of
from gpuplanar.io._gdal import opened_by_gdal
from gpuplanar.io._text import TextFile

_OPTIONS = {"geotiff": {"driver": "GTiff"}, "asc": {"driver": "AAIGrid", "DATATYPE": "Float64"}}


def read_raster(file: TextFile, format: str, choices: Choices, backend: str | None) -> RasterEdges:
    rasterio = geo_library("rasterio")
    with opened_by_gdal(file, format) as name, rasterio.open(name, **_OPTIONS[format]) as raster:
        cost, transform, crs = _cost(file, raster, choices["layer"]), raster.transform, raster.crs
        points, crs_of_points = raster.gcps
        has_only_points = transform.is_identity and (points or raster.rpcs)
    if format == "asc":
        _check_cells(file, cost.size)
    if has_only_points:
        transform, crs = _fitted(file, points), crs_of_points
    try:
        spacing = spacing_of(None, transform, choices["crs"] or (crs.to_wkt() if crs else None))
        return from_raster(cost, choices["connectivity"] or 8, backend, spacing)
    except ValueError as error:
        raise file.error(None, str(error).replace("with NaN", "as nodata")) from None


def _cost(file: TextFile, raster: Any, band: str | int | None) -> Array:
    alpha = [at for at, use in enumerate(raster.colorinterp, 1) if use.name == "alpha" and at > 1]
    is_in_doubt = band is None and raster.count - len(alpha) > 1
    if is_in_doubt or str(band or 1) not in map(str, raster.indexes):
        cause = f"it has {raster.count} band(s); choose one with layer=, counting from 1"
        raise file.error(None, cause)
    at, what = int(band or 1), f"{file.path}, of shape {raster.shape},"
    NUMPY.require_memory(20 * raster.width * raster.height, what, "coarsen or crop it")
    cost = raster.read(at, out_dtype=np.float64)
    cost *= raster.scales[at - 1]
    cost += raster.offsets[at - 1]
    cost[raster.read_masks(at) == 0] = np.nan
    for other in set(alpha) - {at}:  # GDAL's own mask heeds only those of 8 or 16 bits.
        cost[raster.read(other) == 0] = np.nan
    return cost


def _check_cells(file: TextFile, cells: int) -> None:
    """GDAL reads a word as 0, and does not count the cells."""
    body = re.sub(rb"(?i)\A(\s*(?!nan)[a-z_]+[ \t]+\S+)+", b"", file.utf8)
    if word := re.search(rb"[^-+.,\deE\s]", re.sub(rb"(?i)nan", b"0", body)):
        raise file.error(None, f"a cell has {chr(word[0][0])!r}; write the NODATA_value there")
    is_blank = np.frombuffer(body, np.uint8) <= ord(" ")
    if (found := (is_blank[:-1] & ~is_blank[1:]).sum()) != cells:
        raise file.error(None, f"it has {found} cells, and its header says {cells}")


def _fitted(file: TextFile, points: list[Any]) -> Any:
    """The transform that control points give, with a warning unless it fits them all."""
    cells = np.array([(each.col, each.row, 1) for each in points]).reshape(-1, 3)
    places = np.array([(each.x, each.y) for each in points]).reshape(-1, 2)
    if len(points) < 3 or np.linalg.matrix_rank(cells) < 3:
        raise file.error(None, "its sensor model or control points give no grid; warp it first")
    fit = np.linalg.lstsq(cells, places, rcond=None)[0]
    if abs(cells @ fit - places).max() > abs(fit[:2]).max() / 2:
        cause = "its control points lie on no even grid, so steps are approximate; warp it first"
        file.warn(None, cause)
    return geo_library("rasterio").Affine(*fit.T.ravel())
