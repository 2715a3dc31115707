"""Which way up a map goes, and rasters as images."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges, centres
from gpuplanar.plot._canvas import FAINT, RED
from gpuplanar.tables._georeference import Georeference

# More cells than this along a side are more than any picture shows.
_MOST_PIXELS = 4000


def orient(ax: Any, edges: EdgeList, positions: Array) -> None:
    """A raster has its first row on top, and a degree of longitude is the shorter."""
    if edges.shape is not None and positions[0, 1] < positions[-1, 1]:
        ax.yaxis.set_inverted(True)
    # A picture needs neither pyproj, nor a CRS that it can read.
    with suppress(ImportError, RuntimeError):
        if Georeference(edges.crs).is_geographic:
            middle = (positions[:, 1].min() + positions[:, 1].max()) / 2
            ax.set_aspect(1 / np.cos(np.radians(np.clip(middle, -85, 85))))


def draw_cells(ax: Any, raster: RasterEdges, values: Array, path: Array, label: str) -> Any:
    from matplotlib import colormaps
    from matplotlib.transforms import Affine2D

    (rows, columns), (a, b, c, d, e, f) = raster.cells.half.shape, raster.transform
    stride = 1 + max(rows, columns) // _MOST_PIXELS
    image = ax.imshow(
        np.ma.masked_invalid(values.reshape(rows, columns)[::stride, ::stride]),
        cmap=colormaps["viridis"].with_extremes(bad=FAINT),
        extent=(0, columns, rows, 0),
        origin="upper",
    )
    image.set_transform(Affine2D.from_values(a, d, b, e, c, f) + ax.transData)
    corners = np.array([[0, 0], [columns, 0], [0, rows], [columns, rows]]) @ [[a, d], [b, e]] + (
        c,
        f,
    )
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    orient(ax, raster, corners)
    if path is not None:
        ax.plot(*centres(np, raster, path).T, color=RED, linewidth=1.8)
    ax.figure.colorbar(image, ax=ax, label=label, shrink=0.8)
    return ax
