"""Heaviest chains of points, and what follows from them.

Point q dominates p when it is at least as large in both coordinates, or with ``strict`` larger in
both. Coordinates are compared exactly in their own type, and may be infinite.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.chains._matches import checked_corners, rank_matches
from gpuplanar.chains._ranks import (
    RankedPoints,
    checked_points,
    mirrored,
    placed_with_weights,
    rank_points,
)
from gpuplanar.chains._slabs import all_pairs_by_slabs, chains_by_slabs
from gpuplanar.chains._staircase import count_layers, sweep, sweep_corners, sweep_from
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._forests import path_from_root
from gpuplanar.primitives._ids import ids, inverse_permutation, mask_of, positions_of
from gpuplanar.primitives._monge_batch import headroom, scale_back
from gpuplanar.primitives._scan import prefix

_METHODS = ("auto", "sweep", "monge")


class Chains:
    """The heaviest chain that ends at each point.

    Attributes
    ----------
    length
        Its weight, both ends included; ``-inf`` if there is no chain from the source.
    parent
        The point before, or -1. Equal points follow each other in the order of their ids, and all
        have the length of the last.
    """

    def __init__(
        self, backend: Backend, length: Array, parent: Array, last_copy: Array, source: int | None
    ) -> None:
        self._backend, self._last_copy, self._source = backend, last_copy, source
        self.length, self.parent = length, parent

    def chain_to(self, point: Any) -> Array:
        """The points of the chain, from its start to ``point``; empty if there is none."""
        backend, point = self._backend, gate.vertex(point, "point", len(self.length))
        with backend.activate():
            end = point if self._last_copy is None else backend.item(self._last_copy[point])
            chain = path_from_root(
                backend, self.parent, end if backend.item(self.length[point]) > -np.inf else -1
            )
            if self._last_copy is None:
                return chain
            # Equal points may come in any order, so the two that were asked for go to the ends.
            place = 2 * (chain == point).astype(np.int32) - (
                chain == (-1 if self._source is None else self._source)
            )
            return chain.take(backend.xp.argsort(place, kind="stable"))

    def __repr__(self) -> str:
        return f"<Chains of {len(self.length):,} points>"


def longest_chains(
    points: Any,
    weights: Any = None,
    *,
    source: int | None = None,
    strict: bool = False,
    method: str = "auto",
    slabs: int | None = None,
    backend: str | None = None,
    ends: Any = None,
) -> Chains:
    """The heaviest chain that ends at each point, each point dominating the one before.

    Parameters
    ----------
    points
        Shape (n, 2). Equal points dominate each other unless ``strict``, so a chain takes all.
    weights
        Not negative; 1 by default.
    source
        Only chains that start at this point count.
    method
        ``"sweep"`` is sequential, O(n log n), and what ``"auto"`` takes. ``"monge"`` is parallel.
    slabs
        For ``"monge"``: k slabs take O(n^2 / k + n log n) work and memory, and k rounds in turn.
        The default is log2(n), or as many more as keep the tables near 0.5 GB, up to n / 32.
    ends
        Shape (n, 2), for matches that have a length: each then covers the box from its point to its
        end. Match q may follow p if ``points[q]`` dominates ``ends[p]``, so none in a chain
        overlap. This needs the sweep.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> chains = gp.longest_chains([[0, 0], [1, 2], [2, 1], [3, 3]], weights=[1, 1, 5, 1])
    >>> chains.length, chains.chain_to(3).tolist()
    (array([1., 2., 6., 7.]), [0, 2, 3])
    >>> starts, ends = [[0, 0], [2, 2], [5, 5]], [[4, 4], [5, 5], [6, 6]]
    >>> gp.longest_chains(starts, [4, 3, 1], ends=ends).chain_to(2).tolist()
    [0, 2]
    """
    if ends is None:
        chosen, x, y, weights = checked_points(points, weights, backend)
    elif gate.one_of(method, "method", _METHODS) == "monge" or slabs is not None:
        raise ValueError("method='monge' and its slabs chain only points; ends need method='sweep'")
    else:
        chosen, x, y, weights = checked_corners(points, ends, weights, backend)
    count = len(x) if ends is None else len(x) // 2
    source = None if source is None else gate.vertex(source, "source", count)
    with chosen.activate():
        if ends is None:
            ranked = rank_points(chosen, x, y, weights, bool(strict))
        else:
            ranked, corners = rank_matches(chosen, x, y, weights, bool(strict))
        position = inverse_permutation(chosen, ranked.point)
        start = -1 if source is None else chosen.item(ranked.first_copies(position)[source])
        if ends is not None:
            length, parent = sweep_corners(chosen, corners, ranked.weight, start)
        elif source is None:
            length, parent = _solve(ranked, method, slabs)
        else:
            length, parent = _solve_from(ranked, start, method, slabs)
        last_copy = None
        if ranked.first is not None:
            length, parent = _through_all_copies(ranked, length, parent)
            last_copy = ranked.point.take(ranked.last.take(position))
        # The shift keeps a parent of -1 as it is.
        parent = (ranked.point.take(parent) | parent >> 31).take(position)
        return Chains(chosen, length.take(position), parent, last_copy, source)


def chain_matrix(
    points: Any,
    weights: Any = None,
    *,
    strict: bool = False,
    method: str = "auto",
    backend: str | None = None,
) -> Array:
    """The heaviest chain from each point p up to each point q, at ``[p, q]``; else ``-inf``.

    ``"sweep"``, which ``"auto"`` takes, sweeps once from each point; ``"monge"`` takes O(log^2 n)
    rounds. For a chain itself, use ``longest_chains(points, source=p).chain_to(q)``.

    >>> import gpuplanar as gp
    >>> gp.chain_matrix([[0, 0], [1, 1]], weights=[2, 3])
    array([[  2.,   5.],
           [-inf,   3.]])
    """
    gate.one_of(method, "method", _METHODS)
    chosen, x, y, weights = checked_points(points, weights, backend)
    chosen.require_memory(
        8 * len(x) ** 2,
        f"a matrix of {len(x):,} points",
        "use longest_chains with a source, which method='sweep' does in O(n) memory",
    )
    with chosen.activate():
        ranked = rank_points(chosen, x, y, weights, bool(strict))
        out = chosen.xp.empty((len(x), len(x)))
        position = inverse_permutation(chosen, ranked.point)
        fill_chain_matrix(
            ranked, ranked.first_copies(position), ranked.last_copies(position), out, method
        )
        return out


def fill_chain_matrix(
    points: RankedPoints, sources: Array, targets: Array, out: Array, method: str
) -> None:
    """Sources and targets are positions from the left."""
    backend = points.backend
    if method == "monge":
        factor = headroom(backend, points.weight)
        weight = points.weight / factor
        between = all_pairs_by_slabs(replace(points, weight=weight))

    def fill(rows: slice, block: Array) -> None:
        start = sources[rows]
        if method == "monge":
            ends = weight.take(start)[:, None]
            inner = ends + between.take(start, axis=0).take(targets, axis=1) + weight.take(targets)
            lengths = backend.xp.where(start[:, None] == targets, ends, inner)
            scale_back(lengths, factor)
        else:
            lengths = sweep_from(points, start).take(targets, axis=1)
        with np.errstate(over="ignore"):
            block[...] = lengths

    fill_by_rows(
        backend, out, backend.batch_size(16 * backend.parallel_teams, 32 * len(points.weight)), fill
    )


def maximal_layers(
    points: Any,
    *,
    maximize: bool | tuple[bool, bool] = True,
    method: str = "auto",
    backend: str | None = None,
) -> Array:
    """Each point's Pareto layer. The front is 0, and equal points share a layer.

    ``maximize`` says, for both coordinates or for each, whether larger is better. ``method`` is as
    for :func:`longest_chains`.

    >>> import gpuplanar as gp
    >>> gp.maximal_layers([[5, 5], [5, 5], [5, 4], [4, 4]]).tolist()
    [0, 0, 1, 2]
    """
    larger = np.asarray(maximize)
    if larger.dtype != bool or larger.shape not in ((), (2,)):
        raise TypeError(f"maximize is {maximize!r}; give True, False, or a pair of them")
    chosen, x, y, _ = checked_points(points, None, backend)
    with chosen.activate():
        x, y = (
            mirrored(axis) if flip else axis
            for axis, flip in zip((x, y), np.broadcast_to(larger, 2), strict=True)
        )
        if gate.one_of(method, "method", _METHODS) != "monge":
            return count_layers(chosen, x, y)
        ranked = rank_points(chosen, x, y, None, strict=False)
        if ranked.first is not None:
            ranked = replace(
                ranked, weight=(ranked.first == ids(chosen, len(x))).astype(np.float64)
            )
        layer = chosen.xp.empty(len(x), np.int32)
        layer[ranked.point] = _solve(ranked, method, None)[0].astype(np.int32) - 1
        return layer


def longest_increasing_subsequence(
    values: Any,
    weights: Any = None,
    *,
    strict: bool = True,
    method: str = "auto",
    backend: str | None = None,
) -> Array:
    """The positions of a longest increasing subsequence, or with ``weights`` a heaviest one.

    >>> import gpuplanar as gp
    >>> gp.longest_increasing_subsequence([3, 1, 4, 1, 5, 9, 2, 6]).tolist()
    [1, 2, 4, 5]
    """
    chosen, y, weights = placed_with_weights(
        gate.comparable(values, "values", ndim=1), weights, backend
    )
    with chosen.activate():
        length, parent = _solve(
            rank_points(chosen, ids(chosen, len(y)), y, weights, bool(strict)), method, None
        )
        return path_from_root(chosen, parent, chosen.item(length.argmax()) if len(y) else -1)


def _through_all_copies(points: RankedPoints, length: Array, parent: Array) -> tuple[Array, Array]:
    """Equal points follow each other, a chain leaves them by the last, and all have its length."""
    where, at = points.backend.xp.where, ids(points.backend, len(length))
    follows_a_copy = (points.first < at) & (length > -np.inf)
    last_before = where(parent < 0, -1, points.last.take(parent))
    return length.take(points.last), where(follows_a_copy, at - 1, last_before)


def _solve(points: RankedPoints, method: str, slabs: int | None) -> tuple[Array, Array]:
    if gate.one_of(method, "method", _METHODS) == "monge":
        return chains_by_slabs(points, None if slabs is None else gate.count(slabs, "slabs", low=1))
    if slabs is not None:
        raise ValueError("slabs belongs to method='monge'; name it, or leave slabs out")
    return sweep(points)


def _solve_from(
    points: RankedPoints, source: int, method: str, slabs: int | None
) -> tuple[Array, Array]:
    """Among the points that dominate the source, every chain may as well start with it."""
    backend, n = points.backend, len(points.height)
    kept = source + positions_of(backend, points.height[source:] >= points.height[source])
    height = points.height.take(kept)
    height = (prefix(backend, mask_of(backend, height, n)).take(height) - 1).astype(np.int32)
    found, before = _solve(
        RankedPoints(backend, kept, height, points.weight.take(kept)), method, slabs
    )
    length, parent = backend.xp.full(n, -np.inf), backend.xp.full(n, -1, np.int32)
    length[kept], parent[kept[1:]] = found, kept.take(backend.xp.maximum(before[1:], 0))
    return length, parent
