"""The targets that each source reaches, as ragged runs: from short searches, or from rows.

A sample of the sources explores first. If most of those give up, the others would too, and the
caller computes rows of distances for them; `within` cuts such rows down to the same runs. Picking
the k nearest of r entries takes three stable sorts, so O(r log r) work and O(log^2 r) span.
"""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.primitives._ids import ids, inverse_permutation, sorted_order
from gpuplanar.primitives._segments import expand, group_by
from gpuplanar.search._explore import Explorer, Reached

_PROBES = 64


def in_strips(backend: Backend, x: Array, y: Array) -> Array:
    """The positions of points, in an order in which most are near the one before."""
    strip = inverse_permutation(backend, sorted_order(backend, x, y)) // math.isqrt(8 * len(x))
    return sorted_order(backend, strip, y)


def explored(
    backend: Backend, explorer: Explorer, positions: Array
) -> Generator[Reached, None, Array]:
    """If most of a sample give up, the others do not try."""
    is_probe = ids(backend, len(positions)) % max(1, len(positions) // _PROBES) == 0
    probes, others = (positions.take(backend.nonzero(mask)) for mask in (is_probe, ~is_probe))
    gave_up = yield from explorer.reached(probes)
    if 2 * len(gave_up) <= len(probes):
        others = yield from explorer.reached(others)
    return backend.xp.sort(backend.xp.concatenate([gave_up, others]))


def within(backend: Backend, source: Array, block: Array, limit: float, enough: int) -> Reached:
    xp, (rows, columns) = backend.xp, block.shape
    bound = min(limit, np.finfo(float).max)
    if enough < columns:
        # The least of each of so many groups are that many targets, so no further one is wanted.
        groups = block[:, : columns - columns % enough].reshape(rows, enough, -1)
        bound = xp.minimum(groups.min(axis=2).max(axis=1), bound)[:, None]
    at = backend.nonzero((block <= bound).ravel())
    target = xp.broadcast_to(ids(backend, columns), block.shape).ravel()
    offsets = xp.searchsorted(at, xp.arange(rows + 1) * columns)
    if len(at) == block.size:
        return Reached(source, offsets, target, block.ravel())
    return Reached(source, offsets, target.take(at), block.take(at))


def by_target(backend: Backend, piece: Reached, targets: int) -> tuple[Array, Array, Array]:
    """Its entries sorted within each run: their runs, their places in those, and where they are."""
    run, place = expand(backend, piece.offsets, len(piece.target))
    order = group_by(backend, piece.target, targets)[1]
    return run, place, order.take(group_by(backend, run.take(order), len(piece.source))[1])


def write_nearest(
    backend: Backend, piece: Reached, targets: int, k: int, distance: Array, target: Array
) -> None:
    """Into the rows of its sources. Ties go to the first target."""
    run, place, order = by_target(backend, piece, targets)
    order = order.take(backend.xp.argsort(piece.distance.take(order), kind="stable"))
    order = order.take(group_by(backend, run.take(order), len(piece.source))[1])
    kept = backend.nonzero(place < k)
    at, order = (piece.source.take(run.take(kept)), place.take(kept)), order.take(kept)
    distance[at], target[at] = piece.distance.take(order), piece.target.take(order)
