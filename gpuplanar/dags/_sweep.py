"""The topological recurrence, for any directed acyclic graph and weights of any sign."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._topological import TopologicalLevels, find_cycle, listed
from gpuplanar.kernels import _dag as kernels
from gpuplanar.kernels._adjacency import Edges, resolve_parents
from gpuplanar.kernels._dag import Strips, Tree
from gpuplanar.kernels._sweep import emit
from gpuplanar.kernels._views import Table
from gpuplanar.primitives._batches import fill_by_rows, is_kernel_output
from gpuplanar.primitives._ids import ids, mask_of
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._segments import expand, reduce
from gpuplanar.search._tree import ShortestPathTree


def is_dag(graph: Graph) -> bool:
    return graph.directed and graph._levels.blocked is None


def dag_levels(graph: Graph) -> TopologicalLevels:
    if not graph.directed:
        raise ValueError("graph is undirected, and this method needs a directed acyclic graph")
    if graph._levels.blocked is not None:
        cycle = find_cycle(graph._edges, graph._levels.blocked)
        raise ValueError(
            f"graph has the cycle {listed([*cycle, cycle[0]], ' -> ')}, "
            "and this method needs a directed acyclic graph"
        )
    return graph._levels


def sweep_tree(graph: Graph, sources: Array) -> ShortestPathTree:
    """O(m) work in one launch, with a barrier for each level."""
    on, levels, arcs, n = (
        graph._on,
        dag_levels(graph),
        graph._reversed._adjacency,
        graph.num_vertices,
    )
    distance, parent, parent_edge = (
        on.xp.empty(n),
        on.xp.empty(n, np.int32),
        on.xp.empty(n, np.int32),
    )
    kernels.fill.on(on)(n, np.inf, distance)
    distance[sources] = 0.0
    tree = Tree(distance, parent, parent_edge)
    kernels.sweep_forward.on(on)(
        min(n, 1), kernels.Levels(levels.offsets, levels.order), arcs, tree
    )
    return ShortestPathTree(on, distance, parent, parent_edge)


def sweep_matrix(graph: Graph, sources: Array, targets: Array, out: Array, op: str = "Min") -> None:
    """O(m) work for each vertex of the smaller side. All pairs are computed in ``out`` itself."""
    on, order, n = graph._on, dag_levels(graph).order, graph.num_vertices
    backwards = order[::-1].copy()
    is_all = len(sources) == n and on.item((sources == ids(on, n)).all())
    if (
        is_all
        and type(out) is on.xp.ndarray
        and out.dtype == np.float64
        and is_kernel_output(on, out)
    ):
        return _sweep_rows(graph, backwards, targets, out, op)
    if len(targets) < len(sources):
        sources, targets, out, order = targets, sources, out.T, backwards
    else:
        graph = graph._reversed
    batch = on.batch_size(min(len(sources), on.strip * on.parallel_teams), 8 * (n + len(targets)))

    def fill(rows: slice, block: Array) -> None:
        table = on.xp.empty((n, len(block)))
        _sweep_rows(graph, order, sources[rows], table, op)
        emit(on, Table(table), targets, block)

    return fill_by_rows(on, out, batch, fill)


def tree_in_dag(graph: Graph, sources: Array, distance: Array, sign: int = 1) -> ShortestPathTree:
    """Each vertex takes its best edge in, or with ``sign`` -1 its worst. No tolerance is needed."""
    on, arcs, n = graph._on, graph._reversed._adjacency, graph.num_vertices
    head = expand(on, arcs.offsets, len(arcs.head))[0]
    with np.errstate(invalid="ignore", over="ignore"):
        offered = on.xp.where(
            arcs.weight < np.inf, sign * (distance.take(arcs.head) + arcs.weight), np.inf
        )
    is_best = (offered == reduce(on, offered, arcs.offsets, "min").take(head)) & (offered < np.inf)
    is_root = mask_of(on, sources, n) & (distance == 0)
    arc = by_key(
        on, on.xp.where(is_best & ~is_root.take(head), head, -1), ids(on, len(head)), n, "min"
    )
    parent, edges = on.xp.empty(n, np.int32), graph._edges
    resolve_parents.on(on)(n, arcs, Edges(edges.tail, edges.head), arc, parent)
    return ShortestPathTree(on, distance, parent, arc)


def _sweep_rows(graph: Graph, order: Array, ends: Array, table: Array, op: str) -> None:
    """Column j becomes the distances to ``ends[j]``. A vertex is in ``order`` after its heads."""
    on, arcs, (n, width) = graph._on, graph._adjacency, table.shape
    none, strip, column = (np.inf if op == "Min" else -np.inf), on.strip, ids(on, width)
    kernels.fill.on(on)(table.size, none, table)
    is_live = on.xp.zeros((-(-width // strip), n), bool)
    table[ends, column], is_live[column // strip, ends] = 0.0, True
    weight = on.xp.where(arcs.weight < np.inf, arcs.weight, none)
    kernels.sweep_rows.on(on)(
        len(is_live),
        Strips(strip, is_live),
        n,
        order,
        replace(arcs, weight=weight),
        Table(table),
        Op=op,
    )
