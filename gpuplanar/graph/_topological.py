"""Topological order, or the cycle that prevents one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import singledispatch

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import Derived, EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.kernels.dags._dag import level_topologically
from gpuplanar.kernels.support._stints import stints
from gpuplanar.kernels.support._views import Queue
from gpuplanar.primitives._ids import positions_of
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._segments import group_by


@dataclass(frozen=True)
class TopologicalLevels:
    """The vertices by level, in CSR form; every edge leads to a later level.

    In a graph with a cycle, ``blocked`` marks the vertices on or after one, and the rest is None.
    """

    offsets: Array = None
    order: Array = None
    blocked: Array = None

    def reversed(self) -> TopologicalLevels:
        """Those of the graph with its edges turned around."""
        return TopologicalLevels(len(self.order) - self.offsets[::-1], self.order[::-1].copy())


@singledispatch
def find_levels(edges: EdgeList) -> TopologicalLevels:
    """Of a directed graph. A kind of edge list that knows its levels registers a quicker way."""
    backend, n = edges.backend, edges.num_vertices
    waiting = count_by_key(backend, edges.head, n).astype(np.int32)
    sources, level = positions_of(backend, waiting == 0), backend.xp.zeros(n, np.int32)
    queue = Queue.holding(backend, sources, n)
    for stint in stints(backend, 1, n) if len(sources) else ():
        level_topologically.launch(backend, 1, adjacency(edges), waiting, level, queue, stint)
    if backend.item(queue.size) < n:
        return TopologicalLevels(blocked=waiting > 0)
    return TopologicalLevels(*group_by(backend, level, backend.item(level.max()) + 1 if n else 0))


topological_levels = Derived(find_levels)


def is_dag(edges: EdgeList) -> bool:
    if isinstance(edges, RasterEdges) and edges.directed and edges.num_edges:
        return False  # Each step has one back.
    return edges.directed and topological_levels(edges).blocked is None


def find_cycle(edges: EdgeList) -> list[int]:
    """The vertices of a directed cycle. A blocked vertex always has a blocked predecessor."""
    backend, blocked = edges.backend, topological_levels(edges).blocked
    after_blocked = backend.xp.where(blocked.take(edges.tail), edges.head, -1)
    before = backend.to_host(by_key(backend, after_blocked, edges.tail, len(blocked), "min"))
    seen: dict[int, int] = {}
    v = backend.item(blocked.argmax())
    while v not in seen:
        seen[v], v = len(seen), before.item(v)
    cycle = list(seen)[seen[v] :]
    return cycle[:1] + cycle[:0:-1]


def listed(vertices: list[int], between: str = ", ") -> str:
    """The first few, for a message."""
    return between.join([*map(str, vertices[:8]), *["..."] * (len(vertices) > 8)])
