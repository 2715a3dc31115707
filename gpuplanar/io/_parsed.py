"""What every reader returns, and the limits that they share."""

from __future__ import annotations

from dataclasses import dataclass

from gpuplanar.backend._base import Array
from gpuplanar.io._text import TextFile

# Isolated vertices cost memory and take no room in a file, so their number needs a limit.
MAX_ISOLATED_VERTICES = 100_000_000


@dataclass(frozen=True)
class ParsedGraph:
    """Edges by position in ``labels``, in host memory."""

    tail: Array
    head: Array
    weight: Array
    directed: bool
    labels: Array
    coords: Array = None


def check_claimed_size(file: TextFile, line: int, vertices: int, edges: int) -> None:
    if vertices > 2 * edges + MAX_ISOLATED_VERTICES:
        raise file.error(
            line, f"{vertices:,} vertices are too many for a file with {edges:,} edges"
        )
