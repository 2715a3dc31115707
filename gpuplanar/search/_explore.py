"""Searches for what is near, which cost what they reach.

A team takes each source, and relaxes one bucket of vertices after another until it passes the limit
or has enough targets. One that takes too many steps gives up, and the caller finds a row of
distances for it. A search that reaches r vertices by paths of at most D edges takes O(r log r) work
and O(D + log r + r / 256) span.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import WARP, Array
from gpuplanar.graph._adjacency import adjacency, reverse_of
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels.search._dijkstra import Claims, Sources, claim_nearest
from gpuplanar.kernels.search._explore import GAVE_UP, NO_ROOM, Finds, Reach, Trails, explore
from gpuplanar.kernels.support._stints import stints
from gpuplanar.kernels.support._views import Csr, Heaps
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import group_by
from gpuplanar.search._frontier import bucket_width

_SOURCES_AT_ONCE = 1 << 14
_FINDS_PER_TEAM = 1 << 18
_MOST_FINDS = 1 << 24


@dataclass(frozen=True)
class Reached:
    """A CSR of what some of the sources reach, in any order. Both ends are given as positions."""

    source: Array
    offsets: Array
    target: Array
    distance: Array


class Explorer:
    """A search ends at ``limit`` or ``enough`` targets, if not 0, or gives up at ``steps``."""

    def __init__(
        self, edges: EdgeList, sources: Array, targets: Array, limit: float, enough: int, steps: int
    ) -> None:
        backend, n = edges.backend, edges.num_vertices
        self._backend, self._sources = backend, sources
        self._teams = backend.batch_size(min(len(sources), backend.parallel_teams), 32 * n)
        self._room = len(targets) + min(self._teams * _FINDS_PER_TEAM, _MOST_FINDS)
        self._views = (
            adjacency(edges),
            Csr(*group_by(backend, targets, n)),
            Reach(limit, bucket_width(edges), enough, steps, backend.steps_per_launch),
            Trails(
                backend.xp.zeros((self._teams, n, 2), np.int64),
                backend.xp.empty((self._teams, 4, n + 1), np.int32),
                n,
            ),
        )

    def reached(self, positions: Array) -> Generator[Reached, None, Array]:
        """Yields what the sources at these positions reach, and returns those that gave up."""
        backend, xp, gave_up = self._backend, self._backend.xp, [positions[:0]]
        for first in range(0, len(positions), _SOURCES_AT_ONCE):
            waiting = positions[first : first + _SOURCES_AT_ONCE]
            while len(waiting):
                finds = self._finds(self._sources.take(waiting))
                ended = backend.nonzero(finds.count >= 0)
                by_place = (2 * finds.begin + (finds.count > 0)).take(ended)
                ended = ended.take(xp.argsort(by_place, kind="stable"))
                offsets = offsets_of(backend, finds.count.take(ended))
                used = slice(backend.item(offsets[-1]))
                yield Reached(
                    waiting.take(ended), offsets, finds.target[used], finds.distance[used]
                )
                gave_up.append(waiting.take(backend.nonzero(finds.count == GAVE_UP)))
                waiting = waiting.take(backend.nonzero(finds.count == NO_ROOM))
        return xp.concatenate(gave_up)

    def _finds(self, sources: Array) -> Finds:
        xp, room, count = self._backend.xp, self._room, len(sources)
        finds = Finds(
            xp.empty(room, np.int32),
            xp.empty(room),
            xp.zeros(1, np.int64),
            room,
            xp.zeros(count, np.int64),
            xp.empty(count, np.int32),
        )
        kernel = explore.in_teams(size=2 * WARP, at_most=self._teams)
        kernel.launch(self._backend, count, sources, *self._views, finds)
        return finds


def nearest_of_all(edges: EdgeList, targets: Array, k: int, limit: float) -> Claims:
    """Each vertex's ``k`` nearest targets, by one sequential search back from all of them."""
    backend, shape = edges.backend, (edges.num_vertices, k)
    claims = Claims(backend.xp.full(shape, np.inf), backend.xp.full(shape, -1, np.int32))
    capacity = 1 + len(targets) + k * edges.num_arcs
    heaps = Heaps(
        backend.xp.empty(2 * capacity, np.int64), backend.xp.empty(capacity, np.int32), capacity
    )
    arcs, kernel = adjacency(reverse_of(edges)), claim_nearest.in_teams(size=1)
    for stint in stints(backend, 1, capacity):
        kernel.launch(backend, 1, Sources(targets, len(targets)), arcs, limit, heaps, claims, stint)
    return claims
