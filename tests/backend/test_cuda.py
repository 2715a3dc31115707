"""How the cuda backend treats a GPU, seen from the emulated one."""

import sys

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.cli import _check_cases
from tests.oracles import assert_equal, messy_edges, scipy_distances
from tests.simt import cupy


class Interface:
    def __init__(self, array):
        self.__cuda_array_interface__ = array.__cuda_array_interface__


class DLPack:
    def __init__(self, array, kind=2):
        self.__dlpack__ = array.__dlpack__ if kind == 1 else lambda: array
        self.__dlpack_device__ = lambda: (kind, 0)


def grid(side, backend):
    cost = np.random.default_rng(0).integers(1, 9, (side, side))
    return gp.Graph.from_raster(cost, connectivity=4, backend=backend)


@pytest.mark.parametrize("wrap", [lambda array: array, Interface, DLPack])
def test_device_input_stays_on_the_device(gpu, wrap, monkeypatch):
    monkeypatch.setenv("GPUPLANAR_BACKEND", "numpy")
    values = cupy.arange(5000)
    with gp.trace() as t:
        sums = gp.primitives.scan(wrap(values[::2]))
    assert (type(sums), t.bytes_transferred) == (cupy.ndarray, 0)
    assert_equal(sums, np.arange(0, 5000, 2).cumsum())
    assert gp.Graph.from_edges(wrap(values), np.arange(5000)).backend == "cuda"
    assert isinstance(gp.primitives.scan(wrap(values), backend="cpu"), np.ndarray)


def test_dlpack_from_the_host():
    assert_equal(gp.primitives.scan(DLPack(np.arange(3), kind=1)), [0, 1, 3])


def test_bad_device_input_is_named(gpu):
    with pytest.raises(ValueError, match=r"weight\[1\] is nan"):
        gp.Graph.from_edges(cupy.arange(2), cupy.arange(2), cupy.asarray([1, np.nan]))
    with pytest.raises(ValueError, match=r"tail\[0\] is -1"):
        gp.Graph.from_edges(cupy.arange(2) - 1, [0, 0])
    with pytest.raises(ValueError, match=r"segments\[2\] is 1"):
        gp.primitives.scan([1, 2, 3], segments=cupy.asarray([0, 2, 1, 3]))


def test_work_follows_the_data_to_its_device(gpu):
    def place(array):
        with cupy.cuda.Device(1):
            return cupy.asarray(array)

    for name, case in _check_cases.CASES.items():
        for result in case(_check_cases.Inputs(8, place, None)):
            assert (name, result.device.id, gpu.current) == (name, 1, 0)
    assert gp.primitives.scan(Interface(place([1]))).device.id == 1
    with pytest.raises(ValueError, match=r"GPUs \[0, 1\]"):
        gp.primitives.tropical_matmul(place([[1.0]]), cupy.ones((1, 1)))


def test_prepared_queries_transfer_no_graph_data(audited_gpu):
    for side in (6, 24):
        index = gp.PathIndex(grid(side, "cuda"))
        with gp.trace() as matrix:
            index.distance_matrix([0, 1, 2])
        assert (matrix.bytes_transferred, matrix.synchronizations) == (3 * 4, 0)
        with gp.trace() as others:
            index.distance_matrix([0, 1, 2], [3, 4])
            index.distances([0, 1], [2, 3])
            index.shortest_paths(0)
        assert others.bytes_transferred < 300
        assert others.synchronizations <= 5


def launches(graph):
    index, counts = gp.PathIndex(graph), []
    for work in (
        lambda: index.distance_matrix(range(8)),
        lambda: index.distance_matrix(range(8), range(8)),
        lambda: index.distances(range(8), range(8)),
        lambda: index.shortest_paths(0),
        lambda: index.with_weights(graph.weight),
    ):
        with gp.trace() as t:
            work()
        counts.append(t.launches)
    return np.array(counts)


def test_launches_grow_with_the_logarithm(fast_backend):
    def path(n):
        return gp.Graph.from_edges(np.arange(n - 1), np.arange(1, n), backend=fast_backend)

    # New weights take a few launches for each panel of a separator, and so grow with the side.
    growth = launches(grid(400, fast_backend)) / launches(grid(100, fast_backend))
    assert (growth <= [2, 2, 2, 2, 8]).all()
    assert (launches(path(1_600_000)) <= 2 * launches(path(100_000))).all()


def test_launches_count_on_every_backend(backend):
    with gp.trace() as outer:
        with gp.trace() as inner:
            gp.primitives.scan(np.arange(5000), backend=backend)
        gp.primitives.scan([1], backend=backend)
    assert (inner.launches, outer.launches) == (3, 4)


@pytest.mark.parametrize("method", ["index", "dijkstra"])
def test_batches_shrink_to_the_free_memory(gpu, method, monkeypatch):
    monkeypatch.setattr("gpuplanar.backend._base._ALWAYS_FITS", 0)
    edges = messy_edges(0, side=14)
    graph, expected = gp.Graph.from_edges(**edges, backend="cuda"), scipy_distances(edges)
    gpu.capacity = gpu.allocated + 280_000
    with pytest.raises(MemoryError, match="GPU memory is free"):
        gp.distance_matrix(graph, method=method)
    assert_equal(gp.distance_matrix(graph, method=method, out=np.empty_like(expected)), expected)


def test_hot_kernels_coalesce(gpu):
    index = gp.PathIndex(grid(8, "cuda"))
    gpu.settings.measure_traffic = True
    index.distance_matrix()
    gp.primitives.scan(np.ones(5000), backend="cuda")
    gp.primitives.tropical_matmul(np.ones((64, 32)), np.ones((32, 64)), backend="cuda")
    # In the sweep a warp has eight rows, whose arcs lie apart.
    shares = {"descend": 0.7, "transpose_lanes": 0.75, "scan_tiles": 0.95, "tropical_tiles": 0.95}
    for kernel, share in shares.items():
        assert gpu.bytes_used[kernel] >= share * gpu.bytes_moved[kernel] > 0, kernel


def test_auto_carries_on_without_a_working_gpu(gpu, monkeypatch):
    def assert_unavailable(reason):
        with pytest.raises(gp.BackendUnavailableError, match=reason):
            grid(2, "cuda")
        assert (grid(2, "auto").backend, gp.available_backends()) == ("cpu", ["cpu", "numpy"])

    monkeypatch.setattr(cupy, "RawModule", None)
    assert_unavailable("cannot compile")
    gpu.devices = 0
    assert_unavailable("no GPU")
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert_unavailable("needs CuPy")


def test_another_allocator_is_tried_and_not_refused(gpu, monkeypatch):
    """It holds nearly all of the card, as RMM's pool does."""
    monkeypatch.setattr("gpuplanar.backend._base._ALWAYS_FITS", 0)
    graph = grid(12, "cuda")
    gpu.allocator, gpu.pooled = lambda size: None, gpu.capacity
    assert gp.distance_matrix(graph, method="dijkstra").shape == (144, 144)
    gpu.capacity = gpu.allocated + 100_000
    with pytest.raises(MemoryError, match="GPU memory is free"):
        gp.distance_matrix(graph, method="dijkstra")


def test_columns_on_a_gpu_give_a_graph_on_it(gpu):
    with cupy.cuda.Device(1):
        columns = {
            name: cupy.asarray(x) for name, x in {"u": [0, 1], "v": [1, 2], "w": [3, 4]}.items()
        }
    graph = gp.Graph.from_table(columns, tail="u", head="v", weight="w", directed=True)
    assert (graph.backend, graph.weight.device.id) == ("cuda", 1)
    assert (
        gp.Graph.from_table(
            columns, tail="u", head="v", weight="w", directed=True, backend="cpu"
        ).backend
        == "cpu"
    )
