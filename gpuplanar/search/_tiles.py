"""One search on a raster, by many teams at once.

The raster is cut into square tiles. Each round takes the tiles whose pending cells are nearest, and
a team settles each of them as if it were alone. A distance that crosses into another tile makes a
cell pending there. The result is the fixed point of the relaxation, and so equals Dijkstra's bit
for bit.

A tile is usually settled a few times, so the work is O(n), and the span O(D) for paths of at most D
steps. Rounds of one or two tiles, as a maze has, run within one launch.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.graph._weights import light_weight
from gpuplanar.kernels.dags._dag import fill
from gpuplanar.kernels.search._tiles import (
    DEVICE_SIDE,
    HOST_SIDE,
    Pace,
    Patchwork,
    plant_cells,
    run_listed_round,
    run_narrow_rounds,
)
from gpuplanar.kernels.support._views import Heaps

# A round is as wide as so much of a tile's side, in light steps. A wider one settles more tiles in
# vain, but keeps more teams busy.
_SIDES_FOR_THREADS, _SIDES_FOR_A_GPU = 0.5, 1
_ROUNDS_PER_WAIT = 8
_HANDS_PER_THREAD = 8


def distances_by_tiles(edges: RasterEdges, sources: Array, limit: float) -> Array:
    distance = unreached(edges)
    distance[sources] = 0.0
    settle_by_tiles(edges, distance, sources, limit)
    return distance


def unreached(edges: RasterEdges) -> Array:
    backend, n = edges.backend, edges.num_vertices
    backend.require_memory(13 * n, f"a tree of {n:,} cells", "coarsen or crop the raster")
    fill.launch(backend, n, np.inf, distance := backend.xp.empty(n))
    return distance


def settle_by_tiles(edges: RasterEdges, distance: Array, pending: Array, limit: float) -> None:
    """Finishes a search in which only the ``pending`` cells have yet to pass their distances on."""
    backend, xp, cells = edges.backend, edges.backend.xp, edges.cells
    by_heaps, teams = backend.has_fast_threads, backend.parallel_teams
    side = HOST_SIDE if by_heaps else DEVICE_SIDE
    down, across = -(-cells.rows // side), -(-cells.columns // side)
    tiles = Patchwork(
        distance,
        xp.full(down * across, np.inf),
        xp.empty((3, down * across), np.int32),
        xp.zeros(4, np.int32),
        xp.zeros((down * across, side + 1), np.int64) if by_heaps else None,
        across,
    )
    # A cell enters the heap once if it is pending, and once from each neighbour.
    heaps = Heaps.empty(backend, teams, 1 + side**2 * (1 + cells.directions)) if by_heaps else None
    width = (_SIDES_FOR_THREADS if by_heaps else _SIDES_FOR_A_GPU) * side * light_weight(edges)
    pace = Pace(width, limit, backend.steps_per_launch, 1 + by_heaps)
    hands = min(tiles.size, teams * (_HANDS_PER_THREAD if by_heaps else 1))
    plant_cells.launch(backend, len(pending), pending, cells.columns, tiles)
    while True:
        for _ in range(min(_ROUNDS_PER_WAIT, tiles.size)):
            run_narrow_rounds.launch(backend, 1, cells, tiles, pace, heaps)
            run_listed_round.in_teams(at_most=teams).launch(
                backend, hands, cells, tiles, pace, heaps
            )
        if not backend.item(tiles.sizes[2]):
            return
