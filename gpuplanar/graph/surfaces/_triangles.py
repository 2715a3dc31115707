"""The triangles of a mesh, and what unfolding must know of them. All of this is on the host."""

from __future__ import annotations

import math

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import Polygons
from gpuplanar.kernels.planar._ears import Outlines, clip_ears
from gpuplanar.kernels.planar._unfolding import Triangles
from gpuplanar.primitives._ids import run_starts
from gpuplanar.primitives._segments import group_by


def unit_of(coords: Array) -> float:
    """A power of two near their size. In that unit, no square overflows or vanishes."""
    return 2.0 ** min(max(math.frexp(abs(coords).max(initial=0))[1], -1000), 1000)


def in_space(coords: Array) -> Array:
    """A row for each of three axes, in their unit."""
    axes = np.zeros((3, len(coords)))
    axes[: coords.shape[1]] = coords.T / unit_of(coords)
    return axes


def triangulated(host: Backend, coords: Array, polygons: Polygons) -> Array:
    """The vertices of each triangle, three by three. One that is repeated is listed once."""
    corners, sizes = polygons.corners, np.diff(polygons.offsets)
    if len(corners) > 3 * len(sizes):
        triples = np.empty((len(corners) - 2 * len(sizes), 3), np.int32)
        following = polygons.next_corner(host)
        outlines = _outlines(in_space(coords)[:, corners], polygons.offsets, following)
        clip_ears.launch(host, len(sizes), outlines, following, triples)
        corners = corners.take(triples.ravel())
    a, b, c = corners.reshape(-1, 3).T
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    middle = a ^ b ^ c ^ low ^ high
    order, starts = sorted_by(host, len(coords), low, middle, high)
    kept = order[starts & ((low < middle) & (middle < high)).take(order)]
    return np.stack([each.take(kept) for each in (low, middle, high)], axis=1).ravel()


def _outlines(points: Array, offsets: Array, following: Array) -> Outlines:
    """Each polygon, seen along the axis that is nearest to its normal."""
    polygon = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    points = points - points[:, offsets[polygon]]
    normal = np.add.reduceat(_cross(points, points[:, following]), offsets[:-1], axis=1)
    axis, corner = abs(normal).argmax(axis=0)[polygon], np.arange(len(polygon))
    x, y = (points[(axis + step) % 3, corner] for step in (1, 2))
    return Outlines(offsets, x, np.where(normal[axis, polygon] < 0, -y, y))


def measured(host: Backend, coords: Array, vertex: Array) -> Triangles:
    """In the unit of the coordinates. Heights come from areas, which keeps slivers accurate."""
    corners, axes = vertex.reshape(-1, 3).T.copy(), in_space(coords)
    points = [axes.take(each, axis=1) for each in corners]
    sides = [points[at - 1] - points[at - 2] for at in range(3)]
    side, along = np.empty((2, corners.shape[1], 3))
    for at in range(3):
        side[:, at], along[:, at] = (
            np.sqrt(_dot(sides[at], sides[at])),
            -_dot(sides[at], sides[at - 1]),
        )
    normal, divisor = _cross(sides[0], sides[1]), np.where(side > 0, side, np.inf)
    height = np.sqrt(_dot(normal, normal))[:, None] / divisor
    twin = _twins(host, len(coords), vertex)
    return Triangles(vertex, twin, side.ravel(), (along / divisor).ravel(), height.ravel())


def ends_of_sides(vertex: Array) -> tuple[Array, Array]:
    """The lower and the higher vertex of each corner's side."""
    triples = vertex.reshape(-1, 3)
    return triples[:, [1, 0, 0]].ravel(), triples[:, [2, 2, 1]].ravel()


def _twins(host: Backend, vertices: int, vertex: Array) -> Array:
    order, starts = sorted_by(host, vertices, *ends_of_sides(vertex))
    following, twin = np.roll(order, -1), np.empty_like(order)
    following[np.roll(starts, -1)] = order[starts]
    twin[order] = following
    return twin


def sorted_by(backend: Backend, bound: int, *keys: Array) -> tuple[Array, Array]:
    """The stable order by ids below ``bound``, the first key first; and where its runs start."""
    order = group_by(backend, keys[-1], bound)[1]
    for key in reversed(keys[:-1]):
        order = order.take(group_by(backend, key.take(order), bound)[1])
    starts = backend.xp.zeros(len(order), bool)
    for key in keys:
        starts |= run_starts(backend, key.take(order))
    return order, starts


def _dot(a: Array, b: Array) -> Array:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Array, b: Array) -> Array:
    return np.stack([a[at - 2] * b[at - 1] - a[at - 1] * b[at - 2] for at in range(3)])
