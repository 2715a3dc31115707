"""The arguments that name a graph file, and say how to read it."""

from __future__ import annotations

import argparse
import sys
from dataclasses import fields

import numpy as np

from gpuplanar.cli._streams import name_of, opened, text_of
from gpuplanar.cli._vertices import Vertices, files_named_in
from gpuplanar.index._file import MAGIC
from gpuplanar.index._index import PathIndex, index_from_bytes
from gpuplanar.io._parsed import Choices
from gpuplanar.io._read import FORMATS, read_file
from gpuplanar.io._text import TextFile, naming_the_file, read_bytes

_CHOICES = [each.name for each in fields(Choices)]


def add_switch(parser: argparse.ArgumentParser, name: str, on: str, off: str, help: str) -> None:
    """Two flags for True and False. With neither it is None."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument(on, dest=name, action="store_const", const=True, help=help)
    group.add_argument(off, dest=name, action="store_const", const=False)


def add_graph_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a graph, plain or compressed, or a saved index; - for standard input",
    )
    parser.add_argument("--format", choices=FORMATS, help="default: detected")
    weight = parser.add_mutually_exclusive_group()
    weight.add_argument("--weight", metavar="COLUMN", help="in TNTP, GraphML, CSV and TSV")
    weight.add_argument(
        "--unweighted", dest="weight", action="store_const", const=False, help="every edge weighs 1"
    )
    for flag, verb in (("--tail", "leave"), ("--head", "enter")):
        parser.add_argument(
            flag, metavar="COLUMN", help=f"that edges {verb}: by name, or by number from 1"
        )
    add_switch(parser, "header", "--header", "--no-header", "whether a table has one")
    add_switch(parser, "comments", "--comments", "--no-comments", "whether # and %% start comments")
    parser.add_argument("--labels", metavar="ATTRIBUTE", help="of GraphML nodes, in place of ids")
    add_switch(parser, "merge", "--merge", "--no-merge", "whether to join a mesh's equal positions")
    parser.add_argument("--coords", metavar="FILE", help="the positions of the vertices")
    parser.add_argument("--encoding", help="of a text file that is not UTF-8")
    add_switch(parser, "directed", "--directed", "--undirected", "override the format")
    parser.add_argument(
        "--no-through",
        nargs="*",
        action="extend",
        metavar="ID",
        help="vertices that a route may not pass "
        "(default: the zone centroids of a TNTP file; with no ID, none)",
    )


def inputs_of(options: argparse.Namespace) -> list[str]:
    lists = (getattr(options, name, None) for name in ("no_through", "sources", "targets"))
    return [options.file, *filter(None, [options.coords]), *files_named_in(*lists)]


class Network:
    """The graph that the options name, with its index if the file was one."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.index: PathIndex | None = None
        name = name_of(options.file)
        with naming_the_file(name), opened(options.file) as file:
            if file.peek(len(MAGIC)).startswith(MAGIC):
                _refuse_options_of_a_graph(options)
                self.index = index_from_bytes(file.read(), name, options.backend)
                self.graph, self.facts = self.index.graph, {"format": "index"}
            else:
                text = TextFile(name, read_bytes(file, name), options.encoding)
                coords = options.coords and text_of(options.coords, options.encoding)
                choices = Choices(**{each: getattr(options, each) for each in _CHOICES})
                self.graph, self.facts = read_file(
                    text, options.format, choices, coords or None, options.backend
                )
        labels = self.graph.labels
        self.labels = np.arange(self.graph.num_vertices) if labels is None else labels
        _, separator, other_labels = self.facts.get("labels", "").partition("; ")
        self.find = Vertices(self.labels, options.encoding, separator + other_labels).find
        if options.no_through is None:
            self.no_through = self.graph.centroids
        else:
            self.no_through = self.find(options.no_through, "--no-through", may_be_none=True)


def _refuse_options_of_a_graph(options: argparse.Namespace) -> None:
    names = *_CHOICES, "format", "coords", "encoding", "no_through"
    if any(getattr(options, name) is not None for name in names):
        raise ValueError(
            f"{name_of(options.file)} is an index, whose options were fixed when it was made"
        )


def wants_progress() -> bool:
    return sys.stderr.isatty()
