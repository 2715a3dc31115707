"""Prepare a graph once, and save the index for the commands distances and path.

example:
  gpuplanar index roads.gr.gz -o roads.index
  gpuplanar distances roads.index --sources 1-500 -o table.npy
"""

from __future__ import annotations

import argparse

from gpuplanar.cli._graph_options import Network, add_graph_arguments, inputs_of, wants_progress
from gpuplanar.cli._streams import writing
from gpuplanar.index._index import PathIndex
from gpuplanar.index._order import ORDERS


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="- for standard output"
    )
    parser.add_argument("--order", choices=ORDERS, default="auto")


def run(options: argparse.Namespace) -> None:
    # This fails now, and not after the work, if it cannot write.
    with writing(options.output, inputs_of(options)) as draft:
        network = Network(options)
        index = network.index or PathIndex(
            network.graph,
            order=options.order,
            no_through=network.no_through,
            progress=wants_progress(),
        )
        index.save(draft)
