"""The views of ``views.cuh`` and ``heap.cuh``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.support._common import rows


@dataclass(frozen=True)
class Csr:
    offsets: Array
    head: Array
    weight: Array = None
    edge: Array = None

    def leaving(self, vertices: Array) -> tuple[Array, Array, Array]:
        """For each of their arcs: the position of its tail among them, its head and its weight."""
        owner, arc = rows(self.offsets, vertices)
        return owner, self.head[arc], self.weight[arc]


@dataclass(frozen=True)
class Queue:
    vertex: Array
    size: Array

    @staticmethod
    def holding(backend: Backend, first: Array, capacity: int) -> Queue:
        vertex = backend.xp.empty(capacity, np.int32)
        vertex[: len(first)] = first
        return Queue(vertex, backend.xp.full(1, len(first), np.int32))


@dataclass(frozen=True)
class Table:
    entries: Array

    @property
    def width(self) -> int:
        return self.entries.shape[1]


@dataclass(frozen=True)
class Heaps:
    key: Array
    vertex: Array
    capacity: int

    def __len__(self) -> int:
        return len(self.key) // self.capacity

    @staticmethod
    def empty(backend: Backend, count: int, capacity: int) -> Heaps:
        size = count * capacity
        return Heaps(backend.xp.empty(size, np.int64), backend.xp.empty(size, np.int32), capacity)


@dataclass(frozen=True)
class Tree:
    distance: Array
    parent: Array
    parent_edge: Array
