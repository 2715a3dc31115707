"""Longest paths in a planar st-graph, as the heaviest chains of Atallah, Chen and Klenk."""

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
    on, weight = st.on, st.weight
    is_skippable = (weight < 0) | (weight == np.inf)
    refuse_where(
        on, is_skippable, weight, "weight", "a chain could step over this edge: use method='sweep'"
    )
    weights = on.xp.concatenate([weight, on.xp.zeros(st.num_vertices)])
    points = rank_points(
        on, _coordinate(on, st.left), _coordinate(on, st.right), weights, strict=False
    )
    of_vertex = inverse_permutation(on, points.point)[st.num_edges :]
    fill_chain_matrix(points, of_vertex.take(sources), of_vertex.take(targets), out, "monge")


def _coordinate(on: Backend, order: Order) -> Array:
    """Of the edges, then of the vertices: each comes right after its last edge in."""
    after_edge = on.xp.concatenate([2 * order.edge_rank + 2, on.xp.zeros(1, np.int32)])
    return on.xp.concatenate([2 * order.edge_rank + 1, after_edge.take(order.last_in)])
