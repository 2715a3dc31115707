"""Write each source's nearest targets, as CSV with a row for each.

A source that reaches none has one row, with no target. For a raster, a .tif gets two bands: each
cell's distance to its nearest target, and which that is, counted from 0.

examples:
  gpuplanar nearest cost.tif --targets @wells.geojson -o walk.tif
  gpuplanar nearest streets.graphml --weight length --targets @clinics.txt -k 3 --limit 2000
"""

from __future__ import annotations

import argparse

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._between_shapes import table_between
from gpuplanar.cli._csv_output import rows_of, texts_of
from gpuplanar.cli._flags import add_csv_output, add_graph_arguments, add_limit, add_vertices
from gpuplanar.cli._loaded_graph import LoadedGraph, inputs_of
from gpuplanar.cli._vertices import Ends
from gpuplanar.cli._writers import output_to
from gpuplanar.paths._near import nearest


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_vertices(parser, "--sources")
    add_vertices(parser, "--targets", required=True)
    parser.add_argument("-k", type=int, default=1, help="how many for each source (default: 1)")
    add_limit(parser, "targets further than this are not reached")
    add_csv_output(parser, "for a raster a .tif")


def run(options: argparse.Namespace) -> None:
    with output_to(options.output, inputs_of(options), "table", "raster") as output:
        loaded = LoadedGraph(options)
        targets = loaded.ends(options.targets, "--targets")
        if output.kind == "raster":
            loaded.graph.to_geotiff(output.draft, _bands(loaded, options, targets))
        else:
            output.write(rows_of(_columns(loaded, options, targets)))


def _columns(loaded: LoadedGraph, options: argparse.Namespace, targets: Ends) -> dict[str, Array]:
    sources, k = loaded.ends(options.sources, "--sources"), min(options.k, len(targets))
    target, distance = _nearest(loaded, sources, targets, k, options.limit)
    source, rank = at = np.nonzero((target >= 0) | (np.arange(k) == 0))
    return {
        "source": texts_of(sources.names, source),
        "rank": rank + 1,
        "target": texts_of(targets.names, target[at]),
        "distance": distance[at],
    }


def _nearest(
    loaded: LoadedGraph, sources: Ends, targets: Ends, k: int, limit: float | None
) -> tuple[Array, Array]:
    """The position of each source's targets, or -1, and their distances."""
    if sources.cells or (targets.cells and k > 1):
        table = table_between(loaded, sources, targets, limit)
        target = table.argsort(axis=1, kind="stable")[:, : gate.count(k, "k", low=1)]
        distance = np.take_along_axis(table, target, axis=1)
        return np.where(distance < np.inf, target, -1), distance
    cells, place = targets.spread()
    found = loaded.near(nearest, sources=sources.vertices, targets=cells, k=k, limit=limit)
    return np.append(place, -1)[to_numpy(found.target)], to_numpy(found.distance)


def _bands(loaded: LoadedGraph, options: argparse.Namespace, targets: Ends) -> Array:
    if options.sources is not None or options.k != 1 or loaded.graph.directed:
        raise ValueError(
            "a .tif is for all cells of an undirected raster; leave out --sources and -k"
        )
    vertices, place = targets.spread()
    tree = loaded.tree(vertices, options.limit)
    cells, first = np.unique(vertices, return_index=True)
    source = to_numpy(tree.source)
    which = np.where(source < 0, np.nan, place[first[np.searchsorted(cells, source)]])
    return np.stack([to_numpy(tree.distance), which])
