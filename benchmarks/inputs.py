"""The graphs that are benchmarked: real ones where the data is present, otherwise generated."""

import gzip
import os
from functools import cache
from pathlib import Path

import numpy as np

import gpuplanar as gp

DATA = Path(os.environ.get("GPUPLANAR_DATA", Path(__file__).parents[2] / "shared" / "data"))
HAVE_DATA = (DATA / "roads").is_dir()

ROADS = ("osm-moscow", "pace16-NY") if HAVE_DATA else ("generated-roads",)
LARGE_ROADS = "pace16-FLA" if HAVE_DATA else "generated-large-roads"
MESHES = ("delaunay", "grid", "raster")


@cache
def load(name: str) -> gp.Graph:
    """The graph on the host."""
    if name.startswith("osm-"):
        return _openstreetmap(name)
    if name.startswith("pace16-"):
        return _seeded(gp.read_graph(DATA / "roads" / f"{name}.gr.xz"), 999)
    if name.startswith("generated-"):
        return _sparse_grid(1000 if "large" in name else 500)
    if name == "grid":
        return gp.generators.grid(500, 500, weights=(1, 99))
    if name.endswith("raster"):
        return gp.Graph.from_raster(costs(1000 if "large" in name else 500))
    return gp.generators.delaunay(250_000)


def whole(name: str, keep: bool = True) -> gp.Graph:
    """With its weights rounded to integers. Unless ``keep``, the graph as it was is dropped."""
    graph = load(name) if keep else load.__wrapped__(name)
    scale = 1e6 if name == "delaunay" else 10 if name.endswith("raster") else 1
    return graph.with_weights(np.rint(graph.weight * scale))


def real(name: str) -> gp.Graph:
    """With weights that are no integers, even if the graph's own are."""
    return load(name).with_weights(load(name).weight / 3.6)


def costs(side: int) -> np.ndarray:
    return np.random.default_rng(0).integers(1, 100, (side, side)).astype(float)


def _seeded(graph: gp.Graph, highest: int) -> gp.Graph:
    return graph.with_weights(np.random.default_rng(0).integers(1, highest + 1, graph.num_edges))


def _openstreetmap(name: str) -> gp.Graph:
    coords, ends = (
        np.frombuffer(
            gzip.decompress((DATA / "roads" / f"{name}.{part}.bin.gz").read_bytes()), "<i4"
        ).reshape(-1, 2)
        for part in ("co", "gr")
    )
    tail, head = ends.T - 1
    length = np.hypot(*(coords[tail].astype(float) - coords[head]).T)
    return gp.Graph.from_edges(tail, head, length, directed=False, coords=coords)


def _sparse_grid(side: int) -> gp.Graph:
    """A grid with as few edges to a vertex as a road network has."""
    grid = gp.Graph.from_raster(np.ones((side, side)), connectivity=4)
    kept = np.random.default_rng(0).random(grid.num_edges) < 0.68
    sparse = gp.Graph.from_edges(
        grid.tail[kept], grid.head[kept], directed=False, coords=grid.coords
    )
    return _seeded(sparse, 999)
