"""Nested dissection by straight cuts, which are then pulled taut.

Each piece is cut by the best of eight lines through its coordinates. Vertices of the cut then move
to one side wherever that leaves it no larger. There are O(log n) levels of O(n) work each, and one
team goes through each piece. It suits meshes and rasters, whose best cuts are nearly straight.
"""

from __future__ import annotations

import math

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.planar._line_cuts import CUT, Heights, cut_by_lines, find_reach
from gpuplanar.kernels.support._views import Csr
from gpuplanar.primitives._ids import distinct, ids, pack, positions_of, unpack
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._segments import expand, group_by, ranges

_LEAF_SIZE = 8
# Toward which side, and how many times at most.
_PULLS = (1, 4), (0, 8)
# Diagonals come first and so win ties: on a grid with four neighbours they leave smaller pieces.
_NORMALS: dict[int, list[tuple[int, ...]]] = {
    2: [(1, 1), (1, -1), (1, 0), (0, 1), (2, 1), (2, -1), (1, 2), (1, -2)],
    3: [(1, 1, 0), (1, -1, 0), (1, 0, 1), (1, 0, -1), (0, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
}
_GRID_BITS = 28


def geometric_order(backend: Backend, neighbours: Csr, coords: Array) -> Array:
    """The vertices in the order of elimination. All pieces of a level are cut together."""
    xp, n = backend.xp, len(coords)
    vertex = positions_of(backend, neighbours.offsets[1:] > neighbours.offsets[:-1])
    if len(vertex) == 0:
        return ids(backend, n)
    own = _heights(backend, coords)
    heights = Heights(own, xp.zeros(own.shape, np.int32))
    find_reach.launch(backend, len(neighbours.head), n, neighbours, heights)
    offsets = xp.arange(2, dtype=np.int64) * len(vertex)
    side, cut_in_round, rounds = xp.zeros(n, np.int32), xp.zeros(n, np.int32), 0
    while len(vertex):
        pieces, side_of_line = len(offsets) - 1, xp.empty(len(vertex), np.int32)
        cut_by_lines.in_teams(size=len(vertex) // pieces).launch(
            backend, pieces, offsets, vertex, heights, side_of_line
        )
        side[vertex] = side_of_line
        cuts = _Cuts(backend, neighbours, side, offsets, vertex, side_of_line)
        for toward, times in _PULLS:
            if not cuts.pull(toward, times):
                break
        rounds += 1
        cut_in_round[cuts.vertex] = rounds
        offsets, vertex = cuts.halves()
    height = xp.where(cut_in_round > 0, rounds + 1 - cut_in_round, 0)
    return group_by(backend, height, rounds + 1)[1]


def _heights(backend: Backend, coords: Array) -> Array:
    """Whole numbers, whose sums are exact. A power of two keeps the diagonals of a grid level."""
    halved = coords / 2
    offset = [halved[:, axis] - halved[:, axis].min() for axis in range(coords.shape[1])]
    shift = _GRID_BITS - math.frexp(max(backend.item(each.max()) for each in offset))[1]
    grid = [
        (each * 2.0 ** (shift // 2) * 2.0 ** (shift - shift // 2)).astype(np.int32)
        for each in offset
    ]
    heights = (
        sum((step * each for step, each in zip(normal, grid, strict=True)), 2 << _GRID_BITS)
        for normal in _NORMALS[len(grid)]
    )
    return backend.xp.stack(list(heights), axis=1)


class _Cuts:
    """A cut in each piece. ``side`` has all vertices of the graph, and earlier cuts stay in it."""

    def __init__(
        self,
        backend: Backend,
        neighbours: Csr,
        side: Array,
        offsets: Array,
        vertex: Array,
        half: Array,
    ) -> None:
        self._backend = backend
        self._neighbours = neighbours
        self._side = side
        self._members = vertex
        self._whole = offsets[1:] - offsets[:-1]
        self._piece_of_member = expand(backend, offsets, len(vertex))[0]
        at = backend.nonzero(half == CUT)
        self.vertex, self._piece = vertex.take(at), self._piece_of_member.take(at)
        above = by_key(backend, self._piece_of_member, half == 1, len(self._whole))
        self._sizes = [self._whole - above - self._count(self._piece), above]

    def pull(self, toward: int, times: int) -> bool:
        """Move the cuts toward a side, and say whether any could move.

        A vertex that has one neighbour on that side hands its place to it, and one that has none
        just leaves. So no cut grows, and wherever two hand on to one it shrinks.
        """
        backend, settled = self._backend, list[tuple[Array, Array]]()
        while len(settled) < times and len(self.vertex):
            goes_on = self._step(toward).take(self._piece)
            stopped, going = backend.nonzero(~goes_on), backend.nonzero(goes_on)
            settled.append((self.vertex.take(stopped), self._piece.take(stopped)))
            self.vertex, self._piece = self.vertex.take(going), self._piece.take(going)
        parts = zip(*settled, (self.vertex, self._piece), strict=True)
        self.vertex, self._piece = map(backend.xp.concatenate, parts)
        return len(settled) > 1

    def halves(self) -> tuple[Array, Array]:
        """The offsets and vertices of the sides that are to be cut again."""
        backend, xp = self._backend, self._backend.xp
        size = xp.stack([*self._sizes, 0 * self._whole], axis=1)
        goes_on = ((size > _LEAF_SIZE) & (size < self._whole[:, None])).ravel()
        number = xp.where(goes_on, goes_on.cumsum(), 0).astype(np.int32)
        part = number.take(3 * self._piece_of_member + self._side.take(self._members))
        offsets, order = group_by(backend, part, backend.item(goes_on.sum()) + 1)
        done = backend.item(offsets[1])
        return offsets[1:] - done, self._members.take(order[done:])

    def _step(self, toward: int) -> Array:
        """Returns whether each piece's cut has moved."""
        backend, xp, side, sizes = self._backend, self._backend.xp, self._side, self._sizes
        cut, piece, offsets = self.vertex, self._piece, self._neighbours.offsets
        owner, arc = ranges(backend, offsets.take(cut), offsets.take(cut + 1))
        head = self._neighbours.head.take(arc)
        owner = xp.where(side.take(head) == toward, owner, -1)
        first, last = (by_key(backend, owner, head, len(cut), op) for op in ("min", "max"))
        movers = self._count(xp.where(first == last, piece, -1))
        moves = (movers > 0) & (3 * (sizes[toward] - movers) > self._whole)
        hands_on = (first == last) & moves.take(piece)
        leaves = hands_on | ((last < 0) & (sizes[toward] > 0).take(piece))
        at, stays = backend.nonzero(hands_on), backend.nonzero(~leaves)
        new_piece, new = unpack(distinct(backend, pack(piece.take(at), first.take(at))))
        side[cut] = xp.where(leaves, 1 - toward, CUT)
        side[new] = CUT
        sizes[toward] -= self._count(new_piece)
        sizes[1 - toward] += self._count(xp.where(leaves, piece, -1))
        self.vertex = xp.concatenate([cut.take(stays), new])
        self._piece = xp.concatenate([piece.take(stays), new_piece])
        return moves

    def _count(self, piece: Array) -> Array:
        return count_by_key(self._backend, piece, len(self._whole))
