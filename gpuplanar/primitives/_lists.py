"""Ranking linked lists and cycles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for, refuse_where
from gpuplanar.backend._base import LARGEST_TEAM, Array, Backend
from gpuplanar.kernels.primitives import _lists as kernels
from gpuplanar.primitives._ids import ids, inverse_permutation, positions_of, renumbering
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._scan import offsets_of, prefix


def list_rank(successor: Any, weights: Any = None, *, backend: str | None = None) -> Array:
    """The number of links from each node to the end of its list, for any number of lists.

    The lists are cut into sublists at one node in 64, which takes O(n) work, and O(log n) depth
    unless the numbering is chosen against the hash that picks those nodes.

    Parameters
    ----------
    successor
        The next node of each, or -1 at the end of a list.
    weights
        The length of each node's link, to be summed in place of counting. The end of a list has
        no link, so its weight is not used. Sums are int64 or float64; counts are int32.

    Examples
    --------
    >>> from gpuplanar.primitives import list_rank
    >>> list_rank([2, -1, 1, -1]).tolist()
    [2, 0, 1, 0]
    >>> list_rank([2, -1, 1, -1], weights=[10, 20, 30, 40]).tolist()
    [40, 0, 30, 0]
    """
    successor = _checked_successors(successor, lowest=-1)
    if weights is not None:
        weights = gate.summable(weights, "weights", len(successor), "nodes")
    on = backend_for(backend, successor, weights)
    with on.activate():
        successor = successor.to(on, np.int32)
        rank, last = rank_lists(on, successor, _checked_heads(on, successor), weights is not None)
        refuse_where(
            on,
            rank < 0,
            successor,
            "successor",
            "that node is on a cycle: end each list with -1, or use cycle_rank",
        )
        if weights is None:
            return rank
        # Lay each list out from its end backwards, and scan it.
        ends = positions_of(on, successor < 0)
        label = renumbering(on, ends, len(last))[last]
        offsets, order = Cycles(label, rank, count_by_key(on, label, len(ends))).laid_out(on)
        sums = on.xp.empty(len(rank), weights.dtype)
        sums[order] = prefix(
            on, on.xp.where(successor < 0, 0, weights.to(on))[order], offsets=offsets
        )
        return sums


def cycle_rank(successor: Any, *, backend: str | None = None) -> tuple[Array, Array]:
    """Each node's cycle in a permutation, and its number of steps from that cycle's lowest node.

    Cycles are numbered in the order of their lowest nodes. Work and depth are as for
    :func:`list_rank`.

    >>> from gpuplanar.primitives import cycle_rank
    >>> cycle, rank = cycle_rank([3, 1, 0, 2])
    >>> cycle.tolist(), rank.tolist()
    ([0, 1, 0, 0], [0, 0, 2, 1])
    """
    successor = _checked_successors(successor, lowest=0)
    on = backend_for(backend, successor)
    with on.activate():
        successor = successor.to(on, np.int32)
        _checked_heads(on, successor)
        cycles = rank_cycles(on, successor)
        return cycles.label, cycles.rank


@dataclass(frozen=True)
class Cycles:
    """Each node's cycle and its place there, and the size of each cycle."""

    label: Array
    rank: Array
    sizes: Array

    def laid_out(self, on: Backend) -> tuple[Array, Array]:
        """CSR offsets, and the nodes of each cycle in order."""
        offsets = offsets_of(on, self.sizes)
        return offsets, inverse_permutation(on, offsets[self.label] + self.rank)


def rank_lists(
    on: Backend, successor: Array, heads: Array, with_last: bool = False
) -> tuple[Array, Array]:
    """The links from each node to the end of its list (-1 on a cycle) and, if asked, that end."""
    n = len(successor)
    place, rank = on.xp.full(n, -1, np.int64), on.xp.empty(n, np.int32)
    last = on.xp.empty(n, np.int32) if with_last else None
    kernels.rank_nodes.on(on)(n, place, *_summaries(on, successor, heads, place), rank, last)
    return rank, last


def rank_cycles(on: Backend, successor: Array) -> Cycles:
    """Cut each cycle before its lowest node, and rank the lists."""
    n = len(successor)
    is_lowest = on.xp.empty(n, bool)
    _, jumped = _summaries(on, successor, ids(on, 0), None)
    kernels.find_lowest_in_cycles.on(on)(n, successor, jumped, is_lowest)
    lowest = positions_of(on, is_lowest)
    rank, last = rank_lists(on, on.xp.where(is_lowest.take(successor), -1, successor), lowest, True)
    label, sizes = renumbering(on, last.take(lowest), n).take(last), rank.take(lowest) + 1
    return Cycles(label, sizes.take(label) - 1 - rank, sizes)


def heads_of(on: Backend, successor: Array) -> Array:
    is_head = on.xp.ones(len(successor), bool)
    kernels.find_heads.on(on)(len(successor), successor, is_head)
    return positions_of(on, is_head)


def _summaries(on: Backend, successor: Array, heads: Array, place: Array) -> tuple[Array, Array]:
    """A summary of each sublist, and for each ruler one of the whole rest of its list."""
    rulers = -(-len(successor) >> kernels.SPACING_BITS)
    sublists = rulers + len(heads)
    jumped = summary = on.xp.empty((sublists, 4), np.int32)
    # A thread of the host interleaves many walks, and one of a GPU should take just one.
    teams = -(-sublists // (1024 if on.on_host else LARGEST_TEAM))
    kernels.walk_sublists.on(on)(
        teams, len(successor), rulers, sublists, heads, successor, place, summary
    )
    for _ in range(max(rulers - 1, 0).bit_length()):
        earlier, jumped = jumped, on.xp.empty((rulers, 4), np.int32)
        kernels.jump_rulers.on(on)(rulers, earlier, jumped)
    return summary, jumped


def _checked_successors(successor: Any, lowest: int) -> Argument:
    successor = gate.numbers(successor, "successor", ndim=1)
    n = gate.count(len(successor), "the length of successor", high=gate.MAX_INDEX - 64)
    meaning = f"nodes are numbered from 0 to {n - 1}" + (", and -1 ends a list" if lowest else "")
    return gate.integers(successor, "successor", 1, lowest, n, meaning)


def _checked_heads(on: Backend, successor: Array) -> Array:
    """There are as many heads as ends exactly when no two nodes share a successor."""
    heads = heads_of(on, successor)
    if len(heads) != on.item((successor < 0).sum()):
        node = ids(on, len(successor))
        repeated = (successor >= 0) & (
            by_key(on, successor, node, len(node), "min")[successor] != node
        )
        refuse_where(
            on,
            repeated,
            successor,
            "successor",
            "an earlier node has that successor too, and lists cannot merge",
        )
    return heads
