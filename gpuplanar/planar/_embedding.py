"""Rotation systems: the order of the half-edges around each vertex, and the faces that follow.

A rotation links each half-edge to the next in its face, so the faces are the cycles of a
permutation. Ranking those takes O(n log n) work and O(log n) span.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList, Polygons
from gpuplanar.kernels.planar._embedding import link_faces, pseudo_angles, sort_by_angle
from gpuplanar.primitives._ids import (
    interleave,
    inverse_permutation,
    mask_of,
    pack,
    pack_unordered,
    positions_of,
    renumbering,
)
from gpuplanar.primitives._lists import Cycles, rank_cycles
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import group_by
from gpuplanar.primitives._union_find import components


@dataclass(frozen=True)
class Rotation:
    """The half-edges that leave each vertex, counterclockwise, in CSR form."""

    offsets: Array
    half_edges: Array

    def next_in_face(self, backend: Backend) -> Array:
        following = backend.xp.empty(len(self.half_edges), np.int32)
        vertices = len(self.offsets) - 1
        link_faces.launch(
            backend, len(following), vertices, self.offsets, self.half_edges, following
        )
        return following

    def of_edges(self, backend: Backend, kept: Array) -> Rotation:
        """The rotation of some edges alone, numbered by their positions in ``kept``."""
        edge = renumbering(backend, kept, len(self.half_edges) // 2).take(self.half_edges >> 1)
        stays = backend.nonzero(edge >= 0)
        half_edges = 2 * edge.take(stays) | self.half_edges.take(stays) & 1
        return Rotation(offsets_of(backend, edge >= 0).take(self.offsets), half_edges)


@dataclass(frozen=True)
class Embedding:
    """A rotation and its faces. ``outer`` is a half-edge of the outer face, or -1 for none."""

    rotation: Rotation
    next: Array
    face: Array
    place: Array
    """Of each half-edge in its face."""
    face_sizes: Array
    outer: int

    @property
    def num_faces(self) -> int:
        return len(self.face_sizes)


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanarEdges(EdgeList):
    embedding: Embedding


def with_rotation(edges: EdgeList, rotation: Rotation, outer: int | None = None) -> PlanarEdges:
    return edges.recast(
        PlanarEdges, polygons=None, embedding=embedding_of(edges.backend, rotation, outer)
    )


def face_boundaries(planar: PlanarEdges) -> tuple[Array, Array]:
    embedding = planar.embedding
    return Cycles(embedding.face, embedding.place, embedding.face_sizes).laid_out(planar.backend)


def outer_face(planar: PlanarEdges) -> int:
    outer = planar.embedding.outer
    return -1 if outer < 0 else planar.backend.item(planar.embedding.face[outer])


def embedding_of(backend: Backend, rotation: Rotation, outer: int | None = None) -> Embedding:
    """Trace the faces. The outer one is the longest, unless a half-edge of it is given."""
    following = rotation.next_in_face(backend)
    faces = rank_cycles(backend, following)
    if outer is None or outer < 0:
        outer = (
            backend.item((faces.cycle == faces.sizes.argmax()).argmax()) if len(following) else -1
        )
    return Embedding(rotation, following, faces.cycle, faces.rank, faces.sizes, outer)


def genus(edges: EdgeList, embedding: Embedding) -> int:
    """The sum over the components, by Euler's formula; 0 exactly if each is embedded in a plane."""
    backend, offsets = edges.backend, embedding.rotation.offsets
    isolated = backend.item((offsets[1:] == offsets[:-1]).sum())
    count = len(components(backend, edges.tail, edges.head, edges.num_vertices)[1])
    return (2 * count - edges.num_vertices + len(edges.tail) - embedding.num_faces - isolated) // 2


def rotation_in_order(
    backend: Backend, origin: Array, num_vertices: int, half_edges: Array
) -> Rotation:
    """The rotation in which each vertex has its half-edges in the order that they are listed."""
    offsets, order = group_by(backend, origin.take(half_edges), num_vertices)
    return Rotation(offsets, half_edges.take(order))


def rotation_of_cycles(
    backend: Backend, origin: Array, num_vertices: int, counterclockwise: Array
) -> Rotation:
    """From the next half-edge around each origin. Several cycles at one vertex are joined."""
    return rotation_in_order(
        backend, origin, num_vertices, rank_cycles(backend, counterclockwise).laid_out(backend)[1]
    )


def rotation_of_faces(
    backend: Backend, origin: Array, num_vertices: int, following: Array
) -> Rotation:
    return rotation_of_cycles(
        backend, origin, num_vertices, inverse_permutation(backend, following) ^ 1
    )


def rotation_of_drawing(backend: Backend, origin: Array, coords: Array) -> Rotation:
    """By the directions of straight edges, counterclockwise from the negative x axis."""
    if not backend.has_fast_threads:  # The kernel would leave all edges of a hub to one thread.
        by_angle = backend.xp.argsort(pseudo_angles(backend.xp, origin, coords), kind="stable")
        return rotation_in_order(backend, origin, len(coords), by_angle.astype(np.int32))
    offsets, half_edges = group_by(backend, origin, len(coords))
    sort_by_angle.launch(
        backend,
        len(coords),
        offsets,
        origin,
        coords,
        coords.shape[1],
        backend.xp.empty(len(origin)),
        half_edges,
    )
    return Rotation(offsets, half_edges)


def find_half_edges(backend: Backend, low: Array, high: Array, start: Array, end: Array) -> Array:
    """The half-edge from each ``start`` to its ``end``, in the result of ``simple_edges``."""
    edge = backend.xp.searchsorted(pack(low, high), pack_unordered(backend, start, end))
    return 2 * edge.astype(np.int32) + (start > end)


def rotation_of_mesh(
    backend: Backend, low: Array, high: Array, num_vertices: int, polygons: Polygons
) -> tuple[Rotation, Array] | None:
    """The rotation whose faces are the polygons and their holes, and which half-edges are sides.

    None if the polygons are degenerate, overlap, or are not all oriented alike.
    """
    xp, halves, next_corner = backend.xp, 2 * len(low), polygons.next_corner(backend)
    start, end = polygons.corners, polygons.corners.take(next_corner)
    if halves == 0 or backend.item((start == end).any()):
        return None
    side = find_half_edges(backend, low, high, start, end)
    is_side = mask_of(backend, side, halves)
    if backend.item(is_side.sum()) < len(side):
        return None
    origin, counterclockwise = interleave(backend, low, high), xp.empty(halves, np.int32)
    counterclockwise[side.take(next_corner)] = side ^ 1
    # A vertex on a hole has as many half-edges that end a fan of polygons as begin one.
    open_side = positions_of(backend, ~is_side)
    ends, begins = (
        rotation_in_order(backend, origin, num_vertices, h).half_edges
        for h in (open_side, open_side ^ 1)
    )
    counterclockwise[ends] = begins
    return rotation_of_cycles(backend, origin, num_vertices, counterclockwise), is_side


def with_all_edges(edges: EdgeList, low: Array, high: Array, simple: Rotation) -> Rotation:
    """From the rotation of the simple graph: loops first, and parallel edges side by side."""
    backend, xp, n = edges.backend, edges.backend.xp, edges.num_vertices
    origin = edges.origins()
    if len(low) == len(edges.tail) and backend.item(
        ((low == edges.tail) & (high == edges.head)).all()
    ):
        return simple
    is_loop = edges.tail == edges.head
    loop, edge = positions_of(backend, is_loop), positions_of(backend, ~is_loop)
    forwards = find_half_edges(backend, low, high, edges.tail.take(edge), edges.head.take(edge))
    upwards = 2 * edge | forwards & 1
    # A bundle that is in ascending order at one end is in descending order at the other.
    half_edges = xp.concatenate([upwards, upwards[::-1] ^ 1])
    stands_for = xp.concatenate([forwards & ~1, forwards[::-1] | 1])
    place = inverse_permutation(backend, simple.half_edges).take(stands_for)
    half_edges = half_edges.take(group_by(backend, place, 2 * len(low))[1])
    return rotation_in_order(
        backend,
        origin,
        n,
        xp.concatenate([interleave(backend, 2 * loop, 2 * loop + 1), half_edges]),
    )
