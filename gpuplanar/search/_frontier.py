"""Meyer and Sanders' delta-stepping: a bucket of near vertices is relaxed in parallel.

Its distances are the fixed point of the relaxation, and so equal Dijkstra's bit for bit. A search
takes at least a round for each edge of a path, so with paths of at most D edges its span is O(D +
log n + n / 256). Its work is O(n log n), unless the weights make many vertices fall again within a
bucket. It suits a few sources on a GPU. One search on a raster goes by `_tiles.py`.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.graph._weights import typical_weight
from gpuplanar.kernels.search._frontier import (
    FAN,
    ROUND_TILE,
    Buckets,
    Piles,
    relax_wide_round,
    search_cells,
    search_frontiers,
)
from gpuplanar.kernels.search._steps import Cells
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr, Tree
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import distinct, ids
from gpuplanar.search._cells import tree_of_cells
from gpuplanar.search._tiles import distances_by_tiles
from gpuplanar.search._tree import tree_of_distances

# A bucket is this many typical edges wide. Wider ones repeat more work, and take fewer rounds.
_EDGES_PER_BUCKET = 8
# A team takes about as long for a round of so many vertices as two launches do. Wide rounds follow
# each other, so several are launched for each wait.
_WIDEST_FOR_A_TEAM, _WIDE_ROUNDS_PER_WAIT = 4096, 8
_BYTES_PER_VERTEX = 21


def frontier_distances(edges: EdgeList, sources: Array, limit: float) -> Array:
    if isinstance(edges, RasterEdges):
        return distances_by_tiles(edges, sources, limit)
    buckets = Buckets(bucket_width(edges), limit, _WIDEST_FOR_A_TEAM)
    return _searched(edges, distinct(edges.backend, sources)[None], buckets)[0]


def frontier_tree(edges: EdgeList, sources: Array, limit: float) -> Tree:
    distance = frontier_distances(edges, sources, limit)
    if isinstance(edges, RasterEdges):
        return tree_of_cells(edges, sources, distance)
    return tree_of_distances(edges, sources, distance, exact=True)


def frontier_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array) -> None:
    """Searches run side by side, a team for each."""
    backend, n, width = edges.backend, edges.num_vertices, bucket_width(edges)
    each = _BYTES_PER_VERTEX * n + 16 * len(targets)

    def fill(rows: slice, block: Array) -> None:
        if len(block) == 1:
            distance = frontier_distances(edges, sources[rows], np.inf)[None]
        else:
            distance = _searched(edges, sources[rows, None], Buckets(width, np.inf, n))
        with np.errstate(over="ignore"):
            block[...] = distance.take(targets, axis=1)

    fill_by_rows(
        backend, out, backend.batch_size(min(len(sources), 4 * backend.parallel_teams), each), fill
    )


def _searched(edges: EdgeList, sources: Array, buckets: Buckets) -> Array:
    """The distances from the nearest in each row of ``sources``, which has no vertex twice."""
    backend, piles = edges.backend, _piles(edges, sources)
    arcs, search = _steps_of(edges)
    kernel = search.in_teams(size=edges.num_vertices)
    stint, paused = Stint.first(backend, len(sources)), 1
    while paused and edges.num_vertices:
        is_wide = paused > buckets.widest
        for _ in range(_WIDE_ROUNDS_PER_WAIT if is_wide else 1):
            if is_wide:
                hands = -(-paused // ROUND_TILE)
                relax_wide_round.launch(backend, hands, adjacency(edges), buckets, piles, stint)
            kernel.launch(backend, len(sources), arcs, buckets, piles, stint)
        paused = stint.take_pause(backend)
    return piles.distance


def _steps_of(edges: EdgeList) -> tuple[Csr | Cells, Kernel[...]]:
    if isinstance(edges, RasterEdges):
        return edges.cells, search_cells
    return adjacency(edges), search_frontiers


def _piles(edges: EdgeList, sources: Array) -> Piles:
    xp, n, (searches, each) = edges.backend.xp, edges.num_vertices, sources.shape
    piles = Piles(
        distance=xp.full((searches, n), np.inf),
        near=xp.empty((searches, 2, n), np.int32),
        near_size=xp.zeros((searches, 2), np.int32),
        listed_for=xp.zeros((searches, n), np.int32),
        far=xp.full((searches, n // (FAN - 1) + 1), np.inf),
    )
    search = ids(edges.backend, searches)[:, None]
    piles.distance[search, sources], piles.listed_for[search, sources] = 0.0, 1
    piles.near[:, 0, :each], piles.near_size[:, 0] = sources, each
    return piles


def bucket_width(edges: EdgeList) -> float:
    return _EDGES_PER_BUCKET * typical_weight(edges)
