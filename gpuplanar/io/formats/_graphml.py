"""GraphML. Expat is used directly since it alone gives line numbers, and control over entities."""

from __future__ import annotations

import itertools
from array import array
from collections import defaultdict
from dataclasses import replace
from typing import Any
from xml.parsers import expat

import numpy as np

from gpuplanar.arguments._choices import Choices
from gpuplanar.arguments._objects import object_array
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph.building._numbering import warn_of_guessed_labels
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.graph.building._table import finished
from gpuplanar.io._text import TextFile
from gpuplanar.io.formats._attributes import Attribute, frame_of_attributes
from gpuplanar.primitives._ids import ids
from gpuplanar.primitives._reduce import by_key
from gpuplanar.tables._column import Column
from gpuplanar.tables._directions import Ways, ways_of
from gpuplanar.tables._edge_roles import ATTRIBUTES
from gpuplanar.tables._frame import Frame
from gpuplanar.tables._labels import label_array
from gpuplanar.tables._resolve import resolve
from gpuplanar.tables._source import GraphFileError

_IN_A_GRAPH = ("node", "edge", "graph", "data", "desc", "locator")


def read_graphml(file: TextFile, choices: Choices) -> ParsedGraph:
    """Nested graphs are flattened."""
    document = _Document(file)
    node_lines, edge_lines = np.asarray(document.node_lines), np.asarray(document.edge_lines)
    mention, names = np.asarray(document.nodes), object_array(document.mentioned)
    document.mentioned.clear()
    vertex = by_key(NUMPY, mention, ids(NUMPY, len(mention)), len(names), "min")
    is_repeated = vertex[mention] != ids(NUMPY, len(mention))
    file.refuse_where(is_repeated, node_lines, "a second node with this id")
    tail, head = vertex[np.asarray(document.ends)].reshape(-1, 2).T
    for end, name in ((tail, "source"), (head, "target")):
        file.refuse_where(end >= len(mention), edge_lines, f"no node has the id of this {name}")

    nodes = frame_of_attributes(file, document.attributes["node"], node_lines)
    names, labelled = names[mention].tolist(), "the ids of the nodes"
    if choices["labels"] is not None:
        column = nodes.column(nodes.find(choices["labels"]))
        names, labelled = _labels(column, choices["labels"]), column.title
    elif others := nodes.named("name", "label"):
        labelled += f"; labels={nodes.names[others[0]]!r} takes that attribute"
    warn_of_guessed_labels(file, names)
    graph = ParsedGraph(tail, head, None, True, label_array(names), _coordinates(nodes))
    edges = frame_of_attributes(file, document.attributes["edge"], edge_lines)
    if (crs := document.attributes["graph"].get("crs")) and crs.owners:  # As OSMnx writes it.
        graph = replace(graph, crs=crs.texts.partition(b"\0")[0].decode() or None)
        for lines in map(edges.column, edges.named("geometry")):
            texts = (each.encode() or None for each in lines.values.tolist())
            graph = replace(graph, geometry=object_array(texts))
    reading = resolve(edges, ATTRIBUTES, choices if len(tail) else Choices())
    ways = Ways.of_kinds(np.array(document.is_undirected, bool))
    ways = ways if len(tail) else Ways.as_listed(0, document.is_directed)
    ways = ways if reading["direction"] is None else ways_of(reading, tail, head)
    return finished(reading, replace(graph, facts={"labels": labelled}), ways)


def _labels(column: Column, name: str) -> list[str]:
    number, first = column.filled().factorize()
    is_repeated = first[number] != np.arange(len(number))
    column.source.refuse_where(is_repeated, column.places, f"a second node with this {name}")
    return column.values.tolist()


def _coordinates(nodes: Frame) -> Array:
    """``x`` and ``y``, if every node has both."""
    axes = nodes.named("x", "y")
    is_partial = any(nodes.is_absent and nodes.is_absent(at).any() for at in axes)
    if len(axes) < 2 or not len(nodes) or is_partial:
        return None
    coords = np.stack([nodes.column(at).numbers() for at in axes], axis=1)
    nodes.source.require_finite(coords, nodes.places)
    return coords


class _Document:
    """What the parser has seen, in flat arrays. Ids are numbered as they are first mentioned."""

    def __init__(self, file: TextFile) -> None:
        self.file, self.is_directed, self._graphs = file, True, 0
        self.mentioned = defaultdict[str, int](itertools.count().__next__)
        self.nodes = array("q")
        self.node_lines, self.edge_lines, self.ends = array("q"), array("q"), array("q")
        self.is_undirected = array("b")
        self._keys: dict[str, dict[str, str]] = {}
        self._data = {
            kind: defaultdict[str, Attribute](Attribute) for kind in ("node", "edge", "graph")
        }
        # Each open element, with what its children and its end need to know of it.
        self._open: list[tuple[str | None, Any]] = [(None, None)]
        self._text: list[str] = []
        self._parse()
        if not self._graphs:
            raise file.error(None, "the file has no <graph>")
        self.attributes = {kind: self._by_name(kind) for kind in self._data}

    def _parse(self) -> None:
        self._parser = parser = expat.ParserCreate("utf-8", namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        self._collect = self._text.append
        try:
            text = memoryview(self.file.utf8)
            for first in range(0, len(text), 1 << 20):
                parser.Parse(text[first : first + (1 << 20)])
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"not valid XML ({expat.ErrorString(error.code)})"
            raise self.file.error(error.lineno - 1, cause) from None
        except KeyError as missing:
            raise self._error(f"the attribute {missing} is missing") from None
        finally:
            del self._parser  # It refers to us, and would keep all until the next collection.

    def _error(self, cause: str) -> GraphFileError:
        return self.file.error(self._parser.CurrentLineNumber - 1, cause)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, (parent, known) = name.rpartition(" ")[2], self._open[-1]
        detail: Any = None
        if parent in ("data", "default", "foreign"):
            tag = "foreign"
        elif parent is None and tag != "graphml":
            raise self._error("the root element must be <graphml>")
        elif tag in ("data", "default"):
            detail = attributes.get("key", "")
            self._parser.CharacterDataHandler = self._collect
        elif tag == "edge":
            detail = len(self.edge_lines)
            self.edge_lines.append(self._parser.CurrentLineNumber - 1)
            self.ends.append(self.mentioned[attributes["source"]])
            self.ends.append(self.mentioned[attributes["target"]])
            directed = attributes.get("directed")
            self.is_undirected.append(
                known == "undirected" if directed is None else directed in ("false", "0")
            )
        elif tag == "node":
            detail = len(self.nodes)
            self.nodes.append(self.mentioned[attributes["id"]])
            self.node_lines.append(self._parser.CurrentLineNumber - 1)
        elif tag == "graph":
            detail = self._start_graph(parent, attributes.get("edgedefault"))
        elif parent == "graph" and tag not in _IN_A_GRAPH:
            raise self._error(f"a graph cannot hold <{tag}>")
        elif tag == "key":
            detail = self._keys[attributes["id"]] = attributes
        self._open.append((tag, detail))

    def _start_graph(self, parent: str | None, default: str | None) -> str | None:
        if not self._graphs:
            self.is_directed = default != "undirected"
        elif parent == "graphml":
            raise self._error("a second graph; split the file")
        self._graphs += 1
        return default

    def _end(self, _name: str) -> None:
        tag, key = self._open.pop()
        if tag == "data" or tag == "default":
            parent, owner = self._open[-1]
            if parent in self._data and tag == "data":
                self._data[parent][key].add(0 if parent == "graph" else owner, "".join(self._text))
            elif parent == "key":
                owner[" default"] = "".join(self._text)
            self._text.clear()
            self._parser.CharacterDataHandler = None

    def _by_name(self, kind: str) -> dict[str, Attribute]:
        """NetworkX declares a name twice where its values are of two types."""
        named, found = dict[str, Attribute](), self._data[kind]
        for key in {**self._keys, **found}:
            declared = self._keys.get(key, {})
            if declared.get("for", "all") in (kind, "all"):
                own = found[key]
                own.default = declared.get(" default")
                first = named.setdefault(declared.get("attr.name", key), own)
                if first is not own:
                    first.owners += own.owners
                    first.texts += own.texts
        return named

    def _refuse_entity(self, *_details: object) -> None:
        raise self._error("XML entities are not expanded; write their text in place")
