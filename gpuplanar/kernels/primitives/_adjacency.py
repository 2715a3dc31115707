"""Twins of ``adjacency.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._views import Csr


@dataclass(frozen=True)
class Edges:
    tail: Array
    head: Array
    weight: Array = None


@Kernel
def describe_arcs(
    arcs: int, edges: Edges, directed: bool, edge: Array, head: Array, weight: Array
) -> None:
    backwards = (edge % 2 == 1) & (not directed)
    edge >>= int(not directed)
    head[:] = np.where(backwards, edges.tail[edge], edges.head[edge])
    weight[:] = edges.weight[edge]


@Kernel
def resolve_parents(
    vertices: int, arcs: Csr, edges: Edges, entered_by: Array, parent: Array
) -> None:
    v = np.flatnonzero((entered_by >= 0) & (entered_by < len(arcs.edge)))
    edge = arcs.edge[entered_by[v]]
    entered_by[:], parent[:] = -1, -1
    entered_by[v], parent[v] = edge, edges.tail[edge] ^ edges.head[edge] ^ v
