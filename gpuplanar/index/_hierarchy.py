"""A weighed index, and the searches up it that every query starts with."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.index._rows import Rows
from gpuplanar.kernels.index._climb import Ancestry, climb, meet
from gpuplanar.kernels.index._emit import EXITS, Exits, find_exits
from gpuplanar.kernels.support._views import Climbs, Csr, Table

_PAIRS_PER_TEAM = 1024


@dataclass(frozen=True)
class Half:
    """The arcs of one direction, by their lower ends."""

    on: Backend
    rows: Rows
    arcs: Csr

    def climb(self, starts: Array, *, with_path: bool = False) -> Climbs:
        """Column i is from ``starts[i]``. Those beyond repeat the last."""
        on, tree, count = self.on, self.rows.tree, len(starts)
        together = on.lanes_per_member if count > 2 else 1
        teams = -(-count // together)
        starts = starts.take(on.xp.minimum(on.xp.arange(teams * together), count - 1))
        shape = tree.slots, len(starts)
        climbs = Climbs(
            on.aligned_empty(shape), on.xp.empty(shape, np.int32) if with_path else None
        )
        climb.on(on, team=self.team)(teams, together, starts, tree, self.arcs, climbs)
        return climbs

    @property
    def team(self) -> int:
        """About as many members as the rows near the top have arcs."""
        return max(WARP, self.rows.tree.slots // 8)

    @cached_property
    def exits(self) -> Exits:
        on, rows, n = self.on, self.rows, self.rows.tree.rows
        exits = Exits(on.xp.empty((n, EXITS), np.int32), on.xp.empty((n, EXITS)), n - rows.fringe)
        find_exits.on(on)(n, rows.fringe, rows.vertex, rows.tree.parent, self.arcs, exits)
        return exits


@dataclass(frozen=True)
class Hierarchy:
    """Every shortest path is as long as one that takes ``up`` arcs and then ``down`` arcs."""

    on: Backend
    rows: Rows
    up: Half
    down: Half

    @staticmethod
    def of(on: Backend, rows: Rows, up: Csr, down: Csr) -> Hierarchy:
        upward = Half(on, rows, up)
        return Hierarchy(on, rows, upward, upward if down is up else Half(on, rows, down))

    def reversed(self) -> Hierarchy:
        return Hierarchy(self.on, self.rows, self.down, self.up)


def pair_distances(
    hierarchy: Hierarchy, sources: Array, targets: Array, within: Ancestry | None = None
) -> Array:
    """The distance of each pair, by the paths that stay ``within`` a lower part of the tree."""
    on, tree, up, down = hierarchy.on, within or hierarchy.rows.tree, hierarchy.up, hierarchy.down
    teams = on.batch_size(min(len(sources), on.parallel_teams), 16 * tree.slots)
    scratch, distance = Table(on.xp.empty((teams, 2 * tree.slots))), on.xp.empty(len(sources))
    launch, batch = meet.on(on, team=up.team, max_teams=teams), _PAIRS_PER_TEAM * teams
    for first in range(0, len(sources), batch):
        these = slice(first, first + batch)
        out = distance[these]
        launch(len(out), sources[these], targets[these], tree, up.arcs, down.arcs, scratch, out)
    return distance
