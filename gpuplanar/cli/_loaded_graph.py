"""The graph that a command's options name, and the calls on it."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from typing import Any

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.cli._csv_output import texts_of
from gpuplanar.cli._flags import choices_in
from gpuplanar.cli._streams import name_of, opened, text_of
from gpuplanar.cli._vertices import Vertices, files_named_in
from gpuplanar.graph._graph import edges_of
from gpuplanar.index._file import MAGIC
from gpuplanar.index._index import PathIndex, index_from_bytes, prepared_of
from gpuplanar.io._gdal import content_of
from gpuplanar.io._read import read_file
from gpuplanar.io._text import TextFile, naming_the_file
from gpuplanar.kernels.support._views import Tree
from gpuplanar.paths._queries import shortest_paths
from gpuplanar.primitives._ids import ids
from gpuplanar.search._tree import ShortestPathTree, covered, within_limit


def inputs_of(options: argparse.Namespace) -> list[str]:
    lists = (getattr(options, name, None) for name in ("no_through", "sources", "targets"))
    others = options.coords, getattr(options, "demand", None)
    return [options.file, *filter(None, others), *files_named_in(*lists)]


class LoadedGraph:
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
                choices, of_nodes = choices_in(options), choices_in(options, "node_")
                self.graph, self.facts = read_file(
                    text, options.format, choices, coords or None, of_nodes, options.backend
                )
        labels = self.graph.labels
        self.labels = ids(NUMPY, self.graph.num_vertices) if labels is None else labels
        _, separator, other_labels = self.facts.get("labels", "").partition("; ")
        self.vertices = Vertices(self.graph, self.labels, options, separator + other_labels)
        self.find, self.ends = self.vertices.find, self.vertices.ends
        if options.no_through is None:
            self.no_through = self.graph.centroids
        else:
            self.no_through = self.find(options.no_through, "--no-through", may_be_none=True)

    @property
    def impassable(self) -> Array:
        """The vertices that no route may pass, whether the options or an index say so."""
        return prepared_of(self.index).terminals.vertices if self.index else self.no_through

    def prepared(self, order: str = "auto", precision: str | None = None) -> PathIndex:
        if self.index and precision not in (None, self.index.precision):
            raise ValueError(
                f"this index has {self.index.precision} precision; index its graph again"
            )
        return self.index or PathIndex(
            self.graph,
            order=order,
            no_through=self.no_through,
            precision=precision or "double",
            progress=wants_progress(),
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
        return covered(edges, within_limit(edges.backend, found, gate.limit(limit)))


def _refuse_options_of_a_graph(options: argparse.Namespace) -> None:
    others = options.format, options.coords, options.encoding, options.no_through
    if choices_in(options).given or choices_in(options, "node_").given or others != (None,) * 4:
        raise ValueError(
            f"{name_of(options.file)} is an index, whose options were fixed when it was made"
        )


def wants_progress() -> bool:
    return sys.stderr.isatty()
