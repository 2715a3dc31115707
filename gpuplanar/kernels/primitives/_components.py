"""Twins of ``components.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel


def _flatten(parent: Array) -> None:
    while ((above := parent[parent]) != parent).any():
        parent[:] = above


@Kernel
def unite(edges: int, tail: Array, head: Array, parent: Array) -> None:
    while len(tail):
        _flatten(parent)
        apart = parent[tail] != parent[head]
        tail, head = parent[tail][apart], parent[head][apart]
        np.minimum.at(parent, np.maximum(tail, head), np.minimum(tail, head))


@Kernel
def find_roots(vertices: int, parent: Array, root: Array) -> None:
    _flatten(parent)
    root[:] = parent
