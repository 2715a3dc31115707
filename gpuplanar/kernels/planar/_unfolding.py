"""Twins of ``unfolding.cu``. They unfold one depth at a time, and a point is a complex number."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant

DEEPEST = constant("planar/unfolding.cu", "kDeepest")
_MOST_TRIANGLES = constant("planar/unfolding.cu", "kMostTriangles")
_CORNERS_AT_ONCE = 1 << 15


@dataclass(frozen=True)
class Triangles:
    vertex: Array
    twin: Array
    side: Array
    along: Array
    height: Array


@dataclass(frozen=True)
class Sights:
    tail: Array
    head: Array
    squared: Array
    size: Array

    @property
    def capacity(self) -> int:
        return len(self.tail)


class Openings(NamedTuple):
    """``owner`` is a position among the corners that look, and ``before`` one a depth earlier."""

    left: Array
    right: Array
    start: Array
    ahead: Array
    corner: Array
    start_vertex: Array
    owner: Array
    before: Array

    def at(self, which: Array) -> Openings:
        return Openings(*(each[which] for each in self))


class Unfolded(NamedTuple):
    """The triangles of one depth: how each was entered, and where its ``tip`` lies."""

    openings: Openings
    tip: Array
    place: Array
    is_seen: Array


def next_corner(corner: Array) -> Array:
    return corner + 1 - 3 * (corner % 3 == 2)


def _turns_left(a: Array, b: Array) -> Array:
    return a.real * b.imag - a.imag * b.real > 2.0**-32 * abs(a.real * b.real + a.imag * b.imag)


def _turned(ahead: Array, forward: Array, outward: Array) -> Array:
    """Spelled out, since NumPy's complex product may round otherwise."""
    return (
        forward * ahead.real
        - outward * ahead.imag
        + 1j * (forward * ahead.imag + outward * ahead.real)
    )


def _entered(mesh: Triangles, at: Openings, room: Array) -> tuple[Openings, Array]:
    """Each opening once for each triangle beyond it, with its tip. ``room`` is by owner."""
    at = at.at((mesh.side[at.corner] > 0) & _turns_left(at.right, at.left))
    side = mesh.side[at.corner]
    at = at._replace(ahead=at.ahead.real / side + 1j * (at.ahead.imag / side))
    which, tip, found = np.arange(len(side)), at.corner, list[tuple[Array, Array]]()
    while not found or len(which):
        tip = mesh.twin[tip]
        goes_on = (tip != at.corner[which]) & (room[at.owner[which]] > 0)
        found.append((which := which[goes_on], tip := tip[goes_on]))
        np.subtract.at(room, at.owner[which], 1)
    which, tip = map(np.concatenate, zip(*found, strict=True))
    return at.at(which), tip


def unfoldings(corners: Array, mesh: Triangles, depth: int) -> Iterator[Unfolded]:
    first, owner = -mesh.along[corners] + 1j * mesh.height[corners], np.arange(len(corners))
    ends = first.real, first.real + mesh.side[corners]
    lift = np.maximum(first.imag, 2.0**-30 * np.minimum(-ends[0], ends[1]))
    left, right, ahead = ends[0] + 1j * lift, ends[1] + 1j * lift, mesh.side[corners] + 0j
    at = Openings(
        left, right, first, ahead, corners, mesh.vertex[next_corner(corners)], owner, owner
    )
    room = np.full(len(corners), _MOST_TRIANGLES)
    for _ in range(depth):
        at, tip = _entered(mesh, at, room)
        after, side, height = next_corner(tip), mesh.side[tip], mesh.height[tip]
        is_along = mesh.vertex[after] == at.start_vertex
        along = np.where(is_along, mesh.along[tip], side - mesh.along[tip])
        to_tip = _turned(at.ahead, along, height)
        place = at.start + to_tip
        is_right_of_left = _turns_left(place, at.left)
        is_left_of_right = _turns_left(at.right, place)
        yield Unfolded(at, tip, place, is_right_of_left & is_left_of_right)
        at, last = at._replace(before=np.arange(len(tip))), next_corner(after)
        on_the_right = at._replace(
            left=np.where(is_right_of_left, place, at.left),
            start=place,
            ahead=_turned(at.ahead, side - along, -height),
            corner=np.where(is_along, after, last),
            start_vertex=mesh.vertex[tip],
        )
        on_the_left = at._replace(
            right=np.where(is_left_of_right, place, at.right),
            ahead=to_tip,
            corner=np.where(is_along, last, after),
        )
        both = on_the_right.at(is_left_of_right), on_the_left.at(is_right_of_left)
        at = Openings(*map(np.append, *both))


@Kernel
def list_sights(corners: int, mesh: Triangles, depth: int, sights: Sights) -> None:
    for first in range(0, corners, _CORNERS_AT_ONCE):
        these = np.arange(first, min(first + _CORNERS_AT_ONCE, corners))
        for at, tip, place, is_seen in unfoldings(these, mesh, depth):
            tail, head = mesh.vertex[these[at.owner]], mesh.vertex[tip]
            kept = np.flatnonzero(is_seen & (tail < head))
            run = slice(sights.size[0], sights.size[0] + len(kept))
            sights.size[0], place = run.stop, place[kept]
            if run.stop <= sights.capacity:
                sights.tail[run], sights.head[run] = tail[kept], head[kept]
                sights.squared[run] = place.real * place.real + place.imag * place.imag
