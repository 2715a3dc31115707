"""Longest paths in directed acyclic graphs."""

from __future__ import annotations

from typing import Any

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array
from gpuplanar.dags._chains import longest_by_chains
from gpuplanar.dags._sweep import sweep_matrix
from gpuplanar.dags._tables import dag_matrix, monge_matrix
from gpuplanar.graph._graph import Graph, edges_of, vertices_or_all
from gpuplanar.planar._embed_st import embedded_st
from gpuplanar.search._terminals import checked_terminals

_SIGNED = {"auto": dag_matrix, "sweep": sweep_matrix, "monge": monge_matrix}


def longest_path_matrix(
    graph: Graph,
    sources: Any = None,
    targets: Any = None,
    *,
    method: str = "auto",
    dtype: Any = None,
    out: Any = None,
    no_through: Any = None,
) -> Array:
    """The longest path from each source to each target; ``-inf`` if there is none.

    The arguments are those of :func:`distance_matrix`. For the paths, see :func:`path_tree`.

    Parameters
    ----------
    method
        ``"sweep"`` is for any DAG and any weights. ``"monge"`` and ``"auto"`` are as they are for a
        DAG in :func:`distance_matrix`. ``"chains"`` turns a planar st-graph into points; its
        weights must be finite and not negative.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> gp.longest_path_matrix(gp.Graph.from_edges([0, 0, 0], [1, 1, 1], [4, 7, 2]))
    array([[  0.,   7.],
           [-inf,   0.]])
    """
    edges = edges_of(graph)
    gate.one_of(method, "method", ("auto", "sweep", "monge", "chains"))
    with edges.backend.activate():
        sources = vertices_or_all(edges, sources, "sources")
        targets = vertices_or_all(edges, targets, "targets")
        terminals = checked_terminals(edges, no_through)
        if terminals.vertices is not None and method in ("monge", "chains"):
            raise ValueError(f"method={method!r} cannot honour no_through; use method='sweep'")
        out = result_matrix(edges.backend, (len(sources), len(targets)), dtype, out)
        if out.size and method == "chains":
            longest_by_chains(embedded_st(edges), sources, targets, out)
        elif out.size:
            _SIGNED[method](terminals.split, sources, terminals.arrivals(targets), out, -1)
    return out
