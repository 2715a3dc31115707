"""Parallel building blocks, the same on every backend.

Each takes arrays or lists, and ``backend=``. Its docstring gives its work and depth.
"""

from gpuplanar.primitives._scan import scan
from gpuplanar.primitives._segments import segmented_expand, segmented_reduce
from gpuplanar.primitives._tropical import tropical_matmul, tropical_matmul_with_arg

__all__ = [
    "scan",
    "segmented_expand",
    "segmented_reduce",
    "tropical_matmul",
    "tropical_matmul_with_arg",
]
