"""Rasters and alignment grids, which list no edges."""

from collections.abc import Iterator
from functools import partial

import inputs
import numpy as np
from harness import BACKEND, Figure, allocated, assert_same, best_of, speedup
from skimage.graph import MCP_Geometric

import gpuplanar as gp

SIDE = 2000


def search(cost: np.ndarray, connectivity: int = 8) -> gp.ShortestPathTree:
    graph = gp.Graph.from_raster(cost, connectivity=connectivity, backend=BACKEND)
    return gp.shortest_paths(graph, graph.vertices_at(*np.array(cost.shape) // 2))


def figures() -> Iterator[Figure]:
    cost, name, work = inputs.costs(SIDE), "raster, 2,000 x 2,000", "building and one search"
    ours = best_of(partial(search, cost))
    theirs = best_of(lambda: MCP_Geometric(cost).find_costs([(SIDE // 2, SIDE // 2)])[0], runs=2)
    assert_same(ours.result.distance, theirs.result.ravel())
    yield speedup(work, name, ours, theirs, "`MCP_Geometric`", at_least=6)
    peak = allocated(lambda: search(cost).source) / cost.size
    yield Figure(f"{work}, with `source`", name, peak, "bytes a cell", at_most=40)

    def align() -> gp.ShortestPathTree:
        return gp.shortest_paths(gp.alignment_grid(cost, 50, 50, backend=BACKEND), 0)

    def listed() -> gp.ShortestPathTree:
        plain = gp.Graph.from_edges(grid.tail, grid.head, grid.weight, coords=grid.coords)
        return gp.shortest_paths(gp.embed_st(plain), 0)

    grid = gp.alignment_grid(cost, 50, 50, backend=BACKEND)
    name, work = "alignment grid, k = 2,000", "building and one sweep"
    ours, theirs = best_of(align), best_of(listed, runs=1)
    assert_same(ours.result.distance, gp.to_numpy(theirs.result.distance))
    yield speedup(work, name, ours, theirs, "`embed_st` and a sweep of its edges", at_least=10)
    yield Figure(work, name, allocated(align) / cost.size, "bytes a cell", at_most=80)
