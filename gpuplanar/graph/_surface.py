"""A caller's rasters: their values, their barriers, and where they lie."""

from __future__ import annotations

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
    is_told = transform is not None and crs is not None
    own = [] if is_told else [_own_spacing(each) for each in surfaces if _is_placed(each)]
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
    given = gate.reals(tuple(transform) if is_affine else transform, "transform")
    numbers = given.to_host().ravel()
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
    if values.dims[-1] in ("y", "lat", "latitude"):
        raise ValueError(f"the raster has the dimensions {values.dims}; transpose it to (y, x)")
    return values.copy(deep=False).rio.set_spatial_dims(*values.dims[:-3:-1]).rio


def _own_spacing(values: Any) -> Spacing:
    """A slice keeps the transform of the whole, so the centres of its cells count for more."""
    rio, (rows, columns) = _rio(values), values.dims[-2:]
    transform = np.reshape(tuple(rio.transform())[:6], (2, 3))
    for axis, names in zip(transform, ((columns, "xc"), (rows, "yc")), strict=True):
        for centres in (values.coords[name] for name in names if name in values.coords):
            lines = (centres.isel({each: 0}, missing_dims="ignore") for each in (rows, columns))
            _fit(axis, [np.asarray(line, float).ravel() for line in lines])
    crs = rio.crs.to_wkt() if rio.crs else None
    return Spacing(tuple(transform.ravel().tolist()), Georeference.of(crs))


def _fit(axis: Any, centres: list[Any]) -> None:
    """Correct one line of a transform by the centres along the first row and the first column."""
    gaps = list(map(np.diff, centres))
    steps = [gap.mean() if len(gap) else old for gap, old in zip(gaps, axis[:2], strict=True)]
    slack = 0.01 * max(map(abs, steps))
    if any(len(gap) and np.ptp(gap) > 10 * slack for gap in gaps):
        raise ValueError("the cells of the raster are not evenly spaced; resample it")
    fitted = np.array([*steps, centres[0][0] - sum(steps) / 2])
    if not np.allclose(fitted, axis, 0, slack / 10):
        axis[:] = fitted


def _are_alike(one: Spacing, other: Spacing) -> bool:
    slack = 1e-3 * max(map(abs, one.transform[:2]))
    is_one_crs = one.place == other.place or None in (one.place.crs, other.place.crs)
    return is_one_crs and np.allclose(one.transform, other.transform, 0, slack)


def surface_of(values: Any, name: str, nodata: Any = None) -> Argument:
    """With NaN for each barrier: what is masked, and what is ``nodata``."""
    scale, offset = 1, 0
    if _is_placed(values):
        geo_library("rioxarray")
        nodata = values.rio.nodata if nodata is None else nodata
        scale, offset = values.attrs.get("scale_factor", 1), values.attrs.get("add_offset", 0)
        # Arithmetic keeps the attributes, even if it has applied them, and drops the encoding.
        if (scale, offset) != (1, 0) and values.dtype.kind == "f" and not values.encoding:
            warn(f"{name} was computed, so its scale_factor was not applied; apply it, and drop it")
            scale, offset = 1, 0
        values = np.asarray(values[0] if values.shape[:-2] == (1,) else values)
    mask = np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else None
    given = gate.numbers(values if mask is None else values.filled(1), name, ndim=2)
    surface = gate.reals(given.array, name, ndim=2, allow_nan=True)
    if nodata is not None:
        nodata = gate.reals(nodata, "nodata", ndim=0, allow_nan=True).scalar()
        if given.dtype.kind == "f":  # float32 holds another number than -3.4e38.
            with np.errstate(over="ignore"):
                nodata = float(given.dtype.type(nodata))
        surface = surface.changed(lambda array: _blanked(array, array == nodata))
        if surface.array.size > 1 and (given.array == nodata).all():
            warn(f"every cell of {name} is nodata, which is {nodata:g}; give nodata=float('nan')")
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
