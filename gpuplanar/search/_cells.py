"""Trees of paths on the cells of a raster. They have no ``parent_edge`` yet.

These are Dijkstra's search and delta-stepping, with the work and the span that they have on a list
of edges. A step is weighed when it is taken, so no such list is made, and a raster can be about ten
times as large.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.kernels.search._cells import dijkstra_on_cells, find_nearer_parents
from gpuplanar.kernels.search._dijkstra import Sources
from gpuplanar.kernels.search._steps import Cells
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Heaps, Tree
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import distinct, positions_of
from gpuplanar.search._tiles import settle_by_tiles, unreached
from gpuplanar.search._tree import tree_of_distances

# A rim of so many cells runs through enough tiles to share among threads.
_WIDE_RIM = 2048
# A call costs as much as searching so many cells, and a few calls cost little anyway.
_CELLS_OF_A_CALL, _FEW_SEARCHES = 4096, 16


def dijkstra_tree_of_cells(
    edges: RasterEdges, sources: Array, limit: float, *, while_narrow: bool = False
) -> Tree:
    """``while_narrow`` leaves the rest to tiles once the rim is wide. In a maze it stays narrow."""
    tree, has_parents = _searched(edges, sources, limit, while_narrow)
    return tree if has_parents else tree_of_cells(edges, sources, tree.distance, tree.parent)


def _searched(
    edges: RasterEdges, sources: Array, limit: float, while_narrow: bool
) -> tuple[Tree, bool]:
    """The distances, and whether the parents are theirs."""
    backend, cells, n = edges.backend, edges.cells, edges.num_vertices
    tree = Tree(unreached(edges), backend.xp.full(n, -1, np.int32), None)
    room = _WIDE_RIM if while_narrow else first_room(cells)
    heaps, stint = Heaps.empty(backend, 1, 1 + len(sources) + room), Stint.first(backend, 1)
    while True:
        dijkstra_on_cells.in_teams(size=1).launch(
            backend, 1, Sources(sources, len(sources)), cells, limit, heaps, tree, stint
        )
        if not stint.take_pause(backend):
            return tree, True
        seeded, rim = backend.to_host(stint.saved[0, :2]).tolist()
        if while_narrow and seeded == len(sources) and 2 * rim > _WIDE_RIM:
            settle_by_tiles(edges, tree.distance, heaps.vertex[1 : 1 + rim], limit)
            return tree, False
        heaps = with_room(backend, heaps, rim + cells.directions)


def first_room(cells: Cells) -> int:
    """The heap holds the rim of what is reached, so it starts at a few times the sides."""
    return cells.directions * (cells.rows + cells.columns + 2)


def with_room(backend: Backend, heaps: Heaps, entries: int) -> Heaps:
    """One heap, made twice as large unless it has room for twice so many."""
    if 2 * entries < heaps.capacity:
        return heaps
    key, vertex = (backend.xp.concatenate([each, each]) for each in (heaps.key, heaps.vertex))
    return Heaps(key, vertex, 2 * heaps.capacity)


def searches_suit_cells(edges: RasterEdges, searches: int) -> bool:
    """Whether each may as well be a call of its own, which spares the list of the edges."""
    return searches <= max(_FEW_SEARCHES, edges.num_vertices // _CELLS_OF_A_CALL)


def matrix_on_cells(
    edges: RasterEdges, sources: Array, targets: Array, out: Array, *, while_narrow: bool = False
) -> None:
    def fill(row: slice, block: Array) -> None:
        distance = _searched(edges, sources[row], np.inf, while_narrow)[0].distance
        with np.errstate(over="ignore"):
            block[0] = distance.take(targets)

    fill_by_rows(edges.backend, out, 1, fill)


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
