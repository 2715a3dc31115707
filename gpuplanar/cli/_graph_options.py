"""The arguments that name a graph file, and say how to read it."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.cli._csv_output import texts_of
from gpuplanar.cli._streams import name_of, opened, text_of
from gpuplanar.cli._vertices import VERTICES_HELP, Vertices, files_named_in
from gpuplanar.graph._graph import edges_of
from gpuplanar.index._file import MAGIC
from gpuplanar.index._index import PathIndex, index_from_bytes
from gpuplanar.io._choices import checked_choices
from gpuplanar.io._maps import content_of
from gpuplanar.io._parsed import Choices
from gpuplanar.io._read import FORMATS, read_file
from gpuplanar.io._text import TextFile, naming_the_file
from gpuplanar.kernels._views import Tree
from gpuplanar.paths._queries import shortest_paths
from gpuplanar.primitives._ids import ids
from gpuplanar.search._tree import ShortestPathTree, covered, within_limit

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
    weight.add_argument("--weight", metavar="COLUMN", help="where edges have several")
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
    parser.add_argument("--layer", help="of a GeoPackage; or the band of a GeoTIFF, from 1")
    parser.add_argument(
        "--connectivity", type=int, choices=[4, 8], help="of a GeoTIFF (default: 8)"
    )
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


def add_vertices(parser: argparse.ArgumentParser, flag: str, *, required: bool = False) -> None:
    parser.add_argument(
        flag,
        nargs="+",
        action="extend",
        metavar="ID",
        required=required,
        help=VERTICES_HELP + ("" if required else " (default: all)"),
    )


def add_limit(parser: argparse.ArgumentParser, effect: str) -> None:
    parser.add_argument("--limit", type=float, metavar="DISTANCE", help=effect)


def add_csv_output(parser: argparse.ArgumentParser, other: str) -> None:
    parser.add_argument(
        "-o",
        "--output",
        default="-",
        metavar="OUT",
        help=f"a CSV file, or {other} (default: CSV on standard output)",
    )


def inputs_of(options: argparse.Namespace) -> list[str]:
    lists = (getattr(options, name, None) for name in ("no_through", "sources", "targets"))
    others = options.coords, getattr(options, "demand", None)
    return [options.file, *filter(None, others), *files_named_in(*lists)]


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
                text = TextFile(name, content_of(file, name), options.encoding)
                coords = options.coords and text_of(options.coords, options.encoding)
                choices = checked_choices(**{each: getattr(options, each) for each in _CHOICES})
                self.graph, self.facts = read_file(
                    text, options.format, choices, coords or None, options.backend
                )
        labels = self.graph.labels
        self.labels = ids(NUMPY, self.graph.num_vertices) if labels is None else labels
        _, separator, other_labels = self.facts.get("labels", "").partition("; ")
        self.vertices = Vertices(
            self.graph, self.labels, options.encoding, separator + other_labels
        )
        self.find, self.ends = self.vertices.find, self.vertices.ends
        if options.no_through is None:
            self.no_through = self.graph.centroids
        else:
            self.no_through = self.find(options.no_through, "--no-through", may_be_none=True)

    def prepared(self, order: str = "auto") -> PathIndex:
        return self.index or PathIndex(
            self.graph, order=order, no_through=self.no_through, progress=wants_progress()
        )

    def near(self, call: Callable[..., Any], **arguments: Any) -> Any:
        """One of the calls that take a graph or an index."""
        if self.index:
            return call(self.index, progress=wants_progress(), **arguments)
        return call(self.graph, no_through=self.no_through, progress=wants_progress(), **arguments)

    def names(self, vertices: Array) -> Array:
        return texts_of(self.labels, vertices)

    def tree(self, sources: Array, limit: float | None = None) -> ShortestPathTree:
        if not self.index:
            return shortest_paths(self.graph, sources, limit=limit, no_through=self.no_through)
        tree = self.index.shortest_paths(sources)
        found = Tree(tree.distance, tree.parent, tree.parent_edge)
        edges = edges_of(self.graph)
        return covered(edges, within_limit(edges.on, found, gate.limit(limit)))


def _refuse_options_of_a_graph(options: argparse.Namespace) -> None:
    names = *_CHOICES, "format", "coords", "encoding", "no_through"
    if any(getattr(options, name) is not None for name in names):
        raise ValueError(
            f"{name_of(options.file)} is an index, whose options were fixed when it was made"
        )


def wants_progress() -> bool:
    return sys.stderr.isatty()
