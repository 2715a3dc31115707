"""What the readers of meshes return, and its checks."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import choose
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._edge_list import EdgeList, Polygons
from gpuplanar.graph._mesh import mesh_edges
from gpuplanar.tables._source import Source

NEEDS_COORDINATES = "a vertex needs three finite coordinates"


@dataclass(frozen=True)
class ParsedMesh:
    """A mesh in host memory. ``segments`` has the two ends of each edge that is in no polygon."""

    coords: Array
    polygons: Polygons
    segments: Array
    labels: Array

    def to_edges(self, merge: bool | None, unfold: int, backend: str | None) -> EdgeList:
        chosen = choose(backend)
        with chosen.activate():
            parts = move_fields(replace(self, labels=None), NUMPY, chosen)
            edges = mesh_edges(chosen, parts.coords, parts.polygons, parts.segments, merge, unfold)
        return replace(edges, labels=self.labels)


def checked_mesh(
    file: Source,
    coords: Array,
    sizes: Array,
    corners: Array,
    lines: tuple[Any, Any],
    first_id: int = 0,
) -> ParsedMesh:
    """``lines`` has that of each vertex and of each face, or None twice for a binary file."""

    def refuse(is_bad: Array, lines: Any, cause: str) -> None:
        if is_bad.any():
            raise file.error(None if lines is None else lines[is_bad.argmax()], cause)

    refuse(~(abs(coords) < 2**53).all(axis=1), lines[0], NEEDS_COORDINATES)
    offsets, is_bad = np.append(0, np.cumsum(sizes, dtype=np.int64)), sizes < 2
    strays = np.flatnonzero((corners < 0) | (corners >= len(coords)))
    is_bad[np.searchsorted(offsets, strays, "right") - 1] = True
    refuse(
        is_bad,
        lines[1],
        f"a face needs three or more of the {len(coords)} vertices, and a line two",
    )
    corners = corners.astype(np.int32, copy=False)
    segments = corners[:0]
    if (is_segment := sizes == 2).any():
        in_segment = np.repeat(is_segment, sizes)
        segments, corners = corners[in_segment], corners[~in_segment]
        offsets = np.append(0, np.cumsum(sizes[~is_segment], dtype=np.int64))
    return ParsedMesh(
        coords, Polygons(offsets, corners), segments, first_id + np.arange(len(coords))
    )
