import multiprocessing
import os
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.backend import _choice, _cpu
from tests.oracles import assert_equal, messy_edges


def test_thread_count(monkeypatch):
    monkeypatch.delenv("GPUPLANAR_NUM_THREADS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 5, 7}, raising=False)
    assert _cpu.thread_count() == 3
    monkeypatch.setenv("GPUPLANAR_NUM_THREADS", "0")
    with pytest.raises(ValueError, match="GPUPLANAR_NUM_THREADS is '0'"):
        gp.primitives.scan([1])


def everything():
    rng = np.random.default_rng(0)
    graph = gp.Graph.from_edges(**messy_edges(1, "reals and zeros", side=70))
    index, a = gp.PathIndex(graph), rng.random((150, 150))
    tree = gp.shortest_paths(graph, range(0, 4900, 2), method="frontier")
    return [
        gp.primitives.scan(rng.random(100_000)),
        gp.primitives.tropical_matmul(a, a),
        *gp.primitives.tropical_matmul_with_arg(a.astype("f4"), a.astype("f4"), "max_plus"),
        index.distance_matrix(range(40)),
        index.shortest_paths(0).parent_edge,
        tree.distance,
        tree.parent_edge,
    ]


def assert_all_equal(results, expected):
    for pair in zip(results, expected, strict=True):
        assert_equal(*pair)


def test_results_do_not_depend_on_the_thread_count(monkeypatch):
    monkeypatch.setenv("GPUPLANAR_NUM_THREADS", "1")
    expected = everything()
    monkeypatch.setenv("GPUPLANAR_NUM_THREADS", "7")
    assert_all_equal(everything(), expected)


def test_results_do_not_depend_on_the_vector_width(monkeypatch):
    expected, sets = everything(), ["baseline", "avx2", "avx512"]
    widest = _cpu._load(_cpu.library_path("baseline")).gpuplanar_instruction_set().decode()
    for name in sets[: sets.index(widest) + 1]:
        narrower = _cpu.CpuBackend(_cpu.library_path(name))
        monkeypatch.setattr(_choice, "_cpu", lambda backend=narrower: backend)
        assert_all_equal(everything(), expected)


def test_threads_may_call_at_once():
    expected = everything()
    with ThreadPoolExecutor(8) as pool:
        for results in pool.map(lambda _: everything(), range(8)):
            assert_all_equal(results, expected)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_can_launch(monkeypatch):
    monkeypatch.setenv("GPUPLANAR_NUM_THREADS", "3")
    expected = everything()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # Python's own, about forking threads.
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert_all_equal(pool.apply_async(everything).get(timeout=120), expected)
