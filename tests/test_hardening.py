import _thread
import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.separators import _dissection
from tests.oracles import assert_equal, messy_edges, scipy_distances

EDGES = messy_edges(1, side=40)


@pytest.fixture(scope="module")
def index():
    return gp.PathIndex(gp.Graph.from_edges(**EDGES))


def test_eight_threads_share_one_index(index):
    def rows_from(first):
        sources = np.arange(first, 1600, 40)
        return (
            index.distance_matrix(sources),
            index.distances(sources, 7),
            index.shortest_paths(first).distance,
        )

    with ThreadPoolExecutor(8) as pool:
        for first, (matrix, pairs, row) in enumerate(pool.map(rows_from, range(32))):
            assert_equal(matrix, scipy_distances(EDGES, np.arange(first, 1600, 40)))
            assert_equal(pairs, matrix[:, 7])
            assert_equal(row, matrix[0])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_uses_its_parents_index(index):
    expected = index.distance_matrix(range(50))
    child = multiprocessing.get_context("fork").Process(
        target=lambda: assert_equal(index.distance_matrix(range(50)), expected)
    )
    child.start()
    child.join(timeout=120)
    assert child.exitcode == 0


def test_an_interrupt_leaves_the_index_usable(index, request):
    # A process that was started in the background ignores interrupts.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, earlier))

    def query_until_interrupted(delay):
        threading.Timer(delay, _thread.interrupt_main).start()
        for _ in range(500):
            index.with_weights(EDGES["weight"]).distance_matrix()

    for delay in (0.001, 0.01, 0.03):
        with pytest.raises(KeyboardInterrupt):
            query_until_interrupted(delay)
        assert_equal(index.distance_matrix(range(20)), scipy_distances(EDGES, range(20)))


def test_ten_thousand_calls_leak_nothing():
    index = gp.PathIndex(gp.generators.grid(4, 4))

    def held_after(calls):
        for _ in range(calls):
            index.distances(0, 5)
        gc.collect()
        return sys.getallocatedblocks(), threading.active_count()

    before, after = held_after(300), held_after(10_000)
    assert after[0] - before[0] < 500
    assert after[1] == before[1]


def test_metis_gives_the_same_order_in_a_process_of_its_own(index, monkeypatch):
    monkeypatch.setattr(_dissection, "_WORTH_A_PROCESS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(_dissection._metis, "dissect", None)
        assert_equal(gp.PathIndex(index.graph)._order, index._order)
    monkeypatch.setattr(sys, "executable", "no-such-python")
    assert_equal(gp.PathIndex(index.graph)._order, index._order)


def test_a_graph_too_large_to_use_is_refused(monkeypatch):
    monkeypatch.setattr("gpuplanar.backend._base.available_host_memory", lambda: 10**9)
    for build in (
        lambda: gp.Graph.from_edges([0], [2**31 - 2]),
        lambda: gp.generators.grid(9000, 9000),
    ):
        with pytest.raises(MemoryError, match="1 GB of host memory is free"):
            build()


@pytest.mark.slow
def test_the_last_rows_of_more_than_two_billion_entries(tmp_path):
    graph = gp.generators.grid(216, 216, weights=(1, 99))
    n = graph.num_vertices
    assert n * n > 2**31
    out = np.lib.format.open_memmap(tmp_path / "out.npy", "w+", np.float32, (n, n))
    gp.distance_matrix(graph, out=out)
    assert_equal(out[-3:], gp.distance_matrix(graph, range(n - 3, n), method="dijkstra"))
    (tmp_path / "out.npy").unlink()


UNDER_A_CAP = """
import resource, sys, numpy as np, gpuplanar as gp
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
n, shape = 10**6, sys.argv[1]
head = np.arange(1, n)
ends = {"path": (head - 1, head), "star": (0 * head, head)}.get(shape)
ends = ends or np.random.default_rng(0).integers(n, size=(2, 3 * n))
graph = gp.Graph.from_edges(*ends, directed=False)
expected = gp.shortest_paths(graph, 5).distance
assert (gp.distance_matrix(graph, range(16))[5] == expected).all()
try:
    assert (gp.PathIndex(graph).shortest_paths(5).distance == expected).all()
except MemoryError as refusal:
    assert shape == "random" and "separators" in str(refusal) and not gp.is_planar(graph)
else:
    planar = gp.embed(graph)
    assert gp.checks.is_separator(planar, gp.separator(planar).side, max_size=1)
    assert gp.checks.is_dfs_tree(planar, gp.dfs_tree(planar, method="separator"))
    assert gp.checks.is_r_division(planar, gp.r_division(planar, 1024), 1024)
"""


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["path", "star", "random"])
def test_a_million_awkward_vertices_under_a_memory_cap(shape):
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, shape], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
