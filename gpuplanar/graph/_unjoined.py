"""Looking for lines that were probably meant to meet, and do not."""

from __future__ import annotations

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._lines import Junctions, Nearness
from gpuplanar.primitives._ids import pack_unordered
from gpuplanar.tables._shapes import Corners

# Nothing passes under a lower bridge, and a drop that is higher comes from a missing height.
_OVERPASS_METRES = 3, 100
# Testing a vertex against the lines around it is dear, so of many only a share is tested.
_VERTICES_TESTED, _SHARE_TESTED, _CORNERS_TESTED = 2000, 0.02, 50_000


def unjoined(
    lines: Array, corners: Corners, junctions: Junctions, nearness: Nearness, is_split: bool
) -> tuple[int, str] | None:
    """One such line, and what to tell the caller."""
    degree = np.bincount(junctions.vertex.ravel())
    return (
        (None if is_split else _shared_corner(corners, junctions, nearness))
        or _near_ends(junctions, nearness, degree)
        or _doubtful_levels(junctions, nearness)
        or _end_on_a_line(lines, junctions, nearness, degree, is_split)
    )


def _spot(point: Array) -> str:
    return "({:.10g}, {:.10g})".format(*point[:2])


def _near_ends(junctions: Junctions, nearness: Nearness, degree: Array) -> tuple[int, str] | None:
    """Two junctions may well be close, so one of the two must be a dead end, or the gap tiny."""
    ends, gaps = junctions.near_misses, junctions.gaps
    one, other = junctions.vertex.ravel()[ends.T]
    is_suspect = (np.minimum(degree[one], degree[other]) == 1) | (gaps < nearness.suspect / 100)
    is_suspect &= (one != other) & nearness.at_one_level(*junctions.ends[ends.T, 2])
    if is_suspect.any():
        edges = pack_unordered(NUMPY, *junctions.vertex.T)
        is_suspect &= ~np.isin(pack_unordered(NUMPY, one, other), edges)
    if not is_suspect.any():
        return None
    end, gap = ends[is_suspect][0].max(), gaps[is_suspect][0]
    return end // 2, (
        f"this line ends {gap:.3g} from the end of another, at {_spot(junctions.ends[end])}, and "
        f"they are not joined; {is_suspect.sum():,} such gap(s) close with "
        f"tolerance={1.1 * gaps[is_suspect].max():.2g}"
    )


def _doubtful_levels(junctions: Junctions, nearness: Nearness) -> tuple[int, str] | None:
    rise = np.diff(junctions.ends[junctions.stacked, 2]).ravel()
    is_doubtful = (rise < _OVERPASS_METRES[0]) | (rise > _OVERPASS_METRES[1])
    if not is_doubtful.any() or nearness.tolerance > nearness.rounding:
        return None
    end = junctions.stacked[is_doubtful.argmax(), 1]
    return end // 2, (
        f"this line ends {rise[is_doubtful][0]:.3g} above another at {_spot(junctions.ends[end])}, "
        "and they are not joined; if that is no overpass, give tolerance=, or drop the heights"
    )


def _touches(point: Array) -> str:
    return (
        f"another line touches this one at {_spot(point)}, where it does not end, and they are not "
        "joined; give split=True to cut lines where they cross or touch"
    )


def _shared_corner(
    corners: Corners, junctions: Junctions, nearness: Nearness
) -> tuple[int, str] | None:
    """A street that is drawn once for each direction shares all its corners, and is not meant."""
    points, outer = corners.points, corners.outer
    if len(points) == outer.size:
        return None
    is_listed = np.ones(len(points), bool)
    is_listed[outer] = False
    is_listed[outer.ravel()[junctions.first_end]] = True
    x, y = ((points[:, axis] + 0.0).view(np.uint64) for axis in (0, 1))
    key = ((x ^ (x >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15) + y)[is_listed]
    ordered = np.sort(key)
    if not len(at := np.flatnonzero(ordered[1:] == ordered[:-1])):
        return None
    at = at[:: len(at) // _CORNERS_TESTED + 1]
    pairs = np.flatnonzero(is_listed)[np.argsort(key)[np.stack([at, at + 1])]]
    line = np.searchsorted(outer[:, 1], pairs)
    is_inside = (pairs[..., None] != outer[line]).all(axis=2)
    one, other = (pack_unordered(NUMPY, *junctions.vertex[each].T) for each in line)
    is_suspect = is_inside.any(axis=0) & (one != other) & nearness.at_one_level(*points[pairs, 2])
    is_suspect &= (points[pairs[0], :2] == points[pairs[1], :2]).all(axis=1)
    if not is_suspect.any():
        return None
    first = is_suspect.argmax()
    return line[is_inside[:, first].argmax(), first], _touches(points[pairs[0, first]])


def _end_on_a_line(
    lines: Array, junctions: Junctions, nearness: Nearness, degree: Array, is_split: bool
) -> tuple[int, str] | None:
    """Dead ends are tested first, and for them it counts if they stop just short."""
    shapely, most = geo_library("shapely"), _VERTICES_TESTED + int(_SHARE_TESTED * len(lines))
    kinds = [np.flatnonzero(degree == 1), np.flatnonzero((degree > 1) & (not is_split))]
    vertex = np.concatenate(
        [
            each[:: len(each) // share + 1]
            for each, share in zip(kinds, (most, _VERTICES_TESTED), strict=True)
        ]
    )
    points = junctions.ends[junctions.first_end[vertex]]
    scale = nearness.place.scale(points[:, :2]).max(axis=1)
    reach = np.where(degree[vertex] == 1, nearness.suspect, nearness.rounding) / scale
    boxes = shapely.box(*(points[:, :2].T - reach), *(points[:, :2].T + reach))
    line, at = shapely.STRtree(boxes).query(lines)
    is_other = (junctions.vertex[line] != vertex[at, None]).all(axis=1)
    # A short dead end is near the lines that its other end joins.
    neighbour = junctions.vertex.ravel()[junctions.first_end[vertex[at]] ^ 1]
    is_joined = (junctions.vertex[line] == neighbour[:, None]).any(axis=1)
    line, at, is_joined = line[is_other], at[is_other], is_joined[is_other]
    spots = shapely.points(points[:, :2])[at]
    gap = shapely.distance(spots, lines[line])
    is_near = gap <= np.where(is_joined, nearness.rounding / scale[at], reach[at])
    line, at, gap = line[is_near], at[is_near], gap[is_near] * scale[at[is_near]]
    foot = shapely.line_interpolate_point(
        lines[line], shapely.line_locate_point(lines[line], spots[is_near])
    )
    found = np.flatnonzero(nearness.at_one_level(points[at, 2], shapely.get_z(foot)))
    if not len(found):
        return None
    first = found[gap[found].argmin()]
    if gap[first] <= nearness.rounding:
        return line[first], _touches(points[at[first]])
    return line[first], (
        f"another line ends {gap[first]:.3g} from this one, at {_spot(points[at[first]])}, and "
        "they are not joined; to join them give split=True and tolerance="
    )
