"""Which teams weigh which fronts, and where those lie. No result depends on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.index._fronts import PANEL, Blocks, Subtrees, Tiles
from gpuplanar.kernels.support._common import ranges

_SUBTREES_PER_TEAM = 8
# In steps of a product: what any block costs, and what a subtree may for each step of a launch.
_COST_OF_A_BLOCK = 500
_MOST_PER_STEP = 1024


@dataclass(frozen=True)
class Panel:
    """The tiles of the rows from ``first`` on, in all blocks of a stage that have such rows."""

    first: int
    diagonal: Tiles
    beside: Tiles
    beyond: Tiles


@dataclass(frozen=True)
class Stage:
    """The large blocks of one depth. Their children are large, or the roots of subtrees."""

    rows: Tiles
    panels: list[Panel]
    boundaries_of_children: Tiles
    rows_of_roots: Tiles


@dataclass(frozen=True)
class Schedule:
    """One team takes each of ``subtrees``. ``stages`` has the rest, from the top down.

    The fronts take ``shared`` entries for each direction, and ``team_step`` more for each team.
    """

    subtrees: Subtrees
    stages: list[Stage]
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
    children = np.flatnonzero(is_child & (blocks.parent >= 0))
    depth = blocks.above(is_large.astype(np.int64))

    # Within a subtree, a front lies beyond those of its ancestors.
    inner_area = np.where(is_child, 0, area)
    place = blocks.above(inner_area)
    team_step = int((place + inner_area).max(initial=0))
    # A stage only meets the next, so two buffers serve all in turn.
    by_depth = _split(large, depth[large])
    room = [max((area[each].sum() for each in by_depth[odd::2]), default=0) for odd in (0, 1)]
    shared = int(sum(room) + area[roots].sum())
    place += shared
    for start, members in [
        (sum(room), roots),
        *((at % 2 * room[0], each) for at, each in enumerate(by_depth)),
    ]:
        place[members] = start + area[members].cumsum() - area[members]

    below = _split(children, depth[blocks.parent[children]], len(by_depth))
    stages = [
        _stage(backend, own, size, members, children, children[~is_large[children]])
        for members, children in zip(by_depth, below, strict=True)
    ]
    subtrees = Subtrees(backend.asarray(roots[np.argsort(-cost[roots], kind="stable")], np.int32))
    return Schedule(subtrees, stages, backend.asarray(place), shared, team_step)


def _share_of_a_team(backend: Backend, total: float) -> float:
    """A cheaper subtree is not worth the launches of sharing it; a dearer one takes too long."""
    even = total / (_SUBTREES_PER_TEAM * backend.parallel_teams)
    least = backend.steps_per_launch * backend.smallest_team
    return min(max(even, least), _MOST_PER_STEP * backend.steps_per_launch)


def _split(members: Array, key: Array, parts: int = 0) -> list[Array]:
    ends = np.bincount(key, minlength=parts).cumsum()
    return np.split(members[np.argsort(key, kind="stable")], ends)[:-1]


def _stage(
    backend: Backend, own: Array, size: Array, members: Array, children: Array, roots: Array
) -> Stage:
    def tiles(block: Array, row: Array, column: Array) -> Tiles:
        return Tiles(*(backend.asarray(each, np.int32) for each in (block, row, column)))

    def rows(blocks: Array, first: Array) -> Tiles:
        at, row = _panels(first, size[blocks])
        return tiles(blocks[at], row, row)

    def panel(first: int) -> Panel:
        blocks = members[own[members] > first]
        at, row = _panels(np.minimum(first + PANEL, own[blocks]), size[blocks])
        across, column = _panels(row, size[blocks[at]])
        return Panel(
            first,
            tiles(blocks, *np.full((2, len(blocks)), first)),
            tiles(blocks[at], np.full(len(at), first), row),
            tiles(blocks[at][across], row[across], column),
        )

    panels = [panel(first) for first in range(0, own[members].max(), PANEL)]
    return Stage(
        rows(members, 0 * members), panels, rows(children, own[children]), rows(roots, 0 * roots)
    )


def _panels(begin: Array, end: Array) -> tuple[Array, Array]:
    """The start of each panel of each range, with the number of its range: ``(owner, start)``."""
    owner, panel = ranges(0 * begin, -((begin - end) // PANEL))
    return owner, begin[owner] + PANEL * panel
