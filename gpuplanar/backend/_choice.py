"""Which backend a call runs on."""

from __future__ import annotations

import copyreg
import os
import warnings
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from gpuplanar.backend._base import Array, Backend, BackendUnavailableError
from gpuplanar.backend._cpu import CpuBackend
from gpuplanar.backend._cuda import CudaBackend, import_cupy, view_on_its_device
from gpuplanar.backend._numpy import NUMPY, NumpyBackend

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = TypeVar("Record", bound="DataclassInstance")

_NAMES = ("cuda", "cpu", "numpy")
_DLPACK_GPU_KINDS = (2, 13)  # kDLCUDA and kDLCUDAManaged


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


def to_numpy(array: Any) -> Array:
    """An array of any backend as a NumPy array. One that is already on the host is not copied.

    >>> import gpuplanar as gp
    >>> gp.to_numpy(gp.primitives.scan([1, 2, 3], backend="auto"))
    array([1, 3, 6])
    """
    array, home = adopt(array)
    return home.to_host(array)


def adopt(value: Any) -> tuple[Array, Backend]:
    """A value as a NumPy or CuPy array, where it already is, and a backend of that memory."""
    if isinstance(value, np.ndarray):
        return np.asarray(value), NUMPY
    if hasattr(value, "__cuda_array_interface__"):
        array = view_on_its_device(value)
    elif not hasattr(value, "__dlpack_device__"):
        return np.asarray(value), NUMPY
    elif value.__dlpack_device__()[0] in _DLPACK_GPU_KINDS:
        array = import_cupy().from_dlpack(value)
    else:
        return (np.asarray if hasattr(value, "__array__") else np.from_dlpack)(value), NUMPY
    return array, _cuda(array.device.id)


def choose(name: str | None, *arrays: Array) -> Backend:
    """The backend called ``name``; if that is None, the one that adopted ``arrays`` call for."""
    devices = sorted(
        {array.device.id for array in arrays if hasattr(array, "__cuda_array_interface__")}
    )
    if devices and name in (None, "auto", "cuda"):
        if len(devices) > 1:
            raise ValueError(f"the arguments are on GPUs {devices}; copy them to one GPU")
        return _cuda(devices[0])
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
        return _cuda(import_cupy().cuda.runtime.getDevice())
    if name == "cpu":
        return _cpu()
    if name == "numpy":
        return NUMPY
    raise ValueError(f"{argument} is {name!r}; use 'cuda', 'cpu', 'numpy' or 'auto'")


def host_for(backend: Backend) -> Backend:
    """Where ``backend`` runs its sequential set-up steps."""
    return backend if backend.on_host else _fastest_on_host()


def move(array: Array, backend: Backend, dtype: Any = None) -> Array:
    """An array from any memory, contiguous in that of ``backend``. It may be the same array."""
    return backend.asarray(to_numpy(array) if backend.on_host else array, dtype)


def move_fields(record: Record, backend: Backend) -> Record:
    """A dataclass with its arrays, and those of the dataclasses in it, moved to ``backend``."""
    changes: dict[str, Any] = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, Backend):
            changes[field.name] = backend
        elif is_dataclass(value) and not isinstance(value, type):
            changes[field.name] = move_fields(value, backend)
        elif getattr(value, "ndim", 0) and not field.metadata.get("stays_on_host"):
            changes[field.name] = move(value, backend)
    return replace(record, **changes)


@cache
def _cpu() -> Backend:
    return CpuBackend()


@cache
def _cuda(device: int) -> Backend:
    backend = CudaBackend(import_cupy(), device)
    try:
        with backend.activate():
            backend.function("segments.cu", "locate_elements")
    except Exception as error:  # A missing or outdated toolkit fails with errors of many types.
        raise BackendUnavailableError(
            f"CuPy finds GPU {device} but cannot compile for it ({error}); "
            "install the cuda12 or cuda13 extra that matches the driver, or use backend='cpu'"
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
    warnings.warn(message, RuntimeWarning, stacklevel=2)


def _unpickled(name: str) -> Backend:
    """Another process uses its own backend of this kind, and so its own current GPU."""
    return _fastest_on_host() if name == "cpu" else named(name)


for _kind in (CudaBackend, CpuBackend, NumpyBackend):
    copyreg.pickle(_kind, lambda backend: (_unpickled, (backend.name,)))
