"""The left and right orders of a planar st-graph, from one Euler tour each.

A search that always goes left enters each vertex by its leftmost edge, so its tree is known with no
search, and ranking the tour of that tree gives the order. That takes O(n) work and O(log n) span.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.primitives._ids import ids, interleave, mask_of
from gpuplanar.primitives._lists import rank_lists
from gpuplanar.primitives._scan import prefix


def edge_ranks(
    backend: Backend, head: Array, out_offsets: Array, out_edges: Array, last_in: Array, source: int
) -> Array:
    """Each edge's rank in the order "below, or else to the left of".

    ``out_edges`` lists each vertex's edges from left to right, and ``last_in`` has its rightmost
    edge in, or -1. The order is the preorder of the tree of those, with every other edge as a leaf.
    Step 2e goes up edge e, and step 2e + 1 comes back.
    """
    xp, m = backend.xp, len(head)
    edge, begin, end = ids(backend, m), out_offsets.take(head), out_offsets.take(head + 1)
    goes_on = (last_in.take(head) == edge) & (begin < end)
    up = xp.where(goes_on, 2 * out_edges.take(xp.minimum(begin, m - 1)), 2 * edge + 1)
    back, tails = xp.empty(m, np.int32), backend.nonzero(out_offsets[1:] > out_offsets[:-1])
    back[out_edges[:-1]] = 2 * out_edges[1:]
    back[out_edges.take(out_offsets.take(tails + 1) - 1)] = 2 * last_in.take(tails) + 1
    first = 2 * out_edges.take(out_offsets[source : source + min(m, 1)])
    position = 2 * m - 1 - rank_lists(backend, interleave(backend, up, back), first)[0][::2]
    return (prefix(backend, mask_of(backend, position, 2 * m)).take(position) - 1).astype(np.int32)


def vertex_ranks(backend: Backend, edge_rank: Array, last_in: Array) -> Array:
    """The source comes first, and each other vertex right after its last edge in."""
    after = backend.xp.concatenate([edge_rank + 1, backend.xp.zeros(1, np.int32)]).take(last_in)
    return (prefix(backend, mask_of(backend, after, len(edge_rank) + 1)).take(after) - 1).astype(
        np.int32
    )
