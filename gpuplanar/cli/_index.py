"""Prepare a graph once, and save the index for the commands distances and path.

example:
  gpuplanar index roads.gr.gz -o roads.index
  gpuplanar distances roads.index --sources 1-500 -o table.npy
"""

from __future__ import annotations

import argparse
from pathlib import Path

from gpuplanar._files import replacing
from gpuplanar.cli._graph_options import Network, add_graph_arguments, wants_progress
from gpuplanar.index._index import PathIndex


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="OUT")
    parser.add_argument("--order", choices=["auto", "metis", "planar"], default="auto")


def run(options: argparse.Namespace) -> None:
    with replacing(options.output) as draft:  # Fails now, not after the work, if it cannot write.
        network = Network(options)
        index = network.index or PathIndex(
            network.graph,
            order=options.order,
            no_through=network.no_through,
            progress=wants_progress(),
        )
        index.save(draft)
