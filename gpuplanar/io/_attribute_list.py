"""Edge lists as NetworkX writes them by default: two labels, then a dict of attributes."""

from __future__ import annotations

import ast
import io
import re
import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from gpuplanar.io._attributes import Attribute, numeric_columns, weights_from
from gpuplanar.io._column import Column
from gpuplanar.io._directions import warn_of_direction_attributes
from gpuplanar.io._labels import read_ends
from gpuplanar.io._parsed import Choices, ParsedGraph
from gpuplanar.io._strings import Strings
from gpuplanar.io._text import TextFile

_LINE = re.compile(r"\s*(\(.*?\)|.+?)[\s,;|]+(\(.*\)|[^\s,;|]+)[\s,;|]+(\{.*\})\s*")
_DELIMITED = re.compile(r"\s*([^\t,;|(]+)([\t,;|])([^\t,;|(]+)\2(\{.*\})\s*")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def has_attribute_dicts(file: TextFile) -> bool:
    lines = (line.strip() for line in io.BytesIO(file.utf8))
    first = next((line for line in lines if line and not line.startswith(b"#")), b"")
    return bool(re.search(rb"[\s,;|]\{('.*':.*)?\}$", first))


def read_attribute_list(file: TextFile, choices: Choices) -> ParsedGraph:
    if choices.tail is not None or choices.header:
        raise ValueError("an edge list of NetworkX has no columns; leave out tail, head and header")
    ends, lines, attributes = io.StringIO(), list[int](), defaultdict[str, Attribute](Attribute)
    for number, line in enumerate(file.lines):
        if not line.strip() or (line.lstrip().startswith("#") and not line.rstrip().endswith("}")):
            continue
        if line.lstrip().startswith("#") and choices.comments is not False:
            if choices.comments is None:
                file.warn(
                    number,
                    "this was skipped as a comment, and may be an edge; give comments=True or "
                    "comments=False",
                )
            continue
        tail, head, data = _parsed(file, number, line)
        for name, value in data.items():
            attributes[name].add(len(lines), value)
        ends.write(f"{tail}\0{head}\0")
        lines.append(number)
    names, numbers = Strings.split(ends.getvalue().encode()), np.array(lines, np.int64)
    tails, heads = (Column(file, "a label", names[side::2], numbers) for side in (0, 1))
    tail, head, labels = read_ends(tails, heads)
    weight, source = weights_from(file, attributes, numbers, choices.weight)
    columns = numeric_columns(file, attributes, numbers)
    graph = ParsedGraph(tail, head, weight, True, labels, facts={"weight": source}, columns=columns)
    if choices.directed is None:
        warn_of_direction_attributes(file, attributes, numbers, graph)
    return graph


def _parsed(file: TextFile, number: int, line: str) -> tuple[str, str, dict[str, str]]:
    if found := _DELIMITED.fullmatch(line):
        tail, head, data = found[1], found[3], found[4]
    elif (found := _LINE.match(line)) and "\0" not in line and found.end() == len(line):
        tail, head, data = found.groups()
        if " " in tail and not tail.startswith("("):
            raise file.error(
                number,
                "a label has a space; write the file with another delimiter, such as a comma",
            )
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
    return (
        tail.strip(),
        head.strip(),
        {_text(k): _text(v) for k, v in zip(entries.keys, entries.values, strict=True)},
    )


def _text(node: Any) -> str:
    """Nothing is evaluated."""
    return (str(node.value) if isinstance(node, ast.Constant) else ast.unparse(node)).replace(
        "\0", ""
    )
