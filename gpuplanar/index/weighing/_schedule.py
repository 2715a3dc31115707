"""Which teams weigh which fronts, and where those lie. No result depends on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.index.weighing._tiling import FrontTiles, positions_by
from gpuplanar.kernels.index._eliminate import Tasks
from gpuplanar.kernels.index._fronts import Blocks, Subtrees, Tiles

_SUBTREES_PER_TEAM = 8
# In steps of a product: what any block costs, and what a subtree may for each step of a launch.
_COST_OF_A_BLOCK = 500
_LEAST_PER_STEP, _MOST_PER_STEP = 2, 1024


@dataclass(frozen=True)
class Schedule:
    """One team takes each of ``subtrees``. The larger blocks are shared out as tiles.

    ``upward`` has the launches that eliminate those, and ``downward`` the ones that prune them.
    The fronts take ``shared`` entries for each direction, and ``team_step`` more for each team.
    """

    subtrees: Subtrees
    upward: list[tuple[Tiles, Tasks]]
    downward: list[Tiles]
    place: Array
    shared: int
    team_step: int


def schedule_for(backend: Backend, blocks: Blocks) -> Schedule:
    """``blocks`` is on the host."""
    own = np.diff(blocks.first)
    size = own + np.diff(blocks.offsets)
    area = size * size
    running = np.append(0, np.cumsum(own * area + _COST_OF_A_BLOCK, dtype=np.float64))
    cost = running[1:] - running.take(blocks.lowest)
    is_large = cost > _share_of_a_team(backend, running[-1])
    is_child = np.append(is_large, True).take(blocks.parent)
    large, roots = np.flatnonzero(is_large), np.flatnonzero(is_child & ~is_large)
    depth = blocks.above(is_large.astype(np.int64))

    # Within a subtree, a front lies beyond those of its ancestors.
    inner_area = np.where(is_child, 0, area)
    place = blocks.above(inner_area)
    team_step = int((place + inner_area).max(initial=0))
    # The blocks of one depth only meet those of the next, so two buffers serve all in turn. Roots
    # are all there at the start and at the end, so only those of the two lowest depths can lie in
    # them.
    is_low = depth[roots] >= depth[large].max(initial=0)
    buffered, apart = np.append(large, roots[is_low]), roots[~is_low]
    by_depth = [buffered[each] for each in positions_by(depth[buffered])]
    room = [max((area[each].sum() for each in by_depth[odd::2]), default=0) for odd in (0, 1)]
    shared = int(sum(room) + area[apart].sum())
    place += shared
    for start, members in [
        (sum(room), apart),
        *((at % 2 * room[0], each) for at, each in enumerate(by_depth)),
    ]:
        place[members] = start + area[members].cumsum() - area[members]

    subtrees = Subtrees(backend.asarray(roots[np.argsort(-cost[roots], kind="stable")], np.int32))
    tiling = FrontTiles(backend, own, size, depth, large, roots[blocks.parent[roots] >= 0])
    launches = tiling.upward(), tiling.downward()
    return Schedule(subtrees, *launches, backend.asarray(place), shared, team_step)


def _share_of_a_team(backend: Backend, total: float) -> float:
    """A cheaper subtree is not worth the launches of sharing it; a dearer one takes too long."""
    even = total / (_SUBTREES_PER_TEAM * backend.parallel_teams)
    least = _LEAST_PER_STEP * backend.steps_per_launch * backend.smallest_team
    return min(max(even, least), _MOST_PER_STEP * backend.steps_per_launch)
