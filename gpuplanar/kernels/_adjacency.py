"""Twins of ``adjacency.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel


@Kernel
def describe_arcs(
    arcs: int,
    edge_tail: Array,
    edge_head: Array,
    edge_weight: Array,
    directed: bool,
    edge: Array,
    head: Array,
    weight: Array,
) -> None:
    backwards = (edge % 2 == 1) & (not directed)
    edge >>= int(not directed)
    head[:] = np.where(backwards, edge_tail[edge], edge_head[edge])
    weight[:] = edge_weight[edge]


@Kernel
def resolve_parents(
    vertices: int,
    arcs: int,
    arc_edge: Array,
    edge_tail: Array,
    edge_head: Array,
    entered_by: Array,
    parent: Array,
) -> None:
    v = np.flatnonzero((entered_by >= 0) & (entered_by < arcs))
    edge = arc_edge[entered_by[v]]
    entered_by[:], parent[:] = -1, -1
    entered_by[v], parent[v] = edge, edge_tail[edge] ^ edge_head[edge] ^ v
