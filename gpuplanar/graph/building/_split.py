"""Cutting lines where they cross or touch at one height.

Segments whose boxes overlap are paired. A pair has five candidates for a contact: the point where
they cross, and each end of either. One that is near enough to the other segment cuts both lines.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph.building._lines import Nearness
from gpuplanar.primitives._ids import run_starts

_SEGMENTS_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class _Segments:
    """Those that have a length, line by line. A spot is a segment and a fraction of it."""

    points: Array
    first_point: Array
    line: Array
    step: Array
    scale: Array
    is_first: Array
    is_last: Array

    @staticmethod
    def of(points: Array, owner: Array, nearness: Nearness) -> _Segments:
        step = np.diff(points, axis=0)
        first = np.flatnonzero((np.diff(owner) == 0) & step[:, :2].any(axis=1))
        is_first, scale = run_starts(NUMPY, owner[first]), nearness.place.scale(points[first, :2])
        return _Segments(
            points, first, owner[first], step[first], scale, is_first, np.roll(is_first, -1)
        )

    def at(self, segment: Array, fraction: Array) -> Array:
        start = self.first_point[segment]
        between = self.points[start] + fraction[:, None] * self.step[segment]
        return np.where(fraction[:, None] == 1, self.points[start + 1], between)

    def length(self, segment: Array) -> Array:
        return np.hypot(*(self.step[segment, :2] * self.scale[segment]).T)

    def doubles_back(self, one: Array, other: Array) -> Array:
        bend = (self.step[one, :2] @ [1, 1j]) * (self.step[other, :2] @ [1, -1j])
        return abs(bend.imag) < -1e-6 * bend.real

    def nearest(self, segment: Array, points: Array) -> tuple[Array, Array]:
        """The fraction at which each is nearest to its point, and how near."""
        scale = self.scale[segment]
        offset = (points - self.points[self.first_point[segment]])[:, :2] * scale
        step = self.step[segment, :2] * scale
        fraction = ((offset * step).sum(axis=1) / (step * step).sum(axis=1)).clip(0, 1)
        return fraction, np.hypot(*(offset - fraction[:, None] * step).T)


def split_lines(lines: Array, nearness: Nearness) -> tuple[Array, Array]:
    """The pieces, in the order of the lines and along each; and the line of each piece."""
    shapely = geo_library("shapely")
    points, owner = shapely.get_coordinates(lines, include_z=True, return_index=True)
    segments = _Segments.of(points, owner, nearness)
    segment, fraction = _distinct_cuts(segments, *_contacts(segments, nearness), nearness.rounding)

    # One copy of a cut ends a piece, and one starts the next. At a corner, that is the first copy.
    copies = np.where(fraction == 0, 1, 2)
    before = np.repeat(segments.first_point[segment] + 1, copies)
    starts_a_piece = np.zeros(len(before), bool)
    starts_a_piece[np.cumsum(copies) - 1] = True
    starts_a_piece = np.insert(run_starts(NUMPY, owner), before, starts_a_piece)
    points = np.insert(
        points, before, np.repeat(segments.at(segment, fraction), copies, axis=0), axis=0
    )
    line = np.insert(owner, before, owner[before - 1])[starts_a_piece]
    piece = starts_a_piece.cumsum() - 1
    pieces, is_cut, has_z = lines[line], np.bincount(line)[line] > 1, shapely.has_z(lines)[line]
    for width, is_made in ((2, is_cut & ~has_z), (3, is_cut & has_z)):
        if (used := is_made[piece]).any():
            shapely.linestrings(points[used, :width], indices=piece[used], out=pieces)
    return pieces, line


def meeting_exactly(pieces: Array, junction: Array, ends: Array, nearness: Nearness) -> Array:
    """Two lines round their crossing differently. Such ends move onto their junction."""
    shapely, offset = geo_library("shapely"), (junction - ends[..., :2]).reshape(-1, 2)
    gap = np.hypot(*(offset * nearness.place.scale(junction.reshape(-1, 2))).T)
    moves = ((gap > 0) & (gap <= nearness.rounding)).reshape(-1, 2)
    mended, pieces = np.flatnonzero(moves.any(axis=1)), pieces.copy()
    points, owner = shapely.get_coordinates(pieces[mended], include_z=True, return_index=True)
    bounds = np.searchsorted(owner, np.arange(len(mended) + 1))
    at = np.stack([bounds[:-1], bounds[1:] - 1], axis=1)
    points[at[moves[mended]], :2] = junction[moves]
    pieces[mended] = shapely.set_coordinates(pieces[mended], points)
    return pieces


def _contacts(segments: _Segments, nearness: Nearness) -> tuple[Array, Array]:
    """All spots at which a line meets a line."""
    shapely, start = geo_library("shapely"), segments.points[segments.first_point, :2]
    end, margin = segments.points[segments.first_point + 1, :2], nearness.tolerance / segments.scale
    corners = np.stack([np.minimum(start, end) - margin, np.maximum(start, end) + margin], axis=1)
    tree = shapely.STRtree(boxes := shapely.linestrings(corners))
    spots, short = [(np.empty(0, np.intp), np.empty(0))], []
    for first in range(0, len(boxes), _SEGMENTS_AT_ONCE):
        one, other = tree.query(boxes[first : first + _SEGMENTS_AT_ONCE])
        one = one + first
        is_pair = (abs(one - other) > 1) | (segments.line[one] != segments.line[other])
        is_pair[~is_pair] = segments.doubles_back(one[~is_pair], other[~is_pair])
        one, other = one[is_pair], other[is_pair]
        for here, fraction, there in _candidates(segments, one, other):
            point = segments.at(here, fraction)
            foot, gap = segments.nearest(there, point)
            is_level = nearness.at_one_level(point[:, 2], segments.at(there, foot)[:, 2])
            meets = is_level & (gap <= nearness.rounding)
            spots += [(here[meets], fraction[meets]), (there[meets], foot[meets])]
            is_end = np.where(
                fraction == 0, segments.is_first[here], (fraction == 1) & segments.is_last[here]
            )
            is_end &= (
                is_level
                & (gap <= nearness.tolerance)
                & (segments.line[here] != segments.line[there])
            )
            short.append([x[is_end] for x in (2 * here + (fraction == 1), there, foot, gap)])
    if short and nearness.tolerance > nearness.rounding:
        spots.append(
            _feet_of_ends(segments, nearness, *map(np.concatenate, zip(*short, strict=True)))
        )
    segment, fraction = map(np.concatenate, zip(*spots, strict=True))
    return segment, fraction


def _candidates(segments: _Segments, one: Array, other: Array) -> list[tuple[Array, Array, Array]]:
    """Spots on ``one`` that may be on ``other``. Each pair is listed in both orders."""
    (ax, ay), (bx, by) = segments.step[one, :2].T, segments.step[other, :2].T
    dx, dy, _ = (
        segments.points[segments.first_point[other]] - segments.points[segments.first_point[one]]
    ).T
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        crossing = (dx * by - dy * bx) / (ax * by - ay * bx)
    crosses = (crossing > 0) & (crossing < 1) & (one < other)
    ends = [(one, np.full(len(one), fraction), other) for fraction in (0.0, 1.0)]
    return [(one[crosses], crossing[crosses], other[crosses]), *ends]


def _feet_of_ends(
    segments: _Segments, nearness: Nearness, end: Array, there: Array, foot: Array, gap: Array
) -> tuple[Array, Array]:
    """An end that stops short of a line cuts it once, and not if it can join one of its ends."""
    line = segments.line[there]
    order = np.lexsort((gap, line, end))
    best = order[run_starts(NUMPY, end[order]) | run_starts(NUMPY, line[order])]
    point = segments.at(end[best] // 2, end[best] % 2)
    is_needed = np.ones(len(best), bool)
    for side, name in enumerate(("left", "right")):
        outer = np.searchsorted(segments.line, line[best], name) - side  # type: ignore[call-overload]
        offset = segments.at(outer, np.full(len(best), side)) - point
        is_needed &= np.hypot(*(offset[:, :2] * segments.scale[outer]).T) > nearness.tolerance
    return there[best[is_needed]], foot[best[is_needed]]


def _distinct_cuts(
    segments: _Segments, segment: Array, fraction: Array, rounding: float
) -> tuple[Array, Array]:
    """In order, and none at the end of a line. A cut at a corner has the fraction 0."""
    slack = rounding / segments.length(segment)
    is_at_end = fraction >= 1 - slack
    fraction = np.where(is_at_end | (fraction <= slack), 0.0, fraction)
    segment = (segment + is_at_end) % max(len(segments.line), 1)
    order = np.lexsort((fraction, segment))
    order = order[(fraction[order] > 0) | ~segments.is_first[segment[order]]]
    segment, fraction = segment[order], fraction[order]
    is_new = run_starts(NUMPY, segment) | (np.diff(fraction, prepend=0) > slack[order])
    return segment[is_new], fraction[is_new]
