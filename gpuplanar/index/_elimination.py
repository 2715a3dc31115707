"""Symbolic elimination: the part of an index that depends on the edges, and not on their weights.

It is sequential, so all of it is on the host. A vertex is called by its position in a postorder of
the elimination tree.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.index import _symbolic as kernels
from gpuplanar.kernels.index._fronts import Blocks
from gpuplanar.kernels.index._symbolic import Degrees, Draft, Links, Measures
from gpuplanar.kernels.support._views import Csr
from gpuplanar.primitives._ids import ids, inverse_permutation
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import group_by

REGION_SIZE = 64
# A block's front may be wider than its first vertex needs by one, and by one in so many.
_SLACK = 8


@dataclass(frozen=True)
class EliminationTree:
    """``degree`` counts a vertex's arcs, which all lead to its ancestors, and ``edges`` those of
    them that the graph has. ``size`` is that of its subtree. ``symbolic.cu`` explains ``level``.
    ``vertex`` and ``position`` lead to the caller's numbers and back. ``lower`` has each edge at
    its higher end, and ``ascends`` says of each whether that is its head.
    """

    vertex: Array
    position: Array
    lower: Csr
    ascends: Array
    parent: Array
    size: Array
    level: Array
    degree: Array
    edges: Array

    @property
    def arcs(self) -> int:
        return int(self.degree.sum(dtype=np.int64))

    @property
    def triangles(self) -> float:
        """The pairs of arcs with one tail. Weighing takes three steps for each."""
        degree = self.degree.astype(np.float64)
        return float((degree * (degree - 1)).sum()) / 2


def elimination_tree(host: Backend, tail: Array, head: Array, order: Array) -> EliminationTree:
    """No arc is listed. The edges are sorted for each pass, which would else miss the cache."""
    n, order = len(order), order.astype(np.int32, copy=False)
    position = inverse_permutation(host, order)
    tail, head = position.take(tail), position.take(head)
    ascends, low, high = tail < head, np.minimum(tail, head), np.maximum(tail, head)
    del tail, head
    lower, scratch = _at(host, high, low, n), np.empty(n, np.int32)
    parent: Array = np.empty(n, np.int32)
    kernels.elimination_tree.in_teams(size=1).launch(host, 1, n, lower, scratch, parent)
    measures = Measures(np.ones(n, np.int32), *np.zeros((3, n), np.int32))
    kernels.measure_tree.in_teams(size=1).launch(
        host, 1, n, parent, REGION_SIZE, np.zeros_like(parent), measures
    )

    size, level, later = measures.size, measures.level, measures.postorder
    if not np.array_equal(later, ids(host, n)):  # A stored order is one already.
        earlier = inverse_permutation(host, later)
        order, size, level, parent = (each.take(earlier) for each in (order, size, level, parent))
        parent = np.append(later, np.int32(-1)).take(parent)
        position, low, high = map(later.take, (position, low, high))
        lower = _at(host, high, low, n)
    degrees = Degrees(
        np.zeros_like(parent), np.zeros_like(parent), np.full_like(parent, -1), scratch
    )
    higher = _at(host, low, high, n)
    kernels.count_arcs.in_teams(size=1).launch(host, 1, n, higher, parent, degrees)
    counts = degrees.filled, degrees.given
    return EliminationTree(order, position, lower, ascends, parent, size, level, *counts)


def _at(host: Backend, end: Array, other: Array, vertices: int) -> Csr:
    offsets, edge = group_by(host, end, vertices)
    return Csr(offsets, other.take(edge), edge=edge)


def blocks_of(host: Backend, tree: EliminationTree) -> tuple[Blocks, Links]:
    """The dense blocks of the eliminated graph, and where the edges lie in them."""
    n = len(tree.parent)
    starts = np.empty(n, bool)
    kernels.start_blocks.in_teams(size=1).launch(
        host, 1, n, tree.parent, tree.degree, _SLACK, starts
    )
    first = np.append(np.flatnonzero(starts), n)
    block_of = np.append(starts.cumsum(dtype=np.int32) - 1, np.int32(-1))
    last, own = first[1:] - 1, np.diff(first)
    parent, outside = block_of.take(tree.parent.take(last)), tree.degree.take(last)
    offsets, link_offsets = offsets_of(host, outside), offsets_of(host, tree.edges)
    boundary, in_parent = np.empty((2, offsets[-1]), np.int32)
    column = np.empty(link_offsets[-1], np.int32)
    links = Links(link_offsets, link_offsets.copy(), column, np.full_like(tree.lower.head, -1))
    draft = Draft(block_of, first, parent, offsets, offsets.copy(), boundary, in_parent)
    kernels.list_boundaries.in_teams(size=1).launch(host, 1, n, tree.lower, draft, links)
    lowest = block_of.take(first[1:] - tree.size.take(last))
    first_arc = offsets_of(host, own * (own + outside))
    return Blocks(first, parent, lowest, offsets, boundary, in_parent, first_arc), links
