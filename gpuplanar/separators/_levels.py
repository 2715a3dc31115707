"""What is to be cut, and breadth-first searches of it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.kernels._levels import Padding, RootedPieces, search_levels
from gpuplanar.primitives._reduce import best_by_key, by_key, count_by_key
from gpuplanar.primitives._union_find import components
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

    @property
    def is_reached(self) -> Array:
        return self.level < gate.MAX_INDEX


def task_of(pieces: Pieces, cost: Array) -> Task:
    on, total = pieces.on, pieces.totals(cost)
    part, roots = components(on, pieces.tail, pieces.head, len(cost))
    size, weight = count_by_key(on, part, len(roots)), by_key(on, part, cost, len(roots))
    heaviest = best_by_key(on, pieces.piece.take(roots), -weight, pieces.count)
    weight = weight.take(heaviest)
    root = on.xp.where(3 * weight > 2 * total, roots.take(heaviest), -1)
    return Task(pieces, cost, total, root, size.take(heaviest).astype(np.int32), weight, roots)


def breadth_first(pieces: Pieces, root: Array, padding: Padding | None = None) -> Levels:
    on, n, rotation = pieces.on, len(pieces.vertex), pieces.rotation
    level, entered_by = (on.xp.full(n, gate.MAX_INDEX, np.int32) for _ in range(2))
    rooted = RootedPieces(
        pieces.offsets, root, rotation.offsets, rotation.half_edges, pieces.origin
    )
    launch = search_levels.on(on, team=math.isqrt(n // pieces.count))
    launch(pieces.count, rooted, padding, level, entered_by, on.xp.empty(n, np.int32))
    return Levels(root, level, on.xp.where(entered_by < gate.MAX_INDEX, entered_by, -1))
