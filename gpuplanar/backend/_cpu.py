"""The backend that runs the kernels as the host compiler built them."""

from __future__ import annotations

import ctypes
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from gpuplanar.backend._base import Backend, BackendUnavailableError, Launch, View

# Fewer light items than this take less time than handing them to another thread.
_SMALLEST_SLICE = 4096
_SLICES_PER_THREAD = 32


class CpuBackend(Backend):
    name = "cpu"

    def __init__(self, library: Path | None = None) -> None:
        self.library_path = library or _widest_library()
        self._library = _load(self.library_path)
        self._entries: dict[str, int] = {}

    @property
    def parallel_teams(self) -> int:  # type: ignore[override]
        return thread_count()

    def run(self, launch: Launch) -> None:
        threads = thread_count()
        threads = min(threads, launch.max_teams or threads)
        smallest = 1 if launch.by_teams else _SMALLEST_SLICE
        slice_size = max(smallest, launch.items // (threads * _SLICES_PER_THREAD))
        slots = b"".join(map(_slots, launch.arguments))
        entry, items, done = self._entry(launch.instance), launch.items, 0
        while done < items:
            done = self._library.gpuplanar_launch(entry, slots, done, items, slice_size, threads)

    def describe(self) -> str:
        return f"{self.library_path.stem.removeprefix('_host_')} build, {thread_count()} threads"

    def _entry(self, instance: str) -> int:
        if instance not in self._entries:
            entry = self._library.gpuplanar_find(instance.encode())
            if entry is None:
                raise RuntimeError(f"{self.library_path} lacks {instance}; reinstall gpuplanar")
            self._entries[instance] = entry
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
    library.gpuplanar_find.restype = pointer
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


def _slots(argument: Any) -> bytes:
    if isinstance(argument, View):
        return b"".join(map(_slots, argument.fields))
    if isinstance(argument, np.generic):
        return bytes(argument.data).ljust(8, b"\0")
    address: int = 0 if argument is None else argument.ctypes.data
    return address.to_bytes(8, sys.byteorder)
