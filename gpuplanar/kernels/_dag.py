"""Twins of ``dag.cu``."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import UFUNCS, ranges, rows


@Kernel
def level_topologically(
    one: int,
    offsets: Array,
    head: Array,
    waiting: Array,
    level: Array,
    queue: Array,
    queue_size: Array,
) -> None:
    frontier, now = queue[: queue_size[0]], 0
    while len(frontier):
        level[frontier] = now
        reached = head[rows(offsets, frontier)[1]]
        np.subtract.at(waiting, reached, np.int32(1))
        frontier, now = np.unique(reached[waiting[reached] == 0]), now + 1
        queue_size[0] += len(frontier)


@Kernel
def sweep_forward(
    one: int,
    levels: int,
    level_offsets: Array,
    order: Array,
    offsets: Array,
    tail: Array,
    edge: Array,
    weight: Array,
    distance: Array,
    parent: Array,
    parent_edge: Array,
) -> None:
    parent[:] = parent_edge[:] = -1
    for begin, end in pairwise(level_offsets.tolist()):
        owner, arc = rows(offsets, order[begin:end])
        v, length = order[begin:end][owner], distance[tail[arc]] + weight[arc]
        improves = length < distance[v]
        np.minimum.at(distance, v, length)
        v, first = np.unique(v[best := improves & (length == distance[v])], return_index=True)
        parent[v], parent_edge[v] = tail[arc[best][first]], edge[arc[best][first]]


@Kernel
def fill(size: int, value: float, out: Array) -> None:
    out[...] = value


@Kernel
def sweep_rows(
    strips: int,
    strip_width: int,
    vertices: int,
    order: Array,
    offsets: Array,
    head: Array,
    weight: Array,
    width: int,
    is_live: Array,
    table: Array,
    *,
    Op: str,
) -> None:
    arc = rows(offsets, order)[1]
    for v, u, step in zip(
        np.repeat(order, np.diff(offsets)[order]), head[arc], weight[arc], strict=True
    ):
        UFUNCS[Op](table[v], step + table[u], out=table[v])


@Kernel
def join_edges(
    rows: int,
    columns: int,
    sources: Array,
    targets: Array,
    out_offsets: Array,
    weight: Array,
    in_offsets: Array,
    edges: int,
    table: Array,
    out: Array,
) -> None:
    to_edge, to_vertex = np.full((rows, edges), np.inf), np.full((columns, rows), np.inf)
    i, e = ranges(out_offsets[sources], out_offsets[sources + 1])
    np.minimum.at(to_edge, i, weight[e, None] + table[e])
    j, f = ranges(in_offsets[targets], in_offsets[targets + 1])
    np.minimum.at(to_vertex, j, to_edge.T[f])
    out[:] = np.where(sources[:, None] == targets, 0, to_vertex.T)
