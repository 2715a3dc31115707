"""Trees of paths straight on the cells of a raster. They have no ``parent_edge`` yet."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.kernels.dags._dag import fill
from gpuplanar.kernels.search._cells import dijkstra_on_cells, find_nearer_parents
from gpuplanar.kernels.support._turns import Turn
from gpuplanar.kernels.support._views import Heaps, Tree
from gpuplanar.primitives._ids import distinct, positions_of
from gpuplanar.search._tree import tree_of_distances

# The heap holds the rim of what is reached, so it starts at a few times the sides, and grows.
_HEAP_PER_SIDE = 8


def dijkstra_tree_of_cells(edges: RasterEdges, sources: Array, limit: float) -> Tree:
    on, cells, n = edges.on, edges.cells, edges.num_vertices
    on.require_memory(12 * n, f"a tree of {n:,} cells", "coarsen or crop the raster")
    tree, turn = Tree(on.xp.empty(n), on.xp.full(n, -1, np.int32), None), Turn.first(on, 1)
    fill.on(on)(n, np.inf, tree.distance)
    heaps = Heaps.empty(on, 1, 1 + len(sources) + _HEAP_PER_SIDE * (cells.rows + cells.columns))
    while True:
        dijkstra_on_cells.on(on, team=1)(1, len(sources), sources, cells, limit, heaps, tree, turn)
        if not turn.take_pause(on):
            return tree
        if 2 * (on.item(turn.saved[0, 1]) + cells.directions) >= heaps.capacity:
            doubled = (on.xp.concatenate([each, each]) for each in (heaps.key, heaps.vertex))
            heaps = Heaps(next(doubled), next(doubled), 2 * heaps.capacity)


def tree_of_cells(edges: RasterEdges, sources: Array, distance: Array) -> Tree:
    """Of distances that were summed along their paths."""
    on, tree = edges.on, Tree(distance, edges.on.xp.empty(len(distance), np.int32), None)
    find_nearer_parents.on(on)(len(distance), edges.cells, tree)
    waits = (tree.parent < 0) & (distance < np.inf)
    waits[sources] = False
    if len(waiting := positions_of(on, waits)):
        tree.parent[waiting] = _across_plateaus(edges, waiting, waits, distance)
    return tree


def _across_plateaus(edges: RasterEdges, waiting: Array, waits: Array, distance: Array) -> Array:
    """The parents of cells that no nearer one leads to. Only their own edges are listed."""
    on, xp, cells, tails, heads = edges.on, edges.on.xp, edges.cells, [], []
    for direction in range(cells.directions):
        u = cells.step(xp, waiting, direction)[0]
        back, weight = cells.step(xp, u, direction ^ 1)
        tight = on.nonzero((back == waiting) & (distance.take(u) + weight == distance.take(back)))
        tails.append(u.take(tight))
        heads.append(waiting.take(tight))
    cell = distinct(on, xp.concatenate([*tails, waiting]))
    tail, head = (xp.searchsorted(cell, xp.concatenate(e)).astype(np.int32) for e in (tails, heads))
    plateau = EdgeList(on, len(cell), tail, head, xp.zeros(len(tail)), True)
    tree = tree_of_distances(plateau, positions_of(on, ~waits.take(cell)), xp.zeros(len(cell)))
    return cell.take(tree.parent.take(xp.searchsorted(cell, waiting)))
