"""The vertices to remove from each piece: breadth-first levels, and fundamental cycles.

A breadth-first search sorts each piece into levels, and each level separates those before it from
those after. Gazit and Miller take two small levels around the middle, and a cycle of the search
tree between them if that part is still too heavy. They pad narrow levels, so the search takes
O(sqrt(n)) rounds. The work is O(n log n), and the span O(sqrt(n) + log^2 n + n / 256). A cycle
alone is usually the smaller cut, but its search is as deep as the graph.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.kernels.planar._levels import Padding
from gpuplanar.primitives._forests import root_edges
from gpuplanar.primitives._ids import interleave, positions_of
from gpuplanar.primitives._reduce import best_by_key, by_key, count_by_key
from gpuplanar.primitives._scan import prefix
from gpuplanar.primitives._union_find import forest_mask
from gpuplanar.separators._cycles import best_cycle
from gpuplanar.separators._levels import (
    SearchLevels,
    Task,
    breadth_first,
    completed_search_tree,
    search_tree,
)
from gpuplanar.separators._pieces import Pieces


def gazit_miller_cut(task: Task, rival: Array = None) -> Array:
    """Two small levels around the middle one, and a cycle through what lies between if needed.

    The levels have 2 sqrt(k) + 2 sqrt(n - k) vertices less twice their distance, and the cycle has
    two for each level between them, so the cut has at most sqrt(8n). Where a ``rival`` cut is no
    larger than the levels alone, no cycle is sought, and the rival is returned.
    """
    pieces, backend = task.pieces, task.pieces.backend
    levels, cuts = gazit_miller_levels(task)
    low, middle, high = (cuts[:, column].take(pieces.piece) for column in range(3))
    middle_is_small = (middle == low) | (middle == high)
    low, high = (backend.xp.where(middle_is_small, middle, level) for level in (low, high))
    between = (levels.level > low) & (levels.level < high)
    cut, cost = (levels.level == low) | (levels.level == high), task.cost * between
    too_heavy = 3 * pieces.totals(cost) > 2 * task.total
    if rival is not None:
        is_beaten = pieces.totals(rival) <= pieces.totals(cut)
        cut = backend.xp.where(is_beaten.take(pieces.piece), rival, cut)
        too_heavy = too_heavy & ~is_beaten
    if backend.item(too_heavy.any()):
        cycle = best_cycle(task, completed_search_tree(task, levels), cost, between)
        cut |= between & cycle & too_heavy.take(pieces.piece)
    return cut


def gazit_miller_levels(task: Task) -> tuple[SearchLevels, Array]:
    """The padded search, and for each piece the numbers of its low, middle and high level."""
    pieces, backend = task.pieces, task.pieces.backend
    edge = positions_of(backend, forest_mask(backend, pieces.tail, pieces.head, len(task.cost)))
    tree = root_edges(
        backend, pieces.tail.take(edge), pieces.head.take(edge), len(task.cost), task.all_roots
    )
    half_edges = backend.xp.concatenate(
        [interleave(backend, 2 * edge, 2 * edge + 1), backend.xp.full(1, -1, np.int32)]
    )
    cuts = backend.xp.full((pieces.count, 3), -1, np.int32)
    padding = Padding(
        tree.by_preorder,
        half_edges.take(tree.entered_by),
        tree.preorder.take(task.root),
        task.size,
        task.cost,
        task.weight,
        cuts,
    )
    return breadth_first(pieces, task.root, padding), cuts


def cycle_cut(task: Task) -> Array:
    """The shortest balanced cycle of a breadth-first tree, whose root is central to keep it low."""
    return _cycle_cut(task, breadth_first(task.pieces, task.root))


def shallow_cycle_cut(task: Task, depth: int) -> Array | None:
    """:func:`cycle_cut`, or None as soon as a piece proves deeper than that."""
    levels = breadth_first(task.pieces, task.root, last_level=depth)
    return (
        None
        if task.pieces.backend.item((levels.level == depth).any())
        else _cycle_cut(task, levels)
    )


def _cycle_cut(task: Task, from_root: SearchLevels) -> Array:
    pieces, backend = task.pieces, task.pieces.backend
    back = breadth_first(pieces, _far_end(pieces, from_root))
    reached = backend.xp.where(back.is_reached, pieces.piece, -1)
    # Of the vertices halfway between two far ends, one on a shortest path between them.
    central = best_by_key(
        backend, reached, backend.xp.maximum(from_root.level, back.level), pieces.count
    )
    return best_cycle(task, search_tree(pieces, breadth_first(pieces, central)), task.cost)


def level_cut(task: Task) -> Array:
    """The smallest breadth-first level that is balanced. It needs no embedding."""
    pieces, backend = task.pieces, task.pieces.backend
    end = _far_end(pieces, breadth_first(pieces, task.root))
    level, n = breadth_first(pieces, end).level, len(task.cost)
    # A piece has no more levels than vertices, so each level borrows the slot of a vertex.
    slot = backend.xp.where(level < gate.MAX_INDEX, pieces.offsets.take(pieces.piece) + level, -1)
    size, weight = count_by_key(backend, slot, n), by_key(backend, slot, task.cost, n)
    up_to, total = prefix(backend, weight, offsets=pieces.offsets), task.total.take(pieces.piece)
    heavier = backend.xp.maximum(up_to - weight, task.weight.take(pieces.piece) - up_to)
    balanced = backend.xp.where((size > 0) & (3 * heavier <= 2 * total), pieces.piece, -1)
    return (slot >= 0) & (
        slot == best_by_key(backend, balanced, size, pieces.count).take(pieces.piece)
    )


def _far_end(pieces: Pieces, levels: SearchLevels) -> Array:
    """A vertex of each piece's last level."""
    reached = pieces.backend.xp.where(levels.is_reached, pieces.piece, -1)
    return best_by_key(pieces.backend, reached, -levels.level, pieces.count)
