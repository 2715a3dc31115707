"""Edge lists as NetworkX writes them by default: two labels, then a dict of attributes."""

from __future__ import annotations

import ast
import io
import re
import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from gpuplanar.arguments._choices import Choices
from gpuplanar.graph.building._numbering import numbered_ends
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.graph.building._table import finished
from gpuplanar.io._text import TextFile
from gpuplanar.io.formats._attributes import Attribute, frame_of_attributes
from gpuplanar.primitives._strings import Strings
from gpuplanar.tables._column import TextColumn
from gpuplanar.tables._directions import ways_of
from gpuplanar.tables._edge_roles import ATTRIBUTES
from gpuplanar.tables._resolve import resolve

_LINE = re.compile(r"\s*(\(.*?\)|.+?)[\s,;|]+(\(.*\)|[^\s,;|]+)[\s,;|]+(\{.*\})\s*")
_DELIMITED = re.compile(r"\s*([^\t,;|(]+)([\t,;|])([^\t,;|(]+)\2(\{.*\})\s*")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def has_attribute_dicts(file: TextFile) -> bool:
    lines = (line.strip() for line in io.BytesIO(file.utf8))
    first = next((line for line in lines if line and not line.startswith(b"#")), b"")
    return bool(re.search(rb"[\s,;|]\{('.*':.*)?\}$", first))


def read_attribute_list(file: TextFile, choices: Choices) -> ParsedGraph:
    if choices["tail"] is not None or choices["header"]:
        raise ValueError("an edge list of NetworkX has no columns; leave out tail, head and header")
    ends, lines, attributes = io.StringIO(), list[int](), defaultdict[str, Attribute](Attribute)
    for number, line in enumerate(file.lines):
        if not line.strip() or (line.lstrip().startswith("#") and not line.rstrip().endswith("}")):
            continue
        if line.lstrip().startswith("#") and choices["comments"] is not False:
            if choices["comments"] is None:
                cause = "this was skipped as a comment, and may be an edge"
                file.warn(number, f"{cause}; give comments=True or comments=False")
            continue
        tail, head, data = _parsed(file, number, line)
        for name, value in data.items():
            attributes[name].add(len(lines), value)
        ends.write(f"{tail}\0{head}\0")
        lines.append(number)
    names, numbers = Strings.split(ends.getvalue().encode()), np.array(lines, np.int64)
    tails, heads = (TextColumn(file, "a label", names[at::2], numbers) for at in (0, 1))
    vertex, labels = numbered_ends(tails, heads)
    reading = resolve(frame_of_attributes(file, attributes, numbers), ATTRIBUTES, choices)
    graph = ParsedGraph(vertex[:, 0], vertex[:, 1], None, True, labels)
    return finished(reading, graph, ways_of(reading, graph.tail, graph.head))


def _parsed(file: TextFile, number: int, line: str) -> tuple[str, str, dict[str, str]]:
    if found := _DELIMITED.fullmatch(line):
        tail, head, data = found[1], found[3], found[4]
    elif (found := _LINE.match(line)) and "\0" not in line and found.end() == len(line):
        tail, head, data = found.groups()
        if " " in tail and not tail.startswith("("):
            cause = "a label has a space; write the file with another delimiter, such as a comma"
            raise file.error(number, cause)
    else:
        raise file.error(number, "expected two labels and a dict of attributes")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python's own, about odd escapes in strings.
            entries = ast.parse(_NUMPY_SCALAR.sub(r"\1", data), mode="eval").body
    except (SyntaxError, ValueError, RecursionError):
        entries = None
    if not isinstance(entries, ast.Dict) or None in entries.keys:
        raise file.error(number, "expected a dict of attributes, as Python writes one")
    pairs = zip(map(_text, entries.keys), map(_text, entries.values), strict=True)
    return tail.strip(), head.strip(), dict(pairs)


def _text(node: Any) -> str:
    """Nothing is evaluated."""
    text = str(node.value) if isinstance(node, ast.Constant) else ast.unparse(node)
    return text.replace("\0", "")
