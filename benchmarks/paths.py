"""Shortest paths"""

import os
from collections.abc import Iterator
from functools import partial
from unittest import mock

import inputs
import numpy as np
from harness import (
    BACKEND,
    Figure,
    Timing,
    assert_same,
    best_of,
    cost,
    launches,
    peak_gigabytes,
    speedup,
)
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
    for name, bound in ((inputs.LARGE_ROADS, 450), ("large-raster", 800)):
        each = 1e9 * peak_gigabytes(_prepare, name) / inputs.load(name).num_vertices
        yield Figure("reading and preparing", name, each, "bytes a vertex", at_most=bound)


def _one_graph(name: str, roads: bool) -> Iterator[Figure]:
    graph, sources = inputs.load(name).to(BACKEND), sources_of(name, 256)
    matrix, run = graph.to_scipy(), scipy_run(name)
    prepare = best_of(partial(gp.PathIndex, graph))
    index = prepare.result
    bound = {"delaunay": 25, "grid": 15, "raster": 15}.get(name, 20)
    yield cost("preparing", name, prepare, run, at_most=bound)
    bound = None if roads else 5
    reweigh = best_of(partial(index.with_weights, graph.weight))
    yield cost("`with_weights`", name, reweigh, run, at_most=bound)
    table = best_of(partial(index.distance_matrix, *(sources_of(name, 1000, i) for i in (0, 1))))
    yield cost("prepared, 1,000 x 1,000 table", name, table, run, at_most=None if roads else 4)
    query = best_of(partial(index.distance_matrix, sources), runs=5)
    sample = best_of(partial(dijkstra, matrix, indices=sources[:16]))
    assert_same(query.result[:16], sample.result)
    each, query = sample.seconds / 16, Timing(query.seconds, None)
    yield speedup(
        "prepared, 256 sources to all, unrounded weights",
        name,
        query,
        Timing(256 * each, None),
        "SciPy",
        at_least=100 if roads else 50,
    )
    yield Figure(
        "its launches", name, launches(partial(index.distance_matrix, sources)), "launches"
    )
    yield Figure(
        "preparing pays against SciPy from",
        name,
        prepare.seconds / (each - query.seconds / 256),
        "sources",
    )
    yield from _auto(name, graph, prepare)
    if not roads:
        return
    with mock.patch.dict(os.environ, GPUPLANAR_NUM_THREADS="1"):
        alone = best_of(partial(index.distance_matrix, sources), runs=5)
    yield speedup("256 sources, all threads", name, query, alone, "one thread", at_least=1.7)
    many = sources_of(name, 1000)
    cold = best_of(lambda: gp.distance_matrix(graph, many).shape)
    yield speedup(
        "1,000 sources to all, from a cold start",
        name,
        cold,
        Timing(1000 * each, None),
        "SciPy",
        at_least=25,
    )
    for title, call in (
        ("distances", index.distance_matrix),
        ("with its tree", index.shortest_paths),
    ):
        yield speedup(
            f"prepared, one source: {title}",
            name,
            best_of(partial(call, sources[0]), runs=7),
            run,
            "SciPy",
            at_least=15,
        )


def _auto(name: str, graph: gp.Graph, prepare: Timing) -> Iterator[Figure]:
    """The worst of a few numbers of sources, to 1,000 targets."""
    ratios, targets = {}, sources_of(name, 1000, seed=1)
    for count in (1, 100, 10_000):
        sources = sources_of(name, count)
        named = [
            prepare.seconds
            + best_of(partial(prepare.result.distance_matrix, sources, targets)).seconds
        ]
        if count <= 100:
            named.append(
                best_of(
                    partial(gp.distance_matrix, graph, sources, targets, method="dijkstra")
                ).seconds
            )
        ratios[count] = best_of(partial(gp.distance_matrix, graph, sources, targets)).seconds / min(
            named
        )
    detail = "; ".join(f"{count:,} sources: {ratio:.2f}" for count, ratio in ratios.items())
    yield Figure(
        '`"auto"`', name, max(ratios.values()), "x the best method's time", detail, at_most=1.5
    )


def _prepare(name: str) -> int:
    gp.PathIndex(inputs.load(name))
    return 0
