"""Send trips along their shortest routes, and write the load of each edge as CSV.

Edges are numbered from 0 in the order of the file.

example:
  gpuplanar loads city_net.tntp --weight free_flow_time --demand city_trips.tntp -o loads.csv
"""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._csv_output import write_columns
from gpuplanar.cli._graph_options import (
    Network,
    add_csv_output,
    add_graph_arguments,
    inputs_of,
    wants_progress,
)
from gpuplanar.cli._map_output import is_a_layer, refuse_other_maps, write_layer
from gpuplanar.cli._streams import text_of, writing
from gpuplanar.io._column import Column
from gpuplanar.io._demand import read_trip_table, read_trips
from gpuplanar.io._text import TextFile


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "--demand",
        required=True,
        metavar="FILE",
        help="a TNTP trips file, or a table with the columns source, target and amount",
    )
    add_csv_output(parser, "a .gpkg or .geojson with a line for each edge")


def run(options: argparse.Namespace) -> None:
    refuse_other_maps(options.output, is_a_layer)
    with writing(options.output, inputs_of(options)) as draft:
        file, network = text_of(options.demand, options.encoding), Network(options)
        zones = None
        if file.utf8.lstrip().startswith((b"<", b"~")):
            demand = read_trips(file)
            zones = network.find([f"1-{len(demand)}"], "--demand")
            centroids = network.graph.centroids
            if centroids is not None and len(centroids) not in (0, len(zones)):
                cause = f"it has {len(zones)} zones, and the network has {len(centroids)}"
                file.warn(None, f"{cause}; check that the two belong together")
        else:
            demand = _listed_trips(file, network)
        loads = network.prepared().edge_loads(demand, zones, zones, progress=wants_progress())
        if is_a_layer(options.output):
            write_layer(network.graph.to_geodataframe(load=loads), options.output, draft)
            return
        columns = {
            "edge": np.arange(network.graph.num_edges),
            "tail": network.names(to_numpy(network.graph.tail)),
            "head": network.names(to_numpy(network.graph.head)),
            "load": to_numpy(loads),
        }
        write_columns(draft, columns)


def _listed_trips(file: TextFile, network: Network) -> Any:
    from scipy.sparse import coo_array

    def vertices(column: Column) -> Array:
        number, first = column.filled().factorize()
        found = list(map(network.vertices.labelled, column.cells[first].tolist()))
        if None in found:
            row = first[found.index(None)]
            raise file.error(column.lines[row], f"the graph has no vertex {column.cells.text(row)}")
        return np.array(found, np.int64)[number]

    sources, targets, amount = read_trip_table(file)
    shape = (network.graph.num_vertices,) * 2
    return coo_array((amount, (vertices(sources), vertices(targets))), shape=shape)
