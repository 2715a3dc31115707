"""Twins of ``alignment.cu``, and the view of ``alignment.cuh``."""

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
    scale: float

    def edges_into(self, i: Array, j: Array) -> list[tuple[Array, Array]]:
        """Diagonally, down and to the right: whether there is such a step, and its edge."""
        p, q = self.rows - 1, self.columns - 1
        return [
            ((i > 0) & (j > 0), (i - 1) * q + j - 1),
            (i > 0, p * q + (i - 1) * (q + 1) + j),
            (j > 0, p * (2 * q + 1) + i * q + j - 1),
        ]

    def into(self, i: Array, j: Array) -> list[Array]:
        steps = [np.full(len(i), outside) for outside in (0.0, np.inf, np.inf)]
        for step, (exists, edge) in zip(steps, self.edges_into(i, j), strict=True):
            weight = self.weight[edge[exists]]
            step[exists] = np.where(weight < np.inf, self.scale * weight, weight)
        return steps


@Kernel
def sweep_alignment(
    tiles: int, antidiagonal: int, first_tile: int, grid: Alignment, tree: Tree
) -> None:
    rows, columns, side = grid.rows, grid.columns, ALIGNED_TILE
    top = side * np.arange(first_tile, first_tile + tiles)[:, None]
    for time in range(min(rows, side) + min(columns, side) - 1):
        down = np.arange(max(0, time - side + 1), min(time + 1, side))
        i, j = top + down, antidiagonal * side - top + time - down
        i, j = (each[(i < rows) & (j < columns)] for each in (i, j))
        cell = i * columns + j
        tree.parent[cell] = tree.parent_edge[cell] = -1
        steps = zip((columns + 1, columns, 1), grid.edges_into(i, j), grid.into(i, j), strict=True)
        for back, (exists, edge), weight in steps:
            length = tree.distance[np.where(exists, cell - back, cell)] + weight
            wins = exists & (length < tree.distance[cell])
            v = cell[wins]
            tree.distance[v], tree.parent[v], tree.parent_edge[v] = (
                length[wins],
                v - back,
                edge[wins],
            )
