"""Compute least-cost distances over real terrain, check them against SciPy, and draw them.

example:
  gpuplanar demo -o terrain.png
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gpuplanar._files import replacing
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import choose
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._graph import Graph
from gpuplanar.index._index import PathIndex

_SOURCES = 256
_METRES_PER_CELL = 90.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("demo.png"),
        help="the picture (default: demo.png)",
    )
    parser.add_argument(
        "--stride",
        type=int,
        choices=range(1, 33),
        metavar="N",
        help="take every N-th row and column (default: 1, or 4 on the numpy backend)",
    )


def run(options: argparse.Namespace) -> int:
    from scipy.sparse.csgraph import dijkstra

    backend = choose(options.backend).name
    stride = options.stride or (4 if backend == "numpy" else 1)
    elevation, spacing = _elevation()[::stride, ::stride], _METRES_PER_CELL * stride
    slope = np.hypot(*np.gradient(elevation, spacing))
    graph = Graph.from_raster(spacing / 1000 * (1 + 50 * slope**2), backend=backend)
    sources = np.random.default_rng(0).integers(graph.num_vertices, size=_SOURCES)
    print(f"Jacksboro Fault, Tennessee: {graph.num_vertices:,} cells, {graph.num_edges:,} edges")
    print(f"Least-cost distances from {_SOURCES} cells to all others, on the {backend} backend")

    index, preparing = _timed("gpuplanar, preparing once", lambda: PathIndex(graph))
    ours, querying = _timed(
        "gpuplanar, distances", lambda: to_numpy(index.distance_matrix(sources))
    )
    matrix = graph.to_scipy()
    theirs, scipy = _timed("SciPy, distances", lambda: dijkstra(matrix, indices=sources))
    if not np.allclose(ours, theirs, rtol=1e-12, atol=0):
        print("The distances DIFFER from SciPy's. Please report this.")
        return 1
    print(
        f"The distances equal SciPy's. Speed against SciPy: {scipy / querying:.1f}x, "
        f"or {scipy / (preparing + querying):.1f}x with preparing."
    )
    with replacing(options.output) as draft:
        _draw(elevation, spacing, index, int(sources[1]), draft)
    print(f"Wrote {options.output}")
    return 0


def _elevation() -> Array:
    try:
        from matplotlib.cbook import get_sample_data
    except ImportError as error:
        raise ImportError(
            "the demo needs Matplotlib; install gpuplanar with its plot extra"
        ) from error
    with np.load(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)) as sample:
        return sample["elevation"].astype(np.float64)


def _timed(label: str, work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    print(f"  {label:<26}{seconds:7.2f} s", flush=True)
    return result, seconds


def _draw(elevation: Array, spacing: float, index: PathIndex, source: int, path: Path) -> None:
    from matplotlib.colors import LightSource
    from matplotlib.figure import Figure

    tree, (height, width) = index.shortest_paths(source), elevation.shape
    figure = Figure(figsize=(7.5, 5.6), layout="constrained")
    axes = figure.subplots()
    axes.imshow(
        LightSource().hillshade(elevation, dx=spacing, dy=spacing, vert_exag=2), cmap="gray"
    )
    field = axes.imshow(to_numpy(tree.distance).reshape(height, width), alpha=0.65)
    for target in np.random.default_rng(1).integers(height * width, size=60):
        rows, columns = np.divmod(to_numpy(tree.path_to(target)), width)
        axes.plot(columns, rows, color="white", linewidth=0.8)
    axes.plot(source % width, source // width, "o", color="crimson", markeredgecolor="white")
    axes.set(title="Least-cost routes from one cell, Jacksboro Fault", xticks=[], yticks=[])
    figure.colorbar(field, label="cost, in kilometres of level ground", shrink=0.85)
    figure.savefig(path, dpi=110, format=path.suffix[1:] or "png")
