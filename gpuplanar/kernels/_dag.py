"""Twins of ``dag.cu``."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import UFUNCS, ranges, rows
from gpuplanar.kernels._views import Csr, Queue, Table, Tree


@dataclass(frozen=True)
class Levels:
    offsets: Array
    order: Array

    @property
    def count(self) -> int:
        return len(self.offsets) - 1


@dataclass(frozen=True)
class Strips:
    width: int
    is_live: Array


@Kernel
def level_topologically(one: int, arcs: Csr, waiting: Array, level: Array, queue: Queue) -> None:
    frontier, now = queue.vertex[: queue.size[0]], 0
    while len(frontier):
        level[frontier] = now
        reached = arcs.head[rows(arcs.offsets, frontier)[1]]
        np.subtract.at(waiting, reached, np.int32(1))
        frontier, now = np.unique(reached[waiting[reached] == 0]), now + 1
        queue.size[0] += len(frontier)


@Kernel
def sweep_forward(one: int, levels: Levels, incoming: Csr, tree: Tree) -> None:
    distance = tree.distance
    tree.parent[:] = tree.parent_edge[:] = -1
    for begin, end in pairwise(levels.offsets.tolist()):
        owner, arc = rows(incoming.offsets, levels.order[begin:end])
        v = levels.order[begin:end][owner]
        length = distance[incoming.head[arc]] + incoming.weight[arc]
        improves = length < distance[v]
        np.fmin.at(distance, v, length)
        is_best = improves & (length == distance[v])
        v, first = np.unique(v[is_best], return_index=True)
        taken = arc[is_best][first]
        tree.parent[v], tree.parent_edge[v] = incoming.head[taken], incoming.edge[taken]


@Kernel
def fill(size: int, value: float, out: Array) -> None:
    out[...] = value


@Kernel
def sweep_rows(
    num_strips: int,
    strips: Strips,
    vertices: int,
    order: Array,
    arcs: Csr,
    table: Table,
    *,
    Op: str,
) -> None:
    (owner, arc), row = rows(arcs.offsets, order), table.entries
    for v, u, step in zip(order[owner], arcs.head[arc], arcs.weight[arc], strict=True):
        UFUNCS[Op](row[v], step + row[u], out=row[v])


@Kernel
def join_edges(
    rows: int,
    columns: int,
    sources: Array,
    targets: Array,
    leaving: Csr,
    entering: Csr,
    table: Table,
    out: Array,
) -> None:
    to_edge, to_vertex = np.full((rows, table.width), np.inf), np.full((columns, rows), np.inf)
    i, e = ranges(leaving.offsets[sources], leaving.offsets[sources + 1])
    np.minimum.at(to_edge, i, leaving.weight[e, None] + table.entries[e])
    j, f = ranges(entering.offsets[targets], entering.offsets[targets + 1])
    np.minimum.at(to_vertex, j, to_edge.T[f])
    out[:] = np.where(sources[:, None] == targets, 0, to_vertex.T)
