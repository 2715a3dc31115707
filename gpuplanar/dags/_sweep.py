"""The topological recurrence, for any directed acyclic graph and weights of any sign.

The vertices are sorted into levels, so that each edge leads to a later one. All vertices of a level
then take the best of their incoming edges at once, for many sources side by side. A source takes
O(n) work, and D levels give a span of O(D + n / 256). "auto" takes it for every DAG, but for
the large tables between borders that `_tables.py` picks out.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.dags._alignment import aligned_matrix, aligned_tree
from gpuplanar.graph._adjacency import adjacency, reverse_of
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._topological import (
    TopologicalLevels,
    find_cycle,
    is_dag,
    listed,
    topological_levels,
)
from gpuplanar.kernels.dags import _dag as kernels
from gpuplanar.kernels.dags._dag import Strips
from gpuplanar.kernels.index._transpose import write_rows
from gpuplanar.kernels.support._views import Table, Tree
from gpuplanar.planar._alignment import AlignmentEdges
from gpuplanar.primitives._batches import fill_by_rows, is_kernel_output
from gpuplanar.primitives._ids import ids, mask_of
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._segments import expand, reduce
from gpuplanar.search._tree import tree_of_arcs


def refuse_unless_dag(edges: EdgeList) -> None:
    if not edges.directed:
        raise ValueError("graph is undirected, and this method needs a directed acyclic graph")
    if not is_dag(edges):
        cycle = find_cycle(edges)
        raise ValueError(
            f"graph has the cycle {listed([*cycle, cycle[0]], ' -> ')}, "
            "and this method needs a directed acyclic graph"
        )


def sweep_tree(edges: EdgeList, sources: Array) -> Tree:
    """O(m) work by one team, with a barrier for each level."""
    if isinstance(edges, AlignmentEdges):
        return aligned_tree(edges, sources)
    refuse_unless_dag(edges)
    backend, n, levels = edges.backend, edges.num_vertices, topological_levels(edges)
    tree = Tree(backend.xp.empty(n), backend.xp.empty(n, np.int32), backend.xp.empty(n, np.int32))
    kernels.fill.launch(backend, n, np.inf, tree.distance)
    tree.distance[sources] = 0.0
    for some in _for_each_launch(backend, levels):
        kernels.sweep_forward.launch(backend, 1, some, adjacency(reverse_of(edges)), tree)
    return tree


def sweep_matrix(
    edges: EdgeList, sources: Array, targets: Array, out: Array, sign: int = 1
) -> None:
    """O(m) work for each vertex of the smaller side. All pairs are computed in ``out`` itself."""
    if isinstance(edges, AlignmentEdges):
        return aligned_matrix(edges, sources, targets, out, sign)
    op = "Min" if sign > 0 else "Max"
    refuse_unless_dag(edges)
    backend, levels, n = edges.backend, topological_levels(edges), edges.num_vertices
    is_all = len(sources) == n and backend.item((sources == ids(backend, n)).all())
    if (
        is_all
        and type(out) is backend.xp.ndarray
        and out.dtype == np.float64
        and is_kernel_output(backend, out)
    ):
        return _sweep_rows(edges, levels.reversed(), targets, out, op)
    if len(targets) < len(sources):
        sources, targets, out, levels = targets, sources, out.T, levels.reversed()
    else:
        edges = reverse_of(edges)
    batch = min(len(sources), backend.widest_strip * backend.parallel_teams)
    batch = backend.batch_size(batch, 9 * n + 8 * len(targets))

    def fill(rows: slice, block: Array) -> None:
        table = backend.xp.empty((n, len(block)))
        _sweep_rows(edges, levels, sources[rows], table, op)
        write_rows(backend, Table(table), targets, block)

    return fill_by_rows(backend, out, batch, fill)


def tree_in_dag(edges: EdgeList, sources: Array, distance: Array, sign: int = 1) -> Tree:
    """Each vertex takes its best edge in, or with ``sign`` -1 its worst. No tolerance is needed."""
    backend, arcs, n = edges.backend, adjacency(reverse_of(edges)), edges.num_vertices
    head = expand(backend, arcs.offsets, len(arcs.head))[0]
    with np.errstate(invalid="ignore", over="ignore"):
        offered = backend.xp.where(
            arcs.weight < np.inf, sign * (distance.take(arcs.head) + arcs.weight), np.inf
        )
    is_best = (offered == reduce(backend, offered, arcs.offsets, "min").take(head)) & (
        offered < np.inf
    )
    is_root = mask_of(backend, sources, n) & (distance == 0)
    arc = by_key(
        backend,
        backend.xp.where(is_best & ~is_root.take(head), head, -1),
        ids(backend, len(head)),
        n,
        "min",
    )
    return tree_of_arcs(edges, arcs, distance, arc)


def _sweep_rows(
    edges: EdgeList, levels: TopologicalLevels, ends: Array, table: Array, op: str
) -> None:
    """Column j becomes the distances to ``ends[j]``. A vertex's heads are on earlier levels."""
    backend, arcs, (n, width) = edges.backend, adjacency(edges), table.shape
    none = np.inf if op == "Min" else -np.inf
    strip = backend.strip(width)
    column = ids(backend, width)
    kernels.fill.launch(backend, table.size, none, table)
    is_live = backend.xp.zeros((-(-width // strip), n), bool)
    table[ends, column], is_live[column // strip, ends] = 0.0, True
    arcs = replace(arcs, weight=backend.xp.where(arcs.weight < np.inf, arcs.weight, none))
    kernel = kernels.sweep_rows.in_teams(size=2 * strip * n // (len(levels.offsets) - 1))
    for some in _for_each_launch(backend, levels, strip):
        kernel.launch(
            backend, len(is_live), Strips(strip, is_live), some, arcs, Table(table), Op=op
        )


def _for_each_launch(
    backend: Backend, levels: TopologicalLevels, width: int = 1
) -> Iterator[kernels.Levels]:
    """A launch ends after so many levels, or so many entries for each member."""
    n, steps = len(levels.order), backend.steps_per_launch
    most = max(1, steps * backend.largest_team // -(-width // backend.lanes_per_member))
    ends = {*range(0, n, most), n}
    if len(levels.offsets) > steps + 1:
        ends.update(backend.to_host(levels.offsets[::steps]).tolist())
    for begin, end in pairwise(sorted(ends)):
        yield kernels.Levels(levels.offsets, levels.order, begin, end)
