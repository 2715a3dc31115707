"""Longest paths in directed acyclic graphs."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend import _validate as validate
from gpuplanar.backend._base import Array
from gpuplanar.chains._chains import fill_chain_matrix
from gpuplanar.chains._ranks import rank_points
from gpuplanar.graph._embed_st import embed_st
from gpuplanar.graph._graph import Graph, checked_graph
from gpuplanar.graph._st_graph import STGraph
from gpuplanar.paths._dag_sweep import sweep_matrix
from gpuplanar.paths._output import result_matrix, vertices_on
from gpuplanar.primitives._ids import inverse_permutation


def longest_path_matrix(
    graph: Graph,
    sources: Any = None,
    targets: Any = None,
    *,
    method: str = "auto",
    dtype: Any = None,
    out: Any = None,
) -> Array:
    """The longest path from each source to each target; ``-inf`` if there is none.

    The arguments are those of :func:`distance_matrix`. For the paths, see :func:`path_tree`.

    Parameters
    ----------
    method
        ``"sweep"``, which ``"auto"`` takes, is for any DAG and any weights. ``"chains"`` turns a
        planar st-graph into points; its weights must be finite and not negative.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> gp.longest_path_matrix(gp.Graph.from_edges([0, 0, 0], [1, 1, 1], [4, 7, 2]))
    array([[  0.,   7.],
           [-inf,   0.]])
    """
    on = checked_graph(graph)._on
    validate.one_of(method, "method", ("auto", "sweep", "chains"))
    with on.activate():
        sources, targets = (
            vertices_on(graph, sources, "sources"),
            vertices_on(graph, targets, "targets"),
        )
        out = result_matrix(on, (len(sources), len(targets)), dtype, out)
        if out.size and method == "chains":
            _by_chains(embed_st(graph), sources, targets, out)
        elif out.size:
            sweep_matrix(graph, sources, targets, out, "Max")
    return out


def _by_chains(graph: STGraph, sources: Array, targets: Array, out: Array) -> None:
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
