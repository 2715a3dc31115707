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
from gpuplanar.graph.surfaces._unfold import unfolded
from gpuplanar.kernels.planar._unfolding import DEEPEST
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


def from_mesh(
    vertices: Any, faces: Any, merge: bool | None, unfold: int, backend: str | None
) -> EdgeList:
    unfold = checked_unfold(unfold)
    vertices = gate.coordinates(vertices, "vertices")
    offsets, corners = _checked_faces(faces, len(vertices))
    chosen = backend_for(backend, vertices, corners)
    with chosen.activate():
        polygons = Polygons(chosen.asarray(offsets, np.int64), corners.copied_to(chosen, np.int32))
        return mesh_edges(
            chosen, vertices.copied_to(chosen), polygons, ids(chosen, 0), merge, unfold
        )


def checked_unfold(unfold: Any) -> int:
    return gate.count(unfold, "unfold", high=DEEPEST)


def mesh_edges(
    backend: Backend,
    coords: Array,
    polygons: Polygons,
    segments: Array,
    merge: bool | None,
    unfold: int,
) -> EdgeList:
    """``segments`` has the two ends of each edge that is in no polygon, one after the other."""
    xp, n = backend.xp, len(coords)
    if merge:
        first = _first_at_each_position(backend, coords)
        polygons = replace(polygons, corners=first.take(polygons.corners))
        segments = xp.concatenate(
            [first.take(segments), interleave(backend, first, ids(backend, n))]
        )
    here = xp.concatenate([polygons.corners, segments[::2]])
    there = xp.concatenate([polygons.corners.take(polygons.next_corner(backend)), segments[1::2]])
    tail, head = simple_edges(backend, here, there)
    length = np.zeros(len(tail))
    for axis in range(coords.shape[1]):
        along = coords[:, axis].copy()
        # On the host: a GPU's hypot rounds otherwise, and weights must not depend on the backend.
        length = np.hypot(length, backend.to_host(along.take(tail) - along.take(head)))
    edges = EdgeList(
        backend, n, tail, head, backend.asarray(length), False, coords, polygons=polygons
    )
    if merge is None and _may_repeat(backend, coords):
        _warn_of_seams(edges)
    return unfolded(edges, polygons, unfold) if unfold else edges


def _may_repeat(backend: Backend, coords: Array) -> bool:
    """Sorting one hash of each position is far quicker than sorting by every coordinate."""
    key = backend.xp.zeros(len(coords), np.int64)
    for axis in range(coords.shape[1]):
        key = (key ^ ordered_integers(coords[:, axis])) * 0x2545F4914F6CDD1D
        key ^= key >> 29
    return not backend.item(run_starts(backend, backend.xp.sort(key)).all())


def _first_at_each_position(backend: Backend, coords: Array) -> Array:
    order, starts = ids(backend, len(coords)), backend.xp.zeros(len(coords), bool)
    for axis in range(coords.shape[1]):
        order = order.take(backend.xp.argsort(coords[:, axis].take(order), kind="stable"))
    for axis in range(coords.shape[1]):
        starts |= run_starts(backend, coords[:, axis].take(order))
    first = backend.xp.empty(len(coords), np.int32)
    first[order] = order.take(backend.nonzero(starts)).take(starts.cumsum() - 1)
    return first


def _warn_of_seams(edges: EdgeList) -> None:
    """Of vertices in use that share a position, and that no edges of length 0 join."""
    backend, n = edges.backend, edges.num_vertices
    free = backend.nonzero(edges.weight == 0)
    group = lowest_connected(backend, edges.tail.take(free), edges.head.take(free), n)
    is_used = mask_of(backend, edges.origins(), n)
    position = _first_at_each_position(backend, edges.coords)
    first_group = by_key(backend, backend.xp.where(is_used, position, -1), group, n, "min").take(
        position
    )
    is_apart = is_used & (group != first_group)
    if at := first_set(backend, is_apart):
        count, example = backend.item(is_apart.sum()), backend.to_host(edges.coords[at]).tolist()
        warn(
            f"{count:,} vertices of the mesh repeat the position of another, such as "
            f"{tuple(example)}, and no path crosses such a seam; give merge=True to join them, or "
            "merge=False to keep them apart"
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
    with faces.home.activate():
        _warn_of_counts(faces)
    return np.arange(len(faces) + 1) * faces.shape[1], faces.changed(lambda array: array.ravel())


def _warn_of_counts(faces: Argument) -> None:
    """VTK starts each face with the number of its corners. A fan around that vertex looks alike."""
    count = faces.shape[1] - 1
    if count >= 3 and len(faces) > 1 and faces.home.item((faces.array[:, 0] == count).all()):
        cause = (
            f"each row of faces starts with {count}, as VTK counts the corners; give faces[:, 1:]"
        )
        if faces.home.item((faces.array[:, 1:] == count).any()):
            raise ValueError(cause)
        warn(f"{cause}, or if all faces do share vertex {count}, start one at another corner")
