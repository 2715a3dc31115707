"""The dual of an embedded graph, with some of its vertices split.

A corner of a face is named by the half-edge that leaves it. Splitting a face at some corners makes
a dual vertex of each stretch of its boundary between two of them, here called a segment. No path
can then pass between those corners, just as if edges that cannot be cut joined them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embedding import PlanarEdges
from gpuplanar.primitives._ids import inverse_permutation, mask_of, positions_of
from gpuplanar.primitives._scan import offsets_of


@dataclass(frozen=True)
class SplitFaces:
    """The dual vertex on the left of each half-edge. Segments are numbered after the faces."""

    face: Array
    count: int

    def dual(self, planar: PlanarEdges, capacity: Array) -> EdgeList:
        left, right = self.face[::2].copy(), self.face[1::2].copy()
        return EdgeList(planar.backend, self.count, left, right, capacity, False)


def split_faces(planar: PlanarEdges, corners: Array) -> SplitFaces:
    backend, embedding = planar.backend, planar.embedding
    is_split = mask_of(backend, embedding.face.take(corners), embedding.num_faces)
    touched = positions_of(backend, is_split.take(embedding.face))
    offsets = offsets_of(backend, embedding.face_sizes * is_split)
    at = offsets.take(embedding.face.take(touched)) + embedding.place.take(touched)
    half_edges = touched.take(inverse_permutation(backend, at))
    owner = embedding.face.take(half_edges)
    begun = offsets_of(backend, mask_of(backend, corners, len(embedding.face)).take(half_edges))
    before, after = (begun.take(offsets.take(each)) for each in (owner, owner + 1))
    # What comes before a face's first corner belongs to the segment that starts at its last.
    segment = backend.xp.where(begun[1:] == before, after, begun[1:]) - 1
    face = embedding.face.copy()
    face[half_edges] = (embedding.num_faces + segment).astype(np.int32)
    return SplitFaces(face, embedding.num_faces + backend.item(begun[-1]))


def origin_of(edges: EdgeList, half_edges: Array) -> Array:
    edge = half_edges >> 1
    return edges.backend.xp.where(half_edges & 1 == 0, edges.tail.take(edge), edges.head.take(edge))
