"""Primitives"""

import time
from collections.abc import Iterator
from functools import partial

import inputs
import numpy as np
import tropical_gemm
from harness import Figure, assert_same, best_of, cost, on_backend, speedup
from scipy.sparse.csgraph import connected_components

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    for measure in (_scan, _list_rank, _tropical, _monge, _components):
        yield from measure()


def _tropical() -> Iterator[Figure]:
    a, b = np.random.default_rng(0).random((2, 1024, 1024), np.float32)
    factors = on_backend(a), on_backend(b)
    ours = best_of(lambda: gp.primitives.tropical_matmul(*factors), runs=7)
    theirs = best_of(lambda: tropical_gemm.minplus_matmul_2d(a, b))
    assert_same(ours.result, theirs.result)
    yield speedup("`tropical_matmul`", "1024, float32", ours, theirs, "tropical-gemm", at_least=3)
    for dtype in ("float32", "float64"):
        a, b = a.astype(dtype), b.astype(dtype)
        ours = best_of(partial(gp.primitives.tropical_matmul, on_backend(a), on_backend(b)), runs=7)
        ordinary = best_of(partial(np.matmul, a, b), runs=7)
        yield speedup(
            "`tropical_matmul`", f"1024, {dtype}", ours, ordinary, "NumPy's `@`", at_least=0.5
        )
        time.sleep(0.5)  # The threads of BLAS spin for a while, and would slow the next timing.
    a, b = (
        on_backend(np.floor(1000 * each))
        for each in np.random.default_rng(0).random((2, 2048, 2048))
    )
    whole, real = (best_of(partial(gp.primitives.tropical_matmul, x, b)) for x in (a, a + 0.5))
    assert_same(whole.result + 0.5, gp.to_numpy(real.result))
    yield speedup("`tropical_matmul`", "2048, whole numbers", whole, real, "real ones")


def _scan() -> Iterator[Figure]:
    values = np.random.default_rng(0).integers(100, size=20_000_000)
    placed = on_backend(values)
    ours = best_of(lambda: gp.primitives.scan(placed), runs=7)
    theirs = best_of(values.cumsum, runs=7)
    assert_same(ours.result, theirs.result)
    yield speedup("`scan`", "20 million int64", ours, theirs, "`numpy.cumsum`", at_least=1)


def _list_rank() -> Iterator[Figure]:
    order = np.random.default_rng(0).permutation(10_000_000)
    successor = np.full(len(order), -1)
    successor[order[:-1]] = order[1:]
    placed = on_backend(successor)
    ours = best_of(lambda: gp.primitives.list_rank(placed))
    gather = best_of(lambda: successor[order])
    assert_same(gp.to_numpy(ours.result)[order], np.arange(len(order))[::-1])
    yield cost("`list_rank`", "10 million, random order", ours, gather, "random gathers", at_most=4)


def _monge() -> Iterator[Figure]:
    x, y, z = np.sort(np.random.default_rng(0).integers(10**6, size=(3, 2048))).astype(float)
    a, b = on_backend((x[:, None] - y) ** 2), on_backend((y[:, None] - z) ** 2)
    ours = best_of(lambda: gp.primitives.monge_matmul(a, b))
    dense = best_of(lambda: gp.primitives.tropical_matmul(a, b))
    assert_same(ours.result, gp.to_numpy(dense.result))
    yield speedup("`monge_matmul`", "2048, float64", ours, dense, "`tropical_matmul`", at_least=5)


def _components() -> Iterator[Figure]:
    graph = inputs.load(inputs.LARGE_ROADS)
    ends, matrix = (on_backend(graph.tail), on_backend(graph.head)), graph.to_scipy()
    ours = best_of(lambda: gp.primitives.connected_components(*ends, graph.num_vertices))
    theirs = best_of(lambda: connected_components(matrix, directed=False))
    assert_same(ours.result, theirs.result[1])
    yield speedup("`connected_components`", inputs.LARGE_ROADS, ours, theirs, "SciPy", at_least=1)
