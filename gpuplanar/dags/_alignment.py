"""Sweeps of an alignment grid, which need no list of its edges.

The tiles on one antidiagonal do not depend on each other, so each antidiagonal is a launch. For one
tree, each row of a tile runs one step behind the row above. For a table, each source has a lane,
and a tile is crossed once for a whole slab of lanes, unless it lies before all their sources. A
source takes O(n) work, and the span is of the order of the rows and columns together.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.kernels.dags._alignment import ALIGNED_TILE, Alignment, sweep_alignment
from gpuplanar.kernels.dags._dag import fill
from gpuplanar.kernels.dags._diagonals import Stops, Tiling, Wave, sweep_tiles
from gpuplanar.kernels.index._sweep import SLAB
from gpuplanar.kernels.support._views import Tree
from gpuplanar.planar._alignment import AlignmentEdges
from gpuplanar.primitives._batches import fill_by_rows, is_kernel_output
from gpuplanar.primitives._segments import group_by

# Sources are sorted within a batch, so a large one has slabs that start close together.
_MOST_LANES = 4096


def view_of(edges: AlignmentEdges, scale: float = 1) -> Alignment:
    return Alignment(edges.weight, *edges.shape, scale)


def flipped(edges: AlignmentEdges) -> AlignmentEdges:
    """The reversed graph, turned half round. Vertex v becomes n - 1 - v."""
    p, q = (size - 1 for size in edges.shape)
    kinds = pairwise((0, p * q, p * (2 * q + 1), edges.num_edges))
    weight = edges.backend.xp.concatenate([edges.weight[begin:end][::-1] for begin, end in kinds])
    return edges.changed(weight=weight)


def aligned_tree(edges: AlignmentEdges, sources: Array, start: Array = 0.0) -> Tree:
    """The sources have the distances ``start``."""
    backend, n, rows = edges.backend, edges.num_vertices, edges.shape[0]
    tree = Tree(backend.xp.empty(n), backend.xp.empty(n, np.int32), backend.xp.empty(n, np.int32))
    fill.launch(backend, n, np.inf, tree.distance)
    tree.distance[sources] = start
    kernel, grid = sweep_alignment.in_teams(size=rows), view_of(edges)
    for antidiagonal, first, tiles in _antidiagonals(edges, ALIGNED_TILE):
        kernel.launch(backend, tiles, antidiagonal, first, grid, tree)
    return tree


def aligned_matrix(
    edges: AlignmentEdges, sources: Array, targets: Array, out: Array, sign: int
) -> None:
    """From the side that has fewer vertices. With ``sign`` -1, the longest paths."""
    backend, last = edges.backend, edges.num_vertices - 1
    if len(targets) < len(sources) > SLAB:
        edges, sources, targets, out = flipped(edges), last - targets, last - sources, out.T
    side, diagonals = backend.tile_side, sum(edges.shape) + 1
    tiling, ends = Tiling(side, side, -(-edges.shape[1] // side)), _stops(edges, targets)

    def fill_rows(rows: slice, block: Array) -> None:
        starts, slabs = _stops(edges, sources[rows]), -(-len(block) // SLAB)
        distance = backend.aligned_empty((slabs, diagonals, SLAB))
        fill.launch(backend, distance.size, np.inf, distance)
        for antidiagonal, first, tiles in _antidiagonals(edges, side):
            wave = Wave(antidiagonal, first, distance)
            sweep_tiles.in_teams(size=SLAB * edges.shape[0]).launch(
                backend, tiles * slabs, view_of(edges, sign), tiling, wave, starts, ends, block
            )

    each = 8 * diagonals + (0 if is_kernel_output(backend, out) else 8 * len(targets))
    fill_by_rows(backend, out, backend.batch_size(min(len(sources), _MOST_LANES), each), fill_rows)


def _stops(edges: AlignmentEdges, cells: Array) -> Stops:
    backend, side, columns = edges.backend, edges.backend.tile_side, edges.shape[1]
    down, across = (-(-size // side) for size in edges.shape)
    line = backend.xp.argsort(cells, kind="stable").astype(np.int32)
    row, column = cells.take(line) // columns, cells.take(line) % columns
    offsets, order = group_by(backend, row // side * across + column // side, down * across)
    return Stops(offsets, row.take(order), column.take(order), line.take(order))


def _antidiagonals(edges: AlignmentEdges, side: int) -> Iterator[tuple[int, int, int]]:
    """Of square tiles: each with the row of its first tile, and how many it has."""
    down, across = (-(-size // side) for size in edges.shape)
    for antidiagonal in range(down + across - 1):
        first = max(0, antidiagonal - across + 1)
        yield antidiagonal, first, min(antidiagonal + 1, down) - first
