"""Shortest paths"""

from collections.abc import Iterator

import inputs
import numpy as np
from harness import BACKEND, Figure, Timing, assert_same, best_of, cost, peak_gigabytes, speedup
from scipy.sparse.csgraph import connected_components, dijkstra

import gpuplanar as gp


def sources_of(name: str, count: int, seed: int = 0) -> np.ndarray:
    """Random vertices of the largest component: a search in a small one would time nothing."""
    component = connected_components(inputs.load(name).to_scipy(), directed=False)[1]
    largest = np.flatnonzero(component == np.bincount(component).argmax())
    return np.random.default_rng(seed).choice(largest, count)


def scipy_run(name: str) -> Timing:
    matrix, source = inputs.load(name).to_scipy(), sources_of(name, 1)[0]
    return best_of(lambda: dijkstra(matrix, indices=source), runs=7)


def figures() -> Iterator[Figure]:
    for name in inputs.ROADS + inputs.MESHES:
        yield from _one_graph(name, roads=name in inputs.ROADS)
    peak = peak_gigabytes(_main_job, inputs.LARGE_ROADS)
    yield Figure(
        "peak memory besides the output",
        inputs.LARGE_ROADS,
        peak,
        "GB",
        "reading, preparing, 256 sources",
        at_most=1,
    )


def _one_graph(name: str, roads: bool) -> Iterator[Figure]:
    graph, sources = inputs.load(name).to(BACKEND), sources_of(name, 256)
    matrix = graph.to_scipy()
    run = scipy_run(name)
    search = best_of(lambda: gp.shortest_paths(graph, sources[0]), runs=7)
    assert_same(search.result.distance, run.result)
    yield speedup("one source, nothing prepared", name, search, run, "SciPy", at_least=1.5)
    prepare = best_of(lambda: gp.PathIndex(graph))
    yield cost("preparing", name, prepare, run, at_most=40 if roads else 120)
    query = best_of(lambda: prepare.result.distance_matrix(sources))
    sample = best_of(lambda: dijkstra(matrix, indices=sources[:16]))
    assert_same(query.result[:16], sample.result)
    yield speedup(
        "prepared, 256 sources to all",
        name,
        query,
        Timing(16 * sample.seconds, None),
        "SciPy",
        at_least=50 if roads else 25,
    )


def _main_job(name: str) -> int:
    graph = inputs.load(name)
    return gp.PathIndex(graph).distance_matrix(range(0, 256_000, 1000)).nbytes
