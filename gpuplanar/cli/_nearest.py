"""Write each source's nearest targets, as CSV with a row for each.

A source that reaches none has one row, with no target.

example:
  gpuplanar nearest streets.graphml --weight length --targets @clinics.txt -k 3 --limit 2000
"""

from __future__ import annotations

import argparse

import numpy as np

from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._csv_output import write_columns
from gpuplanar.cli._graph_options import (
    Network,
    add_csv_output,
    add_graph_arguments,
    add_limit,
    add_vertices,
    inputs_of,
)
from gpuplanar.cli._streams import writing
from gpuplanar.paths._near import nearest


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_vertices(parser, "--sources")
    add_vertices(parser, "--targets", required=True)
    parser.add_argument("-k", type=int, default=1, help="how many for each source (default: 1)")
    add_limit(parser, "targets further than this are not reached")
    add_csv_output(parser)


def run(options: argparse.Namespace) -> None:
    with writing(options.output, inputs_of(options)) as draft:
        network = Network(options)
        sources = network.find(options.sources, "--sources")
        targets = network.find(options.targets, "--targets")
        k = min(options.k, len(targets))
        found = network.near(nearest, sources=sources, targets=targets, k=k, limit=options.limit)
        target, distance = to_numpy(found.target), to_numpy(found.distance)
        source, rank = at = np.nonzero((target >= 0) | (np.arange(k) == 0))
        columns = {
            "source": network.names(sources[source]),
            "rank": rank + 1,
            "target": network.names(np.append(targets, -1)[target[at]]),
            "distance": distance[at],
        }
        write_columns(draft, columns)
