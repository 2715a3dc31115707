"""The sweep of an alignment grid, which needs no list of its edges.

The tiles on one antidiagonal do not depend on each other, so each antidiagonal is a launch. Within
a tile, each row runs one step behind the row above. That is O(n) work, and a span of the order of
the rows and columns together. It suits one source or a few.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.kernels.dags._alignment import ALIGNED_TILE, Alignment, sweep_alignment
from gpuplanar.kernels.dags._dag import fill
from gpuplanar.kernels.support._views import Tree
from gpuplanar.planar._alignment import AlignmentEdges
from gpuplanar.primitives._batches import fill_by_rows


def aligned_tree(edges: AlignmentEdges, sources: Array, sign: float = 1) -> Tree:
    """A launch for each antidiagonal of tiles. With ``sign`` -1, the weights are negated."""
    backend, n, (rows, columns) = edges.backend, edges.num_vertices, edges.shape
    tree = Tree(backend.xp.empty(n), backend.xp.empty(n, np.int32), backend.xp.empty(n, np.int32))
    fill.launch(backend, n, np.inf, tree.distance)
    tree.distance[sources] = 0.0
    down, across = -(-rows // ALIGNED_TILE), -(-columns // ALIGNED_TILE)
    kernel, grid = sweep_alignment.in_teams(size=rows), Alignment(edges.weight, rows, columns, sign)
    for antidiagonal in range(down + across - 1):
        first = max(0, antidiagonal - across + 1)
        kernel.launch(backend, min(antidiagonal + 1, down) - first, antidiagonal, first, grid, tree)
    return tree


def aligned_matrix(
    edges: AlignmentEdges, sources: Array, targets: Array, out: Array, op: str
) -> None:
    sign = 1 if op == "Min" else -1

    def fill_row(row: slice, block: Array) -> None:
        with np.errstate(over="ignore"):
            block[0] = sign * aligned_tree(edges, sources[row], sign).distance[targets] + 0.0

    fill_by_rows(edges.backend, out, 1, fill_row)
