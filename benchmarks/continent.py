"""Tiles of a real road network, joined. It takes 15 GB, and so runs only when it is named."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import inputs
import numpy as np
from harness import BACKEND, Figure, assert_same, best_of, peak_bytes
from paths import sources_of
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp

ROWS, COLUMNS, CROSSINGS = 5, 8, 16


def figures() -> Iterator[Figure]:
    graph = _tiled(inputs.LARGE_ROADS).to(BACKEND)
    name = f"{graph.num_vertices:,} vertices"

    def once(work: str, call: Callable[[], Any]) -> tuple[Figure, Any]:
        start, result = time.perf_counter(), call()
        return Figure(work, name, time.perf_counter() - start, "s"), result

    figure, index = once("preparing", partial(gp.PathIndex, graph))
    yield figure
    yield Figure("the peak until then", name, peak_bytes() / 1e9, "GB")
    places = np.random.default_rng(0).integers(graph.num_vertices, size=10_000)
    for work, call in {
        "one row to all vertices": partial(index.distance_matrix, places[0]),
        "16 rows, float32": partial(index.distance_matrix, places[:16], dtype=np.float32),
        "a 1,000 x 1,000 table": partial(index.distance_matrix, places[:1000], places[:1000]),
        "a 10,000 x 10,000 table": partial(index.distance_matrix, places, places),
        "10,000 pairs": partial(index.distances, places, places[::-1]),
    }.items():
        yield Figure(work, name, best_of(call, runs=1).seconds, "s")
    yield once("`with_weights`", partial(index.with_weights, graph.weight))[0]
    row = index.distance_matrix(places[0])[0]
    with tempfile.TemporaryDirectory() as folder:
        index.save(path := Path(folder, "index"))
        del index, call
        yield Figure("the file", name, path.stat().st_size / 1e9, "GB")
        yield once("loading", partial(gp.PathIndex.load, path))[0]
    figure, expected = once("a SciPy run", partial(dijkstra, graph.to_scipy(), indices=places[0]))
    assert_same(row, expected)
    yield figure


def _tiled(name: str) -> gp.Graph:
    """Neighbouring tiles are joined by edges between random vertices."""
    tile = inputs.load(name)
    first = (tile.num_vertices * np.arange(ROWS * COLUMNS, dtype=np.int32)).reshape(ROWS, -1)
    pairs = np.r_[
        first[:-1].ravel(), first[:, :-1].ravel(), first[1:].ravel(), first[:, 1:].ravel()
    ]
    links = np.repeat(pairs, CROSSINGS) + sources_of(name, len(pairs) * CROSSINGS).astype(np.int32)
    tail, head = (
        np.append(first.reshape(-1, 1) + own, joining)
        for own, joining in zip((tile.tail, tile.head), links.reshape(2, -1), strict=True)
    )
    weight = np.append(np.tile(tile.weight, first.size), np.full(len(links) // 2, 500.0))
    return gp.Graph.from_edges(tail, head, weight, directed=False)
