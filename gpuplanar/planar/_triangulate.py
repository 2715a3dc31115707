"""Adding edges to an embedded graph until every face is a triangle.

The components are joined, and rounds then cut ears off all long faces at once. O(log n) rounds are
expected, of O(n log n) work at most.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embedding import (
    PlanarEdges,
    Rotation,
    rotation_in_order,
    rotation_of_faces,
    with_rotation,
)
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


def triangulated(planar: PlanarEdges) -> PlanarEdges:
    """The new edges come after the old, and are closed.

    Each round cuts ears that do not touch off all faces, a constant share of them on average.
    Chords that keep the graph simple come first, and in a simple graph they are enough.
    """
    backend = planar.backend
    origin, rotation = _connected(planar, planar.embedding.rotation)
    following, rounds = rotation.next_in_face(backend), itertools.count()
    for keep_simple in (True, False):
        while len(ear := _ears(backend, origin, following, keep_simple, next(rounds))):
            origin, following = _cut(backend, origin, following, ear)
    added = len(origin) // 2 - planar.num_edges

    def padded(values: Array, value: Any) -> Array:
        return (
            None
            if values is None
            else backend.xp.concatenate([values, backend.xp.full(added, value)])
        )

    edges = planar.recast(
        EdgeList,
        tail=origin[::2].copy(),
        head=origin[1::2].copy(),
        weight=padded(planar.weight, np.inf),
        row=padded(planar.row, np.int32(-1)),
        against=padded(planar.against, False),
        columns={name: padded(values, np.nan) for name, values in (planar.columns or {}).items()},
        geometry=None
        if planar.geometry is None
        else np.append(planar.geometry, np.full(added, None)),
    )
    rotation = rotation_of_faces(backend, origin, planar.num_vertices, following)
    return with_rotation(edges, rotation, planar.embedding.outer)


def _connected(edges: EdgeList, rotation: Rotation) -> tuple[Array, Rotation]:
    backend, xp = edges.backend, edges.backend.xp
    roots = components(backend, edges.tail, edges.head, edges.num_vertices)[1]
    origin = xp.concatenate([edges.origins(), interleave(backend, roots[:-1], roots[1:])])
    listed = xp.concatenate(
        [rotation.half_edges, ids(backend, len(origin))[len(rotation.half_edges) :]]
    )
    return origin, rotation_in_order(backend, origin, edges.num_vertices, listed)


def _ears(backend: Backend, origin: Array, following: Array, keep_simple: bool, salt: int) -> Array:
    """Half-edges that, with their successors, can be closed into triangles all at once."""
    half_edge, second = ids(backend, len(origin)), following.take(following)
    ear = positions_of(backend, (second != half_edge) & (following.take(second) != half_edge))
    if not keep_simple:
        return _not_touching(backend, ear, following, second, salt)
    if len(ear):
        ear = ear.take(
            backend.nonzero(
                _is_new_edge(backend, origin, origin.take(ear), origin.take(second.take(ear)))
            )
        )
    ear = _not_touching(backend, ear, following, second, salt)
    # Two faces may want the same chord, and the first gets it.
    chord = pack_unordered(backend, origin.take(ear), origin.take(second.take(ear)))
    order = backend.xp.argsort(chord, kind="stable")
    return ear.take(order.take(backend.nonzero(run_starts(backend, chord.take(order)))))


def _is_new_edge(backend: Backend, origin: Array, start: Array, end: Array) -> Array:
    xp, chord = backend.xp, pack_unordered(backend, start, end)
    present = xp.sort(pack_unordered(backend, origin[::2], origin[1::2]))
    nearest = present.take(xp.minimum(xp.searchsorted(present, chord), len(present) - 1))
    return (nearest != chord) & (start != end)


def _not_touching(
    backend: Backend, ear: Array, following: Array, second: Array, salt: int
) -> Array:
    """The ears whose random priority beats that of both neighbours in the face."""
    priority = backend.xp.full(len(following), -1, np.int64)
    priority[ear] = own = scramble(ear, salt)
    before, after = inverse_permutation(backend, following).take(ear), following.take(ear)
    wins = (own > priority.take(after)) & (own > priority.take(before))
    # A face of four has room for one of its two opposite ears.
    opposite = second.take(ear)
    wins &= (second.take(opposite) != ear) | (own > priority.take(opposite))
    return ear.take(backend.nonzero(wins))


def _cut(backend: Backend, origin: Array, following: Array, ear: Array) -> tuple[Array, Array]:
    """A chord's first half-edge takes the place of the ear's two, and its twin closes them."""
    xp, second = backend.xp, following.take(ear)
    chord = len(origin) + 2 * ids(backend, len(ear))
    stand_in = ids(backend, len(origin))
    stand_in[ear] = chord
    origin = xp.concatenate(
        [origin, interleave(backend, origin.take(ear), origin.take(following.take(second)))]
    )
    following = stand_in.take(following)
    following = xp.concatenate([following, interleave(backend, following.take(second), ear)])
    following[second] = chord + 1
    return origin, following
