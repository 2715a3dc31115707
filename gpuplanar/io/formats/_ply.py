"""PLY meshes, as text or binary. The header is text even where the rest is not."""

from __future__ import annotations

import itertools
import re
import struct
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph.building._parsed_mesh import ParsedMesh, checked_mesh
from gpuplanar.io._text import TextFile

_TYPES = {
    name: code
    for code, names in {
        "b": "char int8", "B": "uchar uint8", "h": "short int16", "H": "ushort uint16",
        "i": "int int32", "I": "uint uint32", "f": "float float32", "d": "double float64",
    }.items()
    for name in names.split()
}  # fmt: skip
_FORMATS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CORNERS = ("vertex_indices", "vertex_index")


class _Property(NamedTuple):
    """``counter`` is the type of the length before a list, and empty for a single value."""

    name: str
    type: str
    counter: str = ""


@dataclass
class _Element:
    """Once it is read: the values of each property, how many each record has, and their lines."""

    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)
    sizes: dict[str, Array] = field(default_factory=dict)
    lines: Array = None


def read_ply(file: TextFile) -> ParsedMesh:
    end = re.search(rb"(?im)^\s*end_header[ \t\r]*\n", file.data)
    is_binary = end is not None and b"binary_" in file.data[: end.end()].lower()
    header = TextFile(file.path, file.data[: end.end()]) if end and is_binary else file
    byte_order, elements = _header(header, header.words("\0"))
    if byte_order:
        at = end.end() if end else len(file.data)
        for element in elements:
            at = _read_binary(file, byte_order, element, at)
    else:
        _read_text(file, elements)
    return _mesh(file, elements)


def _header(file: TextFile, lines: Iterator[tuple[int, list[str]]]) -> tuple[str, list[_Element]]:
    byte_order, elements = None, list[_Element]()
    for position, (number, words) in enumerate(lines):
        match [word.lower() for word in words]:
            case ["ply"]:
                pass
            case ["comment" | "obj_info", *_] if position > 0:
                pass
            case ["format", name, _] if position > 0 and name in _FORMATS:
                byte_order = _FORMATS[name]
            case ["element", name, count] if count.isdecimal() and len(count) < 19:
                elements.append(_Element(name, int(count)))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append(_Property(name, _TYPES[kind]))
            case ["property", "list", size, kind, name] if (
                elements and _TYPES.get(size, "f") not in "fd" and kind in _TYPES
            ):
                elements[-1].properties.append(_Property(name, _TYPES[kind], _TYPES[size]))
            case ["end_header"] if byte_order is not None:
                return byte_order, [element for element in elements if element.properties]
            case _:
                raise file.error(number, "not a line of a PLY header")
    raise file.error(None, "the PLY header does not end")


def _gather(element: _Element, records: Iterable[list[Sequence[float]]]) -> None:
    """Each record has the values of each property."""
    values = [array("d") for _ in element.properties]
    sizes = [array("q") for _ in element.properties]
    for record in records:
        for own, flat, counts in zip(record, values, sizes, strict=True):
            flat.extend(own)
            counts.append(len(own))
    for each, flat, counts in zip(element.properties, values, sizes, strict=True):
        element.values[each.name], element.sizes[each.name] = np.array(flat), np.array(counts)


def _read_text(file: TextFile, elements: list[_Element]) -> None:
    rows = itertools.dropwhile(lambda row: row[1][0].lower() != "end_header", file.words("\0"))
    next(rows)

    def records(element: _Element) -> Iterator[list[Sequence[float]]]:
        element.lines = array("q")
        for number, words in itertools.islice(rows, element.count):
            element.lines.append(number)
            yield _text_record(file, element, number, words)

    for element in elements:
        _gather(element, records(element))
        if len(element.lines) < element.count:
            raise file.error(None, "the file is cut short")
    if extra := next(rows, None):
        raise file.error(extra[0], "the header announces no more lines")


def _text_record(
    file: TextFile, element: _Element, number: int, words: list[str]
) -> list[Sequence[float]]:
    record, at = list[Sequence[float]](), 0
    for each in element.properties:
        count = [*words[at:], ""][:1] if each.counter else ["1"]
        size = max(file.parse(number, count, int, "a count")[0], 0)
        at += bool(each.counter)
        record.append(file.parse(number, words[at : at + size], float, "numbers"))
        at += size
    if at != len(words):
        raise file.error(number, f"expected {at} numbers")
    return record


def _read_binary(file: TextFile, byte_order: str, element: _Element, start: int) -> int:
    """Returns where the element ends. If all lists are as long as the first, it is one array."""
    at = start

    def take(code: str, size: int = 1) -> tuple[Any, ...]:
        nonlocal at
        try:
            values = struct.unpack_from(layout := f"{byte_order}{size}{code}", file.data, at)
        except struct.error:
            raise file.error(None, f"the file is cut short or damaged at byte {at}") from None
        at += struct.calcsize(layout)
        return values

    def record() -> list[Sequence[float]]:
        return [
            take(each.type, *take(each.counter) if each.counter else ())
            for each in element.properties
        ]

    if element.count:
        sizes = [len(values) for values in record()]
        end = start + element.count * (at - start)
        if end <= len(file.data) and _read_uniform(file.data, byte_order, element, start, sizes):
            return end
        if not any(each.counter for each in element.properties):
            raise file.error(None, f"the file is cut short at byte {len(file.data)}")
    at = start
    _gather(element, (record() for _ in range(element.count)))
    return at


def _read_uniform(
    data: bytes, byte_order: str, element: _Element, start: int, sizes: list[int]
) -> bool:
    layout: list[Any] = []
    for at, (each, size) in enumerate(zip(element.properties, sizes, strict=True)):
        layout += [(f"count {at}", byte_order + each.counter)] * bool(each.counter)
        layout += [(f"values {at}", byte_order + each.type, (size,))]
    records = np.frombuffer(data, layout, element.count, start)
    for at, (each, size) in enumerate(zip(element.properties, sizes, strict=True)):
        if each.counter and (records[f"count {at}"] != size).any():
            return False
        element.values[each.name] = records[f"values {at}"].reshape(-1)
        element.sizes[each.name] = np.broadcast_to(np.int64(size), element.count)
    return True


def _mesh(file: TextFile, elements: list[_Element]) -> ParsedMesh:
    vertices = next((each for each in elements if each.name == "vertex"), _Element("vertex", 0))
    coords = np.zeros((vertices.count, 3))
    for axis, name in enumerate("xyz"):
        if len(vertices.values.get(name, ())) == vertices.count:
            with np.errstate(invalid="ignore"):
                coords[:, axis] = vertices.values.get(name, 0)
        elif name != "z":
            coords[:, axis] = np.nan
    found = [(each, faces) for each in elements if (faces := _faces(file, each)) is not None]
    sizes, corners = (
        np.concatenate([np.empty(0, np.int32), *(faces[at] for _, faces in found)]) for at in (0, 1)
    )
    if corners.dtype.kind == "f":
        corners = np.where(np.floor(corners) == corners, corners, -1)
    has_lines = vertices.lines is not None and all(each.name != "tristrips" for each, _ in found)
    lines = [line for each, _ in found for line in each.lines] if has_lines else None
    return checked_mesh(file, coords, sizes, corners, (vertices.lines, lines))


def _faces(file: TextFile, element: _Element) -> tuple[Array, Array] | None:
    """The sizes and the corners of what joins vertices. An edge is a face of two."""
    name = next((name for name in _CORNERS if name in element.values), None)
    if element.name == "face" and name is None and element.count:
        raise file.error(None, "its faces have no property 'vertex_indices'")
    if element.name == "tristrips" and name:
        strips, last = element.values[name], np.cumsum(element.sizes[name])
        strips = np.insert(strips.astype(np.float64), last, -1)
        triangles = np.stack([strips[:-2], strips[1:-1], strips[2:]], axis=1)
        triangles = triangles[(triangles != -1).all(axis=1)]
        return np.full(len(triangles), 3), triangles.ravel()
    if element.name in ("face", "edge") and name:
        return element.sizes[name], element.values[name]
    ends = [element.values.get(end, ()) for end in ("vertex1", "vertex2")]
    if element.name == "edge" and len(ends[0]) == len(ends[1]) == element.count:
        return np.full(element.count, 2), np.stack(ends, axis=1).ravel()
    if element.count and (name or element.name == "edge"):
        file.warn(None, f"its element {element.name!r} was skipped; save it with faces or edges")
    return None
