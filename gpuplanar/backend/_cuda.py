"""The backend that runs the kernels on a GPU, as CuPy RawKernels."""

from __future__ import annotations

import sys
from contextlib import AbstractContextManager, suppress
from functools import cache
from typing import Any

import numpy as np

from gpuplanar.backend import _sources
from gpuplanar.backend._base import (
    LARGEST_TEAM,
    WARP,
    Array,
    Backend,
    BackendUnavailableError,
    Launch,
)
from gpuplanar.backend._memory import format_bytes
from gpuplanar.backend._trace import record

# Fused multiply-add is off so that the GPU rounds as the host does.
_NVRTC_OPTIONS = ("--std=c++17", "--fmad=false")

_TEAMS_PER_MULTIPROCESSOR = 8
# Kernels stride over their items, so a grid need only be large enough to even out the load.
_WAVES = 16


# Before 14, CuPy needs a toolkit. 14.0 and 14.1 compile our kernels again in every process.
_OLDEST_CUPY = 14, 2
_OLDEST_FOR_CUDA_13 = 7, 5


class UnusableGpuError(BackendUnavailableError):
    """There is a GPU, and something else is amiss."""


def import_cupy() -> Any:
    """CuPy, if it is installed and sees a GPU."""
    try:
        import cupy
    except ImportError as error:
        raise BackendUnavailableError(
            f"the cuda backend needs CuPy ({error}); "
            "install gpuplanar with its cuda12 or cuda13 extra"
        ) from error
    try:
        devices = cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        if "InsufficientDriver" in str(error) and cupy.cuda.runtime.driverGetVersion() > 0:
            raise UnusableGpuError(
                f"the NVIDIA driver is too old for this CuPy ({error}); update it, install the "
                "cuda12 extra in place of cuda13, or use backend='cpu'"
            ) from error
        raise BackendUnavailableError(
            f"CuPy is installed but finds no NVIDIA driver or GPU ({error}); use backend='cpu'"
        ) from error
    if devices == 0:
        raise BackendUnavailableError("CuPy finds no GPU; use backend='cpu'")
    return cupy


def view_on_its_device(value: Any) -> Array:
    """A CuPy array of a ``__cuda_array_interface__``, not copied to the current GPU."""
    cupy = sys.modules.get("cupy") or import_cupy()
    if isinstance(value, cupy.ndarray):
        return value
    runtime, address = cupy.cuda.runtime, value.__cuda_array_interface__["data"][0]
    device = runtime.pointerGetAttributes(address).device if address else runtime.getDevice()
    with cupy.cuda.Device(device):
        return cupy.asarray(value)


def module_arguments(file: str) -> dict[str, Any]:
    """All that CuPy is told when it compiles a file."""
    return {
        "code": _sources.device_source(file),
        "options": _NVRTC_OPTIONS,
        "name_expressions": _sources.instances(file),
    }


class CudaBackend(Backend):
    """One GPU. Work goes to CuPy's current stream, and memory comes from its current allocator."""

    name = "cuda"
    on_host = False
    lanes = widest_strip = sublists_per_team = LARGEST_TEAM
    lanes_per_member = parents_per_member = 1
    has_fast_threads, has_fast_atomics = False, True
    columns_of_a_front = WARP
    table_side = _sources.constant("index/pivots.cuh", "kDeviceTableSide")
    steps_to_convert = 64
    tile_side = 16
    steps_per_launch = 384
    span_per_launch = 20_000
    smallest_team, largest_team = WARP, LARGEST_TEAM

    def __init__(self, cupy: Any, device: int) -> None:
        self.xp = cupy
        self.device = device
        multiprocessors = cupy.cuda.Device(device).attributes["MultiProcessorCount"]
        self.parallel_teams = multiprocessors * _TEAMS_PER_MULTIPROCESSOR
        self._modules: dict[str, Any] = {}
        self._functions: dict[str, Any] = {}

    def run(self, launch: Launch) -> None:
        if launch.instance.by_teams:
            block, grid = launch.team, launch.items
        else:
            block, grid = LARGEST_TEAM, -(-launch.items // LARGEST_TEAM)
        grid = min(grid, launch.max_teams or self.parallel_teams * _WAVES)
        with self.activate():
            function = self.function(launch.instance.file, launch.instance.name)
            function((grid,), (block,), _for_cupy(launch))

    def strip(self, columns: int) -> int:
        return min(self.widest_strip, 1 << ((columns - 1) // self.parallel_teams).bit_length())

    def function(self, file: str, instance: str) -> Any:
        """The compiled kernel. The first use of a file compiles it, or reads CuPy's disk cache."""
        if file not in self._modules:
            self._modules[file] = self.xp.RawModule(**module_arguments(file))
        if instance not in self._functions:
            self._functions[instance] = self._modules[file].get_function(instance)
        return self._functions[instance]

    def remedy(self) -> str:
        """For a failure to compile."""
        runtime = self.xp.cuda.runtime
        gpu = runtime.getDeviceProperties(self.device)
        if (
            runtime.runtimeGetVersion() >= 13000
            and (gpu["major"], gpu["minor"]) < _OLDEST_FOR_CUDA_13
        ):
            return (
                f"CUDA 13 has dropped sm_{gpu['major']}{gpu['minor']}, "
                "so uninstall cupy-cuda13x and install the cuda12 extra"
            )
        if int(self.xp.__version__.partition(".")[0]) < _OLDEST_CUPY[0]:
            oldest = ".".join(map(str, _OLDEST_CUPY))
            return f"CuPy {self.xp.__version__} needs a toolkit, so upgrade to CuPy {oldest}"
        return "install the cuda12 or cuda13 extra that matches the driver"

    def describe(self) -> str:
        runtime = self.xp.cuda.runtime
        gpu = runtime.getDeviceProperties(self.device)
        return (
            f"{gpu['name'].decode()} (sm_{gpu['major']}{gpu['minor']}), "
            f"{format_bytes(self.free_memory())} free, driver {runtime.driverGetVersion()}, "
            f"runtime {runtime.runtimeGetVersion()}, CuPy {self.xp.__version__}"
        )

    def activate(self) -> AbstractContextManager[object]:
        return self.xp.cuda.Device(self.device)

    def holds(self, array: Any) -> bool:
        return isinstance(array, self.xp.ndarray) and array.device.id == self.device

    def asarray(self, array: Array, dtype: Any = None) -> Array:
        if not isinstance(array, self.xp.ndarray):
            array = np.asarray(array, dtype=dtype, order="C")
        if not self.holds(array):
            record(bytes_transferred=array.nbytes)
        with self.activate():
            return self.xp.asarray(array, dtype=dtype, order="C")

    def aligned_empty(self, shape: tuple[int, ...], dtype: Any = np.float64) -> Array:
        return self.xp.empty(shape, dtype)

    def to_host(self, array: Array) -> Array:
        record(synchronizations=1, bytes_transferred=array.nbytes)
        with self.activate():
            return self.xp.asnumpy(array)

    def nonzero(self, mask: Array) -> Array:
        if mask.size:
            record(synchronizations=1)  # CuPy must learn the size of the result.
        return self.xp.flatnonzero(mask)

    def expose(self, array: Array) -> Array:
        with self.activate():
            return array.copy()  # CuPy has no read-only arrays.

    def free_memory(self) -> int:
        """What the driver has left, and what CuPy's current pool could give again."""
        with self.activate():
            free, pool = self.xp.cuda.runtime.memGetInfo()[0], self._pool()
            if pool is None:
                return free
            free, limit = free + pool.free_bytes(), pool.get_limit()
            return min(free, limit - pool.used_bytes()) if limit else free

    def room_for(self, size: int) -> int:
        """Another allocator, such as RMM's, does not say what it holds, so it is tried."""
        room = super().room_for(size)
        if room < size and self._pool() is None:
            with self.activate():
                while size > room:
                    with suppress(MemoryError):
                        return len(self.xp.empty(size, bool))
                    size //= 2
        return room

    def _pool(self) -> Any:
        pool = getattr(self.xp.cuda.get_allocator(), "__self__", None)
        return pool if hasattr(pool, "free_bytes") else None


def _for_cupy(launch: Launch) -> tuple[Any, ...]:
    """Scalars get their declared width. CuPy passes a NumPy array of one record as a struct.

    A record of plain bytes is much quicker for it to take, and for us to make, than one with
    fields.
    """
    slots, values, arguments = launch.instance.slots, launch.values, []
    for begin, end, layout in launch.instance.parameters:
        if layout is None:
            slot, value = slots[begin], values[begin]
            arguments.append(value if slot.is_array else slot.dtype.type(value))
            continue
        fields = [
            (0 if values[at] is None else values[at].data.ptr) if slots[at].is_array else values[at]
            for at in range(begin, end)
        ]
        arguments.append(np.frombuffer(layout.pack(*fields), _bytes(layout.size)))
    return tuple(arguments)


@cache
def _bytes(size: int) -> np.dtype[Any]:
    return np.dtype(f"V{size}")
