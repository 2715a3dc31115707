"""Prepare a graph once, and save the index for the other commands.

example:
  gpuplanar index roads.gr.gz -o roads.index
  gpuplanar distances roads.index --sources 1-500 -o table.npy
"""

from __future__ import annotations

import argparse

from gpuplanar.cli._flags import add_graph_arguments
from gpuplanar.cli._loaded_graph import LoadedGraph, inputs_of
from gpuplanar.cli._writers import output_to
from gpuplanar.index._arithmetic import PRECISIONS
from gpuplanar.index._order import ORDERS


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="- for standard output"
    )
    parser.add_argument("--order", choices=ORDERS, default="auto")
    parser.add_argument(
        "--precision",
        choices=PRECISIONS,
        help="single adds real weights in float32, which is faster and good to about six digits",
    )


def run(options: argparse.Namespace) -> None:
    # This fails now, and not after the work, if it cannot write.
    with output_to(options.output, inputs_of(options), "index") as output:
        LoadedGraph(options).prepared(options.order, options.precision).save(output.draft)
