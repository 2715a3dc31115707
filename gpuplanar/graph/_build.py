"""Edge lists from the arrays of a caller: edges, meshes and rasters."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for, refuse_where
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._edge_list import EdgeList, Polygons
from gpuplanar.primitives._ids import simple_edges


def from_edges(
    tail: Any,
    head: Any,
    weight: Any,
    num_vertices: int | None,
    directed: bool,
    coords: Any,
    backend: str | None,
) -> EdgeList:
    if coords is not None:
        coords = gate.coordinates(coords, "coords")
        num_vertices = len(coords) if num_vertices is None else num_vertices
    tail, head, bound = gate.edge_ends(tail, head, num_vertices)
    if coords is not None:
        coords.one_for_each(bound, "vertices")
    if weight is not None:
        weight = gate.weights(weight, len(tail))
    on = backend_for(backend, tail, head, weight, coords)
    # The graph itself holds nothing for a vertex, but every call on it would.
    on.require_memory(32 * bound, f"a graph of {bound:,} vertices", "number them without gaps")
    with on.activate():
        return EdgeList(
            on,
            bound,
            tail.copied_to(on, np.int32),
            head.copied_to(on, np.int32),
            on.xp.ones(len(tail)) if weight is None else weight.to(on),
            bool(directed),
            None if coords is None else coords.copied_to(on, np.float64),
        )


def from_mesh(vertices: Any, faces: Any, backend: str | None) -> EdgeList:
    vertices = gate.coordinates(vertices, "vertices")
    offsets, corners = _checked_faces(faces, len(vertices))
    on = backend_for(backend, vertices, corners)
    with on.activate():
        xp, coords = on.xp, vertices.copied_to(on)
        polygons = Polygons(on.asarray(offsets, np.int64), corners.copied_to(on, np.int32))
        here, there = polygons.corners, polygons.corners[polygons.next_corner(on)]
        tail, head = simple_edges(on, here, there)
        length = xp.zeros(len(tail))
        for axis in range(coords.shape[1]):
            length = xp.hypot(length, coords[:, axis][tail] - coords[:, axis][head])
    return EdgeList(on, len(coords), tail, head, length, False, coords, polygons=polygons)


def from_raster(cost: Any, connectivity: int, backend: str | None) -> EdgeList:
    if connectivity not in (4, 8):
        raise ValueError(f"connectivity is {connectivity!r}; use 4 or 8")
    if np.ma.isMaskedArray(cost):
        mask, filled = np.ma.getmaskarray(cost), gate.reals(cost.filled(0), "cost", allow_nan=True)
        cost = filled.changed(lambda values: np.where(mask, np.nan, values))
    cost = gate.reals(cost, "cost", ndim=2, allow_nan=True)
    cells = cost.array.size
    gate.count(cells, "the number of cells", high=gate.MAX_EDGES // (connectivity // 2))
    on = backend_for(backend, cost)
    on.require_memory(30 * connectivity * cells, f"a raster of shape {cost.shape}", "coarsen it")
    with on.activate():
        xp, cost = on.xp, cost.to(on)
        passable = xp.isfinite(cost)
        refuse_where(
            on,
            passable & (cost < 0),
            cost,
            "cost",
            "costs cannot be negative; mark a barrier with NaN",
        )
        cell = xp.arange(cost.size, dtype=np.int32).reshape(cost.shape)
        steps = [
            (cell[:, :-1], cell[:, 1:], 1.0),
            (cell[:-1], cell[1:], 1.0),
            (cell[:-1, :-1], cell[1:, 1:], math.sqrt(2)),
            (cell[:-1, 1:], cell[1:, :-1], math.sqrt(2)),
        ][: connectivity // 2]
        tail = xp.concatenate([here.ravel() for here, _, _ in steps])
        head = xp.concatenate([there.ravel() for _, there, _ in steps])
        length = xp.concatenate([xp.full(here.size, step) for here, _, step in steps])
        kept = on.nonzero(passable.ravel()[tail] & passable.ravel()[head])
        tail, head, half = tail[kept], head[kept], cost.ravel() / 2 + 0.0
        weight = length[kept] * (half[tail] + half[head])
        width = max(cost.shape[1], 1)
        coords = xp.stack([cell.ravel() % width, cell.ravel() // width], axis=1).astype(np.float64)
    return EdgeList(on, cost.size, tail, head, weight, False, coords)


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
    return np.arange(len(faces) + 1) * faces.shape[1], faces.changed(lambda array: array.ravel())
