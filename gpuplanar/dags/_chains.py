"""Longest paths in a planar st-graph, as the heaviest chains of Atallah, Chen and Klenk.

Each vertex and edge becomes a point, whose coordinates are its ranks in the left and the right
order. One lies on a path from another just if its point dominates the other's, so a longest path is
a heaviest chain. All pairs take O(n^2 log n) work and O(log^3 n) span. The sweep does less work,
and "auto" takes that.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.arguments._argument import refuse_where
from gpuplanar.backend._base import Array, Backend
from gpuplanar.chains._chains import fill_chain_matrix
from gpuplanar.chains._ranks import rank_points
from gpuplanar.planar._st_edges import Order, STEdges
from gpuplanar.primitives._ids import inverse_permutation


def longest_by_chains(st: STEdges, sources: Array, targets: Array, out: Array) -> None:
    """Each edge and vertex is a point, at its ranks in the two orders. Paths are then chains."""
    backend, weight = st.backend, st.weight
    is_skippable = (weight < 0) | (weight == np.inf)
    refuse_where(
        backend,
        is_skippable,
        weight,
        "weight",
        "a chain could step over this edge: use method='sweep'",
    )
    weights = backend.xp.concatenate([weight, backend.xp.zeros(st.num_vertices)])
    points = rank_points(
        backend,
        _coordinate(backend, st.left),
        _coordinate(backend, st.right),
        weights,
        strict=False,
    )
    of_vertex = inverse_permutation(backend, points.point)[st.num_edges :]
    fill_chain_matrix(points, of_vertex.take(sources), of_vertex.take(targets), out, "monge")


def _coordinate(backend: Backend, order: Order) -> Array:
    """Of the edges, then of the vertices: each comes right after its last edge in."""
    after_edge = backend.xp.concatenate([2 * order.edge_rank + 2, backend.xp.zeros(1, np.int32)])
    return backend.xp.concatenate([2 * order.edge_rank + 1, after_edge.take(order.last_in)])
