"""The vertices to remove from each piece: breadth-first levels, and fundamental cycles."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.kernels._levels import Padding, RootedPieces, search_levels
from gpuplanar.primitives._forests import root_edges, tour_forest
from gpuplanar.primitives._ids import ids, interleave, mask_of, positions_of
from gpuplanar.primitives._reduce import best_by_key, by_key, count_by_key
from gpuplanar.primitives._scan import offsets_of, prefix
from gpuplanar.primitives._union_find import components, forest_mask
from gpuplanar.separators._pieces import Pieces


@dataclass(frozen=True)
class Task:
    """Pieces with vertex costs. Only a component with over 2/3 of its piece's cost needs a cut.

    ``root`` is the lowest vertex of that component, or -1; ``size`` and ``weight`` are its own.
    """

    pieces: Pieces
    cost: Array
    total: Array
    root: Array
    size: Array
    weight: Array
    all_roots: Array


@dataclass(frozen=True)
class Levels:
    """``level`` is its maximum outside the component searched; ``entered_by`` is then -1."""

    root: Array
    level: Array
    entered_by: Array


def task_of(pieces: Pieces, cost: Array) -> Task:
    on, total = pieces.on, pieces.totals(cost)
    part, roots = components(on, pieces.tail, pieces.head, len(cost))
    size, weight = count_by_key(on, part, len(roots)), by_key(on, part, cost, len(roots))
    heaviest = best_by_key(on, pieces.piece.take(roots), -weight, pieces.count)
    weight = weight.take(heaviest)
    root = on.xp.where(3 * weight > 2 * total, roots.take(heaviest), -1)
    return Task(pieces, cost, total, root, size.take(heaviest).astype(np.int32), weight, roots)


def gazit_miller_cut(task: Task, rival: Array = None) -> Array:
    """Two small levels around the middle one, and a cycle through what lies between if needed.

    The levels have 2 sqrt(k) + 2 sqrt(n - k) vertices less twice their distance, and the cycle has
    two for each level between them, so the cut has at most sqrt(8n). Where a ``rival`` cut is no
    larger than the levels alone, no cycle is sought, and the rival is returned.
    """
    pieces, on = task.pieces, task.pieces.on
    levels, cuts = gazit_miller_levels(task)
    low, middle, high = (cuts[:, column].take(pieces.piece) for column in range(3))
    middle_is_small = (middle == low) | (middle == high)
    low, high = (on.xp.where(middle_is_small, middle, level) for level in (low, high))
    between = (levels.level > low) & (levels.level < high)
    cut, cost = (levels.level == low) | (levels.level == high), task.cost * between
    too_heavy = 3 * pieces.totals(cost) > 2 * task.total
    if rival is not None:
        is_beaten = pieces.totals(rival) <= pieces.totals(cut)
        cut, too_heavy = (
            on.xp.where(is_beaten.take(pieces.piece), rival, cut),
            too_heavy & ~is_beaten,
        )
    if on.item(too_heavy.any()):
        cut |= between & _best_cycle(task, levels, cost, between) & too_heavy.take(pieces.piece)
    return cut


def gazit_miller_levels(task: Task) -> tuple[Levels, Array]:
    """The padded search, and for each piece the numbers of its low, middle and high level."""
    pieces, on = task.pieces, task.pieces.on
    edge = positions_of(on, forest_mask(on, pieces.tail, pieces.head, len(task.cost)))
    tree = root_edges(
        on, pieces.tail.take(edge), pieces.head.take(edge), len(task.cost), task.all_roots
    )
    half_edges = on.xp.concatenate(
        [interleave(on, 2 * edge, 2 * edge + 1), on.xp.full(1, -1, np.int32)]
    )
    cuts = on.xp.full((pieces.count, 3), -1, np.int32)
    padding = Padding(
        tree.by_preorder,
        half_edges.take(tree.entered_by),
        tree.preorder.take(task.root),
        task.size,
        task.cost,
        task.weight,
        cuts,
    )
    return _search(pieces, task.root, padding), cuts


def cycle_cut(task: Task) -> Array:
    """The shortest balanced cycle of a breadth-first tree, whose root is central to keep it low."""
    pieces, on = task.pieces, task.pieces.on
    from_end, end = _from_far_end(task)
    back = _search(pieces, end)
    reached = on.xp.where(back.level < gate.MAX_INDEX, pieces.piece, -1)
    # Of the vertices halfway between two far ends, one on a shortest path between them.
    central = best_by_key(on, reached, on.xp.maximum(from_end.level, back.level), pieces.count)
    return _best_cycle(task, _search(pieces, central), task.cost, None)


def level_cut(task: Task) -> Array:
    """The smallest breadth-first level that is balanced. It needs no embedding."""
    pieces, on = task.pieces, task.pieces.on
    level, n = _search(pieces, _from_far_end(task)[1]).level, len(task.cost)
    # A piece has no more levels than vertices, so each level borrows the slot of a vertex.
    slot = on.xp.where(level < gate.MAX_INDEX, pieces.offsets.take(pieces.piece) + level, -1)
    size, weight = count_by_key(on, slot, n), by_key(on, slot, task.cost, n)
    up_to, total = prefix(on, weight, offsets=pieces.offsets), task.total.take(pieces.piece)
    heavier = on.xp.maximum(up_to - weight, task.weight.take(pieces.piece) - up_to)
    balanced = on.xp.where((size > 0) & (3 * heavier <= 2 * total), pieces.piece, -1)
    return (slot >= 0) & (slot == best_by_key(on, balanced, size, pieces.count).take(pieces.piece))


def _from_far_end(task: Task) -> tuple[Levels, Array]:
    """The levels from each root, and a vertex of the last."""
    on, levels = task.pieces.on, _search(task.pieces, task.root)
    reached = on.xp.where(levels.level < gate.MAX_INDEX, task.pieces.piece, -1)
    return levels, best_by_key(on, reached, -levels.level, task.pieces.count)


def _search(pieces: Pieces, root: Array, padding: Padding | None = None) -> Levels:
    on, n, rotation = pieces.on, len(pieces.vertex), pieces.rotation
    level, entered_by = (on.xp.full(n, gate.MAX_INDEX, np.int32) for _ in range(2))
    rooted = RootedPieces(
        pieces.offsets, root, rotation.offsets, rotation.half_edges, pieces.origin
    )
    launch = search_levels.on(on, team=math.isqrt(n // pieces.count))
    launch(pieces.count, rooted, padding, level, entered_by, on.xp.empty(n, np.int32))
    return Levels(root, level, on.xp.where(entered_by < gate.MAX_INDEX, entered_by, -1))


def _best_cycle(task: Task, levels: Levels, cost: Array, counted: Array) -> Array:
    """The balanced cycle with the fewest ``counted`` vertices; all count if that is None.

    A cycle is a tree path closed by an edge, or by a chord from the first corner of a face to
    another, so no triangulation is built. The corner before a half-edge in the rotation is a moment
    of the tour around the tree, and what is first visited between two corners lies on one side.
    """
    pieces, on, xp = task.pieces, task.pieces.on, task.pieces.on.xp
    origin, entered = pieces.origin, levels.entered_by >= 0
    in_tree = mask_of(on, levels.entered_by.take(on.nonzero(entered)) >> 1, len(pieces.edge))
    # A vertex that was not searched is a tree of its own.
    tree = tour_forest(
        on,
        origin,
        pieces.rotation.offsets,
        pieces.rotation.half_edges,
        in_tree,
        positions_of(on, ~entered),
    )
    cost = cost * (levels.level < gate.MAX_INDEX)
    above, total = tree.path_sums(on, cost), task.total.take(pieces.piece)
    seen = offsets_of(on, cost.take(tree.by_preorder)).take(tree.visited.take(tree.position - 1))

    # Most candidates are lopsided even if all of their two paths to the root is left out.
    face, weight = pieces.face, pieces.totals(cost).take(pieces.piece)
    longest_path = by_key(on, pieces.piece, above, pieces.count, "max").take(pieces.piece)
    needed = (weight - 2 * total // 3 - 2 * longest_path).take(origin)
    face_before = interleave(on, face[1::2], face[::2])
    anchor = by_key(on, face_before, ids(on, len(origin)), pieces.num_faces, "min")
    chord = positions_of(on, abs(seen - seen.take(anchor).take(face_before)) >= needed)
    closing = 2 * positions_of(on, ~in_tree & (abs(seen[::2] - seen[1::2]) >= needed[::2]))
    a = xp.concatenate([chord, closing])
    b = xp.concatenate([anchor.take(face_before.take(chord)), closing + 1])
    swapped = tree.position.take(a) > tree.position.take(b)
    a, b = xp.where(swapped, b, a), xp.where(swapped, a, b)

    u, v = origin.take(a), origin.take(b)
    top = tree.common_ancestors(on, u, v)
    inside = seen.take(b) - seen.take(a) - (above.take(v) - above.take(top))
    outside = (
        weight.take(u)
        - inside
        - (above.take(u) + above.take(v) - 2 * above.take(top) + cost.take(top))
    )
    heavier = xp.maximum(inside, outside)
    depth = (
        tree.depth.astype(np.int64)
        if counted is None
        else tree.path_sums(on, counted.astype(np.int64))
    )
    length = depth.take(u) + depth.take(v) - 2 * depth.take(top)
    searched = levels.level.take(u) < gate.MAX_INDEX
    balanced = xp.where(
        searched & (top >= 0) & (3 * heavier <= 2 * total.take(u)), pieces.piece.take(u), -1
    )
    score = length << 8 | (heavier / xp.maximum(total.take(u), 1) * 255).astype(np.int64)
    best = best_by_key(on, balanced, score, pieces.count)

    # A component without edges has no candidate, and its one vertex is the cut.
    ends = [
        xp.concatenate([end, levels.root])
        .take(xp.where(best < 0, len(a) + ids(on, pieces.count), best))
        .take(pieces.piece)
        for end in (u, v, top)
    ]
    vertex = ids(on, len(cost))
    on_paths = tree.is_ancestor(vertex, ends[0]) | tree.is_ancestor(vertex, ends[1])
    return on_paths & tree.is_ancestor(ends[2], vertex) & (ends[2] >= 0)
