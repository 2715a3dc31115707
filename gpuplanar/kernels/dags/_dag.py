"""Twins of ``dag.cu``."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._common import UFUNCS, rows
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr, Queue, Table, Tree


@dataclass(frozen=True)
class Levels:
    offsets: Array
    order: Array
    begin: int
    end: int

    @property
    def count(self) -> int:
        return len(self.offsets) - 1


@dataclass(frozen=True)
class Strips:
    width: int
    is_live: Array

    @property
    def rows(self) -> int:
        return self.is_live.shape[1]


@Kernel
def level_topologically(
    one: int, arcs: Csr, waiting: Array, level: Array, queue: Queue, stint: Stint
) -> None:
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
    own = levels.order[levels.begin : levels.end]
    tree.parent[own] = tree.parent_edge[own] = -1
    for begin, end in pairwise(np.unique(levels.offsets.clip(levels.begin, levels.end)).tolist()):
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
    num_strips: int, strips: Strips, levels: Levels, arcs: Csr, table: Table, *, Op: str
) -> None:
    order, row = levels.order[levels.begin : levels.end], table.entries
    owner, arc = rows(arcs.offsets, order)
    for v, u, step in zip(order[owner], arcs.head[arc], arcs.weight[arc], strict=True):
        UFUNCS[Op](row[v], step + row[u], out=row[v])
