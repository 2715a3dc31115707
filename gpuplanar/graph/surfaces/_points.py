"""Paths as points, for drawing. A straight edge of a mesh bends where it crosses a side."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import host_for
from gpuplanar.graph._edge_list import Derived, EdgeList, Unfolding
from gpuplanar.graph.surfaces._triangles import measured
from gpuplanar.kernels.planar._unfolding import Triangles, Unfolded, next_corner, unfoldings
from gpuplanar.kernels.support._common import rows
from gpuplanar.primitives._segments import group_by


def points_along(edges: EdgeList, path: Array) -> Array:
    """``path`` and the result are on the host."""
    if edges.coords is None:
        raise ValueError("this graph has no coords; give them when you make it")
    coords = edges.backend.to_host(edges.coords)
    if edges.unfolding is None or len(path) < 2:
        return coords[path]
    step, share, points = _crossings(edges, edges.unfolding, coords, path)
    # Edges were unfolded from their lower ends.
    share = np.where(path[step] < path[step + 1], share, 1 - share)
    order = np.lexsort(
        [np.append(np.zeros(len(path)), 1 + share), np.append(range(len(path)), step)]
    )
    return np.concatenate([coords[path], points])[order]


@Derived
def _mesh_of(edges: EdgeList) -> tuple[Triangles, Array, Array]:
    """With a CSR of the corners at each vertex."""
    assert edges.unfolding
    host, vertex = host_for(edges.backend), edges.unfolding.triangles
    mesh = measured(host, edges.backend.to_host(edges.coords), vertex)
    return mesh, *group_by(host, vertex, edges.num_vertices)


def _crossings(
    edges: EdgeList, unfolding: Unfolding, coords: Array, path: Array
) -> tuple[Array, Array, Array]:
    """For each, its step, how far along that it is, and its position."""
    mesh, offsets, corners = _mesh_of(edges)
    low, high = np.minimum(path[:-1], path[1:]), np.maximum(path[:-1], path[1:])
    step_of, at = rows(offsets, low)
    corner = corners[at]
    # A step along a side crosses nothing, even if there is another way round.
    is_side = (mesh.vertex.reshape(-1, 3)[corner // 3] == high[step_of, None]).any(axis=1)
    crosses = ~np.isin(step_of, step_of[is_side])
    step_of, levels = step_of[crosses], list(unfoldings(corner[crosses], mesh, unfolding.depth))
    depth, at, step, end = _shortest(levels, mesh, step_of, high)
    found = []
    for level in reversed(range(len(levels))):
        these = np.flatnonzero(depth >= level)
        side = levels[level].openings.at(at[these])
        at[these], start = side.before, side.start / end[these]
        ahead = side.ahead * mesh.side[side.corner] / end[these]
        part = np.clip(-start.imag / ahead.imag, 0, 1)
        ends = (
            mesh.vertex[next_corner(side.corner)],
            mesh.vertex[next_corner(next_corner(side.corner))],
        )
        here, there = coords[side.start_vertex], coords[ends[0] ^ ends[1] ^ side.start_vertex]
        found.append(
            (step[these], (start + part * ahead).real, here + part[:, None] * (there - here))
        )
    step, share, points = map(np.concatenate, zip(*found, strict=True))
    return step, share, points


def _shortest(levels: list[Unfolded], mesh: Triangles, step_of: Array, high: Array) -> list[Array]:
    """The best sight of each step's end: its depth, its position there, its step and place."""
    found = []
    for depth, (openings, tip, place, is_seen) in enumerate(levels):
        step = step_of[openings.owner]
        at = np.flatnonzero(is_seen & (mesh.vertex[tip] == high[step]))
        found.append((np.full(len(at), depth), at, step[at], place[at]))
    *_, step, place = sights = list(map(np.concatenate, zip(*found, strict=True)))
    order = np.lexsort([abs(place), step])
    best = order[np.unique(step[order], return_index=True)[1]]
    return [each[best] for each in sights]
