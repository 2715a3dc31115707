import _thread
import gc
import multiprocessing
import os
import signal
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


@pytest.mark.exhaustive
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
        assert_equal(
            gp.PathIndex(index.graph)._prepared.structure.vertex, index._prepared.structure.vertex
        )
    monkeypatch.setattr(sys, "executable", "no-such-python")
    assert_equal(
        gp.PathIndex(index.graph)._prepared.structure.vertex, index._prepared.structure.vertex
    )
