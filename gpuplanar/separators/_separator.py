"""Balanced vertex separators.

A cut of `_cuts.py` is removed from each piece, and the components that remain are dealt to two
sides. That adds O(n log n) work and O(log^2 n) span to those of the cut. A planar graph gets at
most sqrt(8n) vertices.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.primitives._ids import ids, positions_of
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._scan import prefix
from gpuplanar.primitives._segments import group_by, reduce, select_rows
from gpuplanar.primitives._union_find import components
from gpuplanar.separators._cuts import cycle_cut, gazit_miller_cut, level_cut, shallow_cycle_cut
from gpuplanar.separators._levels import Task, task_of
from gpuplanar.separators._pieces import Pieces, simple_pieces, whole_costs


@dataclass(frozen=True, eq=False, repr=False)
class Separator:
    """Vertices whose removal leaves two sides with no edge between them.

    Attributes
    ----------
    side
        For each vertex 0 or 1, and -1 in the separator.
    vertices
        Those of the separator, ascending.
    """

    side: Array
    vertices: Array

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.vertices):,} of {len(self.side):,} vertices>"


def separator(graph: Graph, *, cost: Any = None, method: str = "auto") -> Separator:
    """A small set of vertices that leaves at most 2/3 of the cost on each side.

    Parameters
    ----------
    graph
        Planar; it is embedded if need be. Directions and weights play no part.
    cost
        Of each vertex, not negative. By default all are equal.
    method
        ``"gazit_miller"`` gives at most sqrt(8n) vertices. ``"fundamental_cycle"`` has no such
        bound and is often much smaller. ``"auto"`` takes the smaller of the two, after
        returning to the sides the vertices that separate nothing.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> gp.separator(gp.generators.grid(3, 30))
    <Separator: 3 of 90 vertices>
    """
    gate.one_of(method, "method", ("auto", *_CUTS))
    edges = edges_of(graph)
    backend = edges.backend
    with backend.activate():
        cost = whole_costs(backend, cost, "cost", graph.num_vertices, "vertices")
        if graph.num_vertices == 0:
            return Separator(ids(backend, 0), ids(backend, 0))
        task = task_of(simple_pieces(edges, require_planar=True)[0], cost)
        if method == "auto":
            side = _or_gazit_miller(task, _settled(task, cycle_cut(task)))
        else:
            side = _sides(task, _CUTS[method](task))
        return Separator(side, positions_of(backend, side < 0))


def quick_separators(pieces: Pieces, cost: Array, depth: int | None = None) -> Array:
    """The side of each vertex in its piece.

    Gazit and Miller's separator is taken only if a cycle is too long, or if the search for one
    would go beyond ``depth``.
    """
    if pieces.count == 0:
        return ids(pieces.backend, 0)
    task = task_of(pieces, cost)
    if not pieces.is_planar:
        cut = level_cut(task)
    elif depth is None:
        cut = cycle_cut(task)
    elif (cut := shallow_cycle_cut(task, depth)) is None:
        return _trimmed(task, _sides(task, gazit_miller_cut(task)))
    side = _trimmed(task, _sides(task, cut))
    size, n = pieces.totals(side < 0), pieces.offsets[1:] - pieces.offsets[:-1]
    if pieces.is_planar and pieces.backend.item((size * size > 8 * n).any()):
        side = _or_gazit_miller(task, side)
    return side


def _sides(task: Task, cut: Array) -> Array:
    """Sort the parts that the cut leaves by cost, and split that list as evenly as it can be."""
    pieces, backend = task.pieces, task.pieces.backend
    kept = backend.nonzero(~(cut.take(pieces.tail) | cut.take(pieces.head)))
    part, roots = components(backend, pieces.tail.take(kept), pieces.head.take(kept), len(cut))
    weight, piece = by_key(backend, part, task.cost * ~cut, len(roots)), pieces.piece.take(roots)
    order = backend.xp.argsort(-weight, kind="stable")
    offsets, by_piece = group_by(backend, piece.take(order), pieces.count)
    order = order.take(by_piece)
    weight, left = weight.take(order), pieces.totals(task.cost * ~cut).take(piece.take(order))
    side = backend.xp.empty(len(roots), np.int32)
    side[order] = (2 * prefix(backend, weight, offsets=offsets) - weight > left).astype(np.int32)
    return backend.xp.where(cut, -1, side.take(part))


def _trimmed(task: Task, side: Array) -> Array:
    """Move to each side, as far as the balance allows, the vertices that do not touch the other."""
    pieces, backend = task.pieces, task.pieces.backend
    for target in (0, 1):
        offsets, cut = _by_piece_and_cost(pieces, backend.nonzero(side < 0), task.cost)
        is_free = ~_touches(pieces, cut, side, 1 - target)
        room = 2 * task.total // 3 - pieces.totals(task.cost * (side == target))
        moved = prefix(backend, task.cost.take(cut) * is_free, offsets=offsets)
        fits = moved <= room.take(pieces.piece.take(cut))
        side[cut.take(backend.nonzero(is_free & fits))] = target
    return side


def _by_piece_and_cost(pieces: Pieces, vertices: Array, cost: Array) -> tuple[Array, Array]:
    vertices = vertices.take(pieces.backend.xp.argsort(cost.take(vertices), kind="stable"))
    offsets, order = group_by(pieces.backend, pieces.piece.take(vertices), pieces.count)
    return offsets, vertices.take(order)


def _touches(pieces: Pieces, vertices: Array, side: Array, which: int) -> Array:
    around, at = select_rows(pieces.backend, pieces.rotation.offsets, vertices)
    neighbour = pieces.origin.take(pieces.rotation.half_edges.take(at) ^ 1)
    return reduce(pieces.backend, side.take(neighbour) == which, around) > 0


def _settled(task: Task, cut: Array) -> Array:
    """Trim until nothing more goes. Dealing the parts out anew can make room on a full side."""
    side = _trimmed(task, _sides(task, cut))
    while task.pieces.backend.item((cut & (side >= 0)).any()):
        cut = side < 0
        side = _trimmed(task, _sides(task, cut))
    return side


def _or_gazit_miller(task: Task, side: Array) -> Array:
    """In each piece, the smaller of a separator and theirs."""
    pieces = task.pieces
    theirs = _trimmed(task, _sides(task, gazit_miller_cut(task, rival=side < 0)))
    is_smaller = pieces.totals(theirs < 0) < pieces.totals(side < 0)
    return pieces.backend.xp.where(is_smaller.take(pieces.piece), theirs, side)


_CUTS: dict[str, Callable[[Task], Array]] = {
    "fundamental_cycle": cycle_cut,
    "gazit_miller": gazit_miller_cut,
}
