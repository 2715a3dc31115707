"""Longest paths in a planar st-graph, as the heaviest chains of Atallah, Chen and Klenk."""

from __future__ import annotations

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.backend._base import Array
from gpuplanar.chains._chains import fill_chain_matrix
from gpuplanar.chains._ranks import rank_points
from gpuplanar.planar._st_graph import STGraph
from gpuplanar.primitives._ids import inverse_permutation


def longest_by_chains(graph: STGraph, sources: Array, targets: Array, out: Array) -> None:
    """Each edge and vertex is a point, at its ranks in the two orders. Paths are then chains."""
    on, weight, m = graph._on, graph._edges.weight, graph.num_edges
    validate.refuse_where(
        (weight < 0) | (weight == np.inf),
        weight,
        "weight",
        "a chain could step over this edge: use method='sweep'",
    )
    x, y = (
        on.xp.concatenate(
            [
                2 * order.edge_rank + 1,
                on.xp.concatenate([2 * order.edge_rank + 2, on.xp.zeros(1, np.int32)]).take(
                    order.last_in
                ),
            ]
        )
        for order in (graph._st.left, graph._st.right)
    )
    points = rank_points(
        on, x, y, on.xp.concatenate([weight, on.xp.zeros(graph.num_vertices)]), strict=False
    )
    position = inverse_permutation(on, points.point)[m:]
    fill_chain_matrix(points, position.take(sources), position.take(targets), out, "monge")
