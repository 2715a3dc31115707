"""The part of an index that depends on the edges alone, and not on their weights."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpuplanar.arguments._gate import MAX_INDEX
from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels._customize import Filled
from gpuplanar.kernels._symbolic import Budget, Measures, elimination_tree, measure_tree, visit_arcs
from gpuplanar.kernels._views import Csr
from gpuplanar.primitives._ids import inverse_permutation, pack, run_starts
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import group_by

_REGION_SIZE = 64
# The peak for each arc of the eliminated graph, over the steps that prepare an index.
_BYTES_PER_ARC = 48


class NoSmallSeparatorsError(MemoryError):
    """An index of this graph would take more memory or time than it may."""


@dataclass(frozen=True)
class Level:
    """Groups of rows that do not depend on each other, so that one launch can take them all."""

    groups: slice
    rows: slice
    longest_row: int


@dataclass(frozen=True)
class Elimination:
    """The graph after its vertices are eliminated in order, numbered by that order.

    A vertex's number is its row. All arcs of a row lead to its ancestors in the elimination tree.
    A group is a few small subtrees (on level 0) or a path of the tree: one separator or several.
    Blocks and pulls are explained in ``customize.cu``.
    """

    row_of: Array
    parent: Array
    depth: Array
    height: int
    offsets: Array
    head: Array
    group_offsets: Array
    levels: tuple[Level, ...]
    block_first: Array
    pull_offsets: Array
    first_pull_within_group: Array
    pull_tail: Array
    pull_arc: Array

    @property
    def filled(self) -> Filled:
        return Filled(self.offsets, self.head, self.block_first)


def groups_of(level: Level, group_offsets: Array) -> tuple[int, Array]:
    """The number of a level's groups and their offsets, as the kernels take them."""
    start, stop = level.groups.start, level.groups.stop
    return stop - start, group_offsets[start : stop + 1]


def eliminate_symbolically(
    host: Backend, order: Array, low: Array, high: Array, max_bytes: int, max_triangles: int
) -> Elimination:
    """Eliminate the vertices of a simple graph in an order equivalent to ``order``.

    The arcs are counted in O(n) memory first, and the count stops at either limit.
    """
    n = len(order)
    lower = _lower_neighbours(host, inverse_permutation(host, order), low, high)
    parent = np.empty(n, np.int32)
    elimination_tree.on(host, team=1)(1, n, lower, np.empty(n, np.int32), parent)
    schedule, depth, level, starts_group = _schedule(host, parent)
    row_of = inverse_permutation(host, order[schedule])
    parent = np.append(inverse_permutation(host, schedule), np.int32(-1))[parent[schedule]]
    offsets, head = _arcs(
        host, _lower_neighbours(host, row_of, low, high), parent, max_bytes, max_triangles
    )

    group_offsets = np.append(np.flatnonzero(starts_group), n)
    degree = np.diff(offsets)
    levels = _levels(host, level, group_offsets, degree)
    starts_block = starts_group.copy()
    starts_block[1:] |= (parent[:-1] != np.arange(1, n)) | (degree[:-1] != degree[1:] + 1)
    pulls = _pulls(host, offsets, head, starts_block, _first_of_run(starts_group))
    height, block_first = int(depth.max(initial=0)) + 1, _first_of_run(starts_block)
    return Elimination(
        row_of, parent, depth, height, offsets, head, group_offsets, levels, block_first, *pulls
    )


def find_arcs(elimination: Elimination, one: Array, other: Array) -> Array:
    """The arc that joins each pair of rows. The elimination is in host memory."""
    offsets = elimination.offsets
    keys = np.repeat(np.arange(len(offsets) - 1, dtype=np.int64) << 32, np.diff(offsets))
    keys |= elimination.head
    return np.searchsorted(keys, pack(np.minimum(one, other), np.maximum(one, other)))


def _lower_neighbours(host: Backend, rank: Array, one: Array, other: Array) -> Csr:
    one, other = rank.take(one), rank.take(other)
    offsets, edge = group_by(host, np.maximum(one, other), len(rank))
    return Csr(offsets, np.minimum(one, other).take(edge))


def _schedule(host: Backend, parent: Array) -> tuple[Array, Array, Array, Array]:
    """Sort the tree by level, and then in postorder, which keeps relatives close in memory.

    Returns that order and, in it, each vertex's depth and level and whether it starts a group.
    """
    n = len(parent)
    scratch, level, depth, postorder = np.zeros((4, n), np.int32)
    size = np.ones(n, np.int32)
    measure_tree.on(host, team=1)(
        1, n, parent, _REGION_SIZE, scratch, Measures(size, level, depth, postorder)
    )
    by_postorder = inverse_permutation(host, postorder)
    schedule = by_postorder[group_by(host, level[by_postorder], 32)[1]]
    ends_group = ((parent < 0) | (level[parent] != level))[schedule]
    # Subtrees on level 0 may be single vertices, so those that end close together share a group.
    ends = np.flatnonzero(ends_group & (level[schedule] == 0))
    ends_group[ends[:-1][np.diff(ends // _REGION_SIZE) == 0]] = False
    return schedule, depth[schedule], level[schedule], np.roll(ends_group, 1)


def _levels(host: Backend, level: Array, group_offsets: Array, degree: Array) -> tuple[Level, ...]:
    first_rows = np.append(np.flatnonzero(run_starts(host, level)), len(level)).tolist()
    first_groups = np.searchsorted(group_offsets, first_rows).tolist()
    return tuple(
        Level(slice(*groups), slice(*rows), int(degree[slice(*rows)].max()))
        for groups, rows in zip(pairwise(first_groups), pairwise(first_rows), strict=True)
    )


def _arcs(
    host: Backend, lower: Csr, parent: Array, max_bytes: int, max_triangles: int
) -> tuple[Array, Array]:
    n, max_arcs = len(parent), min(MAX_INDEX, max_bytes // _BYTES_PER_ARC)
    degree, finished = np.zeros(n, np.int64), np.empty(1, bool)

    def visit(cursor: Array, head: Array) -> None:
        budget, seen_from = Budget(max_arcs, max_triangles, finished), np.empty(n, np.int32)
        visit_arcs.on(host, team=1)(1, n, lower, parent, budget, seen_from, cursor, head)

    visit(degree, None)
    if not finished[0]:
        excess = (
            f"{max_arcs:,} arcs, more than fit in memory"
            if degree.sum() > max_arcs
            else f"{max_triangles:.1e} steps to prepare"
        )
        raise NoSmallSeparatorsError(
            f"an index of this graph needs over {excess}, as its separators are too large; "
            "use distance_matrix(graph, method='dijkstra')"
        )
    offsets = offsets_of(host, degree)
    head = np.empty(offsets[-1], np.int32)
    visit(offsets.copy(), head)
    return offsets, head


def _first_of_run(starts: Array) -> Array:
    return np.maximum.accumulate(np.where(starts, np.arange(len(starts), dtype=np.int32), 0))


def _pulls(
    host: Backend, offsets: Array, head: Array, starts_block: Array, group_first: Array
) -> tuple[Array, Array, Array, Array]:
    """A block is pulled by each neighbour above it, and a part of it by each of its own rows."""
    n = len(starts_block)
    pulls_of_row = np.where(np.roll(starts_block, -1), np.diff(offsets), 1)
    tail = np.repeat(np.arange(n, dtype=np.int32), pulls_of_row)
    arc = (offsets[:-1] - offsets_of(host, pulls_of_row)[:-1]).take(tail) + np.arange(len(tail))
    puller = head.take(arc)
    # Pulls from lower groups come first, as the sort is stable.
    pull_offsets, order = group_by(host, puller, n)
    from_lower_groups = np.bincount(puller[tail < group_first.take(puller)], minlength=n)
    return (
        pull_offsets,
        pull_offsets[:-1] + from_lower_groups,
        tail.take(order),
        arc.astype(np.int32).take(order),
    )
