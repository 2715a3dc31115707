"""Twins of ``embedding.cu``."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel


def pseudo_angles(xp: Any, origin: Array, coords: Array) -> Array:
    """Of each half-edge."""
    step = coords[origin[1::2], :2] / 4 - coords[origin[::2], :2] / 4
    x, y = xp.stack([step, -step], axis=1).reshape(-1, 2).T
    size = abs(x) + abs(y)
    lean = xp.where(size > 0, x / xp.where(size > 0, size, 1.0), 1.0)
    return xp.where(y < 0, lean - 1, 1 - lean)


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
    half_edge[:] = np.lexsort((pseudo_angles(np, origin, coords), origin))


@Kernel
def link_faces(
    half_edges: int, vertices: int, offsets: Array, rotation: Array, next: Array
) -> None:
    before = np.arange(len(rotation)) - 1
    has_edges = offsets[:-1] < offsets[1:]
    before[offsets[:-1][has_edges]] = offsets[1:][has_edges] - 1
    next[rotation ^ 1] = rotation[before]
