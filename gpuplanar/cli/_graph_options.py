"""The arguments that name a graph file and its vertices."""

from __future__ import annotations

import argparse
import re

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._graph import Graph
from gpuplanar.io._read import READERS, read_graph
from gpuplanar.io._text import TextFile

VERTICES_HELP = "ids as in the file: 7, 7,8,9, a range 7-9, or @FILE for a file of them"


def add_graph_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph, plain or compressed")
    parser.add_argument("--format", choices=list(READERS), help="default: detected")
    direction = parser.add_mutually_exclusive_group()
    for flag, value in (("--directed", True), ("--undirected", False)):
        direction.add_argument(
            flag, dest="directed", action="store_const", const=value, help="override the format"
        )


def load_graph(options: argparse.Namespace) -> Graph:
    return read_graph(
        options.file, format=options.format, directed=options.directed, backend=options.backend
    )


def find_vertices(labels: Array, words: list[str] | None, flag: str) -> Array:
    """The vertices that command-line words name; all of them if there are no words."""
    if words is None:
        return np.arange(len(labels))
    names: list[str] = []
    for word in words:
        text = " ".join(TextFile(word[1:]).lines) if word.startswith("@") else word
        names += text.replace(",", " ").split()
    first_id, found = int(labels[0]) if len(labels) else 0, [np.empty(0, np.int64)]
    for name in names:
        span = re.fullmatch(r"(\d+)(?:-(\d+))?", name)
        low, high = (int(span[1]), int(span[2] or span[1])) if span else (0, -1)
        if not first_id <= low <= high < first_id + len(labels):
            raise ValueError(
                f"{flag}: the graph has no vertex {name}; "
                f"its ids run from {first_id} to {first_id + len(labels) - 1}"
            )
        found.append(np.arange(low, high + 1) - first_id)
    return np.concatenate(found)
