"""Edge lists of polygon meshes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for, first_set, refuse_where
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._edge_list import EdgeList, Polygons
from gpuplanar.primitives._ids import (
    ids,
    interleave,
    mask_of,
    ordered_integers,
    run_starts,
    simple_edges,
)
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._union_find import lowest_connected


def from_mesh(vertices: Any, faces: Any, merge: bool | None, backend: str | None) -> EdgeList:
    vertices = gate.coordinates(vertices, "vertices")
    offsets, corners = _checked_faces(faces, len(vertices))
    on = backend_for(backend, vertices, corners)
    with on.activate():
        polygons = Polygons(on.asarray(offsets, np.int64), corners.copied_to(on, np.int32))
        return mesh_edges(on, vertices.copied_to(on), polygons, ids(on, 0), merge)


def mesh_edges(
    on: Backend, coords: Array, polygons: Polygons, segments: Array, merge: bool | None
) -> EdgeList:
    """``segments`` has the two ends of each edge that is in no polygon, one after the other."""
    xp, n = on.xp, len(coords)
    if merge:
        first = _first_at_each_position(on, coords)
        polygons = replace(polygons, corners=first.take(polygons.corners))
        segments = xp.concatenate([first.take(segments), interleave(on, first, ids(on, n))])
    here = xp.concatenate([polygons.corners, segments[::2]])
    there = xp.concatenate([polygons.corners.take(polygons.next_corner(on)), segments[1::2]])
    tail, head = simple_edges(on, here, there)
    length = xp.zeros(len(tail))
    for axis in range(coords.shape[1]):
        along = coords[:, axis].copy()
        length = xp.hypot(length, along.take(tail) - along.take(head))
    edges = EdgeList(on, n, tail, head, length, False, coords, polygons=polygons)
    if merge is None and _may_repeat(on, coords):
        _warn_of_seams(edges)
    return edges


def _may_repeat(on: Backend, coords: Array) -> bool:
    """Sorting one hash of each position is far quicker than sorting by every coordinate."""
    key = on.xp.zeros(len(coords), np.int64)
    for axis in range(coords.shape[1]):
        key = (key ^ ordered_integers(coords[:, axis])) * 0x2545F4914F6CDD1D
        key ^= key >> 29
    return not on.item(run_starts(on, on.xp.sort(key)).all())


def _first_at_each_position(on: Backend, coords: Array) -> Array:
    order, starts = ids(on, len(coords)), on.xp.zeros(len(coords), bool)
    for axis in range(coords.shape[1]):
        order = order.take(on.xp.argsort(coords[:, axis].take(order), kind="stable"))
    for axis in range(coords.shape[1]):
        starts |= run_starts(on, coords[:, axis].take(order))
    first = on.xp.empty(len(coords), np.int32)
    first[order] = order.take(on.nonzero(starts)).take(starts.cumsum() - 1)
    return first


def _warn_of_seams(edges: EdgeList) -> None:
    """Of vertices in use that share a position, and that no edges of length 0 join."""
    on, n = edges.on, edges.num_vertices
    free = on.nonzero(edges.weight == 0)
    group = lowest_connected(on, edges.tail.take(free), edges.head.take(free), n)
    is_used, position = mask_of(on, edges.origins(), n), _first_at_each_position(on, edges.coords)
    first_group = by_key(on, on.xp.where(is_used, position, -1), group, n, "min").take(position)
    is_apart = is_used & (group != first_group)
    if at := first_set(on, is_apart):
        warn(
            f"{on.item(is_apart.sum()):,} vertices of the mesh repeat the position of another, "
            f"such as {tuple(on.to_host(edges.coords[at]).tolist())}, and no path crosses such a "
            "seam; give merge=True to join them, or merge=False to keep them apart"
        )


def _checked_faces(faces: Any, num_vertices: int) -> tuple[Array, Argument]:
    if isinstance(faces, list | tuple) and all(hasattr(face, "__len__") for face in faces):
        sizes = np.array([len(face) for face in faces], np.int64)
        if len(faces) == 0 or sizes.min() < sizes.max():
            refuse_where(
                NUMPY, sizes < 3, sizes, "the size of faces", "a face has 3 corners or more"
            )
            corners = [corner for face in faces for corner in face]
            return np.append(0, np.cumsum(sizes)), gate.vertex_ids(
                corners, "the corners of faces", num_vertices
            )
    faces = gate.vertex_ids(faces, "faces", num_vertices, ndim=2)
    if faces.shape[1] < 3:
        raise ValueError(f"faces has shape {faces.shape}; a face has 3 corners or more")
    _warn_of_counts(faces)
    return np.arange(len(faces) + 1) * faces.shape[1], faces.changed(lambda array: array.ravel())


def _warn_of_counts(faces: Argument) -> None:
    """VTK starts each face with the number of its corners. A fan around that vertex looks alike."""
    count = faces.shape[1] - 1
    if count >= 3 and len(faces) > 1 and (faces.array[:, 0] == count).all():
        cause = (
            f"each row of faces starts with {count}, as VTK counts the corners; give faces[:, 1:]"
        )
        if (faces.array[:, 1:] == count).any():
            raise ValueError(cause)
        warn(f"{cause}, or if all faces do share vertex {count}, start one at another corner")
