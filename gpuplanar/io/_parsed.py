"""What every reader returns, and the limits that they share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._convert import object_array
from gpuplanar.io._text import TextFile

# Isolated vertices cost memory and take no room in a file, so their number needs a limit.
MAX_ISOLATED_VERTICES = 100_000_000

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True)
class ParsedGraph:
    """Edges by position in ``labels``, in host memory."""

    tail: Array
    head: Array
    weight: Array
    directed: bool
    labels: Array
    coords: Array = None
    centroids: Array = None
    faces: Any = None
    """Of a mesh, whose edges follow from them."""


def check_claimed_size(file: TextFile, line: int, vertices: int, edges: int) -> None:
    if vertices > 2 * edges + MAX_ISOLATED_VERTICES:
        raise file.error(
            line, f"{vertices:,} vertices are too many for a file with {edges:,} edges"
        )


def label_array(names: Sequence[str]) -> Array:
    """Integers if each name is the plain spelling of one, so that 007 and 7 stay apart."""
    if all(_PLAIN_INTEGER.fullmatch(name) for name in names):
        return np.array(names, dtype=np.int64)
    return object_array(names)


def simplified(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))
