"""Twins of ``alignment.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._views import Tree

ALIGNED_TILE = constant("dags/alignment.cu", "kAlignedTile")


@dataclass(frozen=True)
class Alignment:
    weight: Array
    rows: int
    columns: int
    sign: float


@Kernel
def sweep_alignment(
    tiles: int, antidiagonal: int, first_tile: int, grid: Alignment, tree: Tree
) -> None:
    rows, columns, side = grid.rows, grid.columns, ALIGNED_TILE
    first_down = (rows - 1) * (columns - 1)
    top = side * np.arange(first_tile, first_tile + tiles)[:, None]
    for time in range(min(rows, side) + min(columns, side) - 1):
        down = np.arange(max(0, time - side + 1), min(time + 1, side))
        i, j = top + down, antidiagonal * side - top + time - down
        i, j = (each[(i < rows) & (j < columns)] for each in (i, j))
        cell = i * columns + j
        tree.parent[cell] = tree.parent_edge[cell] = -1
        for exists, u, edge in (
            ((i > 0) & (j > 0), cell - columns - 1, cell - columns - i),
            (i > 0, cell - columns, first_down + cell - columns),
            (j > 0, cell - 1, first_down + (rows - 1) * columns + cell - i - 1),
        ):
            v, u, edge = cell[exists], u[exists], edge[exists]
            weight = grid.weight[edge]
            length = tree.distance[u] + np.where(weight < np.inf, grid.sign * weight, weight)
            wins = length < tree.distance[v]
            v = v[wins]
            tree.distance[v], tree.parent[v], tree.parent_edge[v] = (
                length[wins],
                u[wins],
                edge[wins],
            )
