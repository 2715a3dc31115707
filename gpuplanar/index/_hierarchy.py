"""A weighed index, and the searches up it that every query starts with."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.index._rows import RowLayout
from gpuplanar.kernels.index._climb import Ancestry, climb, meet
from gpuplanar.kernels.index._transpose import EXITS, Exits, find_exits
from gpuplanar.kernels.support._views import Climbs, Csr, Table

# The span of a pair's two climbs, for each slot of the tree.
_SPAN_OF_A_SLOT = 16
_CLIMBS_AT_ONCE = 512


@dataclass(frozen=True)
class Half:
    """The arcs of one direction, by their lower ends."""

    backend: Backend
    rows: RowLayout
    arcs: Csr

    def climb(self, starts: Array, *, with_path: bool = False) -> Climbs:
        """Column i is from ``starts[i]``. Those beyond repeat the last."""
        backend, tree, count = self.backend, self.rows.tree, len(starts)
        together = backend.lanes_per_member if count > 2 else 1
        teams = -(-count // together)
        starts = starts.take(backend.xp.minimum(backend.xp.arange(teams * together), count - 1))
        shape = tree.slots, len(starts)
        climbs = Climbs(
            backend.aligned_empty(shape), backend.xp.empty(shape, np.int32) if with_path else None
        )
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
            backend.xp.empty((n, EXITS), np.int32), backend.xp.empty((n, EXITS)), n - rows.fringe
        )
        find_exits.launch(backend, n, rows.fringe, rows.vertex, rows.tree.parent, self.arcs, exits)
        return exits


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

    def reversed(self) -> Hierarchy:
        return Hierarchy(self.backend, self.rows, self.down, self.up)


def pair_distances(
    hierarchy: Hierarchy, sources: Array, targets: Array, within: Ancestry | None = None
) -> Array:
    """The distance of each pair, by the paths that stay ``within`` a lower part of the tree."""
    backend = hierarchy.backend
    tree = within or hierarchy.rows.tree
    up = hierarchy.up
    down = hierarchy.down
    teams = backend.batch_size(min(len(sources), backend.parallel_teams), 16 * tree.slots)
    scratch = Table(backend.xp.empty((teams, 2 * tree.slots)))
    distance = backend.xp.empty(len(sources))
    kernel = meet.in_teams(size=up.team, at_most=teams)
    batch = teams * backend.items_per_team(_SPAN_OF_A_SLOT * tree.slots)
    for first in range(0, len(sources), batch):
        these = slice(first, first + batch)
        out = distance[these]
        kernel.launch(
            backend,
            len(out),
            sources[these],
            targets[these],
            tree,
            up.arcs,
            down.arcs,
            scratch,
            out,
        )
    return distance


def longest_distance(hierarchy: Hierarchy, sources: Array, targets: Array) -> float:
    """A bound on the finite distances between them: the longest climb from each side."""
    backend, total = hierarchy.backend, 0.0
    batch = backend.batch_size(_CLIMBS_AT_ONCE, 24 * hierarchy.rows.tree.slots)
    for half, ends in ((hierarchy.up, sources), (hierarchy.down, targets)):
        climbs = (half.climb(ends[at : at + batch]).distance for at in range(0, len(ends), batch))
        total += max(backend.item(backend.xp.where(x < np.inf, x, 0.0).max()) for x in climbs)
    return total
