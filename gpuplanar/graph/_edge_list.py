"""Checked edge lists, from each kind of input that a graph can be made of."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import adopt, choose, move
from gpuplanar.primitives._ids import simple_edges


@dataclass(frozen=True)
class Polygons:
    """The faces of a mesh: CSR offsets into the vertices at their corners."""

    offsets: Array
    corners: Array

    def next_corner(self, on: Backend) -> Array:
        following = on.xp.arange(1, len(self.corners) + 1, dtype=np.int32)
        following[self.offsets[1:] - 1] = self.offsets[:-1].astype(np.int32)
        return following


@dataclass(frozen=True)
class EdgeList:
    """Valid arrays in the memory of ``on``, which no caller can reach."""

    on: Backend
    num_vertices: int
    tail: Array
    head: Array
    weight: Array
    directed: bool
    coords: Array = None
    labels: Array = field(default=None, metadata={"stays_on_host": True})
    centroids: Array = None
    polygons: Polygons | None = None
    structure: Any = None
    """What a subclass of Graph adds: a dataclass, which moves with the edges."""


def owned(array: Array, on: Backend, dtype: Any) -> Array:
    """A contiguous copy on the backend."""
    moved = move(array, on, dtype)
    return moved.copy() if on.holds(array) else moved


def checked_weights(weight: Any, num_edges: int) -> Array:
    weight = validate.reals(weight, "weight", ndim=1)
    validate.same_length("weight", weight, num_edges, "edges")
    with adopt(weight)[1].activate():
        validate.refuse_where(weight == -np.inf, weight, "weight", "use inf to close an edge")
        return weight + 0.0  # Kernels order distances by their bits, which -0.0 would upset.


def checked_coords(coords: Any, name: str) -> Array:
    coords = validate.reals(coords, name, ndim=2)
    if coords.shape[1] not in (2, 3):
        raise ValueError(f"{name} must have shape (n, 2) or (n, 3), not {coords.shape}")
    with adopt(coords)[1].activate():
        validate.refuse_where(abs(coords) == np.inf, coords, name, "coordinates must be finite")
    return coords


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
        coords = checked_coords(coords, "coords")
        num_vertices = len(coords) if num_vertices is None else num_vertices
    tail, head, bound = validate.edge_ends(tail, head, num_vertices)
    if coords is not None:
        validate.same_length("coords", coords, bound, "vertices")
    if weight is not None:
        weight = checked_weights(weight, len(tail))
    on = choose(backend, tail, head, weight, coords)
    # The graph itself holds nothing for a vertex, but every call on it would.
    on.require_memory(32 * bound, f"a graph of {bound:,} vertices", "number them without gaps")
    with on.activate():
        return EdgeList(
            on,
            bound,
            owned(tail, on, np.int32),
            owned(head, on, np.int32),
            on.xp.ones(len(tail)) if weight is None else move(weight, on),
            bool(directed),
            None if coords is None else owned(coords, on, np.float64),
        )


def from_mesh(vertices: Any, faces: Any, backend: str | None) -> EdgeList:
    coords = checked_coords(vertices, "vertices")
    offsets, corners = _checked_faces(faces, len(coords))
    on = choose(backend, coords, corners)
    with on.activate():
        xp, coords = on.xp, owned(coords, on, np.float64)
        polygons = Polygons(move(offsets, on, np.int64), owned(corners, on, np.int32))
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
        cost = np.where(
            np.ma.getmaskarray(cost), np.nan, validate.reals(cost.filled(0), "cost", allow_nan=True)
        )
    cost = validate.reals(cost, "cost", ndim=2, allow_nan=True)
    validate.count(cost.size, "the number of cells", high=validate.MAX_EDGES // (connectivity // 2))
    on = choose(backend, cost)
    on.require_memory(
        30 * connectivity * cost.size, f"a raster of shape {cost.shape}", "coarsen it"
    )
    with on.activate():
        xp, cost = on.xp, move(cost, on)
        passable = xp.isfinite(cost)
        validate.refuse_where(
            passable & (cost < 0), cost, "cost", "costs cannot be negative; mark a barrier with NaN"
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


def _checked_faces(faces: Any, num_vertices: int) -> tuple[Array, Array]:
    if isinstance(faces, list | tuple) and all(hasattr(face, "__len__") for face in faces):
        sizes = np.array([len(face) for face in faces], np.int64)
        if len(faces) == 0 or sizes.min() < sizes.max():
            validate.refuse_where(
                sizes < 3, sizes, "the size of faces", "a face has 3 corners or more"
            )
            corners = [corner for face in faces for corner in face]
            return np.append(0, np.cumsum(sizes)), validate.vertex_ids(
                corners, "the corners of faces", num_vertices
            )
    faces = validate.vertex_ids(faces, "faces", num_vertices, ndim=2)
    if faces.shape[1] < 3:
        raise ValueError(f"faces has shape {faces.shape}; a face has 3 corners or more")
    with adopt(faces)[1].activate():
        return np.arange(len(faces) + 1) * faces.shape[1], faces.ravel()
