"""Which backend a call runs on."""

from __future__ import annotations

import copyreg
import os
from contextlib import suppress
from functools import cache

from gpuplanar._warnings import SlowWarning, warn
from gpuplanar.backend._base import Backend, BackendUnavailableError
from gpuplanar.backend._cpu import CpuBackend
from gpuplanar.backend._cuda import CudaBackend, UnusableGpuError, import_cupy
from gpuplanar.backend._numpy import NUMPY, NumpyBackend

_NAMES = ("cuda", "cpu", "numpy")


def available_backends() -> list[str]:
    """The names of the backends that work here, fastest first.

    >>> import gpuplanar as gp
    >>> gp.available_backends()[-1]
    'numpy'
    """
    working = []
    for name in _NAMES:
        with suppress(BackendUnavailableError):
            working.append(named(name).name)
    return working


def choose(name: str | None, *homes: Backend) -> Backend:
    """The backend called ``name``; if that is None, the one that arrays in ``homes`` call for."""
    devices = sorted({home.device for home in homes if isinstance(home, CudaBackend)})
    if devices and name in (None, "auto", "cuda"):
        if len(devices) > 1:
            raise ValueError(f"the arguments are on GPUs {devices}; copy them to one GPU")
        return gpu(devices[0])
    if name is not None:
        return named(name)
    if setting := os.environ.get("GPUPLANAR_BACKEND"):
        return named(setting, "GPUPLANAR_BACKEND")
    return _fastest_on_host()


def named(name: str, argument: str = "backend") -> Backend:
    if name == "auto":
        with suppress(BackendUnavailableError):
            return named("cuda")
        return _fastest_on_host()
    if name == "cuda":
        return gpu(import_cupy().cuda.runtime.getDevice())
    if name == "cpu":
        return _cpu()
    if name == "numpy":
        return NUMPY
    raise ValueError(f"{argument} is {name!r}; use 'cuda', 'cpu', 'numpy' or 'auto'")


def host_for(backend: Backend) -> Backend:
    """Where ``backend`` runs its sequential set-up steps."""
    return backend if backend.on_host else _fastest_on_host()


@cache
def _cpu() -> Backend:
    return CpuBackend()


@cache
def gpu(device: int) -> Backend:
    backend = CudaBackend(import_cupy(), device)
    try:
        with backend.activate():
            backend.function("primitives/segments.cu", "locate_elements")
    except Exception as error:  # A missing or outdated toolkit fails with errors of many types.
        raise UnusableGpuError(
            f"CuPy finds GPU {device} but cannot compile for it ({error}); "
            f"{backend.remedy()}, or use backend='cpu'"
        ) from error
    return backend


def _fastest_on_host() -> Backend:
    try:
        return _cpu()
    except BackendUnavailableError as error:
        _warn_once(f"gpuplanar is using its slower numpy backend: {error}")
        return NUMPY


@cache
def _warn_once(message: str) -> None:
    warn(message, SlowWarning)


def _unpickled(name: str) -> Backend:
    """Another process uses its own backend of this kind, and so its own current GPU."""
    return _fastest_on_host() if name == "cpu" else named(name)


for _kind in (CudaBackend, CpuBackend, NumpyBackend):
    copyreg.pickle(_kind, lambda backend: (_unpickled, (backend.name,)))
