"""Parallel building blocks, the same on every backend.

Each takes arrays or lists, and ``backend=``. Its docstring gives its work and depth.
"""

from gpuplanar.primitives._components import (
    biconnected_components,
    connected_components,
    spanning_forest,
)
from gpuplanar.primitives._forests import EulerTour, euler_tour
from gpuplanar.primitives._lists import cycle_rank, list_rank
from gpuplanar.primitives._monge import ImplicitMatrix, monge_matmul, monge_row_minima
from gpuplanar.primitives._scan import scan
from gpuplanar.primitives._segments import segmented_expand, segmented_reduce
from gpuplanar.primitives._tropical import tropical_matmul, tropical_matmul_with_arg

__all__ = [
    "EulerTour",
    "ImplicitMatrix",
    "biconnected_components",
    "connected_components",
    "cycle_rank",
    "euler_tour",
    "list_rank",
    "monge_matmul",
    "monge_row_minima",
    "scan",
    "segmented_expand",
    "segmented_reduce",
    "spanning_forest",
    "tropical_matmul",
    "tropical_matmul_with_arg",
]
