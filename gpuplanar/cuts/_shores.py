"""The sources and the sinks of a cut in an embedding, and whether each set can be joined in it.

A set and the edges that leave it are here called a shore. Its vertices can be joined into one,
without a crossing, along their own edges and across the faces that they share. Where both shores
share a face, only one may cross the other's way.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.cuts._dual import SplitFaces, origin_of, split_faces
from gpuplanar.graph._edge_list import Derived, EdgeList
from gpuplanar.planar._embedding import PlanarEdges
from gpuplanar.primitives._ids import distinct, mask_of
from gpuplanar.primitives._segments import select_rows
from gpuplanar.primitives._union_find import lowest_connected


@dataclass(frozen=True)
class Shore:
    """Its vertices, and the half-edges from them to other vertices and to its own."""

    vertices: Array
    outward: Array
    inner: Array


@dataclass(frozen=True)
class Shores:
    """``faces`` are split wherever they touch a shore, and ``corners`` says where that is.

    On a face that touches both, one segment leads from the sources to the sinks and one back.
    Those are ``forth`` and ``back``.
    """

    sources: Shore
    sinks: Shore
    corners: Array
    faces: SplitFaces
    forth: Array
    back: Array


def shores_of(planar: PlanarEdges, sources: Array, sinks: Array) -> Shores | None:
    """None if the two sets cannot both be joined in this embedding.

    Components that lack a source or a sink need no cut, and their vertices are left out.
    """
    backend, part = planar.backend, _parts(planar)
    is_shared = mask_of(backend, part.take(sources), len(part))
    is_shared &= mask_of(backend, part.take(sinks), len(part))
    one, other = (
        _shore(planar, each.take(backend.nonzero(is_shared.take(part.take(each)))))
        for each in (sources, sinks)
    )
    outward = backend.xp.concatenate([one.outward, other.outward])
    corners = backend.xp.concatenate([outward, planar.embedding.next.take(outward ^ 1)])
    faces = split_faces(planar, corners)
    forth, back = _leading(backend, faces, one, other), _leading(backend, faces, other, one)

    parts = backend.item(is_shared.sum())
    # Several components lie side by side between the two joined vertices, or not at all.
    if parts > 1 and len(distinct(backend, part.take(origin_of(planar, forth)))) < parts:
        return None
    whole = SplitFaces(planar.embedding.face, planar.embedding.num_faces)
    for crosses, stays in ((one, other), (other, one)):
        if _groups(planar, crosses, whole) == parts == _groups(planar, stays, faces):
            return Shores(one, other, corners, faces, faces.face.take(forth), faces.face.take(back))
    return None


@Derived
def _parts(edges: EdgeList) -> Array:
    return lowest_connected(edges.backend, edges.tail, edges.head, edges.num_vertices)


def _shore(planar: PlanarEdges, vertices: Array) -> Shore:
    backend, rotation = planar.backend, planar.embedding.rotation
    leaving = rotation.half_edges.take(select_rows(backend, rotation.offsets, vertices)[1])
    is_inner = mask_of(backend, vertices, planar.num_vertices).take(origin_of(planar, leaving ^ 1))
    return Shore(vertices, *(leaving.take(backend.nonzero(each)) for each in (~is_inner, is_inner)))


def _leading(backend: Backend, faces: SplitFaces, start: Shore, end: Shore) -> Array:
    """The first half-edge of each segment that leads from one shore to the other."""
    ends_there = mask_of(backend, faces.face.take(end.outward ^ 1), faces.count)
    return start.outward.take(backend.nonzero(ends_there.take(faces.face.take(start.outward))))


def _groups(planar: PlanarEdges, shore: Shore, faces: SplitFaces) -> int:
    """How many vertices are left of a shore, once it is joined along its edges and across faces."""
    backend, xp, size = planar.backend, planar.backend.xp, len(shore.vertices)
    beside = faces.face.take(xp.concatenate([shore.outward, shore.outward ^ 1]))
    touched = distinct(backend, beside)

    def number(*half_edges: Array) -> Array:
        return xp.searchsorted(shore.vertices, origin_of(planar, xp.concatenate(half_edges)))

    tail = number(shore.inner, shore.outward, shore.outward)
    head = xp.concatenate([number(shore.inner ^ 1), size + xp.searchsorted(touched, beside)])
    ends = tail.astype(np.int32), head.astype(np.int32)
    return len(distinct(backend, lowest_connected(backend, *ends, size + len(touched))))
