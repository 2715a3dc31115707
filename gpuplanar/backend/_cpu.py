"""The backend that runs the kernels as the host compiler built them."""

from __future__ import annotations

import ctypes
import os
import struct
from pathlib import Path
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array, Backend, BackendUnavailableError, Instance, Launch

# Fewer light items than this take less time than handing them to another thread.
_SMALLEST_SLICE = 4096
_SLICES_PER_THREAD = 32
_LARGE_PAGE = 1 << 21


_SLOT_CODES = {"int64": "q", "int32": "i4x", "float64": "d", "float32": "f4x", "bool": "?7x"}


class CpuBackend(Backend):
    name = "cpu"

    def __init__(self, library: Path | None = None) -> None:
        self.library_path = library or _widest_library()
        self._library = _load(self.library_path)
        self._entries: dict[Instance, tuple[int, struct.Struct]] = {}

    @property
    def parallel_teams(self) -> int:  # type: ignore[override]
        return thread_count()

    def run(self, launch: Launch) -> None:
        threads = 1 if launch.max_teams == 1 else thread_count()
        threads = min(threads, launch.max_teams or threads)
        smallest = 1 if launch.instance.by_teams else _SMALLEST_SLICE
        slice_size = max(smallest, launch.items // (threads * _SLICES_PER_THREAD))
        entry, layout = self._entry(launch.instance)
        slots = layout.pack(*map(_in_slot, launch.values))
        self._run(entry, slots, launch.items, slice_size, threads)

    def as_passed(self, value: Any) -> Any:
        return _in_slot(value)

    def about_to_fill(self, array: Array) -> Array:
        if (pages := array.nbytes // _LARGE_PAGE) > 1:
            slots = struct.pack("=Qq", array.ctypes.data, _LARGE_PAGE)
            self._run(self._library.gpuplanar_touch_pages(), slots, pages, 1, thread_count())
        return array

    def _run(self, entry: int, slots: bytes, items: int, slice_size: int, threads: int) -> None:
        done = 0
        while done < items:
            done = self._library.gpuplanar_launch(entry, slots, done, items, slice_size, threads)

    def describe(self) -> str:
        return f"{self.library_path.stem.removeprefix('_host_')} build, {thread_count()} threads"

    def _entry(self, instance: Instance) -> tuple[int, struct.Struct]:
        """Where the kernel is, and how its arguments are packed."""
        if instance not in self._entries:
            entry = self._library.gpuplanar_find(instance.name.encode())
            if entry is None:
                raise RuntimeError(
                    f"{self.library_path} lacks {instance.name}; reinstall gpuplanar"
                )
            codes = (
                "Q" if slot.is_array else _SLOT_CODES[slot.dtype.name] for slot in instance.slots
            )
            self._entries[instance] = entry, struct.Struct("=" + "".join(codes))
        return self._entries[instance]


def thread_count() -> int:
    """``GPUPLANAR_NUM_THREADS``, or else the number of cores that this process may use."""
    setting = os.environ.get("GPUPLANAR_NUM_THREADS", "").strip()
    if not setting:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not setting.isdecimal() or not 1 <= int(setting) <= 1024:
        raise ValueError(
            f"GPUPLANAR_NUM_THREADS is {setting!r}; set it to a number from 1 to 1024, or unset it"
        )
    return int(setting)


def library_path(instruction_set: str) -> Path:
    return Path(__file__).with_name(f"_host_{instruction_set}.so")


def _widest_library() -> Path:
    baseline = library_path("baseline")
    widest = library_path(_load(baseline).gpuplanar_instruction_set().decode())
    return widest if widest.exists() else baseline


def _load(path: Path) -> ctypes.CDLL:
    if not path.exists():
        raise BackendUnavailableError(
            "the cpu backend was not built when gpuplanar was installed; "
            "install a C++17 compiler (GCC or Clang), then reinstall gpuplanar"
        )
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        raise BackendUnavailableError(f"the cpu backend does not load: {error}") from error
    pointer, count = ctypes.c_void_p, ctypes.c_longlong
    library.gpuplanar_instruction_set.restype = ctypes.c_char_p
    library.gpuplanar_find.restype = library.gpuplanar_touch_pages.restype = pointer
    library.gpuplanar_launch.argtypes = [
        pointer,
        ctypes.c_char_p,
        count,
        count,
        count,
        ctypes.c_int,
    ]
    library.gpuplanar_launch.restype = count
    return library


def _in_slot(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return 0 if value is None else value
    if value.flags.writeable and value.size:  # This takes a third of the time.
        return ctypes.addressof(ctypes.c_char.from_buffer(value.data))
    return value.ctypes.data
