"""Minimum cuts of photographs, beside PyMaxflow"""

import time
from collections.abc import Iterator
from functools import partial

import maxflow
import numpy as np
import skimage
from harness import BACKEND, Figure, Timing, assert_same, best_of, speedup

import gpuplanar as gp

SIDE = 1000
PHOTOGRAPHS = "astronaut", "camera", "retina"


def figures() -> Iterator[Figure]:
    for name in PHOTOGRAPHS:
        cells = gp.Graph.from_raster(np.ones((SIDE, SIDE)), connectivity=4, backend=BACKEND)
        graph = cells.with_weights(capacities(name, cells))
        embedding = best_of(partial(gp.embed, graph))
        yield Figure("`embed` of a photograph", name, 1e3 * embedding.seconds, "ms", ours=embedding)
        for work, (sources, sinks, bound) in ends().items():
            ours = best_of(partial(gp.minimum_cut, embedding.result, sources, sinks))
            theirs = _pymaxflow(graph, sources, sinks)
            assert_same(np.array(ours.result.value), theirs.result)
            yield speedup(work, name, ours, theirs, "PyMaxflow", at_least=bound)


def capacities(name: str, cells: gp.Graph) -> np.ndarray:
    """Boykov and Jolly's: high between like pixels. They are whole, so that values are exact."""
    picture = getattr(skimage.data, name)()
    grey = skimage.color.rgb2gray(picture) if picture.ndim == 3 else picture / 255
    grey = skimage.transform.resize(grey, (SIDE, SIDE)).ravel()
    step = grey[gp.to_numpy(cells.tail)] - grey[gp.to_numpy(cells.head)]
    return 1 + np.round(1000 * np.exp(-(step**2) / (2 * np.mean(step**2))))


def ends() -> dict[str, tuple[np.ndarray, np.ndarray, float]]:
    y, x = np.indices((SIDE, SIDE)).reshape(2, -1) / (SIDE - 1)
    one, other = (np.hypot(y - a, x - b) < 0.08 for a, b in ((0.35, 0.4), (0.7, 0.75)))
    cases = {
        "cut: a seam": (x == 0, x == 1, 3),
        "cut: between two regions": (one, other, 3),
        "cut: from a region to the border": (one, (x % 1 == 0) | (y % 1 == 0), 1.5),
    }
    return {work: (np.flatnonzero(a), np.flatnonzero(b), x) for work, (a, b, x) in cases.items()}


def _pymaxflow(graph: gp.Graph, sources: np.ndarray, sinks: np.ndarray) -> Timing:
    """Only the flow is timed. It uses up its graph, so each run builds one first."""
    tail, head, weight = map(gp.to_numpy, (graph.tail, graph.head, graph.weight))
    supply, demand = np.zeros((2, graph.num_vertices))
    supply[sources] = demand[sinks] = weight.sum()
    timings = []
    for _ in range(3):
        network = maxflow.Graph[float](graph.num_vertices, graph.num_edges)
        nodes = network.add_nodes(graph.num_vertices)
        network.add_edges(tail, head, weight, weight)
        network.add_grid_tedges(nodes, supply, demand)
        start = time.perf_counter()
        value = network.maxflow()
        timings.append(Timing(time.perf_counter() - start, value))
    return min(timings, key=lambda timing: timing.seconds)
