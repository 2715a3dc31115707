"""Adding edges to an embedded graph until every face is a triangle."""

from __future__ import annotations

import itertools

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embedding import Embedding, Rotation, rotation_in_order, rotation_of_faces
from gpuplanar.primitives._ids import (
    ids,
    interleave,
    inverse_permutation,
    pack_unordered,
    positions_of,
    run_starts,
    scramble,
)
from gpuplanar.primitives._union_find import components


def triangulated(edges: EdgeList, embedding: Embedding) -> tuple[Array, Rotation]:
    """The origins and the rotation of the half-edges, the new ones after the old.

    Each round cuts ears that do not touch off all faces, a constant share of them on average.
    Chords that keep the graph simple come first, and in a simple graph they are enough.
    """
    on, n = edges.on, edges.num_vertices
    origin, rotation = _connected(edges, embedding.rotation)
    following, rounds = rotation.next_in_face(on), itertools.count()
    for keep_simple in (True, False):
        while len(ear := _ears(on, origin, following, keep_simple, next(rounds))):
            origin, following = _cut(on, origin, following, ear)
    return origin, rotation_of_faces(on, origin, n, following)


def _connected(edges: EdgeList, rotation: Rotation) -> tuple[Array, Rotation]:
    on, xp = edges.on, edges.on.xp
    roots = components(on, edges.tail, edges.head, edges.num_vertices)[1]
    origin = xp.concatenate(
        [interleave(on, edges.tail, edges.head), interleave(on, roots[:-1], roots[1:])]
    )
    listed = xp.concatenate([rotation.half_edges, ids(on, len(origin))[len(rotation.half_edges) :]])
    return origin, rotation_in_order(on, origin, edges.num_vertices, listed)


def _ears(on: Backend, origin: Array, following: Array, keep_simple: bool, salt: int) -> Array:
    """Half-edges that, with their successors, can be closed into triangles all at once."""
    xp, half_edge = on.xp, ids(on, len(origin))
    second = following.take(following)
    ear = positions_of(on, (second != half_edge) & (following.take(second) != half_edge))
    if keep_simple and len(ear):
        start, end = origin.take(ear), origin.take(second.take(ear))
        chord, present = (
            pack_unordered(on, start, end),
            xp.sort(pack_unordered(on, origin[::2], origin[1::2])),
        )
        is_new = (
            present.take(xp.minimum(xp.searchsorted(present, chord), len(present) - 1)) != chord
        )
        ear = ear.take(on.nonzero(is_new & (start != end)))
    priority = xp.full(len(origin), -1, np.int64)
    priority[ear] = own = scramble(ear, salt)
    wins = (own > priority.take(following.take(ear))) & (
        own > priority.take(inverse_permutation(on, following).take(ear))
    )
    # A face of four has room for one of its two opposite ears.
    opposite = second.take(ear)
    wins &= (second.take(opposite) != ear) | (own > priority.take(opposite))
    ear = ear.take(on.nonzero(wins))
    if keep_simple:
        chord = pack_unordered(on, origin.take(ear), origin.take(second.take(ear)))
        order = xp.argsort(chord, kind="stable")
        ear = ear.take(order.take(on.nonzero(run_starts(on, chord.take(order)))))
    return ear


def _cut(on: Backend, origin: Array, following: Array, ear: Array) -> tuple[Array, Array]:
    """A chord's first half-edge takes the place of the ear's two, and its twin closes them."""
    xp, second = on.xp, following.take(ear)
    chord = len(origin) + 2 * ids(on, len(ear))
    stand_in = ids(on, len(origin))
    stand_in[ear] = chord
    origin = xp.concatenate(
        [origin, interleave(on, origin.take(ear), origin.take(following.take(second)))]
    )
    following = stand_in.take(following)
    following = xp.concatenate([following, interleave(on, following.take(second), ear)])
    following[second] = chord + 1
    return origin, following
