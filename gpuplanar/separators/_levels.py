"""What is to be cut, and breadth-first searches of it.

All pieces are searched together by one team, a level at a time. That is O(n) work, and a span of
O(D + n / 256) for D levels.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.kernels.planar._levels import Padding, RootedPieces, search_levels
from gpuplanar.kernels.support._stints import stints
from gpuplanar.primitives._ids import ids, mask_of, positions_of
from gpuplanar.primitives._reduce import best_by_key, by_key, count_by_key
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
class SearchLevels:
    """``level`` is its maximum where the search did not come; ``entered_by`` is then -1."""

    root: Array
    level: Array
    entered_by: Array

    @property
    def is_reached(self) -> Array:
        return self.level < gate.MAX_INDEX


@dataclass(frozen=True)
class SpanningTrees:
    """``root`` is by piece. ``all_roots`` has one for every tree, and every vertex outside them."""

    root: Array
    all_roots: Array
    in_tree: Array
    is_spanned: Array


def task_of(pieces: Pieces, cost: Array) -> Task:
    backend, total = pieces.backend, pieces.totals(cost)
    part, roots = components(backend, pieces.tail, pieces.head, len(cost))
    size, weight = count_by_key(backend, part, len(roots)), by_key(backend, part, cost, len(roots))
    heaviest = best_by_key(backend, pieces.piece.take(roots), -weight, pieces.count)
    weight = weight.take(heaviest)
    root = backend.xp.where(3 * weight > 2 * total, roots.take(heaviest), -1)
    return Task(pieces, cost, total, root, size.take(heaviest).astype(np.int32), weight, roots)


def breadth_first(
    pieces: Pieces, root: Array, padding: Padding | None = None, last_level: int = gate.MAX_INDEX
) -> SearchLevels:
    backend, n, rotation = pieces.backend, len(pieces.vertex), pieces.rotation
    level, entered_by = (backend.xp.full(n, gate.MAX_INDEX, np.int32) for _ in range(2))
    rooted = RootedPieces(
        pieces.offsets, root, rotation.offsets, rotation.half_edges, pieces.origin, last_level
    )
    kernel = search_levels.in_teams(size=2 * math.isqrt(n // pieces.count))
    queue = backend.xp.empty(n, np.int32)
    for stint in stints(backend, pieces.count, n):
        kernel.launch(backend, pieces.count, rooted, padding, level, entered_by, queue, stint)
    return SearchLevels(root, level, backend.xp.where(entered_by < gate.MAX_INDEX, entered_by, -1))


def search_tree(pieces: Pieces, levels: SearchLevels) -> SpanningTrees:
    backend, is_entered = pieces.backend, levels.entered_by >= 0
    in_tree = mask_of(
        backend, levels.entered_by.take(backend.nonzero(is_entered)) >> 1, len(pieces.edge)
    )
    return SpanningTrees(
        levels.root, positions_of(backend, ~is_entered), in_tree, levels.is_reached
    )


def completed_search_tree(task: Task, levels: SearchLevels) -> SpanningTrees:
    """That of a search that stopped early, with any edges that make it span the rest.

    A shallow search finds most of those for far less work than a spanning forest does.
    """
    pieces, backend, n = task.pieces, task.pieces.backend, len(task.cost)
    plain = breadth_first(pieces, task.root, last_level=2 * math.isqrt(n))
    entered_by = backend.xp.where(levels.is_reached, levels.entered_by, plain.entered_by)
    both = SearchLevels(task.root, backend.xp.minimum(levels.level, plain.level), entered_by)
    merged = backend.xp.where(both.is_reached, task.root.take(pieces.piece), ids(backend, n))
    rest = forest_mask(backend, merged.take(pieces.tail), merged.take(pieces.head), n)
    in_tree = search_tree(pieces, both).in_tree | rest
    return SpanningTrees(task.root, task.all_roots, in_tree, backend.xp.ones(n, bool))
