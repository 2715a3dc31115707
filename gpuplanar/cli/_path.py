"""Print a shortest path between two vertices, as CSV: each vertex and its distance.

example:
  gpuplanar path streets.graphml 53017091 53021742 --weight length
"""

from __future__ import annotations

import argparse
import csv
import sys

from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._between_shapes import path_between
from gpuplanar.cli._csv_output import as_text
from gpuplanar.cli._flags import add_graph_arguments
from gpuplanar.cli._loaded_graph import LoadedGraph


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "source", metavar="SOURCE", help="a label as in the file; of several, the nearest"
    )
    parser.add_argument("target", metavar="TARGET")


def run(options: argparse.Namespace) -> None:
    loaded = LoadedGraph(options)
    sources = loaded.find([options.source], "SOURCE")
    targets = loaded.ends([options.target], "TARGET")
    if len(targets) != 1:
        raise ValueError(f"TARGET names {len(targets)} vertices; give one")
    tree = loaded.tree(sources)
    path = path_between(tree, targets.of(0))
    if len(path) == 0:
        raise ValueError(f"no path leads from {options.source} to {options.target}")
    rows = zip(
        map(as_text, loaded.labels[path]), to_numpy(tree.distance)[path].tolist(), strict=True
    )
    csv.writer(sys.stdout, lineterminator="\n").writerows([("vertex", "distance"), *rows])
