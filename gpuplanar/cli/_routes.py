"""Write the route from each source to its target, as CSV with a row for each edge.

Edges are numbered from 0 in the order of the file. A route that has none has one row, whose
distance is inf if there is no path.

example:
  gpuplanar routes roads.gr --sources 1 17 42 --targets 99
"""

from __future__ import annotations

import argparse

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._between_shapes import nearest_pairs
from gpuplanar.cli._csv_output import rows_of, texts_of
from gpuplanar.cli._flags import add_csv_output, add_graph_arguments, add_vertices
from gpuplanar.cli._loaded_graph import LoadedGraph, inputs_of
from gpuplanar.cli._writers import output_to
from gpuplanar.index._routes import Routes
from gpuplanar.kernels.support._common import ranges


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    for flag in ("--sources", "--targets"):
        add_vertices(parser, flag, required=True)
    add_csv_output(parser, "a .gpkg, .fgb or .geojson with a line for each route")


def run(options: argparse.Namespace) -> None:
    with output_to(options.output, inputs_of(options), "table", "layer") as output:
        loaded = LoadedGraph(options)
        ends = (
            loaded.ends(options.sources, "--sources"),
            loaded.ends(options.targets, "--targets"),
        )
        if len(set(map(len, ends)) - {1}) > 1:
            raise ValueError(
                f"there are {len(ends[0])} sources and {len(ends[1])} targets; they are taken in "
                "pairs, so give equally many, or one of either"
            )
        routes = loaded.prepared().routes(*nearest_pairs(loaded, *ends))
        source, target = (np.broadcast_to(each.names, len(routes)) for each in ends)
        if output.kind == "layer":
            frame = routes.to_geodataframe().assign(source=source.tolist(), target=target.tolist())
            output.write(frame)
        else:
            output.write(rows_of(_columns(loaded, routes, source, target)))


def _columns(
    loaded: LoadedGraph, routes: Routes, sources: Array, targets: Array
) -> dict[str, Array]:
    edges, steps = to_numpy(routes.edges), np.diff(to_numpy(routes.offsets))
    route, step = ranges(0 * steps, np.maximum(steps, 1))
    moves = steps[route] > 0
    walks = [to_numpy(routes.vertices(i)) for i in np.flatnonzero(steps).tolist()] or [edges]

    def by_row(values: Array) -> Array:
        column = np.full(len(route), "", object)
        column[moves] = values
        return column

    return {
        "route": route,
        "source": texts_of(sources, route),
        "target": texts_of(targets, route),
        "distance": to_numpy(routes.distance)[route],
        "step": by_row(step[moves]),
        "edge": by_row(edges),
        "from": by_row(loaded.names(np.concatenate([walk[:-1] for walk in walks]))),
        "to": by_row(loaded.names(np.concatenate([walk[1:] for walk in walks]))),
        "weight": by_row(to_numpy(loaded.graph.weight)[edges]),
    }
