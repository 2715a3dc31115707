"""Every window of an alignment grid: Maes, "On a Cyclic String-to-String Correction Problem".

The best paths of two windows need not cross, so the path of a window between them lies between
theirs. The middle window is aligned first, then the middles of the two halves, and so on. The
corridors of one level together cover the grid about once, and share a launch.

For w windows on a grid of n cells, that is O(n log w) work, where a sweep for each takes O(n w). A
team sweeps a corridor, so the span is O(n / 256 + D log w) for paths of D steps.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import WARP, Array
from gpuplanar.dags._alignment import aligned_tree, flipped, view_of
from gpuplanar.kernels.dags._windows import Windows, align_windows
from gpuplanar.planar._alignment import AlignmentEdges
from gpuplanar.primitives._ids import ids, positions_of
from gpuplanar.primitives._monge_batch import headroom, scale_back

_FAR_SHORTER = 2.0**-20


def window_distances(edges: AlignmentEdges, width: int) -> Array:
    backend, count = edges.backend, edges.shape[1] - width
    if (distance := _by_size(edges, ids(backend, count), width, 1.0)) is not None:
        return distance
    # A window with no path bounds no others. So those are left out, and no sum may overflow.
    start, factor = _starts_with_a_path(edges, width), headroom(backend, edges.weight)
    distance = backend.xp.full(count, np.inf)
    distance[start] = _by_size(edges, start, width, 1 / factor)
    scale_back(distance, factor)
    return distance


def _by_size(edges: AlignmentEdges, start: Array, width: int, scale: float) -> Array | None:
    """A path is best only to within the rounding of its own sum, and may mislead far shorter ones.

    So those are aligned again, among themselves.
    """
    backend, distance = edges.backend, _halving(edges, start, width, scale)
    if distance is not None and len(start):
        short = backend.nonzero(abs(distance) < _FAR_SHORTER * abs(distance).max())
        if len(short):
            distance[short] = _by_size(edges, start.take(short), width, scale)
    return distance


def _halving(edges: AlignmentEdges, start: Array, width: int, scale: float) -> Array | None:
    """None if a distance is not finite."""
    backend, xp, (rows, columns), count = edges.backend, edges.backend.xp, edges.shape, len(start)
    first, last = (xp.empty((count // 2 + 2, rows), np.int32) for _ in range(2))
    first[0], last[-1] = 0, columns - 1
    windows, grid = Windows(start, width, first, last, xp.empty(count)), view_of(edges, scale)
    scratch = xp.empty(0)
    for stride in (1 << level for level in reversed(range(count.bit_length()))):
        own = xp.arange(stride, count + 1, 2 * stride)
        room = rows * (width + 1)
        if len(own) > 1:
            after = last.take(xp.minimum((own + stride) // 2, len(last) - 1), axis=0).sum(axis=1)
            before = first[::stride][: len(own)].sum(axis=1)
            room = min(room, backend.item((after - before).max()) + rows)
        teams = backend.batch_size(min(len(own), backend.parallel_teams), 8 * room)
        if len(scratch) < teams * room:
            scratch = xp.empty(teams * room)
        align_windows.in_teams(size=max(rows, WARP), at_most=teams).launch(
            backend, len(own), stride, grid, windows, scratch, room
        )
        if not backend.item(xp.isfinite(windows.distance.take(own - 1)).all()):
            return None
    return windows.distance


def _starts_with_a_path(edges: AlignmentEdges, width: int) -> Array:
    """A start that gets to the last row gets to each end that starts on both its sides do."""
    backend, columns = edges.backend, edges.shape[1]
    free = edges.changed(weight=backend.xp.where(edges.weight < np.inf, 0.0, np.inf))
    top, start = ids(backend, columns), ids(backend, columns - width)

    def least_at_the_bottom(grid: AlignmentEdges, at_the_top: Array) -> Array:
        return aligned_tree(grid, top, start=at_the_top.astype(np.float64)).distance[-columns:]

    lowest, highest = least_at_the_bottom(free, top), -least_at_the_bottom(free, -top)
    gets_down = least_at_the_bottom(flipped(free), 0 * top)[::-1][: len(start)] == 0
    return positions_of(backend, gets_down & (lowest[width:] <= start) & (start <= highest[width:]))
