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
from gpuplanar.kernels.dags._dag import fill
from gpuplanar.kernels.search._cells import dijkstra_on_cells, find_nearer_parents
from gpuplanar.kernels.search._dijkstra import Sources
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Heaps, Tree
from gpuplanar.primitives._ids import distinct, positions_of
from gpuplanar.search._tree import tree_of_distances

# The heap holds the rim of what is reached, so it starts at a few times the sides, and grows.
_HEAP_PER_SIDE = 8


def dijkstra_tree_of_cells(edges: RasterEdges, sources: Array, limit: float) -> Tree:
    backend, cells, n = edges.backend, edges.cells, edges.num_vertices
    backend.require_memory(12 * n, f"a tree of {n:,} cells", "coarsen or crop the raster")
    tree = Tree(backend.xp.empty(n), backend.xp.full(n, -1, np.int32), None)
    stint = Stint.first(backend, 1)
    fill.launch(backend, n, np.inf, tree.distance)
    heaps = Heaps.empty(
        backend, 1, 1 + len(sources) + _HEAP_PER_SIDE * (cells.rows + cells.columns)
    )
    while True:
        dijkstra_on_cells.in_teams(size=1).launch(
            backend, 1, Sources(sources, len(sources)), cells, limit, heaps, tree, stint
        )
        if not stint.take_pause(backend):
            return tree
        if 2 * (backend.item(stint.saved[0, 1]) + cells.directions) >= heaps.capacity:
            doubled = (backend.xp.concatenate([each, each]) for each in (heaps.key, heaps.vertex))
            heaps = Heaps(next(doubled), next(doubled), 2 * heaps.capacity)


def tree_of_cells(edges: RasterEdges, sources: Array, distance: Array) -> Tree:
    """Of distances that were summed along their paths."""
    backend = edges.backend
    tree = Tree(distance, edges.backend.xp.empty(len(distance), np.int32), None)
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
