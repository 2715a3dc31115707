"""Atallah, Chen and Klenk, "Parallel Algorithms for Longest Increasing Chains in the Plane and
Related Problems".

A slab is a run of points from left to right. Its table has, for gaps i <= j between its points in
order of height, the heaviest chain among those from i to j. Spreading a table to the gaps of a
wider slab is implicit: a gap is looked up by the number of the narrower slab's points below it.

Tables are Monge, so those of two slabs are joined by one Monge product. With k slabs, the chains
from one point take O(n^2 / k + n log n) work in k rounds; all pairs take O(n^2 log n) work and
O(log^3 n) span. The sequential sweep does far less work, and "auto" takes that.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.backend._base import Array, Backend
from gpuplanar.chains._ranks import RankedPoints
from gpuplanar.kernels.dags._chains import join_dominating
from gpuplanar.kernels.primitives._monge import GRID_STEP
from gpuplanar.kernels.primitives._reduce import reduce_by_key
from gpuplanar.primitives._ids import ids, interleave, inverse_permutation
from gpuplanar.primitives._monge_batch import (
    Lists,
    headroom,
    multiply_batch,
    ordered_pairs,
    scale_back,
)
from gpuplanar.primitives._scan import offsets_of, prefix
from gpuplanar.primitives._segments import expand, group_by, select_rows

# What the default number of slabs lets the tables take.
_TABLE_BYTES = 1 << 29
# Below this, the tables take less than the rest, and narrower slabs would only add rounds.
_NARROWEST_SLAB = 32


@dataclass(frozen=True)
class _Level:
    """The slabs of one depth. Slab v has the children 2v and 2v + 1, which may be empty."""

    offsets: Array
    point: Array
    """By slab, and then by height."""
    slab: Array
    rank: Array
    """These two by point: its slab, and its place there."""
    base: Array
    table: Array = None

    @property
    def count(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def gaps(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1] + 1

    def row(self, slab: Array, gap: Array) -> Array:
        return self.base.take(slab) + gap * self.gaps.take(slab)


def chains_by_slabs(points: RankedPoints, slabs: int | None) -> tuple[Array, Array]:
    """The lengths and parents of all chains. k slabs take O(n^2 / k) memory, and k rounds."""
    backend, n = points.backend, len(points.height)
    if n == 0:
        return backend.xp.empty(0), ids(backend, 0)
    to_fit = min(-(-16 * n * n // _TABLE_BYTES), n // _NARROWEST_SLAB)
    width = -(-n // min(n, slabs or max(n.bit_length(), to_fit)))
    backend.require_memory(
        24 * n * (width + 32),
        f"the tables of slabs of {width:,} points",
        "use more slabs, or method='sweep'",
    )
    depth, factor = (width - 1).bit_length(), headroom(backend, points.weight)
    points = replace(points, weight=points.weight / factor)
    levels = _phase_one(
        points, ids(backend, n) // width << depth | ids(backend, n) % width, depth, depth
    )

    before = backend.xp.zeros(n)  # The heaviest chain left of each point and below it.
    _across_slabs(points, levels[-1], width, before)
    for parents, children in pairwise(reversed(levels)):
        _into_right_children(backend, parents, children, before)
    length = before + points.weight
    parent = _parents(points, length)
    scale_back(length, factor)
    return length, parent


def _across_slabs(points: RankedPoints, top: _Level, width: int, before: Array) -> None:
    """Slab by slab, the chains that end in one go into a tree over heights, which the next asks.

    Node i of the tree has the heaviest of nodes 2i and 2i + 1. Lengths are kept as their bits,
    which order as they do.
    """
    backend, depth = points.backend, len(before).bit_length()
    tree, shifts = backend.xp.zeros(2 << depth, np.int64), ids(backend, depth)

    def ancestors(height: Array) -> Array:
        return (height + (1 << depth))[:, None] >> shifts

    for slab, first in enumerate(range(width, len(before), width)):
        through = _through(backend, top, before, ids(backend, 1) + slab)[1:].view(np.int64)
        node = ancestors(points.height.take(top.point[first - width : first]))
        lengths = backend.asarray(backend.xp.broadcast_to(through[:, None], node.shape))
        reduce_by_key.launch(backend, node.size, node.ravel(), lengths.ravel(), tree, Op="Max")
        # What is lower than a height is below the left siblings of its ancestors.
        node = ancestors(points.height[first : first + width])
        before[first : first + width] = tree.take((node - 1) * (node & 1)).max(1).view(np.float64)


def _into_right_children(
    backend: Backend, parents: _Level, children: _Level, before: Array
) -> None:
    """The chains that end in a left child are offered to the points of its sibling."""
    through = _through(backend, children, before, 2 * ids(backend, parents.count))
    gap = offsets_of(backend, children.gaps[::2]).take(parents.slab) + parents.rank - children.rank
    right = backend.nonzero(children.slab & 1 == 1)
    before[right] = backend.xp.maximum(before.take(right), through.take(gap.take(right)))


def all_pairs_by_slabs(points: RankedPoints) -> Array:
    """For p left of q, the heaviest chain strictly between them; -inf unless q dominates p.

    Phase 2 keeps, for points in different slabs of a level, the heaviest chain in the slabs
    between those two. A step down adds the sibling that lies on the inner side of each.
    """
    backend, n = points.backend, len(points.height)
    backend.require_memory(
        16 * n * n, f"the tables of all pairs of {n:,} points", "use method='sweep'"
    )
    depth = max(n - 1, 0).bit_length()
    levels = _phase_one(points, ids(backend, n), depth, depth - 2)
    between = backend.xp.empty((n, n))
    join_dominating.launch(backend, n, points.height, between)
    while len(levels) > 2:
        levels.pop()
        _phase_two_step(backend, levels[-1], levels[-2], between)
    return between


def _phase_one(points: RankedPoints, slot: Array, depth: int, last_table: int) -> list[_Level]:
    """The levels from single points up. ``slot`` numbers the leaves, of which some are empty."""
    backend = points.backend
    xp = points.backend.xp
    by_height = inverse_permutation(points.backend, points.height)
    roots, levels = (backend.item(slot[-1]) >> depth) + 1 if len(slot) else 0, list[_Level]()
    for shift in range(depth + 1):
        offsets, order = group_by(backend, slot.take(by_height) >> shift, roots << depth - shift)
        point, gaps = by_height.take(order), offsets[1:] - offsets[:-1] + 1
        rank = inverse_permutation(backend, point) - offsets.take(slot >> shift)
        level = _Level(offsets, point, slot >> shift, rank, offsets_of(backend, gaps * gaps))
        if shift <= last_table:
            level = replace(level, table=xp.zeros(backend.item(level.base[-1])))
            if shift == 0:
                level.table[level.base.take(slot) + 1] = points.weight
            else:
                _join_children(backend, levels[-1], level)
        levels.append(level)
    return levels


def _join_children(backend: Backend, children: _Level, level: _Level) -> None:
    offsets = offsets_of(backend, level.gaps)
    slab, gap = expand(backend, offsets)
    seen = offsets_of(backend, children.slab.take(level.point) & 1)
    right = seen.take(level.offsets.take(slab) + gap) - seen.take(level.offsets.take(slab))
    left = gap - right
    rows = Lists(offsets, children.row(2 * slab, left), level.row(slab, gap), gap)
    middles = Lists(offsets, left, children.row(2 * slab + 1, right))
    multiply_batch(
        backend,
        children.table,
        children.table,
        level.table,
        (rows, middles, Lists(offsets, right, gap, gap)),
        op="Max",
    )


def _through(backend: Backend, level: _Level, before: Array, slabs: Array) -> Array:
    """For each gap of the given slabs, the heaviest chain that enters and ends below it."""
    inner, at = select_rows(backend, level.offsets, slabs)
    point, outer = level.point.take(at), offsets_of(backend, level.gaps.take(slabs))
    gap = expand(backend, outer)[1]
    rows = Lists(ids(backend, len(slabs) + 1), backend.xp.zeros(len(slabs), np.int64), outer[:-1])
    middles = Lists(inner, point, level.row(level.slab.take(point), level.rank.take(point)))
    through = backend.xp.empty(len(gap))
    multiply_batch(
        backend,
        before,
        level.table,
        through,
        (rows, middles, Lists(outer, gap, gap, gap - 1)),
        op="Max",
    )
    return through


def _parents(points: RankedPoints, length: Array) -> Array:
    """The dominated point with the heaviest chain, by one scan for each level of a binary tree."""
    backend, n = points.backend, len(length)
    by_length = backend.xp.argsort(length, kind="stable").astype(np.int32)
    merit = inverse_permutation(backend, by_length)
    by_height = inverse_permutation(backend, points.height)
    best = backend.xp.full(n, -1, np.int32)
    for shift in range((n - 1).bit_length()):
        offsets, order = group_by(backend, by_height >> shift + 1, (n - 1 >> shift + 1) + 1)
        point = by_height.take(order)
        is_right = point >> shift & 1 == 1
        below = prefix(
            backend, backend.xp.where(is_right, -1, merit.take(point)), "max", offsets=offsets
        )
        best[point] = backend.xp.maximum(best.take(point), backend.xp.where(is_right, below, -1))
    return backend.xp.where(best < 0, -1, by_length.take(best))


def _phase_two_step(backend: Backend, level: _Level, children: _Level, between: Array) -> None:
    """From the chains between the slabs of a level to those between their children."""
    count = backend.item(level.slab[-1]) + 1
    if backend.item(children.gaps.max()) - 1 > GRID_STEP:
        pairs = _slab_by_slab(backend, level, children, count)
    else:
        pairs = _all_slabs_at_once(backend, level, count)
    point, offsets = children.point, children.offsets
    slab, rank = children.slab.take(point), children.rank.take(point)
    in_sibling, row = level.rank.take(point) - rank, point.astype(np.int64) * len(point)
    improve = partial(multiply_batch, backend, op="Max", improve=True)

    # From a left child, through its sibling, to a slab further right.
    starts = Lists(offsets, children.row(slab ^ 1, in_sibling), row, in_sibling)
    sides = starts, Lists(offsets, rank + 1, row), pairs.columns
    improve(
        children.table, between, between, sides, (2 * pairs.left, 2 * pairs.left + 1, pairs.right)
    )

    # From further left, through a left child, to its sibling.
    middles = Lists(offsets, point, children.row(slab, rank))
    sides = pairs.rows, middles, Lists(offsets, in_sibling, point, in_sibling - 1)
    improve(
        between,
        children.table,
        between,
        sides,
        (pairs.earlier, 2 * pairs.later, 2 * pairs.later + 1),
    )


@dataclass(frozen=True)
class _Pairs:
    """The products of a step: slab ``left`` to list ``right`` of ``columns``, and then list
    ``earlier`` of ``rows`` to slab ``later``.
    """

    left: Array
    right: Array
    columns: Lists
    earlier: Array
    later: Array
    rows: Lists


def _slab_by_slab(backend: Backend, level: _Level, children: _Level, count: int) -> _Pairs:
    """The two children of the earlier slab go apart, since together they are not Monge."""
    left, right = ordered_pairs(backend, count)
    row = children.point.astype(np.int64) * len(level.point)
    earlier, later = interleave(backend, 2 * left, 2 * left + 1), interleave(backend, right, right)
    columns = Lists(level.offsets, level.point, level.point)
    return _Pairs(left, right, columns, earlier, later, Lists(children.offsets, row, row))


def _all_slabs_at_once(backend: Backend, level: _Level, count: int) -> _Pairs:
    """Thin products need not be Monge, so each slab meets all the others in a single one."""
    n, slab, zeros = len(level.point), ids(backend, count), 0 * level.offsets[1:]
    column, row = ids(backend, n), ids(backend, n).astype(np.int64) * n
    on_the_right = Lists(level.offsets[1:], column, column, ends=zeros + n)
    on_the_left = Lists(zeros, row, row, ends=level.offsets[:-1])
    return _Pairs(slab, slab, on_the_right, slab, slab, on_the_left)
