"""Twins of ``steering.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._views import Csr


@Kernel
def steer_arcs(num_arcs: int, vertices: int, arcs: Csr, ahead: Array, weight: Array) -> None:
    weight[:] = np.maximum(arcs.weight + ahead[arcs.head] - ahead.repeat(np.diff(arcs.offsets)), 0)


@Kernel
def number_paths(paths: int, ends: Array, parent: Array, step: Array) -> None:
    count = 0
    while len(ends := ends[ends >= 0]):
        step[ends] = (count := count + 1)
        ends = parent[ends]
