"""Send trips along their shortest routes, and write the load of each edge as CSV.

Edges are numbered from 0 in the order of the file.

example:
  gpuplanar loads city_net.tntp --weight free_flow_time --demand city_trips.tntp -o loads.csv
"""

from __future__ import annotations

import argparse

import numpy as np

from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._csv_output import rows_of
from gpuplanar.cli._flags import add_csv_output, add_demand, add_graph_arguments, choices_in
from gpuplanar.cli._loaded_graph import LoadedGraph, inputs_of, wants_progress
from gpuplanar.cli._streams import text_of
from gpuplanar.cli._writers import output_to
from gpuplanar.graph._graph import edges_of
from gpuplanar.io._demand import demand_in_file


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_demand(parser)
    add_csv_output(parser, "a .gpkg, .fgb or .geojson with a line for each edge")


def run(options: argparse.Namespace) -> None:
    with output_to(options.output, inputs_of(options), "table", "layer") as output:
        file, loaded = text_of(options.demand, options.encoding), LoadedGraph(options)
        trips = demand_in_file(file, edges_of(loaded.graph), choices_in(options, "demand_"))
        loads = loaded.prepared().edge_loads(
            trips.amounts, trips.sources, trips.targets, progress=wants_progress()
        )
        if output.kind == "layer":
            output.write(loaded.graph.to_geodataframe(load=loads))
            return
        columns = {
            "edge": np.arange(loaded.graph.num_edges),
            "tail": loaded.names(to_numpy(loaded.graph.tail)),
            "head": loaded.names(to_numpy(loaded.graph.head)),
            "load": to_numpy(loads),
        }
        output.write(rows_of(columns))
