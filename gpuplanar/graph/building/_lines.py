"""Lines with no ids become edges, which are joined where their ends meet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.primitives._ids import run_starts
from gpuplanar.tables._georeference import Georeference
from gpuplanar.tables._shapes import Corners

# Points that differ by this share of the coordinates' size differ only by rounding.
_ROUNDING = 1e-12
# In metres. Surveyed heights at one junction differ by less than the first, and no tolerance
# joins those that differ by more than the second, as an overpass and its road do.
_ONE_LEVEL, _MOST_IN_A_LEVEL = 0.5, 2.5
# A gap is suspect if it is below so many metres, and below this share of a usual line.
_SUSPECT_METRES, _SUSPECT_SHARE = 1.0, 0.01
_SAMPLE = 1000


@dataclass(frozen=True)
class Nearness:
    """How near two points must be to meet. All are lengths, as the georeference measures them."""

    place: Georeference
    rounding: float
    tolerance: float
    suspect: float
    """Points that are this near and do not meet were probably meant to."""

    @staticmethod
    def among(lines: Array, ends: Array, place: Georeference, tolerance: float) -> Nearness:
        xy = ends[..., :2].reshape(-1, 2)
        rounding = _ROUNDING * abs(xy).max(initial=0) * place.scale(xy[:1]).max(initial=0)
        usual = np.median(place.lengths(lines[:: len(lines) // _SAMPLE + 1])) if len(lines) else 0
        suspect = min(_SUSPECT_METRES / place.metres_in_a_length, _SUSPECT_SHARE * usual)
        suspect = 0 if tolerance else suspect
        return Nearness(place, rounding, max(tolerance, rounding), max(suspect, rounding))

    @property
    def level(self) -> float:
        metres = self.place.metres_in_a_length
        return min(max(_ONE_LEVEL / metres, self.tolerance), _MOST_IN_A_LEVEL / metres)

    def at_one_level(self, heights: Array, others: Array) -> Array:
        """A point with no height is at every level."""
        return ~(abs(heights - others) > self.level)


class JoinedEnds:
    """Where the ``ends`` of lines meet. Vertices are numbered as they first come."""

    def __init__(self, ends: Array, nearness: Nearness) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import KDTree

        self.ends = ends.reshape(-1, 3)
        xy = np.ascontiguousarray(self.ends[:, :2]).view(np.complex128).ravel()
        _, first, point = np.unique(xy, return_index=True, return_inverse=True)
        places = nearness.place.in_space(self.ends[first, :2])
        tree = KDTree(places, balanced_tree=False, compact_nodes=False)
        close = tree.query_pairs(max(nearness.tolerance, nearness.suspect), output_type="ndarray")
        gap = np.linalg.norm(places[close[:, 0]] - places[close[:, 1]], axis=1)
        meets = gap <= nearness.tolerance
        if meets.any():
            links = coo_array((np.ones(meets.sum()), tuple(close[meets].T)), (len(first),) * 2)
            point = connected_components(links, directed=False)[1][point]
        self.near_misses, self.gaps = first[close[~meets]], gap[~meets]
        """Pairs of ends that nearly meet on the map, and how far apart they are."""
        self.stacked = np.empty((0, 2), np.intp)
        """Pairs of ends that meet on the map, one above the other."""
        self._group = self._by_level(point, nearness.level)

    def _by_level(self, point: Array, level: float) -> Array:
        """Ends with no height join the lowest level."""
        height = self.ends[:, 2]
        known = height[np.isfinite(height)]
        if not len(known) or np.ptp(known) <= level:
            return point
        order = np.lexsort((np.nan_to_num(height, nan=-np.inf), point))
        is_first = run_starts(NUMPY, point[order])
        is_above = np.diff(height[order], prepend=0) > level
        above = np.flatnonzero(is_above & ~is_first)
        self.stacked = np.column_stack([order[above - 1], order[above]])
        group = np.empty(len(point), np.intp)
        group[order] = np.cumsum(is_first | is_above) - 1
        return group

    @cached_property
    def first_end(self) -> Array:
        """Of each vertex."""
        first = np.empty(self._group.max(initial=-1) + 1, np.intp)
        first[self._group[::-1]] = np.arange(len(self._group))[::-1]
        return np.sort(first)

    @cached_property
    def vertex(self) -> Array:
        """As (lines, 2)."""
        number = np.empty(len(self.first_end), np.intp)
        number[self._group[self.first_end]] = np.arange(len(number))
        return number[self._group].reshape(-1, 2)


def in_single_parts(lines: Array, nearness: Nearness) -> tuple[Array, Array]:
    """The parts of all lines, and the line of each. Parts that continue each other become one,
    unless another line ends between two of them."""
    shapely = geo_library("shapely")
    if not (shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING).any():
        return lines, np.arange(len(lines))
    if (may_merge := shapely.get_num_geometries(lines) > 1).any():
        parts, line = _parts(lines)
        junctions, line = JoinedEnds(Corners(parts).ends, nearness), np.repeat(line, 2)
        vertex = junctions.vertex.ravel()
        _, own, repeats = np.unique(
            vertex * len(lines) + line, return_inverse=True, return_counts=True
        )
        may_merge[line[(repeats[own] > 1) & (np.bincount(vertex)[vertex] > repeats[own])]] = False
        may_merge[line[junctions.stacked.ravel()]] = False
        lines = lines.copy()
        lines[may_merge] = shapely.line_merge(lines[may_merge], directed=True)
    return _parts(lines)


def _parts(lines: Array) -> tuple[Array, Array]:
    shapely = geo_library("shapely")
    parts, line = shapely.get_parts(lines, return_index=True)
    is_kept = ~shapely.is_empty(parts)
    return parts[is_kept], line[is_kept]


def positions_by_ids(vertex: Array, ends: Array, count: int) -> Array | None:
    """Of each vertex, the end of a line that it is at. None unless all have one.

    A line may be drawn from its head to its tail. So of the two ends of its first line, a vertex
    takes the one that its other lines have too, or else the one that its neighbour leaves.
    """
    xy = np.ascontiguousarray(ends[..., :2]).view(np.complex128).ravel()
    end = np.flatnonzero(np.repeat(np.isfinite(xy).reshape(-1, 2).all(axis=1), 2))
    owner, first = vertex.ravel()[end], np.full(count, -1)
    first[owner[::-1]] = end[::-1]
    if (first < 0).any():
        return None
    drawn, other = xy[first], xy[first ^ 1]
    if (drawn[owner] != xy[end]).any():
        misfit, other_misfit = (
            np.bincount(owner, np.minimum(abs(at - xy[end]), abs(at - xy[end ^ 1])), count)
            for at in (drawn[owner], other[owner])
        )
        is_turned, is_clear = 2 * other_misfit < misfit, 2 * misfit < other_misfit
        there = np.where(is_turned, other, drawn)[vertex.ravel()[first ^ 1]]
        is_turned |= ~is_clear & (abs(there - drawn) < abs(there - other))
        drawn = np.where(is_turned, other, drawn)
    return np.column_stack([drawn.real, drawn.imag])
