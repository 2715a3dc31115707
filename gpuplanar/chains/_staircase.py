"""The sequential sweep: O(n log n) at most, and in practice a few steps for each point."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import host_for
from gpuplanar.chains._ranks import RankedPoints, repeats
from gpuplanar.kernels.dags._chains import Staircases, sweep_chains, sweep_layers
from gpuplanar.kernels.support._turns import is_long, turns
from gpuplanar.primitives._ids import ordered_integers, sorted_order


def sweep(points: RankedPoints) -> tuple[Array, Array]:
    """The length of the heaviest chain that ends at each point, and the point before it."""
    on, n = points.on, len(points.height)
    length, parent = np.empty(n), np.empty(n, np.int32)
    _launch(
        host_for(on), on.to_host(points.height), on.to_host(points.weight), None, length, parent
    )
    return on.asarray(length), on.asarray(parent)


def sweep_from(points: RankedPoints, sources: Array) -> Array:
    """A row for each source, by one thread each."""
    length = points.on.xp.empty((len(sources), len(points.height)))
    _launch(points.on, points.height, points.weight, sources, length, None)
    return length


def count_layers(on: Backend, x: Array, y: Array) -> Array:
    """For each point, the most other points in a chain up to it, with equal points as one."""
    point = sorted_order(on, x, y)
    y = ordered_integers(y)[point]
    is_copy = on.to_host(repeats(on, x, y, point))
    found, layer = np.empty(len(x), np.int32), on.xp.empty(len(x), np.int32)
    host, y, tops = host_for(on), on.to_host(y), np.empty(len(x), np.int64)
    for turn in turns(host, 1, len(x)):
        sweep_layers.on(host, team=1)(min(len(x), 1), len(x), y, is_copy, tops, found, turn)
    layer[point] = on.asarray(found)
    return layer


def _launch(
    on: Backend, height: Array, weight: Array, sources: Array, length: Array, parent: Array
) -> None:
    n, searches = len(height), min(len(height), 1) if sources is None else len(sources)
    slots, words = searches if is_long(on, n) else min(searches, on.parallel_teams), n // 63 + 32
    scratch = Staircases(
        on.xp.empty(slots * words, np.int64), words, on.xp.empty(slots * n, np.int32)
    )
    launch = sweep_chains.on(on, team=1, max_teams=slots)
    for turn in turns(on, searches, n):
        launch(searches, n, height, weight, sources, scratch, length, parent, turn)
