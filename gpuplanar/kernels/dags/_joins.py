"""Twins of ``joins.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._common import rows
from gpuplanar.kernels.support._views import Csr, Table

JOIN_TILE = constant("dags/joins.cu", "kJoinTile")


@Kernel
def join_first_edges(
    tiles: int, sources: Array, leaving: Csr, table: Table, to_edge: Table
) -> None:
    i, e = rows(leaving.offsets, sources)
    to_edge.entries[:] = np.inf
    np.minimum.at(to_edge.entries, i, leaving.weight[e, None] + table.entries[e])


@Kernel
def join_last_edges(
    tiles: int,
    columns: int,
    sources: Array,
    targets: Array,
    entering: Csr,
    to_edge: Table,
    out: Array,
) -> None:
    (j, f), to_vertex = rows(entering.offsets, targets), np.full((columns, len(sources)), np.inf)
    np.minimum.at(to_vertex, j, to_edge.entries.T[f])
    out[:] = np.where(sources[:, None] == targets, 0, to_vertex.T)
