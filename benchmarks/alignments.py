"""Tables and windows of alignment grids"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from dags import alignment_grid
from dtaidistance import dtw_ndim
from harness import BACKEND, Figure, Timing, assert_same, best_of, cost, speedup
from scipy.spatial.distance import cdist

import gpuplanar as gp


def borders(grid: gp.STGraph) -> tuple[np.ndarray, np.ndarray]:
    cell = np.arange(grid.num_vertices).reshape(grid.shape)
    return np.append(cell[:0:-1, 0], cell[0]), np.append(cell[-1], cell[-2::-1, -1])


def figures() -> Iterator[Figure]:
    grid, name = alignment_grid(1000), "alignment grid, k = 1,000"
    ends = np.random.default_rng(0).integers(grid.num_vertices, size=(2, 1000))
    listed = gp.Graph.from_edges(grid.tail, grid.head, grid.weight)
    ours, theirs = (best_of(partial(gp.distance_matrix, g, *ends), runs=2) for g in (grid, listed))
    assert_same(ours.result, gp.to_numpy(theirs.result))
    work = "1,000 inner sources to 1,000 targets"
    yield speedup(work, name, ours, theirs, "a sweep of its listed edges", at_least=10)
    if hasattr(gp, "sliding_alignment"):  # An earlier commit would take minutes over these.
        yield _border_table(2000)
        yield from _rotations(2000)


def _border_table(k: int) -> Figure:
    grid = alignment_grid(k)
    sources, targets = borders(grid)
    ours = best_of(partial(gp.distance_matrix, grid, sources, targets))
    sweep = best_of(partial(gp.shortest_paths, grid, 0))
    assert_same(ours.result[k - 1], gp.to_numpy(sweep.result.distance)[targets])
    name = f"alignment grid, k = {k:,}"
    return cost("the whole border table", name, ours, sweep, "single sweeps", at_most=30)


def _contour(points: int, seed: int) -> np.ndarray:
    rng, angle = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, points, endpoint=False)
    waves = np.arange(2, 12)[:, None]
    radius = 1 + (np.sin(waves * angle + 7 * rng.random((10, 1))) / (3 * waves)).sum(axis=0)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1)


def _rotations(k: int, tried: int = 8) -> Iterator[Figure]:
    a, b, shifts = _contour(k, 0), _contour(k, 1), range(0, k, k // tried)

    def build() -> tuple[gp.STGraph, np.ndarray]:
        gap = cdist(a, np.concatenate([b, b[:-1]]), "sqeuclidean")
        return gp.alignment_grid(gap[1:, 1:], gap[1:], gap[:, 1:], backend=BACKEND), gap[0, :k]

    grid, first = build()
    ours = best_of(partial(gp.sliding_alignment, grid, k - 1))
    whole = best_of(lambda: gp.sliding_alignment(build()[0], k - 1))
    theirs = best_of(lambda: [dtw_ndim.distance_fast(a, np.roll(b, -s, 0)) for s in shifts])
    assert_same(np.sqrt(gp.to_numpy(ours.result) + first)[shifts], theirs.result)
    theirs, name = Timing(theirs.seconds * k / tried, None), f"two contours of {k:,} points"
    yield speedup("time warping, all rotations", name, ours, theirs, "dtaidistance", at_least=200)
    yield speedup("the same, with making the grid", name, whole, theirs, "dtaidistance")
