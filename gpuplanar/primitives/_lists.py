"""Ranking linked lists and cycles.

A hash picks one node in 64 as a ruler. Walks cut the lists at the rulers, the short list of rulers
is ranked, and each node adds its ruler's rank to its own. Lists take O(n) work, cycles O(n log n),
and both O(log n) span.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for, refuse_where
from gpuplanar.backend._base import Array, Backend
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
    chosen = backend_for(backend, successor, weights)
    with chosen.activate():
        successor = successor.to(chosen, np.int32)
        rank, last = rank_lists(
            chosen, successor, _checked_heads(chosen, successor), weights is not None
        )
        refuse_where(
            chosen,
            rank < 0,
            successor,
            "successor",
            "that node is on a cycle: end each list with -1, or use cycle_rank",
        )
        if weights is None:
            return rank
        # Lay each list out from its end backwards, and scan it.
        ends = positions_of(chosen, successor < 0)
        cycle = renumbering(chosen, ends, len(last))[last]
        offsets, order = Cycles(cycle, rank, count_by_key(chosen, cycle, len(ends))).laid_out(
            chosen
        )
        sums = chosen.xp.empty(len(rank), weights.dtype)
        sums[order] = prefix(
            chosen, chosen.xp.where(successor < 0, 0, weights.to(chosen))[order], offsets=offsets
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
    chosen = backend_for(backend, successor)
    with chosen.activate():
        successor = successor.to(chosen, np.int32)
        _checked_heads(chosen, successor)
        cycles = rank_cycles(chosen, successor)
        return cycles.cycle, cycles.rank


@dataclass(frozen=True)
class Cycles:
    """Each node's cycle and its place there, and the size of each cycle."""

    cycle: Array
    rank: Array
    sizes: Array

    def laid_out(self, backend: Backend) -> tuple[Array, Array]:
        """CSR offsets, and the nodes of each cycle in order."""
        offsets = offsets_of(backend, self.sizes)
        return offsets, inverse_permutation(backend, offsets[self.cycle] + self.rank)


def rank_lists(
    backend: Backend, successor: Array, heads: Array, with_last: bool = False
) -> tuple[Array, Array]:
    """The links from each node to the end of its list (-1 on a cycle) and, if asked, that end."""
    n = len(successor)
    place, rank = backend.xp.full(n, -1, np.int64), backend.xp.empty(n, np.int32)
    last = backend.xp.empty(n, np.int32) if with_last else None
    kernels.rank_nodes.launch(
        backend, n, place, *_summaries(backend, successor, heads, place), rank, last
    )
    return rank, last


def rank_cycles(backend: Backend, successor: Array) -> Cycles:
    """Cut each cycle before its lowest node, and rank the lists."""
    n = len(successor)
    is_lowest = backend.xp.empty(n, bool)
    _, jumped = _summaries(backend, successor, ids(backend, 0), None)
    kernels.find_lowest_in_cycles.launch(backend, n, successor, jumped, is_lowest)
    lowest = positions_of(backend, is_lowest)
    rank, last = rank_lists(
        backend, backend.xp.where(is_lowest.take(successor), -1, successor), lowest, True
    )
    cycle, sizes = renumbering(backend, last.take(lowest), n).take(last), rank.take(lowest) + 1
    return Cycles(cycle, sizes.take(cycle) - 1 - rank, sizes)


def heads_of(backend: Backend, successor: Array) -> Array:
    is_head = backend.xp.ones(len(successor), bool)
    kernels.find_heads.launch(backend, len(successor), successor, is_head)
    return positions_of(backend, is_head)


def _summaries(
    backend: Backend, successor: Array, heads: Array, place: Array
) -> tuple[Array, Array]:
    """A summary of each sublist, and for each ruler one of the whole rest of its list."""
    rulers = -(-len(successor) >> kernels.SPACING_BITS)
    sublists = rulers + len(heads)
    jumped = summary = backend.xp.empty((sublists, 4), np.int32)
    # A thread of the host interleaves many walks, and one of a GPU should take just one.
    teams = -(-sublists // backend.sublists_per_team)
    kernels.walk_sublists.launch(
        backend, teams, len(successor), rulers, sublists, heads, successor, place, summary
    )
    for _ in range(max(rulers - 1, 0).bit_length()):
        earlier, jumped = jumped, backend.xp.empty((rulers, 4), np.int32)
        kernels.jump_rulers.launch(backend, rulers, earlier, jumped)
    return summary, jumped


def _checked_successors(successor: Any, lowest: int) -> Argument:
    successor = gate.numbers(successor, "successor", ndim=1)
    n = gate.count(len(successor), "the length of successor", high=gate.MAX_INDEX - 64)
    meaning = f"nodes are numbered from 0 to {n - 1}" + (", and -1 ends a list" if lowest else "")
    return gate.integers(successor, "successor", 1, lowest, n, meaning)


def _checked_heads(backend: Backend, successor: Array) -> Array:
    """There are as many heads as ends exactly when no two nodes share a successor."""
    heads = heads_of(backend, successor)
    if len(heads) != backend.item((successor < 0).sum()):
        node = ids(backend, len(successor))
        repeated = (successor >= 0) & (
            by_key(backend, successor, node, len(node), "min")[successor] != node
        )
        refuse_where(
            backend,
            repeated,
            successor,
            "successor",
            "an earlier node has that successor too, and lists cannot merge",
        )
    return heads
