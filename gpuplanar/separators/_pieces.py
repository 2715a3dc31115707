"""Many embedded graphs as one, so that all subproblems of a level share their launches."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embed import NotPlanarError, embedded
from gpuplanar.planar._embedding import Embedding, PlanarEdges, Rotation, embedding_of
from gpuplanar.primitives._ids import first_of_each_pair, ids, interleave, renumbering, run_starts
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._scan import prefix
from gpuplanar.primitives._segments import group_by


@dataclass(frozen=True)
class Pieces:
    """A disjoint union, in which the vertices of each piece are consecutive.

    ``vertex`` and ``edge`` give the ids in the graph that the pieces were first made from. The
    rotation is planar if ``is_planar``, and otherwise only lists the half-edges of each vertex.
    """

    backend: Backend
    offsets: Array
    piece: Array
    vertex: Array
    edge: Array
    origin: Array
    rotation: Rotation
    is_planar: bool
    traced: Embedding | None = None
    """The faces of the rotation, if they are already known."""

    @property
    def count(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def tail(self) -> Array:
        return self.origin[::2].copy()

    @cached_property
    def head(self) -> Array:
        return self.origin[1::2].copy()

    @cached_property
    def _faces(self) -> Embedding:
        return self.traced or embedding_of(self.backend, self.rotation)

    @property
    def face(self) -> Array:
        return self._faces.face

    @property
    def num_faces(self) -> int:
        return self._faces.num_faces

    def totals(self, values: Array) -> Array:
        """The sum over each piece of a whole number for each vertex."""
        return by_key(self.backend, self.piece, values, self.count)

    def renumbered(self) -> Pieces:
        """The same pieces, as the graph that later splits refer to."""
        return replace(
            self, vertex=ids(self.backend, len(self.vertex)), edge=ids(self.backend, len(self.edge))
        )

    def split(self, new_piece: Array, count: int) -> Pieces:
        """Deal the edges to new pieces, or with -1 drop them. A vertex is copied to each of its."""
        backend, listed = self.backend, self.rotation.half_edges
        kept = backend.nonzero(new_piece >= 0)
        # A stable sort keeps the half-edges of a piece by vertex, and each vertex's in rotation.
        key = (new_piece + 1).astype(np.int32, copy=False).take(listed >> 1)
        order = group_by(backend, key, count + 1)[1][len(listed) - 2 * len(kept) :]
        listed, key = listed.take(order), key.take(order)
        old_vertex = self.origin.take(listed)
        starts = run_starts(backend, old_vertex) | run_starts(backend, key)
        first = backend.nonzero(starts)
        if len(kept) < len(new_piece):
            listed = 2 * renumbering(backend, kept, len(new_piece)).take(listed >> 1) | listed & 1
        origin, piece = backend.xp.empty(len(listed), np.int32), key.take(first) - 1
        origin[listed] = (prefix(backend, starts) - 1).astype(np.int32)
        rotation = Rotation(
            backend.xp.concatenate([first, backend.xp.full(1, len(listed), np.int64)]), listed
        )
        offsets = backend.xp.searchsorted(piece, ids(backend, count + 1))
        vertex = self.vertex.take(old_vertex.take(first))
        return Pieces(
            backend, offsets, piece, vertex, self.edge.take(kept), origin, rotation, self.is_planar
        )


def simple_pieces(edges: EdgeList, *, require_planar: bool) -> tuple[Pieces, Array]:
    """The graph as one piece, made simple, and for each edge the one that stands for it."""
    kept, stand_in = first_of_each_pair(edges.backend, edges.tail, edges.head)
    try:
        return one_piece(embedded(edges), kept), stand_in
    except NotPlanarError:
        if require_planar:
            raise
    return one_piece(edges, kept), stand_in


def one_piece(edges: EdgeList, kept: Array) -> Pieces:
    """All vertices and some edges, in their embedding if the graph has one."""
    backend, n = edges.backend, edges.num_vertices
    origin = interleave(backend, edges.tail.take(kept), edges.head.take(kept))
    traced = None
    if not isinstance(edges, PlanarEdges):
        rotation = Rotation(*group_by(backend, origin, n))
    elif len(kept) == edges.num_edges:
        traced, rotation = edges.embedding, edges.embedding.rotation
    else:
        rotation = edges.embedding.rotation.of_edges(backend, kept)
    offsets, piece = backend.xp.arange(2, dtype=np.int64) * n, backend.xp.zeros(n, np.int32)
    is_planar = isinstance(edges, PlanarEdges)
    return Pieces(
        backend, offsets, piece, ids(backend, n), kept, origin, rotation, is_planar, traced
    )


def whole_costs(backend: Backend, cost: Any, name: str, length: int, of_what: str) -> Array:
    """Costs as int64, so that sums are exact: scaled by a power of two, and rounded down.

    None, or all zeros, count as all equal.
    """
    if cost is not None:
        cost = gate.costs(cost, name, length, of_what).to(backend)
    if cost is None or length == 0 or (largest := backend.item(cost.max())) == 0:
        return backend.xp.ones(length, np.int64)
    shift = -math.frexp(largest)[1]
    cost = cost * 2.0 ** (shift // 2) * 2.0 ** (shift - shift // 2)
    return (cost * 2.0 ** (59 - math.frexp(backend.item(cost.sum()))[1])).astype(np.int64)
