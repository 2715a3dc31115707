"""A weighed index, and the searches up it that every query starts with."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.backend._launcher import Repeated
from gpuplanar.index._rows import RowLayout
from gpuplanar.kernels.index._climb import Climbs, bound_climbs, climb, meet
from gpuplanar.kernels.index._transpose import EXITS, Exits, find_exits
from gpuplanar.kernels.support._lengths import infinity
from gpuplanar.kernels.support._views import Csr

_CLIMBS_AT_ONCE = 512


@dataclass(frozen=True)
class Half:
    """The arcs of one direction, by their lower ends."""

    backend: Backend
    rows: RowLayout
    arcs: Csr

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.arcs.weight.dtype

    def climb(self, starts: Array, *, width: int | None = None, with_path: bool = False) -> Climbs:
        """Climb i is from ``starts[i]``, and a few more repeat the last. With no ``width``, a
        block is what one team takes.
        """
        backend, tree, count = self.backend, self.rows.tree, len(starts)
        together = backend.lanes_per_member if count > 2 else 1
        teams, width = -(-count // together), width or together
        starts = starts.take(backend.xp.minimum(backend.xp.arange(teams * together), count - 1))
        shape = -(-len(starts) // width), tree.slots, width
        distance = backend.about_to_fill(backend.aligned_empty(shape, self.dtype))
        climbs = Climbs(distance, backend.xp.empty(shape, np.int32) if with_path else None)
        climb.in_teams(size=self.team).launch(
            backend, teams, together, starts, tree, self.arcs, climbs
        )
        return climbs

    @property
    def team(self) -> int:
        """About as many members as the rows near the top have arcs."""
        return max(WARP, self.rows.tree.slots // 8)

    @cached_property
    def exits(self) -> Exits:
        backend, rows, n = self.backend, self.rows, self.rows.tree.rows
        exits = Exits(
            backend.xp.empty((n, EXITS), np.int32),
            backend.xp.empty((n, EXITS), self.dtype),
            n - rows.fringe,
        )
        find_exits.launch(backend, n, rows.fringe, rows.vertex, rows.tree.parent, self.arcs, exits)
        return exits

    @cached_property
    def reach(self) -> int:
        """For whole lengths: no climb finds a longer one."""
        backend, rows = self.backend, self.rows
        reach = backend.xp.zeros(rows.tree.rows, np.int32)
        kernel = bound_climbs.in_teams(size=self.team)
        for groups in reversed(rows.groups_by_level()):
            kernel.launch(backend, len(groups) - 1, groups, self.arcs, reach)
        return backend.item(reach.max())


@dataclass(frozen=True)
class Hierarchy:
    """Every shortest path is as long as one that takes ``up`` arcs and then ``down`` arcs."""

    backend: Backend
    rows: RowLayout
    up: Half
    down: Half

    @staticmethod
    def of(backend: Backend, rows: RowLayout, up: Csr, down: Csr) -> Hierarchy:
        upward = Half(backend, rows, up)
        return Hierarchy(backend, rows, upward, upward if down is up else Half(backend, rows, down))

    @cached_property
    def meeting_of_one_pair(self) -> Repeated:
        """Pairs are often asked for in a loop, and a launch's checks cost more than one's query."""
        views = (self.rows.tree, self.up.arcs, self.down.arcs)
        kernel = meet.in_teams(size=self.up.team, at_most=1)
        return Repeated(kernel, self.backend, *views)

    def reversed(self) -> Hierarchy:
        return Hierarchy(self.backend, self.rows, self.down, self.up)


def longest_distance(hierarchy: Hierarchy, sources: Array, targets: Array) -> float:
    """A bound on the finite distances between them: the longest climb from each side."""
    backend, total = hierarchy.backend, 0.0
    batch = backend.batch_size(_CLIMBS_AT_ONCE, 24 * hierarchy.rows.tree.slots)
    for half, ends in ((hierarchy.up, sources), (hierarchy.down, targets)):
        none = infinity(half.dtype)
        climbs = (half.climb(ends[at : at + batch]).distance for at in range(0, len(ends), batch))
        total += max(
            backend.item(backend.xp.where(x < none, x, half.dtype.type(0)).max()) for x in climbs
        )
    return total
