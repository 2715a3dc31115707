"""Primitives"""

from collections.abc import Iterator

import numpy as np
import tropical_gemm
from harness import Figure, assert_same, best_of, on_backend, speedup

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    yield from _tropical()


def _tropical() -> Iterator[Figure]:
    a, b = np.random.default_rng(0).random((2, 1024, 1024), np.float32)
    factors = on_backend(a), on_backend(b)
    ours = best_of(lambda: gp.primitives.tropical_matmul(*factors), runs=7)
    theirs = best_of(lambda: tropical_gemm.minplus_matmul_2d(a, b))
    assert_same(ours.result, theirs.result)
    yield speedup("`tropical_matmul`", "1024, float32", ours, theirs, "tropical-gemm", at_least=3)
