"""Points as a permutation, in which dominance has no ties left."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for
from gpuplanar.backend._base import Array, Backend
from gpuplanar.primitives._ids import (
    ids,
    inverse_permutation,
    mask_of,
    positions_of,
    run_starts,
    sorted_order,
)
from gpuplanar.primitives._scan import prefix


@dataclass(frozen=True)
class RankedPoints:
    """The points from left to right: their ids, their ranks from below, and their weights.

    Equal points are neighbours in both orders, unless dominance is strict. ``first`` and ``last``
    then give the ends of each point's run of copies; they are None if there are no copies.
    """

    backend: Backend
    point: Array
    height: Array
    weight: Array
    first: Array = None
    last: Array = None

    def first_copies(self, at: Array) -> Array:
        return at if self.first is None else self.first.take(at)

    def last_copies(self, at: Array) -> Array:
        return at if self.last is None else self.last.take(at)


def checked_points(
    points: Any, weights: Any, backend: str | None
) -> tuple[Backend, Array, Array, Array]:
    """The backend, the two coordinates in an exact order, and the weights or None."""
    points = pairs_of(points, "points")
    chosen, points, weights = placed_with_weights(points, weights, backend)
    return chosen, points[:, 0], points[:, 1], weights


def pairs_of(points: Any, name: str) -> Argument:
    points = gate.comparable(points, name)
    if points.shape == (0,):
        points = points.changed(lambda array: array.reshape(0, 2))
    if len(points.shape) != 2 or points.shape[1] != 2:
        raise ValueError(f"{name} must have shape (n, 2), not {points.shape}")
    return points


def placed_with_weights(
    points: Argument, weights: Any, backend: str | None
) -> tuple[Backend, Array, Array]:
    gate.count(len(points), "the number of points", high=gate.MAX_EDGES)
    if weights is not None:
        weights = gate.costs(weights, "weights", len(points), "points")
    chosen = backend_for(backend, points, weights)
    return chosen, points.to(chosen), None if weights is None else weights.to(chosen)


def mirrored(values: Array) -> Array:
    """In the opposite order, exactly: negating the least integer would overflow."""
    return -values if values.dtype.kind == "f" else ~values


def rank_points(backend: Backend, x: Array, y: Array, weights: Array, strict: bool) -> RankedPoints:
    """Ties are broken so that the later point dominates if it should, and else is lower."""
    xp, n = backend.xp, len(x)
    point = sorted_order(backend, x, mirrored(y) if strict else y)
    y, position = y[point], ids(backend, n)
    height = inverse_permutation(
        backend, sorted_order(backend, y, -position if strict else position)
    )
    ranked = RankedPoints(
        backend, point, height, xp.ones(n) if weights is None else weights.take(point)
    )
    return ranked if strict else with_copies(ranked, repeats(backend, x, y, point))


def with_copies(ranked: RankedPoints, is_copy: Array) -> RankedPoints:
    """``is_copy`` marks the points that equal the one before."""
    backend, xp, n, starts = ranked.backend, ranked.backend.xp, len(is_copy), ~is_copy
    if backend.item(starts.all()):
        return ranked
    run, begin = prefix(backend, starts) - 1, positions_of(backend, starts)
    end = xp.concatenate([begin[1:], xp.full(1, n, np.int32)])
    return replace(ranked, first=begin.take(run), last=end.take(run) - 1)


def repeats(backend: Backend, x: Array, sorted_y: Array, point: Array) -> Array:
    """Marks the points, listed in sorted order, that equal the one before."""
    maybe = backend.nonzero(~run_starts(backend, sorted_y))
    return mask_of(
        backend,
        maybe.take(backend.nonzero(x[point.take(maybe)] == x[point.take(maybe - 1)])),
        len(x),
    )
