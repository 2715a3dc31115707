"""Twins of ``tight.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._common import rows
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr, Queue


def _is_tight(start: Array, weight: Array, end: Array, stretch: float) -> Array:
    return (np.maximum(start + weight, end) < np.inf) & (start + weight <= end * stretch)


@Kernel
def claim_tight_arcs(
    num_arcs: int,
    vertices: int,
    arcs: Csr,
    distance: Array,
    stretch: float,
    margin: float,
    parent_arc: Array,
    on_plateau: Array,
) -> None:
    tail, arc = rows(arcs.offsets, np.arange(vertices))
    tight = _is_tight(distance[tail], arcs.weight, distance[arcs.head], stretch)
    rises = distance[tail] * margin < distance[arcs.head]
    np.minimum.at(parent_arc, arcs.head[tight & rises], arc[tight & rises].astype(np.int32))

    on_plateau[tail[tight & ~rises]] = True


@Kernel
def grow_tight_tree(
    one: int,
    arcs: Csr,
    distance: Array,
    stretch: float,
    step: Array,
    parent_arc: Array,
    queue: Queue,
    stint: Stint,
) -> None:
    frontier, now = queue.vertex[: queue.size[0]], 1
    while len(frontier):
        owner, arc = rows(arcs.offsets, frontier)
        u = arcs.head[arc]
        tight = _is_tight(distance[frontier][owner], arcs.weight[arc], distance[u], stretch)
        taken = tight & (step[u] > now)
        np.minimum.at(parent_arc, u[taken], arc[taken].astype(np.int32))
        frontier = np.unique(u[taken])
        step[frontier] = now
        queue.size[0] += len(frontier)
        now += 1
