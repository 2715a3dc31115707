"""The vertices that the words of a command line name."""

from __future__ import annotations

import argparse
import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.arguments._choices import Choices
from gpuplanar.arguments._objects import object_array
from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._flags import choices_in
from gpuplanar.cli._streams import text_of
from gpuplanar.graph._covered import are_large, under
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.graph._places import positions_of, vertices_near
from gpuplanar.graph._raster import centres
from gpuplanar.graph.building._numbering import warn_of_guessed_labels
from gpuplanar.io._foreign import refuse_binary
from gpuplanar.io._frames import read_frame
from gpuplanar.io._gdal import LAYER_FORMATS, map_format
from gpuplanar.io._table import TextTable
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._ids import pack, unpack
from gpuplanar.tables._column import TextColumn
from gpuplanar.tables._georeference import Georeference
from gpuplanar.tables._labels import by_spelling, labels_in, spelled_as, whole_number
from gpuplanar.tables._points import POINTS, named_axes
from gpuplanar.tables._resolve import resolve
from gpuplanar.tables._shapes import kind_of_shape
from gpuplanar.tables._source import GraphFileError

_POINT_SUFFIXES = ".csv", ".tsv", *(f".{each}" for each in LAYER_FORMATS)


@dataclass(frozen=True)
class Ends:
    """Places, and what the output calls each: its label, or the name of its shape.

    Each has one of ``vertices``. A shape that spreads over a raster also has all its ``cells``.
    """

    vertices: Array
    names: Array
    cells: dict[int, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.vertices)

    def of(self, place: int) -> Array:
        return self.cells.get(place, self.vertices[place : place + 1])

    def spread(self) -> tuple[Array, Array]:
        """The vertices of all places in order, and the place of each."""
        if not self.cells:
            return self.vertices, np.arange(len(self))
        parts = list(map(self.of, range(len(self))))
        return np.concatenate(parts), np.arange(len(self)).repeat(list(map(len, parts)))


def _cells_of_large(edges: EdgeList, shapes: Array, place: Georeference) -> dict[int, Array]:
    if not len(large := np.flatnonzero(are_large(edges, shapes, place))):
        return {}
    owner, cell = unpack(np.unique(pack(*under(edges, shapes[large], place))))
    owners, firsts = np.unique(owner, return_index=True)
    return dict(zip(large[owners].tolist(), np.split(cell, firsts)[1:], strict=True))


def files_named_in(*flags: list[str] | None) -> list[str]:
    return [
        word.removeprefix("@") for words in flags for word in words or () if _may_be_a_file(word)
    ]


def _may_be_a_file(word: str) -> bool:
    return word.startswith("@") or (word.lower().endswith(_POINT_SUFFIXES) and "," not in word)


class Vertices:
    """A text is a label if it can be, so that labels may hold commas, spaces and dashes."""

    def __init__(
        self, graph: Graph, labels: Array, options: argparse.Namespace, hint: str = ""
    ) -> None:
        self._graph, self.labels, self._options, self._hint = graph, labels, options, hint

    def find(self, words: list[str] | None, flag: str, *, may_be_none: bool = False) -> Array:
        return self.ends(words, flag, may_be_none=may_be_none).spread()[0]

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
        firsts = accumulate(map(len, found), initial=0)
        cells = {
            first + at: own
            for first, each in zip(firsts, found, strict=False)
            for at, own in each.cells.items()
        }
        return Ends(np.concatenate([each.vertices for each in found]), np.concatenate(names), cells)

    def _labelled(self, vertices: list[int]) -> Ends:
        return Ends(np.array(vertices, np.int64), self.labels[vertices])

    @cached_property
    def _number(self) -> dict[str, int]:
        return by_spelling(self.labels)

    def labelled(self, text: str) -> int | None:
        if self._graph.labels is None:  # A large raster could not hold a name for each cell.
            whole = whole_number(text.strip())
            return int(whole) if whole and 0 <= int(whole) < len(self.labels) else None
        return vertex if (vertex := spelled_as(self._number, text)) >= 0 else None

    def _in_file(self, name: str, flag: str) -> Ends:
        file = text_of(name, None)
        if map_format(file) is None and file.utf8 and file.encoding_is_a_guess:
            file = TextFile(file.path, file.data, self._options.encoding)
        choices = choices_in(self._options, flag.strip("-").replace("-", "_") + "_")
        if choices["x"] is not None or map_format(file) in LAYER_FORMATS or self._has_points(file):
            return self._nearest(file, choices)
        refuse_binary(file)
        if choices.given:
            raise ValueError(
                f"{name} has no points, so it is a list of labels; leave out "
                f"{choices.spelled(*choices.given)}"
            )
        if file.utf8.startswith((b",", b'"",')):
            raise ValueError(
                f"{flag}: {name} seems to have a header and row numbers; give labels alone, "
                "as pandas writes them with index=False, header=False"
            )
        lines = filter(None, map(str.strip, file.lines))
        return self._labelled([vertex for line in lines for vertex in self._in_list(line, flag)])

    def _has_points(self, file: TextFile) -> bool:
        """A list of labels may have one called x, and one called y."""
        try:
            rows = TextTable(file, Choices()).sample()
        except GraphFileError:
            return False
        return any(
            (named_axes(row) or any(map(kind_of_shape, row))) and None in map(self.labelled, row)
            for row in rows
        )

    def _nearest(self, file: TextFile, choices: Choices) -> Ends:
        """A point is called by its id, or else by its row, counted from 0."""
        reading = resolve(frame := read_frame(file, choices), POINTS, choices)
        xy, place = positions_of(reading)
        if xy is None:
            raise reading.error("it has no geometry, and no columns such as lon and lat", "x", "y")
        frame.source.require_finite(xy, frame.places)
        names = object_array(range(len(frame)))
        if reading["id"] is not None:
            is_named = ~(column := reading.column("id")).is_empty()
            names = np.full(len(frame), "", object)
            is_text = isinstance(column, TextColumn)
            names[is_named] = (
                column[is_named].values.tolist() if is_text else labels_in(column[is_named])
            )
            warn_of_guessed_labels(file, map(str, names))
        with (edges := edges_of(self._graph)).backend.activate():
            cells = (
                {} if reading["x"] is not None else _cells_of_large(edges, reading.shapes, place)
            )
            for at, own in cells.items():  # Its centroid may lie far from the raster.
                xy[at] = place.converted(centres(np, edges, own[:1]), Georeference(edges.crs))[0]
            return Ends(to_numpy(vertices_near(edges, xy, place)), names, cells)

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
