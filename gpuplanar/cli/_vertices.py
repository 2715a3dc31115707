"""The vertices that the words of a command line name."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._streams import text_of
from gpuplanar.graph._graph import Graph
from gpuplanar.io._foreign import refuse_binary
from gpuplanar.io._labels import vertex_named, whole_number
from gpuplanar.io._maps import map_format
from gpuplanar.io._points import read_points
from gpuplanar.io._text import TextFile

VERTICES_HELP = (
    "labels as in the file: 7, 7,8,9, a range 7-9, or @FILE with one to a line; "
    "or @FILE with points: a layer, or a table with x and y, or lon and lat"
)

_POINT_SUFFIXES = ".csv", ".tsv", ".gpkg", ".shp", ".geojson"


@dataclass(frozen=True)
class Ends:
    """Vertices, and what the output calls each: its label, or the name of its point."""

    vertices: Array
    names: Array

    def __len__(self) -> int:
        return len(self.vertices)


def files_named_in(*flags: list[str] | None) -> list[str]:
    return [
        word.removeprefix("@") for words in flags for word in words or () if _may_be_a_file(word)
    ]


def _may_be_a_file(word: str) -> bool:
    return word.startswith("@") or (word.lower().endswith(_POINT_SUFFIXES) and "," not in word)


class Vertices:
    """A text is a label if it can be, so that labels may hold commas, spaces and dashes."""

    def __init__(self, graph: Graph, labels: Array, encoding: str | None, hint: str = "") -> None:
        self._graph, self.labels, self._encoding, self._hint = graph, labels, encoding, hint

    def find(self, words: list[str] | None, flag: str, *, may_be_none: bool = False) -> Array:
        return self.ends(words, flag, may_be_none=may_be_none).vertices

    def ends(self, words: list[str] | None, flag: str, *, may_be_none: bool = False) -> Ends:
        """All vertices if there are no words."""
        if words is None:
            return Ends(np.arange(len(self.labels)), self.labels)
        found = [self._labelled([])]
        for word in words:
            if _may_be_a_file(word) and self.labelled(word) is None:
                found.append(self._in_file(word.removeprefix("@"), flag))
            else:
                found.append(self._labelled(self._in_list(word, flag)))
            if not len(found[-1]) and not may_be_none:
                raise ValueError(
                    f"{flag}: {word!r} names no vertex; give labels, or leave it out for all"
                )
        names = [each.names.astype(object) for each in found]
        return Ends(np.concatenate([each.vertices for each in found]), np.concatenate(names))

    def _labelled(self, vertices: list[int]) -> Ends:
        return Ends(np.array(vertices, np.int64), self.labels[vertices])

    @cached_property
    def _number(self) -> dict[str, int]:
        return {str(label): vertex for vertex, label in enumerate(self.labels.tolist())}

    def labelled(self, text: str) -> int | None:
        if self._graph.labels is None:  # A large raster could not hold a name for each cell.
            whole = whole_number(text.strip())
            return int(whole) if whole and 0 <= int(whole) < len(self.labels) else None
        return vertex_named(self._number, text, None)

    def _in_file(self, name: str, flag: str) -> Ends:
        file = text_of(name, None)
        if map_format(file) is None and file.utf8 and file.encoding_is_a_guess:
            file = TextFile(file.path, file.data, self._encoding)
        if points := read_points(file, self._graph.crs, self.labelled):
            return Ends(to_numpy(self._graph.vertices_near(points[0])), points[1])
        refuse_binary(file)
        if file.utf8.startswith((b",", b'"",')):
            raise ValueError(
                f"{flag}: {name} seems to have a header and row numbers; give labels alone, "
                "as pandas writes them with index=False, header=False"
            )
        lines = filter(None, map(str.strip, file.lines))
        return self._labelled([vertex for line in lines for vertex in self._in_list(line, flag)])

    def _in_list(self, text: str, flag: str) -> list[int]:
        if (vertex := self.labelled(text)) is not None:
            return [vertex]
        try:
            parts = [
                part.strip()
                for line in csv.reader(text.split("\n"), skipinitialspace=True)
                for part in line
            ]
        except csv.Error as error:
            raise ValueError(f"{flag}: cannot read {text[:60]!r} as a list ({error})") from None
        return [vertex for part in parts if part for vertex in self._in_part(part, flag)]

    def _in_part(self, text: str, flag: str) -> list[int]:
        if (vertex := self.labelled(text)) is not None:
            return [vertex]
        if text.startswith("@") and (vertex := self.labelled(text.lstrip("@"))) is not None:
            return [vertex]
        parts: Iterable[str] = text.split()
        if (span := re.fullmatch(r"(\d+)-(\d+)", text)) and int(span[1]) <= int(span[2]):
            parts = map(str, range(int(span[1]), int(span[2]) + 1))
        elif parts == [text] or not any(
            self.labelled(part) is not None or "-" in part for part in parts
        ):
            some = ", ".join(map(str, self.labels[:3].tolist()))
            raise ValueError(
                f"{flag}: the graph has no vertex {text}; its labels start {some}{self._hint}"
            )
        return [vertex for part in parts for vertex in self._in_part(part, flag)]
