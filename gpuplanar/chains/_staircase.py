"""The sequential sweep: O(n log n) at most, and in practice a few steps for each point.

Points are taken from left to right. The chains that no lower one outweighs form a staircase, which
is kept as a set of heights in a tree of bits. It suits a CPU, where it is the fastest method.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import host_for
from gpuplanar.backend._transfer import move_fields
from gpuplanar.chains._ranks import RankedPoints, repeats
from gpuplanar.kernels.dags._chains import (
    MatchCorners,
    Staircases,
    sweep_chains,
    sweep_layers,
    sweep_matches,
)
from gpuplanar.kernels.support._stints import is_long, stints
from gpuplanar.primitives._ids import ordered_integers, sorted_order


def sweep(points: RankedPoints) -> tuple[Array, Array]:
    """The length of the heaviest chain that ends at each point, and the point before it."""
    backend, n = points.backend, len(points.height)
    length, parent = np.empty(n), np.empty(n, np.int32)
    _launch(
        host_for(backend),
        backend.to_host(points.height),
        backend.to_host(points.weight),
        None,
        length,
        parent,
    )
    return backend.asarray(length), backend.asarray(parent)


def sweep_corners(
    backend: Backend, corners: MatchCorners, weight: Array, source: int
) -> tuple[Array, Array]:
    """As :func:`sweep`, for matches. ``source`` is one of them, or -1."""
    host, n = host_for(backend), len(weight)
    corners, weight = move_fields(corners, backend, host), backend.to_host(weight)
    length, parent, scratch = np.empty(n), np.empty(n, np.int32), _scratch(host, 1, 2 * n)
    for stint in stints(host, 1, 2 * n):
        sweep_matches.in_teams(size=1).launch(
            host, min(n, 1), corners, weight, source, scratch, length, parent, stint
        )
    return backend.asarray(length), backend.asarray(parent)


def sweep_from(points: RankedPoints, sources: Array) -> Array:
    """A row for each source, by one thread each."""
    length = points.backend.xp.empty((len(sources), len(points.height)))
    _launch(points.backend, points.height, points.weight, sources, length, None)
    return length


def count_layers(backend: Backend, x: Array, y: Array) -> Array:
    """For each point, the most other points in a chain up to it, with equal points as one."""
    point = sorted_order(backend, x, y)
    y = ordered_integers(y)[point]
    is_copy = backend.to_host(repeats(backend, x, y, point))
    found, layer = np.empty(len(x), np.int32), backend.xp.empty(len(x), np.int32)
    host, y, tops = host_for(backend), backend.to_host(y), np.empty(len(x), np.int64)
    for stint in stints(host, 1, len(x)):
        sweep_layers.in_teams(size=1).launch(
            host, min(len(x), 1), len(x), y, is_copy, tops, found, stint
        )
    layer[point] = backend.asarray(found)
    return layer


def _launch(
    backend: Backend, height: Array, weight: Array, sources: Array, length: Array, parent: Array
) -> None:
    n, searches = len(height), min(len(height), 1) if sources is None else len(sources)
    slots = searches if is_long(backend, n) else min(searches, backend.parallel_teams)
    scratch = _scratch(backend, slots, n)
    kernel = sweep_chains.in_teams(size=1, at_most=slots)
    for stint in stints(backend, searches, n):
        kernel.launch(backend, searches, n, height, weight, sources, scratch, length, parent, stint)


def _scratch(backend: Backend, slots: int, heights: int) -> Staircases:
    xp, words = backend.xp, heights // 63 + 32  # A bit for each, and the tiers above.
    return Staircases(xp.empty(slots * words, np.int64), words, xp.empty(slots * heights, np.int32))
