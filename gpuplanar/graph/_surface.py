"""A caller's rasters: their values, their barriers, and where they lie."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument
from gpuplanar.tables._georeference import Georeference, Transform


@dataclass(frozen=True)
class Spacing:
    """Where the cells lie. Left to itself, a cell's centre is at its column and its row."""

    transform: Transform = (1, 0, -0.5, 0, 1, -0.5)
    place: Georeference = Georeference()  # noqa: RUF009


def spacing_of(cell_size: Any, transform: Any, crs: Any, *surfaces: Any) -> Spacing:
    """What the caller says comes before what the ``surfaces`` bring."""
    if cell_size is not None:
        if transform is not None or crs is not None:
            raise ValueError("give cell_size=, or transform= and crs=; a transform has the size")
        return _of_size(cell_size)
    own = [_own_spacing(each) for each in surfaces if _is_placed(each)]
    if transform is None and len(own) > 1 and not _are_alike(*own):
        raise ValueError("cost and elevation lie on different grids; use rio.reproject_match")
    if transform is None and not own:
        if crs is not None:
            raise ValueError("crs= needs transform=, which says where in it the cells lie")
        return Spacing()
    place = own[0].place if own and crs is None else Georeference.of(crs)
    transform = own[0].transform if transform is None else _checked_transform(transform)
    a, b, c, d, e, f = transform
    if cause := place.misfit(np.array([[c + a + b, f + d + e]])):
        raise ValueError(cause)
    return Spacing(transform, place)


def _of_size(cell_size: Any) -> Spacing:
    size = gate.reals(cell_size, "cell_size")
    if size.shape not in ((), (2,)):
        raise ValueError("cell_size must be a number, or (row step, column step)")
    size.refusing(lambda a: (a <= 0) | (a == np.inf), "it must be finite and above 0")
    row, column = np.broadcast_to(size.to_host(), 2).tolist()
    return Spacing((column, 0, -column / 2, 0, row, -row / 2))


def _checked_transform(transform: Any) -> Transform:
    is_affine = hasattr(transform, "to_gdal")
    numbers = (
        gate.reals(tuple(transform) if is_affine else transform, "transform").to_host().ravel()
    )
    if len(numbers) != 6 and numbers[6:].tolist() != [0, 0, 1]:
        raise ValueError("transform must be rasterio's Affine, or its six numbers a to f")
    a, b, c, d, e, f = numbers[:6].tolist()
    if not is_affine and c == e == 0 and b and f:
        raise ValueError("transform is in GDAL's order; convert it with rasterio.Affine.from_gdal")
    if not np.isfinite(numbers).all() or a * e == b * d:
        raise ValueError(f"transform is {(a, b, c, d, e, f)}, whose cells have no finite area")
    return a, b, c, d, e, f


def _is_placed(values: Any) -> bool:
    """Whether it is a DataArray with a grid mapping, which is where rioxarray keeps the place."""
    coords = getattr(values, "coords", {}) if hasattr(values, "dims") else {}
    return any({"crs_wkt", "GeoTransform"} & each.attrs.keys() for each in coords.values())


def _rio(values: Any) -> Any:
    geo_library("rioxarray")  # Importing it gives DataArrays this accessor.
    return values.rio


def _own_spacing(values: Any) -> Spacing:
    rio = _rio(values)
    if values.dims[-2:] != (rio.y_dim, rio.x_dim):
        raise ValueError(f"the raster has the dimensions {values.dims}; transpose it to (y, x)")
    transform = rio.transform()
    # A slice with a stride keeps the transform of the whole, and only its coordinates tell.
    if transform.is_rectilinear and min(rio.shape) > 1 and rio.x_dim in values.coords:
        by_coords = rio.transform(recalc=True)
        transform = transform if np.allclose(by_coords[:6], transform[:6], 1e-6, 0) else by_coords
    return Spacing(tuple(transform)[:6], Georeference.of(rio.crs.to_wkt() if rio.crs else None))


def _are_alike(one: Spacing, other: Spacing) -> bool:
    slack = 1e-3 * max(map(abs, one.transform[:2]))
    is_one_crs = one.place == other.place or None in (one.place.crs, other.place.crs)
    return is_one_crs and np.allclose(one.transform, other.transform, 0, slack)


def surface_of(values: Any, name: str, nodata: Any = None) -> Argument:
    """With NaN for each barrier: what is masked, and what is ``nodata``."""
    scale, offset = 1, 0
    if _is_placed(values):
        nodata = _rio(values).nodata if nodata is None else nodata
        scale, offset = values.attrs.get("scale_factor", 1), values.attrs.get("add_offset", 0)
        values = np.asarray(values[0] if values.shape[:-2] == (1,) else values)
    mask = np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else None
    given = gate.numbers(values if mask is None else values.filled(1), name, ndim=2)
    surface = gate.reals(given.array, name, ndim=2, allow_nan=True)
    if nodata is not None:
        nodata = gate.reals(nodata, "nodata", ndim=0, allow_nan=True).scalar()
        with suppress(OverflowError), np.errstate(over="ignore"):  # As float32 holds -3.4e38.
            nodata = (
                float(given.array.dtype.type(nodata)) if given.array.dtype.kind == "f" else nodata
            )
        surface = surface.changed(lambda array: _blanked(array, array == nodata))
    elif name == "cost" and given.array.dtype == bool and not given.array.all():
        warn(
            "cost is a mask, and False was read as a cost of 0, so paths prefer those cells; give "
            "nodata=False to make them walls, or convert it to numbers"
        )
    if mask is not None:
        surface = surface.changed(lambda array: _blanked(array, mask))
    return surface if (scale, offset) == (1, 0) else surface.changed(lambda a: a * scale + offset)


def _blanked(array: Any, mask: Any) -> Any:
    array = array.copy()
    array[mask] = np.nan
    return array
