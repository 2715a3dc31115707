"""The arguments that name a graph file and its vertices."""

from __future__ import annotations

import argparse
import itertools
import re
import sys
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.index._file import is_index_file
from gpuplanar.index._index import PathIndex
from gpuplanar.io._read import FORMATS, read_graph
from gpuplanar.io._text import TextFile

VERTICES_HELP = "labels as in the file: 7, 7,8,9, a range 7-9, or @FILE with one to a line"


def add_graph_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a graph, plain or compressed, or a saved index"
    )
    parser.add_argument("--format", choices=FORMATS, help="default: detected")
    parser.add_argument("--weight", metavar="COLUMN", help="in TNTP, GraphML, CSV and TSV")
    parser.add_argument("--coords", metavar="FILE", help="the positions of the vertices")
    parser.add_argument("--encoding", help="of a text file that is not UTF-8")
    direction = parser.add_mutually_exclusive_group()
    for flag, value in (("--directed", True), ("--undirected", False)):
        direction.add_argument(
            flag, dest="directed", action="store_const", const=value, help="override the format"
        )
    parser.add_argument(
        "--no-through",
        nargs="*",
        metavar="ID",
        help="vertices that a route may not pass "
        "(default: the zone centroids of a TNTP file; with no ID, none)",
    )


class Network:
    """The graph that the options name, with its index if the file was one."""

    def __init__(self, options: argparse.Namespace) -> None:
        reading = {
            name: getattr(options, name)
            for name in ("format", "weight", "coords", "encoding", "directed")
        }
        self.index = None
        if is_index_file(options.file):
            if any(value is not None for value in (*reading.values(), options.no_through)):
                raise ValueError(
                    f"{options.file} is an index, whose options were fixed when it was made"
                )
            self.index = PathIndex.load(options.file, backend=options.backend)
        self.graph = (
            self.index.graph
            if self.index
            else read_graph(options.file, backend=options.backend, **reading)
        )
        labels = self.graph.labels
        self.labels = np.arange(self.graph.num_vertices) if labels is None else labels
        barred = (
            self.graph.centroids
            if options.no_through is None
            else self.find(options.no_through, "--no-through")
        )
        self.no_through = barred if barred is not None and len(barred) else None

    def find(self, words: list[str] | None, flag: str) -> Array:
        """The vertices that command-line words name; all of them if there are no words."""
        if words is None:
            return np.arange(len(self.labels))
        return np.array([vertex for word in words for vertex in self._named(word, flag)], np.int64)

    @cached_property
    def _number(self) -> dict[str, int]:
        return {str(label): vertex for vertex, label in enumerate(self.labels.tolist())}

    def _named(self, word: str, flag: str) -> list[int]:
        """A word is a label if it can be, so that labels may hold commas and dashes."""
        if word in self._number:
            return [self._number[word]]
        parts: Iterable[str] = word.replace(",", " ").split()
        if word.startswith("@"):
            parts = filter(None, (line.strip().lstrip("@") for line in TextFile(word[1:]).lines))
        elif (span := re.fullmatch(r"(\d+)-(\d+)", word)) and int(span[1]) <= int(span[2]):
            parts = map(str, range(int(span[1]), int(span[2]) + 1))
        elif parts == [word]:
            some = ", ".join(itertools.islice(self._number, 3))
            raise ValueError(f"{flag}: the graph has no vertex {word}; its labels start {some}")
        return [vertex for part in parts for vertex in self._named(part, flag)]


def wants_progress() -> bool:
    return sys.stderr.isatty()
