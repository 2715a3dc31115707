"""Polygon meshes: Wavefront OBJ, OFF and PLY. Only positions and faces are read."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gpuplanar.io._parsed import ParsedGraph
from gpuplanar.io._text import TextFile

_PLY_TYPES = {
    name: code
    for code, names in {
        "b": "char int8", "B": "uchar uint8", "h": "short int16", "H": "ushort uint16",
        "i": "int int32", "I": "uint uint32", "f": "float float32", "d": "double float64",
    }.items()
    for name in names.split()
}  # fmt: skip
_PLY_FORMATS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_OBJ_STATEMENT = re.compile(r"[a-z][a-z_0-9]*")

_Rows = list[tuple[Any, list[Any]]]
"""Each with its line, or None in a binary file."""


def read_obj(file: TextFile) -> ParsedGraph:
    vertices: _Rows = []
    faces: _Rows = []
    carried: list[str] = []
    for number, words in file.words("#"):
        words, carried = carried + words, []
        if words[-1] == "\\":
            carried = words[:-1]
        elif words[0].lower() == "v":
            vertices.append((number, file.parse(number, words[1:4], float, "'v x y z'")))
        elif words[0].lower() == "f":
            corners = file.parse(
                number,
                [word.partition("/")[0] for word in words[1:]],
                int,
                "'f' and vertex numbers",
            )
            faces.append((number, [v - 1 if v >= 0 else len(vertices) + v for v in corners]))
        elif not _OBJ_STATEMENT.fullmatch(words[0].lower()):
            raise file.error(number, "not an OBJ statement")
    if not vertices:
        raise file.error(None, "the file has no 'v' lines")
    return _mesh(file, vertices, faces, first_id=1)


def read_off(file: TextFile) -> ParsedGraph:
    rows = list(file.words("#"))
    keyword = re.match(r"(?i)(ST)?C?N?OFF\s*", " ".join(rows[0][1])) if rows else None
    if keyword is None:
        raise file.error(rows[0][0] if rows else None, "expected 'OFF'")
    rest = " ".join(rows[0][1])[keyword.end() :].split()
    (at, words), *rows = [(rows[0][0], rest), *rows[1:]] if rest or len(rows) == 1 else rows[1:]
    n, count = file.parse(at, [*words, "", ""][:2], int, "'vertices faces edges'")
    if min(n, count) < 0 or n + count != len(rows):
        raise file.error(at, f"{len(rows)} lines follow, so the file is cut short or this is wrong")
    faces: _Rows = []
    for number, words in rows[n:]:
        size = file.parse(number, words[:1], int, "the number of corners")[0]
        if not 0 <= size < len(words):
            raise file.error(number, f"expected {size} corners")
        faces.append((number, file.parse(number, words[1 : size + 1], int, "vertex numbers")))
    return _mesh(
        file,
        [(number, file.parse(number, words[:3], float, "'x y z'")) for number, words in rows[:n]],
        faces,
    )


def read_ply(file: TextFile) -> ParsedGraph:
    """The header is text even where the rest is not."""
    words_of = file.words("\0")
    byte_order, elements = _ply_header(file, words_of)
    read = _binary_reader(file, byte_order) if byte_order else _text_reader(file, words_of)
    found: dict[str, _Rows] = {"vertex": [], "face": []}
    for name, count, properties in elements:
        for _ in range(count if properties else 0):
            line, values = read([types for _, types in properties])
            named: dict[str, Any] = dict(zip((key for key, _ in properties), values, strict=True))
            if name == "vertex":
                found[name].append(
                    (line, [x for axis in "xyz" for x in named.get(axis, [0.0] * (axis == "z"))])
                )
            elif name == "face":
                found[name].append(
                    (line, named.get("vertex_indices", named.get("vertex_index", [])))
                )
    if not byte_order and (extra := next(words_of, None)):
        raise file.error(extra[0], "the header announces no more lines")
    return _mesh(file, found["vertex"], found["face"])


def _ply_header(file: TextFile, lines: Iterator[tuple[int, list[str]]]) -> tuple[str, list[Any]]:
    """The byte order, and for each element its name, count, and properties with their types."""
    byte_order, elements = None, list[Any]()
    for position, (number, words) in enumerate(lines):
        match [word.lower() for word in words]:
            case ["ply"] | ["comment" | "obj_info", *_] if (
                position > 0 or words[0].lower() == "ply"
            ):
                pass
            case ["format", name, _] if position > 0 and name in _PLY_FORMATS:
                byte_order = _PLY_FORMATS[name]
            case ["element", name, count] if count.isdecimal() and len(count) < 19:
                elements.append((name, int(count), []))
            case ["property", kind, name] if elements and kind in _PLY_TYPES:
                elements[-1][2].append((name, _PLY_TYPES[kind]))
            case ["property", "list", size, kind, name] if (
                elements and _PLY_TYPES.get(size, "f") not in "fd" and kind in _PLY_TYPES
            ):
                elements[-1][2].append((name, _PLY_TYPES[size] + _PLY_TYPES[kind]))
            case ["end_header"] if byte_order is not None:
                return byte_order, elements
            case _:
                raise file.error(number, "not a line of a PLY header")
    raise file.error(None, "the PLY header does not end")


def _text_reader(
    file: TextFile, lines: Iterator[tuple[int, list[str]]]
) -> Callable[[list[str]], tuple[Any, list[Any]]]:
    def read(properties: list[str]) -> tuple[int, list[Any]]:
        number, words = next(lines, (None, []))
        if number is None:
            raise file.error(None, "the file is cut short")
        values, at = [], 0
        for types in properties:
            size = (
                file.parse(number, [*words[at:], ""][:1], int, "a count")[0]
                if len(types) == 2
                else 1
            )
            at += len(types) - 1
            values.append(
                file.parse(
                    number, words[at : at + size], float if types[-1] in "fd" else int, "numbers"
                )
            )
            at += max(size, 0)
        if at != len(words):
            raise file.error(number, f"expected {at} numbers")
        return number, values

    return read


def _binary_reader(file: TextFile, byte_order: str) -> Callable[[list[str]], tuple[Any, list[Any]]]:
    end = re.search(rb"(?im)^\s*end_header[ \r]*\n", file.data)
    at = end.end() if end else len(file.data)

    def take(code: str, size: int = 1) -> list[Any]:
        nonlocal at
        try:
            values = struct.unpack_from(layout := f"{byte_order}{size}{code}", file.data, at)
        except struct.error:
            raise file.error(None, f"the file is cut short or damaged at byte {at}") from None
        at += struct.calcsize(layout)
        return list(values)

    return lambda properties: (
        None,
        [take(types[-1], *take(types[0]) if len(types) == 2 else ()) for types in properties],
    )


def _mesh(file: TextFile, vertices: _Rows, faces: _Rows, first_id: int = 0) -> ParsedGraph:
    for line, position in vertices:
        if len(position) != 3 or not all(abs(x) < 2**53 for x in position):
            raise file.error(line, "a vertex needs three finite coordinates")
    for line, corners in faces:
        if len(corners) < 3 or not all(
            isinstance(v, int) and 0 <= v < len(vertices) for v in corners
        ):
            raise file.error(line, f"a face needs three or more of the {len(vertices)} vertices")
    coords = np.array([position for _, position in vertices], np.float64).reshape(-1, 3)
    return ParsedGraph(
        None,
        None,
        None,
        False,
        first_id + np.arange(len(coords)),
        coords,
        faces=[corners for _, corners in faces],
    )
