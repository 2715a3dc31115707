"""GraphML. Expat is used directly since it alone gives line numbers, and control over entities."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._parsed import ParsedGraph, label_array, simplified
from gpuplanar.io._text import GraphFileError, TextFile

_IN_A_GRAPH = ("node", "edge", "graph", "data", "desc", "locator")


@dataclass
class _Element:
    line: int
    attributes: dict[str, str]
    data: dict[str, str] = field(default_factory=dict)


def read_graphml(file: TextFile, weight: str | None) -> ParsedGraph:
    """Nested graphs are flattened. The weight is the attribute ``weight``, or else ``length``."""
    document = _Document(file)
    nodes, edges, number = document.found["node"], document.found["edge"], dict[str, int]()
    for node in nodes:
        if document.required(node, "id") in number:
            raise file.error(node.line, "a second node with this id")
        number[node.attributes["id"]] = len(number)
    for edge, end in itertools.product(edges, ("source", "target")):
        if document.required(edge, end) not in number:
            raise file.error(edge.line, f"no node has the id of this {end}")
    tail, head = (
        np.array([number[edge.attributes[end]] for edge in edges], np.int64)
        for end in ("source", "target")
    )
    weights = _weights(document, weight)

    # In a graph with edges of both kinds, an undirected one is an edge each way.
    back = np.array([edge.attributes["directed"] in ("false", "0") for edge in edges], bool)
    directed = not back.all() if edges else document.is_directed
    if directed:
        tail, head, weights = (
            np.append(tail, head[back]),
            np.append(head, tail[back]),
            np.append(weights, weights[back]),
        )
    coords = None
    x, y = document.values("node", "x"), document.values("node", "y")
    if x and y and None not in x + y:
        coords = np.array(
            [
                file.parse(node.line, pair, float, "numbers as x and y")
                for node, *pair in zip(nodes, x, y, strict=True)
            ]
        )
        file.refuse_where(
            ~np.isfinite(coords).all(axis=1),
            np.array([node.line for node in nodes]),
            "coordinates must be finite",
        )
    return ParsedGraph(tail, head, weights, directed, label_array(list(number)), coords)


def _weights(document: _Document, name: str | None) -> Array:
    file, edges = document.file, document.found["edge"]
    texts = document.values("edge", name or "weight") or (
        None if name else document.values("edge", "length")
    )
    if not texts:
        if name and edges:
            raise file.error(
                None,
                f"edges have no attribute {name!r}; "
                f"they have {', '.join(document.keys('edge')) or 'none'}",
            )
        return np.ones(len(edges))
    if None in texts:
        file.warn(
            edges[texts.index(None)].line,
            f"{texts.count(None)} edges have no weight, and count as 1",
        )
    texts = ["1" if text is None else text for text in texts]
    weights = np.array(
        [
            file.parse(edge.line, [text], float, f"a number as the weight, not {text!r}")[0]
            for edge, text in zip(edges, texts, strict=True)
        ]
    )
    file.check_weights(weights, np.array([edge.line for edge in edges]), texts)
    return weights


class _Document:
    def __init__(self, file: TextFile) -> None:
        self.file, self.is_directed = file, True
        self.found: dict[str, list[_Element]] = {"key": [], "node": [], "edge": [], "graph": []}
        self._open: list[tuple[str, _Element]] = []
        self._text: list[str] = []
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        try:
            parser.Parse(file.data, True)
        except expat.ExpatError as error:
            raise file.error(
                error.lineno - 1, f"not valid XML ({expat.ErrorString(error.code)})"
            ) from None
        except (LookupError, ValueError) as error:
            raise (
                error if isinstance(error, GraphFileError) else file.error(0, str(error))
            ) from None
        if not self.found["graph"]:
            raise file.error(None, "the file has no <graph>")

    def required(self, element: _Element, attribute: str) -> str:
        if attribute not in element.attributes:
            raise self.file.error(element.line, f"the attribute {attribute!r} is missing")
        return element.attributes[attribute]

    def keys(self, kind: str) -> dict[str, list[_Element]]:
        """NetworkX declares a name twice where its values are of two types."""
        keys: dict[str, list[_Element]] = {}
        for key in self.found["key"]:
            if key.attributes.get("for", "all") in (kind, "all"):
                keys.setdefault(
                    simplified(key.attributes.get("attr.name", self.required(key, "id"))), []
                ).append(key)
        return keys

    def values(self, kind: str, name: str) -> list[Any]:
        """The text of an attribute for each node or edge; empty if it is not declared."""
        keys = self.keys(kind).get(simplified(name), [])
        ids_ = [key.attributes["id"] for key in keys]
        default = keys[0].data.get("") if keys else None
        return [
            next((item.data[key] for key in ids_ if key in item.data), default)
            for item in self.found[kind]
            if keys
        ]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        element = _Element(self._parser.CurrentLineNumber - 1, attributes)
        parent = self._open[-1][0] if self._open else None
        if parent is None and tag != "graphml":
            raise self.file.error(element.line, "the root element must be <graphml>")
        if parent == "graph" and tag not in _IN_A_GRAPH:
            raise self.file.error(element.line, f"a graph cannot hold <{tag}>")
        if parent in ("data", "default", "foreign"):
            tag = "foreign"
        elif tag == "graph" and not self.found["graph"]:
            self.is_directed = attributes.get("edgedefault") != "undirected"
        elif tag == "graph" and parent == "graphml":
            raise self.file.error(element.line, "a second graph; split the file")
        elif tag == "edge":
            attributes.setdefault(
                "directed",
                "false"
                if self._open[-1][1].attributes.get("edgedefault") == "undirected"
                else "true",
            )
        self.found.get(tag, []).append(element)
        self._open.append((tag, element))
        self._text.clear()

    def _end(self, _name: str) -> None:
        tag, element = self._open.pop()
        if tag in ("data", "default"):
            self._open[-1][1].data[element.attributes.get("key", "")] = "".join(self._text).strip()

    def _refuse_entity(self, *_details: object) -> None:
        raise self.file.error(
            self._parser.CurrentLineNumber - 1,
            "XML entities are not expanded; write their text in place",
        )
