"""Send trips along their shortest routes, and write the load of each edge as CSV.

Edges are numbered from 0 in the order of the file.

example:
  gpuplanar loads city_net.tntp --weight free_flow_time --demand city_trips.tntp -o loads.csv
"""

from __future__ import annotations

import argparse
import csv
import math
import re
from typing import Any

import numpy as np

from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._csv_output import write_columns
from gpuplanar.cli._graph_options import (
    Network,
    add_csv_output,
    add_graph_arguments,
    inputs_of,
    wants_progress,
)
from gpuplanar.cli._map_output import is_a_layer, write_layer
from gpuplanar.cli._streams import text_of, writing
from gpuplanar.io._demand import read_trips
from gpuplanar.io._foreign import refuse_binary
from gpuplanar.io._text import TextFile


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "--demand",
        required=True,
        metavar="FILE",
        help="a TNTP trips file, or a table of three columns: source, target and amount",
    )
    add_csv_output(parser, "a .gpkg or .geojson with a line for each edge")


def run(options: argparse.Namespace) -> None:
    with writing(options.output, inputs_of(options)) as draft:
        file, network = text_of(options.demand, options.encoding), Network(options)
        zones = None
        if file.utf8.lstrip().startswith((b"<", b"~")):
            demand = read_trips(file)
            zones = network.find([f"1-{len(demand)}"], "--demand")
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
    """A header is skipped, but must not say that the columns come in another order."""
    from scipy.sparse import coo_array

    refuse_binary(file)
    lines = [(number, line) for number, line in enumerate(file.lines) if line.strip()]
    delimiter = next((each for each in "\t;," if lines and each in lines[0][1]), " ")
    trips = []
    for number, line in lines:
        cells = [
            *map(str.strip, *csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True))
        ]
        if len(cells) != 3:
            raise file.error(number, "expected three columns: source, target and amount")
        ends = [network.vertices.labelled(cell) for cell in cells[:2]]
        if number == lines[0][0] and ends == [None, None] and not re.match(r"[-+.\d]", cells[2]):
            if re.match(r"(?i)to$|to[_ ]|dest|target|head", cells[0]):
                raise file.error(number, "the source must be the first column")
            continue
        if None in ends:
            raise file.error(number, f"the graph has no vertex {cells[ends.index(None)]}")
        amount = file.parse(number, cells[2:], float, "an amount in the third column")[0]
        if not 0 <= amount < math.inf:
            raise file.error(number, "the amount must be finite and not negative")
        trips.append((*ends, amount))
    source, target, amount = np.array(trips, float).reshape(-1, 3).T
    shape = (network.graph.num_vertices,) * 2
    return coo_array((amount, (source.astype(int), target.astype(int))), shape=shape)
