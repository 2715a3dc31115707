import inspect
import multiprocessing
import os
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.backend import _choice, _cpu, _sources
from gpuplanar.kernels._scan import scan_tiles
from gpuplanar.kernels._segments import locate_elements
from tests.kernel_files import FILES, twins
from tests.oracles import assert_equal, messy_edges


@pytest.mark.parametrize("file", FILES)
def test_each_kernel_has_a_twin_with_its_parameters(file):
    declared, found = _sources.signatures(file), twins(file)
    assert declared.keys() == found.keys()
    assert {instance.partition("<")[0] for instance in _sources.instances(file)} == declared.keys()
    for name, kernel in found.items():
        positional = inspect.getfullargspec(kernel.twin).args
        assert positional == [parameter.name for parameter in declared[name].parameters]


@pytest.mark.parametrize(
    ("position", "wrong", "message"),
    [
        (0, lambda xp: 3.0, "size must be a scalar for int64"),
        (0, lambda xp: 2**63, "size must be within the range"),
        (0, lambda xp: xp.ones((), np.int64), "size must be a scalar"),
        (2, lambda xp: [0, 3], "offsets must be an array of the"),
        (3, lambda xp: xp.zeros(3, np.int64), "segment must be an array of int32"),
        (3, lambda xp: xp.zeros(6, np.int32)[::2], "segment must be contiguous"),
    ],
)
def test_the_launcher_checks_arguments(backend, position, wrong, message):
    on = _choice.named(backend)
    arguments = [
        3,
        1,
        on.asarray(np.array([0, 3])),
        on.xp.zeros(3, np.int32),
        on.xp.zeros(3, np.int64),
    ]
    with pytest.raises(TypeError, match="takes 5 arguments, not 4"):
        locate_elements.on(on)(*arguments[:-1])
    arguments[position] = wrong(on.xp)
    with pytest.raises(TypeError, match=message):
        locate_elements.on(on)(*arguments)


def test_the_launcher_checks_instances(backend):
    on = _choice.named(backend)
    values = on.xp.zeros(1, np.int16)
    with pytest.raises(TypeError, match="does not export scan_tiles<int16, Add>"):
        scan_tiles.on(on)(1, 1, 1, values, None, None, False, values, None, None, Op="Add")


def test_choice_of_backend(monkeypatch):
    def chosen(**options):
        return gp.Graph.from_edges([0], [1], **options).backend

    assert (chosen(), chosen(backend="auto")) == ("cpu", gp.available_backends()[0])
    monkeypatch.setenv("GPUPLANAR_BACKEND", "numpy")
    assert (chosen(), chosen(backend="cpu")) == ("numpy", "cpu")
    monkeypatch.setenv("GPUPLANAR_BACKEND", "gpu")
    with pytest.raises(ValueError, match="GPUPLANAR_BACKEND is 'gpu'"):
        chosen()


@pytest.mark.skipif("cuda" in gp.available_backends(), reason="there is a GPU")
def test_cuda_says_why_it_cannot_run():
    with pytest.raises(gp.BackendUnavailableError, match=r"needs CuPy|no NVIDIA driver"):
        gp.primitives.scan([1], backend="cuda")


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
