"""Twins of ``embedding.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel


@Kernel
def sort_by_angle(
    vertices: int,
    offsets: Array,
    origin: Array,
    coords: Array,
    dimensions: int,
    angle: Array,
    half_edge: Array,
) -> None:
    x, y = (coords[origin[half_edge ^ 1], :2] / 4 - coords[origin[half_edge], :2] / 4).T
    size = abs(x) + abs(y)
    lean = np.divide(x, size, out=np.ones(len(x)), where=size > 0)
    half_edge[:] = half_edge[
        np.lexsort((half_edge, np.where(y < 0, lean - 1, 1 - lean), origin[half_edge]))
    ]


@Kernel
def link_faces(vertices: int, offsets: Array, rotation: Array, next: Array) -> None:
    before = np.arange(len(rotation)) - 1
    has_edges = offsets[:-1] < offsets[1:]
    before[offsets[:-1][has_edges]] = offsets[1:][has_edges] - 1
    next[rotation ^ 1] = rotation[before]
