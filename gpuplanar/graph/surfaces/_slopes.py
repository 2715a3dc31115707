"""The factors by which slopes change the steps of a raster.

A long step has a piece for each row or column that it goes along, and each piece has its own slope.
So it cannot tunnel through a ridge. The height between two pieces is interpolated from the two
cells beside that point, which is exact on a plane.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise, product
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph.surfaces._moves import (
    PARTS,
    Move,
    cell_of_each_part,
    cells_along,
    shifted,
    window_of,
)
from gpuplanar.kernels.search._steps import MOVES, Cells

SlopeCost = Callable[[Array], Any]
_AtMove = Callable[[Move], Array]


def factors_of_slopes(
    backend: Backend, cells: Cells, elevation: Array, slope_cost: SlopeCost | None
) -> Array:
    """For each cell and direction."""
    xp, factor = backend.xp, backend.xp.full((*elevation.shape, cells.directions), np.inf)
    is_open = cells.half < np.inf
    elevation = xp.where(is_open, elevation, 0.0)
    for direction, crosses in product(range(cells.directions), (False, True)[: 1 + cells.wraps]):
        here, (down, right) = window_of(cells, direction, crosses), MOVES[direction]
        open_at, height_at, half_at = (
            partial(shifted, backend, each, here) for each in (is_open, elevation, cells.half)
        )
        if not (is_edge := reduce(operator.and_, map(open_at, cells_along(direction)))).size:
            continue
        pieces = max(abs(down), abs(right))
        run = cells.length[: len(is_edge), direction // 2, None] / pieces
        heights = (
            _height(xp, height_at, open_at, down * at, right * at, pieces)
            for at in range(pieces + 1)
        )
        slopes = (xp.where(is_edge, (end - start) / run, 0.0) for start, end in pairwise(heights))
        factors = [_checked(backend, slope_cost or _along_the_surface, slope) for slope in slopes]
        factor[(*here, direction)] = _mean(xp, factors, half_at, direction)
    return factor


def _height(
    xp: Any, height_at: _AtMove, open_at: _AtMove, down: int, right: int, divisor: int
) -> Array:
    """At a move of (down, right) / divisor, of which one is whole."""
    near = round(down / divisor), round(right / divisor)
    beyond = down - near[0] * divisor, right - near[1] * divisor
    if not any(beyond):
        return height_at(near)
    far = near[0] + int(np.sign(beyond[0])), near[1] + int(np.sign(beyond[1]))
    rise = xp.where(open_at(far), height_at(far) - height_at(near), 0.0)
    return height_at(near) + abs(sum(beyond)) / divisor * rise


def _mean(xp: Any, factors: list[Array], half_at: _AtMove, direction: int) -> Array:
    """Each piece counts by its cost on level ground. One that is closed closes the step."""
    if len(factors) == 1:
        return factors[0]
    parts, each = cell_of_each_part(direction), PARTS // len(factors)
    pieces = (Counter(parts[first : first + each]).items() for first in range(0, PARTS, each))
    with np.errstate(invalid="ignore", over="ignore"):
        costs = [sum(count * half_at(move) for move, count in piece) for piece in pieces]
        mean = sum(map(operator.mul, costs, factors)) / sum(costs)
    return xp.where(mean == mean, mean, reduce(xp.maximum, factors))


def _checked(backend: Backend, slope_cost: SlopeCost, slope: Array) -> Array:
    found = gate.reals(slope_cost(slope), "slope_cost(slope)")
    if found.shape not in ((), slope.shape):
        raise ValueError(f"slope_cost gave shape {found.shape} for slopes of shape {slope.shape}")
    found.refusing(lambda a: a < 0, "it must not be negative; inf closes a step")
    return found.to(backend) + 0.0


def _along_the_surface(slope: Array) -> Array:
    """On the host: a GPU's hypot rounds otherwise."""
    return np.hypot(to_numpy(slope), 1.0)
