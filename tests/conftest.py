import sys
import zlib
from functools import cache
from pathlib import Path

import pytest

import gpuplanar as gp
from gpuplanar.backend import _choice, _cpu
from tests import datasets
from tests.simt import cupy, emulator
from tests.simt.device import machine

ON_GPU = ["cuda"] if "cuda" in gp.available_backends() else []


def pytest_configure(config):
    if path := config.getoption("--host-library"):
        _choice._cpu = cache(lambda: _cpu.CpuBackend(Path(path).resolve()))


@pytest.fixture(params=["numpy", "cpu", "emulated", *ON_GPU])
def backend(request):
    """The name of each backend in turn; "cuda" on the emulator, and again on a real GPU."""
    if request.param == "emulated":
        request.getfixturevalue("audited_gpu")
        return "cuda"
    return request.param


@pytest.fixture(params=["cpu", *ON_GPU])
def fast_backend(request):
    """The backends that are quick enough for inputs of full size."""
    return request.param


@pytest.fixture
def gpu(monkeypatch, request):
    """Puts the emulated machine behind the cuda backend."""
    if not emulator.AVAILABLE:
        pytest.skip("the emulator needs Linux and GCC")
    monkeypatch.setitem(sys.modules, "cupy", cupy)
    monkeypatch.setattr(_choice, "gpu", cache(_choice.gpu.__wrapped__))
    machine.reset(seed=zlib.crc32(request.node.nodeid.encode()) >> 2)
    return machine


@pytest.fixture
def audited_gpu(gpu):
    """Also holds the trace to what the machine saw, so that no wait or transfer goes uncounted."""
    with gp.trace() as counted:
        yield gpu
    assert counted.synchronizations == gpu.synchronizations
    assert counted.bytes_transferred == gpu.bytes_transferred


@pytest.fixture
def data():
    if not datasets.ROOT.is_dir():
        pytest.skip("set GPUPLANAR_DATA to test on real data")
    return datasets.ROOT


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
