"""Trees of paths on the cells of a raster. They have no ``parent_edge`` yet.

These are Dijkstra's search and delta-stepping, with the work and the span that they have on a list
of edges. A step is weighed when it is taken, so no such list is made, and a raster can be about ten
times as large.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.kernels.search._cells import dijkstra_on_cells, find_nearer_parents
from gpuplanar.kernels.search._dijkstra import Sources
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Heaps, Tree
from gpuplanar.primitives._ids import distinct, positions_of
from gpuplanar.search._tiles import settle_by_tiles, unreached
from gpuplanar.search._tree import tree_of_distances

# The heap holds the rim of what is reached, so it starts at a few times the sides, and grows.
_HEAP_PER_SIDE = 8
# A rim of so many cells runs through enough tiles to share among threads.
_WIDE_RIM = 2048


def dijkstra_tree_of_cells(
    edges: RasterEdges, sources: Array, limit: float, *, while_narrow: bool = False
) -> Tree:
    """``while_narrow`` leaves the rest to tiles once the rim is wide. In a maze it stays narrow."""
    backend, cells, n = edges.backend, edges.cells, edges.num_vertices
    tree = Tree(unreached(edges), backend.xp.full(n, -1, np.int32), None)
    room = _WIDE_RIM if while_narrow else _HEAP_PER_SIDE * (cells.rows + cells.columns)
    heaps, stint = Heaps.empty(backend, 1, 1 + len(sources) + room), Stint.first(backend, 1)
    while True:
        dijkstra_on_cells.in_teams(size=1).launch(
            backend, 1, Sources(sources, len(sources)), cells, limit, heaps, tree, stint
        )
        if not stint.take_pause(backend):
            return tree
        seeded, rim = backend.to_host(stint.saved[0, :2]).tolist()
        if while_narrow and seeded == len(sources) and 2 * rim > _WIDE_RIM:
            settle_by_tiles(edges, tree.distance, heaps.vertex[1 : 1 + rim], limit)
            return tree_of_cells(edges, sources, tree.distance, tree.parent)
        if 2 * (rim + cells.directions) >= heaps.capacity:
            doubled = (backend.xp.concatenate([each, each]) for each in (heaps.key, heaps.vertex))
            heaps = Heaps(next(doubled), next(doubled), 2 * heaps.capacity)


def tree_of_cells(
    edges: RasterEdges, sources: Array, distance: Array, parent: Array = None
) -> Tree:
    """Of distances that were summed along their paths. It writes over ``parent``, if given."""
    backend = edges.backend
    tree = Tree(
        distance, backend.xp.empty(len(distance), np.int32) if parent is None else parent, None
    )
    find_nearer_parents.launch(backend, len(distance), edges.cells, tree)
    waits = (tree.parent < 0) & (distance < np.inf)
    waits[sources] = False
    if len(waiting := positions_of(backend, waits)):
        tree.parent[waiting] = _across_plateaus(edges, waiting, waits, distance)
    return tree


def _across_plateaus(edges: RasterEdges, waiting: Array, waits: Array, distance: Array) -> Array:
    """The parents of cells that no nearer one leads to. Only their own edges are listed."""
    backend, xp, cells, tails, heads = edges.backend, edges.backend.xp, edges.cells, [], []
    for direction in range(cells.directions):
        u = cells.step(xp, waiting, direction)[0]
        back, weight = cells.step(xp, u, direction ^ 1)
        tight = backend.nonzero(
            (back == waiting) & (distance.take(u) + weight == distance.take(back))
        )
        tails.append(u.take(tight))
        heads.append(waiting.take(tight))
    cell = distinct(backend, xp.concatenate([*tails, waiting]))
    tail, head = (xp.searchsorted(cell, xp.concatenate(e)).astype(np.int32) for e in (tails, heads))
    plateau = EdgeList(backend, len(cell), tail, head, xp.zeros(len(tail)), True)
    tree = tree_of_distances(plateau, positions_of(backend, ~waits.take(cell)), xp.zeros(len(cell)))
    return cell.take(tree.parent.take(xp.searchsorted(cell, waiting)))
