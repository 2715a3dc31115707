"""The order in which queries visit the vertices. A vertex's number in it is its row."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.backend._base import Array, Backend
from gpuplanar.index._elimination import REGION_SIZE, EliminationTree
from gpuplanar.kernels.index._climb import Ancestry
from gpuplanar.kernels.index._sweep import SLAB, Round
from gpuplanar.kernels.index._transpose import EXITS
from gpuplanar.primitives._ids import ids, inverse_permutation, mask_of
from gpuplanar.primitives._scan import prefix
from gpuplanar.primitives._segments import group_by

_FRINGE_SUBTREE = 32


@dataclass(frozen=True)
class Level:
    """Groups of rows that do not depend on each other, so that one launch can take them all."""

    groups: slice
    rows: slice
    slots: slice


@dataclass(frozen=True)
class RowLayout:
    """The elimination tree, sorted by level and then in postorder.

    Level 0 is the fringe: small subtrees that few arcs leave, such as the chains and dead ends of a
    road network. Level 1 has the other small subtrees. On these two, a group is a few subtrees; on
    any other, it is a path of the tree: one separator or several. Levels may be empty.

    The way from a vertex to its root meets one group of a level at most. So the slot of a row is
    its place in its group, among the slots of its level.
    """

    backend: Backend
    tree: Ancestry
    vertex: Array
    position: Array
    """Of each row in the postorder, where its subtree starts at ``first_below``."""
    first_below: Array
    group_offsets: Array
    group_first_below: Array
    levels: tuple[Level, ...]

    @cached_property
    def rounds(self) -> list[tuple[Round, int]]:
        """Those of a sweep over all but the fringe, each with the length of its longest run."""
        rounds, n = [], self.tree.rows
        for level in reversed(self.levels[1:]):
            first, end = level.rows.start, level.rows.stop
            groups = self.group_offsets[level.groups.start : level.groups.stop + 1]
            longest = level.slots.stop - level.slots.start
            if level is self.levels[1] or end == n:
                rounds.append((Round(groups, 0, n, 0), longest))
                continue
            xp = self.backend.xp
            runs = xp.minimum(xp.arange(first, end + SLAB, SLAB, dtype=np.int64), end)
            rounds += [(Round(runs, end, n, 0), SLAB), (Round(groups, 0, end, 1), longest)]
        return rounds

    @property
    def fringe(self) -> int:
        """How many rows it has."""
        return self.levels[0].rows.stop

    def groups_by_level(self) -> list[Array]:
        """The offsets of each level's groups."""
        return [
            self.group_offsets[each.groups.start : each.groups.stop + 1] for each in self.levels
        ]

    def position_of(self, vertices: Array) -> Array:
        return self.position.take(self.tree.row_of.take(vertices))

    def above(self, vertices: Array, first_row: int = 0) -> Array:
        """Marks the rows, from the given one on, that have one of the vertices in their subtree."""
        position = self.position_of(vertices)
        before = prefix(self.backend, mask_of(self.backend, position + 1, self.tree.rows + 1))
        return before.take(self.position[first_row:] + 1) > before.take(
            self.first_below[first_row:]
        )


def rows_of(host: Backend, tree: EliminationTree) -> RowLayout:
    n = len(tree.parent)
    first_below = ids(host, n) + 1 - tree.size
    level = np.where(_in_fringe(tree, first_below), 0, tree.level + 1)
    first_rows, position = group_by(host, level, int(level.max(initial=1)) + 1)
    row, level = inverse_permutation(host, position), level.take(position)
    parent = np.append(row, np.int32(n)).take(tree.parent.take(position))

    ends = np.flatnonzero(parent >= first_rows.take(level + 1))
    # Subtrees may be single vertices, so those that end close together share a group.
    window = np.where(level[ends] == 0, ends // _FRINGE_SUBTREE, ends // REGION_SIZE)
    stays = (np.diff(window, append=-1) != 0) | (np.diff(level[ends], append=-1) != 0)
    group_offsets = np.append(0, ends[stays | (level[ends] > 1)] + 1)
    starts, lengths = group_offsets[:-1], np.diff(group_offsets)
    first_groups: Any = np.searchsorted(group_offsets, first_rows).tolist()
    longest = [lengths[begin:end].max(initial=0) for begin, end in pairwise(first_groups)]
    first_slots = np.cumsum([0, *longest])
    slot = ids(host, n) + np.repeat((first_slots[level[starts]] - starts).astype(np.int32), lengths)

    bounds = map(pairwise, (first_groups, first_rows.tolist(), first_slots.tolist()))
    first_below = first_below.take(position)
    return RowLayout(
        host,
        Ancestry(row.take(tree.position), parent, slot, n, int(first_slots[-1])),
        tree.vertex.take(position),
        position,
        first_below,
        group_offsets,
        np.minimum.reduceat(first_below, starts),
        tuple(Level(*(slice(*each) for each in parts)) for parts in zip(*bounds, strict=True)),
    )


def _in_fringe(tree: EliminationTree, first_below: Array) -> Array:
    """A vertex is, if the subtree of some vertex that qualifies starts at or before it."""
    qualifies = (tree.size <= _FRINGE_SUBTREE) & (tree.degree <= EXITS)
    start = np.where(qualifies, first_below, len(qualifies))
    return np.minimum.accumulate(start[::-1])[::-1] <= np.arange(len(start))
