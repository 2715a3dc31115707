"""Small layers and rasters for the tests, and what they give."""

import warnings
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
import shapely

import gpuplanar as gp

EAST, NORTH = [(0, 0), (100, 0)], [(100, 0), (100, 200)]


def layer(*shapes, crs=32633, **columns):
    """A list of points stands for a line."""
    shapes = [shapely.LineString(each) if isinstance(each, list) else each for each in shapes]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=crs)


def saved(name, frame, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of names that a Shapefile cuts short, and the like.
        frame.to_file(name, **options)
    return name


def written(name, text, encoding="utf-8"):
    Path(name).write_text(text, encoding=encoding)
    return name


def raster_file(name, bands, transform=(10, 0, 0, 0, -10, 100), crs="EPSG:32633", **options):
    bands = np.asarray(bands).reshape(-1, *np.shape(bands)[-2:])
    profile = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    profile |= {"driver": "GTiff", "crs": crs, "dtype": bands.dtype} | options
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        affine = transform and rasterio.Affine(*transform)
        with rasterio.open(name, "w", transform=affine, **profile) as file:
            file.write(bands)
    return name


def listed(graph):
    """Each edge as its two labels, or ids, and its weight."""
    ends = [gp.to_numpy(end) for end in (graph.tail, graph.head)]
    ends = [(end if graph.labels is None else graph.labels[end]).tolist() for end in ends]
    return list(zip(*ends, gp.to_numpy(graph.weight).round(6).tolist(), strict=True))


def between(graph, here, there):
    """Two points, or two labels."""
    find = graph.vertices_near if isinstance(here, tuple) else graph.vertices_named
    return gp.to_numpy(gp.distance_matrix(graph, find([here]), find([there]))).item()


def warns(cause):
    return pytest.warns(gp.GpuplanarWarning, match=cause)
