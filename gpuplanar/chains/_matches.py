"""Matches, which have a start and an end, as a permutation of those corners."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for, first_set
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import adopt, to_numpy
from gpuplanar.chains._ranks import RankedPoints, pairs_of, repeats, with_copies
from gpuplanar.kernels.dags._chains import MatchCorners
from gpuplanar.primitives._ids import ids, interleave, inverse_permutation, sorted_order


def checked_corners(
    points: Any, ends: Any, weights: Any, backend: str | None
) -> tuple[Backend, Array, Array, Array]:
    """As ``checked_points``. Corner 2i is the start of match i, and 2i + 1 its end."""
    starts = pairs_of(points, "points")
    corners = _in_one_type(
        [points, ends], [starts, pairs_of(ends, "ends").one_for_each(len(starts), "points")]
    )
    weights = None if weights is None else gate.costs(weights, "weights", len(starts), "points")
    gate.count(2 * len(starts), "the number of points and ends", high=gate.MAX_EDGES)
    chosen = backend_for(backend, *corners, weights)
    with chosen.activate():
        one, other = (each.to(chosen) for each in corners)
        x, y = (interleave(chosen, one[:, axis], other[:, axis]) for axis in (0, 1))
    return chosen, x, y, None if weights is None else weights.to(chosen)


def _in_one_type(given: list[Any], checked: list[Argument]) -> list[Argument]:
    """So that points and ends compare exactly. Each alone may have been rounded or ranked."""
    kinds = [
        np.dtype(object) if isinstance(each, list | tuple) else adopt(each)[0].dtype
        for each in given
    ]
    if all(kind.kind != "O" and kind.itemsize <= 8 for kind in kinds) and (
        kinds[0] == kinds[1] or all(map(_fits_float64, checked))
    ):
        return [each.changed(lambda a: a.astype(np.result_type(*kinds))) for each in checked]
    exact = [
        np.array(each if isinstance(each, list | tuple) else to_numpy(each), object)
        for each in given
    ]
    ranks = np.unique(np.concatenate([each.ravel() for each in exact]), return_inverse=True)[1]
    return [Argument("points", each, NUMPY) for each in ranks.reshape(2, -1, 2)]


def _fits_float64(values: Argument) -> bool:
    return (
        values.dtype.kind == "f"
        or not len(values)
        or values.scalar(lambda a: abs(a.astype(float)).max()) < 2**53
    )


def rank_matches(
    backend: Backend, all_x: Array, all_y: Array, weights: Array, strict: bool
) -> tuple[RankedPoints, MatchCorners]:
    """The matches in the order of their starts, and all corners, which name them by that order.

    Ties are broken so that an end is left of a start and below it just if one may follow the other.
    """
    xp, n = backend.xp, len(all_x) // 2
    if at := first_set(backend, (all_x[1::2] < all_x[::2]) | (all_y[1::2] < all_y[::2])):
        raise ValueError(
            f"ends[{at[0]}] is less than its point in a coordinate; for matches on the reverse "
            "strand, negate that coordinate in both"
        )
    is_end, is_point = (
        ids(backend, 2 * n) & 1,
        (all_x[1::2] == all_x[::2]) & (all_y[1::2] == all_y[::2]),
    )
    if strict:
        corner = sorted_order(backend, all_x, is_end)
        tie = is_end.take(corner)
    else:
        # At one place come the ends, then the matches of no length, and then the starts.
        precedence = xp.where(interleave(backend, is_point, is_point), 1, 2 - 2 * is_end)
        corner = xp.argsort(precedence, kind="stable").astype(np.int32)
        corner = corner.take(sorted_order(backend, all_x.take(corner), all_y.take(corner)))
        tie = ids(backend, 2 * n)
    height = inverse_permutation(backend, sorted_order(backend, all_y.take(corner), tie))
    match = corner.take(backend.nonzero(corner & 1 == 0)) >> 1
    ranked = RankedPoints(
        backend, match, None, xp.ones(n) if weights is None else weights.take(match)
    )
    if not strict:
        is_copy = repeats(backend, all_x, all_y[2 * match], 2 * match)[:n] & is_point.take(match)
        ranked = with_copies(ranked, is_copy)
    return ranked, MatchCorners(
        inverse_permutation(backend, match).take(corner >> 1), height, corner & 1 == 1
    )
