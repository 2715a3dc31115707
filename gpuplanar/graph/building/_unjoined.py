"""Looking for lines that were probably meant to meet, and do not."""

from __future__ import annotations

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph.building._lines import JoinedEnds, Nearness
from gpuplanar.primitives._ids import pack_unordered
from gpuplanar.tables._shapes import Corners

# Nothing passes under a lower bridge.
_OVERPASS_METRES = 3
# Testing a vertex against the lines around it is dear, so of many only a share is tested.
_VERTICES_TESTED, _SHARE_TESTED, _CORNERS_TESTED = 2000, 0.02, 50_000


def unjoined(
    lines: Array, corners: Corners, junctions: JoinedEnds, nearness: Nearness, is_split: bool
) -> tuple[int, str] | None:
    """One such line, and what to tell the caller."""
    degree = np.bincount(junctions.vertex.ravel())
    return (
        (None if is_split else _shared_corner(corners, junctions, nearness))
        or _near_ends(junctions, nearness, degree)
        or _doubtful_levels(junctions, nearness, degree)
        or (None if is_split else _loop_in_a_line(lines, junctions, nearness, degree))
        or _end_on_a_line(lines, junctions, nearness, degree, is_split)
    )


def _spot(point: Array) -> str:
    return "({:.10g}, {:.10g})".format(*point[:2])


def _near_ends(junctions: JoinedEnds, nearness: Nearness, degree: Array) -> tuple[int, str] | None:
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


def _doubtful_levels(
    junctions: JoinedEnds, nearness: Nearness, degree: Array
) -> tuple[int, str] | None:
    """At an overpass both roads go on."""
    rise = np.diff(junctions.ends[junctions.stacked, 2]).ravel()
    is_doubtful = rise * nearness.place.metres_in_a_length < _OVERPASS_METRES
    is_doubtful |= (degree[junctions.vertex.ravel()[junctions.stacked]] == 1).any(axis=1)
    if not is_doubtful.any():
        return None
    end = junctions.stacked[is_doubtful.argmax(), 1]
    return end // 2, _at_two_heights(junctions.ends[end], rise[is_doubtful][0])


def _at_two_heights(point: Array, rise: float) -> str:
    return (
        f"a line ends {abs(rise):.3g} {'above' if rise > 0 else 'below'} another at "
        f"{_spot(point)}, and they are not joined; if that is no overpass, give tolerance= for up "
        "to 2.5 m, or drop the heights with shapely.force_2d"
    )


def _touches(point: Array) -> str:
    return (
        f"a line touches this one at {_spot(point)}, where it does not end, and they are not "
        "joined; give split=True to cut lines where they cross or touch"
    )


def _shared_corner(
    corners: Corners, junctions: JoinedEnds, nearness: Nearness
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
    for side, step in ((0, -1), (1, 1)):  # A line may repeat its end.
        run = points[np.clip(pairs + step, 0, len(points) - 1)], points[outer[line][..., side]]
        is_inside &= ~((points[pairs] == run[0]) & (run[0] == run[1]))[..., :2].all(axis=2)
    one, other = (pack_unordered(NUMPY, *junctions.vertex[each].T) for each in line)
    is_suspect = is_inside.any(axis=0) & (one != other) & nearness.at_one_level(*points[pairs, 2])
    is_suspect &= (points[pairs[0], :2] == points[pairs[1], :2]).all(axis=1)
    if not is_suspect.any():
        return None
    first = is_suspect.argmax()
    return line[is_inside[:, first].argmax(), first], _touches(points[pairs[0, first]])


def _some(vertices: Array, most: int) -> Array:
    return vertices[:: len(vertices) // most + 1]


def _loop_in_a_line(
    lines: Array, junctions: JoinedEnds, nearness: Nearness, degree: Array
) -> tuple[int, str] | None:
    """A dead end that runs into its own line, as the turning circle of a street does."""
    shapely = geo_library("shapely")
    end = junctions.first_end[_some(np.flatnonzero(degree == 1), _VERTICES_TESTED)]
    end = end[~shapely.is_simple(lines[end // 2])]
    toward = np.where(end % 2, lines[end // 2], shapely.reverse(lines[end // 2]))
    along = shapely.line_locate_point(
        toward, shapely.points(junctions.ends[end, :2]), normalized=True
    )
    height = shapely.get_z(shapely.line_interpolate_point(toward, along, normalized=True))
    end = end[(along < 1 - 1e-6) & nearness.at_one_level(junctions.ends[end, 2], height)]
    return (end[0] // 2, _touches(junctions.ends[end[0]])) if len(end) else None


def _end_on_a_line(
    lines: Array, junctions: JoinedEnds, nearness: Nearness, degree: Array, is_split: bool
) -> tuple[int, str] | None:
    """For a dead end it counts too if it stops just short, or a little above or below."""
    shapely, most = geo_library("shapely"), _VERTICES_TESTED + int(_SHARE_TESTED * len(lines))
    others = _some(np.flatnonzero((degree > 1) & (not is_split)), _VERTICES_TESTED)
    vertex = np.append(_some(np.flatnonzero(degree == 1), most), others)
    points, is_dead = junctions.ends[junctions.first_end[vertex]], degree[vertex] == 1
    xy, scale = points[:, :2], nearness.place.scale(points[:, :2])
    reach = np.where(is_dead, nearness.suspect, nearness.rounding)
    boxes = shapely.box(*(xy - reach[:, None] / scale).T, *(xy + reach[:, None] / scale).T)
    line, at = shapely.STRtree(boxes).query(lines)
    is_other = (junctions.vertex[line] != vertex[at, None]).all(axis=1)
    line, at = line[is_other], at[is_other]
    is_close = shapely.intersects(boxes[at], lines[line])
    line, at = line[is_close], at[is_close]

    along = shapely.line_locate_point(lines[line], shapely.points(xy[at]))
    feet = shapely.get_coordinates(
        shapely.line_interpolate_point(lines[line], along), include_z=True
    )
    gap, rise = np.hypot(*((xy[at] - feet[:, :2]) * scale[at]).T), points[at, 2] - feet[:, 2]
    # A short dead end is near the lines that its other end joins.
    neighbour = junctions.vertex.ravel()[junctions.first_end[vertex[at]] ^ 1]
    is_joined = (junctions.vertex[line] == neighbour[:, None]).any(axis=1)
    is_level = nearness.at_one_level(points[at, 2], feet[:, 2])
    is_low = is_dead[at] & (abs(rise) * nearness.place.metres_in_a_length < _OVERPASS_METRES)
    found = np.flatnonzero(
        (gap <= np.where(is_joined, nearness.rounding, reach[at])) & (is_level | is_low)
    )
    if not len(found):
        return None
    first = found[gap[found].argmin()]
    if not is_level[first]:
        return line[first], _at_two_heights(points[at[first]], rise[first])
    if gap[first] <= nearness.rounding and not is_split:
        return line[first], _touches(points[at[first]])
    remedy = (
        "end a line there" if gap[first] <= nearness.rounding else "give split=True and tolerance="
    )
    return line[first], (
        f"another line ends {gap[first]:.3g} from this one, at {_spot(points[at[first]])}, and "
        f"they are not joined; to join them {remedy}"
    )
