"""Polygon meshes in text: Wavefront OBJ and OFF. Only positions, faces and lines are read."""

from __future__ import annotations

import itertools
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from gpuplanar.graph.building._parsed_mesh import NEEDS_COORDINATES, ParsedMesh, checked_mesh
from gpuplanar.io._text import TextFile

_OBJ_STATEMENT = re.compile(r"[a-z][a-z_0-9]*")
_OFF = re.compile(r"(?i)(?P<texture>ST)?(?P<colour>C)?(?P<normal>N)?OFF\s*")


class MeshParts:
    """A mesh as it is read, in flat arrays, with the line of each part. -1 is no line."""

    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.coords, self.vertex_lines = array("d"), array("q")
        self.corners, self.sizes, self.face_lines = array("q"), array("q"), array("q")

    def add_vertex(self, line: int, position: Sequence[float]) -> None:
        if len(position) != 3:
            raise self.file.error(line, NEEDS_COORDINATES)
        self.coords.extend(position)
        self.vertex_lines.append(line)

    def add_face(self, line: int, corners: Sequence[int]) -> None:
        """Two corners make an edge."""
        self.corners.extend(corner if abs(corner) < 2**62 else -1 for corner in corners)
        self.sizes.append(len(corners))
        self.face_lines.append(line)

    def mesh(self, first_id: int = 0) -> ParsedMesh:
        coords, lines = np.array(self.coords).reshape(-1, 3), (self.vertex_lines, self.face_lines)
        sizes, corners = np.array(self.sizes), np.array(self.corners)
        return checked_mesh(self.file, coords, sizes, corners, lines, first_id)


def read_obj(file: TextFile) -> ParsedMesh:
    parts, carried, has_curves = MeshParts(file), list[str](), False
    for number, words in file.words("#"):
        words, carried = carried + words, []
        statement = words[0].lower()
        if words[-1].endswith("\\"):
            carried = " ".join(words)[:-1].split()
        elif statement == "v":
            parts.add_vertex(number, file.parse(number, words[1:4], float, "'v x y z'"))
        elif statement in ("f", "l"):
            listed = [word.partition("/")[0] for word in words[1:]]
            corners = file.parse(number, listed, int, f"'{statement}' and vertex numbers")
            corners = [v - 1 if v >= 0 else len(parts.vertex_lines) + v for v in corners]
            for face in [corners] if statement == "f" else pairwise(corners):
                parts.add_face(number, face)
        elif statement in ("curv", "surf") and not has_curves:
            file.warn(number, "free-form curves and surfaces were skipped; export them as polygons")
            has_curves = True
        elif not _OBJ_STATEMENT.fullmatch(statement):
            raise file.error(number, "not an OBJ statement")
    if not parts.vertex_lines:
        raise file.error(None, "the file has no 'v' lines")
    return parts.mesh(first_id=1)


def read_off(file: TextFile) -> ParsedMesh:
    """A record is a line, which may end with a colour. Other files wrap their numbers anywhere."""
    rows = file.words("#")
    at, words = next(rows, (0, [""]))
    if (keyword := _OFF.match(" ".join(words))) is None:
        raise file.error(at, "expected 'OFF'")
    if not (words := " ".join(words)[keyword.end() :].split()):
        at, words = next(rows, (at, []))
    n, faces = file.parse(at, [*words, "", ""][:2], int, "'vertices faces edges'")
    following = sum(number > at for number, _ in file.words("#"))
    cut_short = file.error(
        at, f"{following} lines follow, so the file is cut short or this is wrong"
    )
    if min(n, faces) < 0:
        raise cut_short
    if n + faces != following:
        extras = {"texture": 2, "colour": 4, "normal": 3}
        per_vertex = 3 + sum(size for name, size in extras.items() if keyword[name])
        rows = _unwrapped(itertools.chain([(at, words[3:])], rows), n, faces, per_vertex, cut_short)
    parts = MeshParts(file)
    for number, words in rows:
        if len(parts.vertex_lines) < n:
            parts.add_vertex(number, file.parse(number, words[:3], float, "'x y z'"))
            continue
        size = file.parse(number, words[:1], int, "the number of corners")[0]
        if not 0 <= size < len(words):
            raise file.error(number, f"expected {size} corners")
        parts.add_face(number, file.parse(number, words[1 : size + 1], int, "vertex numbers"))
    return parts.mesh()


def _unwrapped(
    rows: Iterable[tuple[int, list[str]]], n: int, faces: int, per_vertex: int, misfit: Exception
) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line that it starts on. They must take up all words exactly."""
    words = ((number, word) for number, row in rows for word in row)
    for record in range(n + faces):
        number, first = next(words, (0, ""))
        if not first or (record >= n and not (first.isdecimal() and len(first) < 10)):
            raise misfit
        more = per_vertex - 1 if record < n else int(first)
        rest = [word for _, word in itertools.islice(words, more)]
        if len(rest) < more:
            raise misfit
        yield number, [first, *rest]
    if next(words, None):
        raise misfit
