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
from gpuplanar.backend._choice import host_for
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._adjacency import adjacency, reverse_of
from gpuplanar.graph._edge_list import Derived, EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.kernels.search._dijkstra import Claims, Sources, claim_cells, claim_nearest
from gpuplanar.kernels.search._explore import (
    GAVE_UP,
    OUTGROWN,
    PUT_OFF,
    SORTED_DEGREE,
    Finds,
    Reach,
    Trails,
    explore,
    explore_cells,
)
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr, Heaps
from gpuplanar.primitives._ids import sorted_order
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import group_by, ranges
from gpuplanar.search._cells import first_room, with_room
from gpuplanar.search._frontier import bucket_width

_SOURCES_AT_ONCE = 1 << 14
_FINDS_PER_TEAM = 1 << 18
_MOST_FINDS = 1 << 24
# Many teams cannot each have a mark for every vertex. They start with so many, and the searches
# that outgrow those are run again with more, by fewer teams. Both are powers of two.
_FEWEST_MARKS, _GROWTH = 1 << 10, 8
_CELLS_PER_SOURCE = 64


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
        self._backend, self._sources, self._vertices = backend, sources, n
        teams = min(len(sources), backend.parallel_teams)
        self._room = len(targets) + backend.batch_size(
            min(teams * _FINDS_PER_TEAM, _MOST_FINDS), 48
        )
        self._kernel: Kernel[...] = explore_cells if isinstance(edges, RasterEdges) else explore
        # For a few searches, a mark for each cell and team would cost a raster more than all else.
        is_lean = isinstance(edges, RasterEdges) and _CELLS_PER_SOURCE * len(sources) < n
        is_lean |= not backend.has_fast_threads
        self._first_marks = _FEWEST_MARKS if is_lean else n
        self._views = (
            edges.cells if isinstance(edges, RasterEdges) else _hubs_sorted(edges),
            Csr(*group_by(backend, targets, n)),
            Reach(limit, bucket_width(edges), enough, steps, backend.steps_per_launch),
        )
        self._trails: Trails | None = None

    def reached(self, positions: Array) -> Generator[Reached, None, Array]:
        """Yields what the sources at these positions reach, and returns those that gave up."""
        backend, xp, gave_up = self._backend, self._backend.xp, [positions[:0]]
        marks = self._first_marks
        while len(positions):
            waiting, outgrown = positions[:0], [positions[:0]]
            while len(waiting) or len(positions):
                more = _SOURCES_AT_ONCE - len(waiting)
                waiting, positions = xp.concatenate([waiting, positions[:more]]), positions[more:]
                finds = self._finds(self._sources.take(waiting), min(marks, self._vertices))
                yield self._ended(waiting, finds)
                gave_up.append(waiting.take(backend.nonzero(finds.count == GAVE_UP)))
                if marks < self._vertices:
                    outgrown.append(waiting.take(backend.nonzero(finds.count == OUTGROWN)))
                waiting = waiting.take(backend.nonzero(finds.count == PUT_OFF))
            positions, marks = xp.concatenate(outgrown), marks * _GROWTH
        return xp.concatenate(gave_up)

    def _ended(self, positions: Array, finds: Finds) -> Reached:
        backend = self._backend
        ended = backend.nonzero(finds.count >= 0)
        by_place = (2 * finds.begin + (finds.count > 0)).take(ended)
        ended = ended.take(backend.xp.argsort(by_place, kind="stable"))
        offsets = offsets_of(backend, finds.count.take(ended))
        used = slice(backend.item(offsets[-1]))
        return Reached(positions.take(ended), offsets, finds.target[used], finds.distance[used])

    def _finds(self, sources: Array, marks: int) -> Finds:
        xp, room, count, trails = self._backend.xp, self._room, len(sources), self._trails_of(marks)
        finds = Finds(
            xp.empty(room, np.int32),
            xp.empty(room),
            xp.zeros(1, np.int64),
            room,
            xp.zeros(count, np.int64),
            xp.full(count, PUT_OFF, np.int32),
        )
        self._kernel.in_teams(size=2 * WARP, at_most=len(trails.marks)).launch(
            self._backend,
            count,
            sources,
            *self._views,
            trails,
            finds,
            kHashed=marks < self._vertices,
        )
        return finds

    def _trails_of(self, size: int) -> Trails:
        if self._trails is None or self._trails.size != size:
            backend, xp, self._trails = self._backend, self._backend.xp, None
            teams = backend.batch_size(min(len(self._sources), backend.parallel_teams), 36 * size)
            holder = xp.zeros((teams, size), np.int32) if size < self._vertices else None
            marks = xp.zeros((teams, size, 2), np.int64)
            lists = xp.empty((teams, 4, size + 1), np.int32)
            self._trails = Trails(marks, lists, holder, size)
        return self._trails


@Derived
def _hubs_sorted(edges: EdgeList) -> Csr:
    """The arcs, with those of each hub by weight, so that a search can skip what is too long."""
    backend, arcs = edges.backend, adjacency(edges)
    hubs = backend.nonzero(arcs.offsets[1:] - arcs.offsets[:-1] > SORTED_DEGREE)
    if not len(hubs):
        return arcs
    hub, at = ranges(backend, arcs.offsets.take(hubs), arcs.offsets.take(hubs + 1))
    order = at.take(sorted_order(backend, hub, arcs.weight.take(at)))
    head, weight = arcs.head.copy(), arcs.weight.copy()
    head[at], weight[at] = head.take(order), weight.take(order)
    return Csr(arcs.offsets, head, weight)


def nearest_of_all(edges: EdgeList, targets: Array, k: int, limit: float) -> Claims:
    """Each vertex's ``k`` nearest targets, by one search back from all of them, on the host."""
    backend, shape = host_for(edges.backend), (edges.num_vertices, k)
    back = reverse_of(edges)
    arcs = back.cells if isinstance(back, RasterEdges) else adjacency(back)
    if backend is not edges.backend:
        arcs, targets = move_fields(arcs, edges.backend, backend), edges.backend.to_host(targets)
    claims = Claims(np.full(shape, np.inf), np.full(shape, -1, np.int32))
    room = first_room(back.cells) if isinstance(back, RasterEdges) else edges.num_arcs
    capacity, sources = 1 + len(targets) + k * room, Sources(targets, len(targets))
    heaps = Heaps(np.empty(2 * capacity, np.int64), np.empty(capacity, np.int32), capacity)
    kernel: Kernel[...] = claim_cells if isinstance(back, RasterEdges) else claim_nearest
    stint, paused = Stint.first(backend, 1), 1
    while paused:
        kernel.in_teams(size=1).launch(backend, 1, sources, arcs, limit, heaps, claims, stint)
        if (paused := stint.take_pause(backend)) and isinstance(back, RasterEdges):
            heaps = with_room(backend, heaps, int(stint.saved[0, 1]) + back.cells.directions)
    return move_fields(claims, backend, edges.backend)
