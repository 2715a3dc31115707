"""Tables from a prepared index, beside the time of writing them, with whole and real weights."""

from collections.abc import Iterator
from functools import partial

import inputs
import numpy as np
from harness import (
    BACKEND,
    Figure,
    Timing,
    assert_same,
    best_of,
    by_turns,
    cost,
    peak_gigabytes,
    speedup,
)
from paths import scipy_run, sources_of
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp

FILL = "x `numpy.full`'s time"


def figures() -> Iterator[Figure]:
    for name in (*inputs.ROADS, "delaunay"):
        index = gp.PathIndex(inputs.whole(name).to(BACKEND))
        rows, table = (1.4, 4.5) if name in inputs.ROADS else (3, 25)
        yield from _tables(name, index, "whole", rows, table)
        yield from _tables(name, index.with_weights(inputs.real(name).weight), "real")
    index = gp.PathIndex(inputs.whole("raster").to(BACKEND))
    weighing = best_of(partial(index.with_weights, index.graph.weight))
    yield cost("`with_weights`, whole weights", "raster", weighing, scipy_run("raster"), at_most=5)
    each = 1e9 * peak_gigabytes(_prepare) / inputs.load("large-raster").num_vertices
    yield Figure(
        "reading and preparing, whole weights", "large-raster", each, "bytes a vertex", at_most=800
    )
    for name in inputs.ROADS:
        yield from _single(name)


def _tables(
    name: str, index: gp.PathIndex, kind: str, rows: float | None = None, table: float | None = None
) -> Iterator[Figure]:
    sources, targets = (sources_of(name, 10_000, seed) for seed in (0, 1))
    expected = dijkstra(index.graph.to_scipy(), indices=sources[:4])
    ours, fill = by_turns(
        lambda: index.distance_matrix(sources[:256]).shape,
        lambda: np.full((256, index.graph.num_vertices), 1.0).shape,
    )
    assert_same(index.distance_matrix(sources[:256])[:4], expected)
    yield cost(f"256 sources to all, {kind} weights", name, ours, fill, FILL, at_most=rows)
    yield speedup(
        f"256 sources to all, {kind} weights", name, ours, _scaled(index, sources), "SciPy"
    )
    ours = best_of(partial(index.distance_matrix, sources, targets))
    assert_same(ours.result[:4], expected[:, targets])
    fill = best_of(partial(np.full, ours.result.shape, 1.0))
    yield cost(f"10,000 x 10,000 table, {kind} weights", name, ours, fill, FILL, at_most=table)
    ours = best_of(partial(index.distances, sources, targets))
    assert_same(ours.result[:4], expected[range(4), targets[:4]])
    yield cost(f"10,000 pairs, {kind} weights", name, ours, scipy_run(name))


def _scaled(index: gp.PathIndex, sources: np.ndarray) -> Timing:
    sample = best_of(partial(dijkstra, index.graph.to_scipy(), indices=sources[:8]))
    return Timing(sample.seconds * 256 / 8, None)


def _single(name: str) -> Iterator[Figure]:
    graph, sources = inputs.real(name).to(BACKEND), sources_of(name, 256)
    single, double = (gp.PathIndex(graph, precision=each) for each in ("single", "double"))
    ours, theirs = by_turns(
        lambda: single.distance_matrix(sources, dtype=np.float32).shape,
        lambda: double.distance_matrix(sources).shape,
    )
    work = '256 sources to all, real weights, `"single"` into float32'
    yield cost(work, name, ours, theirs, "x float64's time", at_most=0.6)
    found, exact = (gp.to_numpy(index.distance_matrix(sources[:32])) for index in (single, double))
    counts = (exact > 0) & (exact < np.inf)
    yield Figure(
        work, name, np.abs(found[counts] / exact[counts] - 1).max(), "greatest relative error"
    )


def _prepare() -> int:
    gp.PathIndex(inputs.whole("large-raster", keep=False))
    return 0
