"""The vertices that the words of a command line name."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.cli._streams import text_of
from gpuplanar.io._foreign import refuse_binary
from gpuplanar.io._labels import vertex_named
from gpuplanar.io._text import TextFile

VERTICES_HELP = "labels as in the file: 7, 7,8,9, a range 7-9, or @FILE with one to a line"


def files_named_in(*flags: list[str] | None) -> list[str]:
    return [word[1:] for words in flags for word in words or () if word.startswith("@")]


class Vertices:
    """A text is a label if it can be, so that labels may hold commas, spaces and dashes."""

    def __init__(self, labels: Array, encoding: str | None, hint: str = "") -> None:
        self.labels, self._encoding, self._hint = labels, encoding, hint

    def find(self, words: list[str] | None, flag: str, *, may_be_none: bool = False) -> Array:
        """All vertices if there are no words."""
        if words is None:
            return np.arange(len(self.labels))
        found = []
        for word in words:
            is_file = word.startswith("@") and self.labelled(word) is None
            named = self._in_file(word[1:], flag) if is_file else self._in_list(word, flag)
            if not named and not may_be_none:
                raise ValueError(
                    f"{flag}: {word!r} names no vertex; give labels, or leave it out for all"
                )
            found += named
        return np.array(found, np.int64)

    @cached_property
    def _number(self) -> dict[str, int]:
        return {str(label): vertex for vertex, label in enumerate(self.labels.tolist())}

    def labelled(self, text: str) -> int | None:
        return vertex_named(self._number, text, None)

    def _in_file(self, name: str, flag: str) -> list[int]:
        file = text_of(name, None)
        if file.utf8 and file.encoding_is_a_guess:
            file = TextFile(file.path, file.data, self._encoding)
        refuse_binary(file)
        if file.utf8.startswith((b",", b'"",')):
            raise ValueError(
                f"{flag}: {name} seems to have a header and row numbers; give labels alone, "
                "as pandas writes them with index=False, header=False"
            )
        return [
            vertex
            for line in file.lines
            if line.strip()
            for vertex in self._in_list(line.strip(), flag)
        ]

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
            some = ", ".join(itertools.islice(self._number, 3))
            raise ValueError(
                f"{flag}: the graph has no vertex {text}; its labels start {some}{self._hint}"
            )
        return [vertex for part in parts for vertex in self._in_part(part, flag)]
