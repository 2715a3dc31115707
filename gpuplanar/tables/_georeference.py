"""Where on earth coordinates lie: their CRS, lengths on the ground, and nearness."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array

Transform = tuple[float, ...]
"""Rasterio's ``a`` to ``f``: a cell's corner is (a column + b row + c, d column + e row + f)."""

_EARTH_RADIUS = 6_371_009.0
_WGS84 = re.compile(r"(?i)(\+init=)?epsg:4326|ogc:crs84")  # Known without pyproj.


def could_be_degrees(xy: Array) -> bool:
    return not ((abs(xy[..., 0]) > 360) | (abs(xy[..., 1]) > 90)).any()


@dataclass(frozen=True)
class Georeference:
    """Lengths are in metres on the ground where the CRS ``is_distorted``, and else in its unit."""

    crs: str | None = None

    @staticmethod
    def of(crs: Any) -> Georeference:
        """From what pyproj reads. It keeps the code, if the CRS is just that, or else all of it."""
        if crs is None or (isinstance(crs, str) and crs == LON_LAT.crs):
            return Georeference(crs)
        pyproj = geo_library("pyproj")
        try:
            crs = pyproj.CRS.from_user_input(crs)
        except pyproj.exceptions.CRSError:
            raise ValueError(f"crs is {crs!r}; give one such as 'EPSG:4326'") from None
        if crs.name.startswith("Undefined"):  # As a GeoPackage says that it has none.
            return Georeference()
        code = crs.to_authority(min_confidence=100)
        return Georeference(":".join(code) if code else crs.to_wkt())

    @cached_property
    def _parsed(self) -> Any:
        return geo_library("pyproj").CRS(self.crs)

    @cached_property
    def is_geographic(self) -> bool:
        return bool(self.crs and (_WGS84.fullmatch(self.crs) or self._parsed.is_geographic))

    @cached_property
    def is_distorted(self) -> bool:
        """Lon/lat and Web Mercator, in which a unit is no fixed length."""
        if self.crs is None or self.is_geographic:
            return self.crs is not None
        return "Popular Visualisation" in self._parsed.to_wkt()  # EPSG's name for its method.

    @property
    def metres_in_a_length(self) -> float:
        is_metric = self.crs is None or self.is_distorted
        return 1.0 if is_metric else self._parsed.axis_info[0].unit_conversion_factor

    def converted(self, xy: Array, given: Georeference) -> Array:
        """Points of another georeference in this one, if both have a CRS."""
        if None in (self.crs, given.crs) or self == given:
            return xy
        change = geo_library("pyproj").Transformer.from_crs(given.crs, self.crs, always_xy=True)
        return np.column_stack(change.transform(xy[:, 0], xy[:, 1]))

    def degrees(self, xy: Array) -> Array:
        if _WGS84.fullmatch(self.crs or ""):
            return xy
        geodetic = self._parsed.geodetic_crs
        unit = np.degrees(geodetic.axis_info[0].unit_conversion_factor)  # It may be grads.
        plain = xy if self.is_geographic else Georeference(geodetic.to_wkt()).converted(xy, self)
        return round(unit, 12) * plain

    def misfit(self, xy: Array) -> str:
        """What is wrong, if these cannot be coordinates of this CRS."""
        if not self.is_geographic or could_be_degrees(self.degrees(xy) / 1.01):
            return ""
        return f"its coordinates are not degrees, as {self.crs:.40} needs; give its own with crs="

    def distances(self, here: Array, there: Array) -> Array:
        if not self.is_distorted:
            return np.hypot(*(there - here).T)
        ends = (self.degrees(xy).clip((-np.inf, -90), (np.inf, 90)).T for xy in (here, there))
        return np.asarray(self._parsed.get_geod().inv(*next(ends), *next(ends))[2])

    def lengths(self, lines: Array) -> Array:
        shapely = geo_library("shapely")
        if not self.is_distorted:
            return shapely.length(lines)
        parts, line = lines, np.arange(len(lines))
        if (shapely.get_num_geometries(lines) > 1).any():
            parts, line = shapely.get_parts(lines, return_index=True)
        points, part = shapely.get_coordinates(parts, return_index=True)
        metres = np.asarray(self._parsed.get_geod().line_lengths(*self.degrees(points).T))
        within = np.diff(part) == 0
        length = np.bincount(line[part[1:][within]], metres[within], len(lines))
        return np.where(shapely.is_missing(lines), np.nan, length)

    def steps(self, transform: Transform, rows: int, moves: Any) -> Array:
        """For each row of a raster, the length of each move (down, right) from one of its cells."""
        a, b, _, d, e, f = transform
        steps = [(a * j + b * i, d * j + e * i) for i, j in moves]
        if not self.is_distorted:
            return np.tile([math.hypot(*step) for step in steps], (rows, 1))
        here = np.column_stack([np.zeros(rows), d / 2 + e * (np.arange(rows) + 0.5) + f])
        return np.column_stack([self.distances(here, here + step) for step in steps])

    def goes_round(self, transform: Transform, columns: int) -> bool:
        """Whether the rows of a raster are whole parallels, to within a tenth of a cell."""
        a, b, _, d, _, f = transform
        if b or d or not self.is_distorted:
            return False
        west, east = self.degrees(np.array([[0, f], [a / 4, f]]))[:, 0]
        cell = 4 * abs(east - west)
        return bool(abs(cell * columns - 360) < cell / 10)

    def in_space(self, coords: Array) -> Array:
        """Points between which straight lines measure nearness. On the globe those are chords."""
        if not self.is_distorted:
            return coords
        lon, lat = np.radians(self.degrees(coords[:, :2])).T
        around = _EARTH_RADIUS * np.cos(lat) * np.exp(1j * lon)
        return np.column_stack([around.real, around.imag, _EARTH_RADIUS * np.sin(lat)])

    def scale(self, xy: Array) -> Array:
        """The length of a unit of x, and of y, at each point."""
        if not self.is_distorted:
            return np.ones((len(xy), 2))
        step = 1e-5 if self.is_geographic else 1.0
        here, moved = self.in_space(xy), (self.in_space(xy + each) for each in step * np.eye(2))
        lengths = np.column_stack([np.linalg.norm(there - here, axis=1) for there in moved])
        return np.maximum(lengths / step, 1e-6)  # A degree of longitude is nothing at a pole.


LON_LAT = Georeference("EPSG:4326")
