"""How much host memory this process may still take."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# For each version of control groups: its directory, then the limit, the use, and the part of the
# use that is cache and would be given up.
_CONTROL_GROUPS = (
    ("/sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"),
    (
        "/sys/fs/cgroup/memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        "total_inactive_file",
    ),
)


def available_host_memory() -> int:
    """The least of what the machine, the container and the address-space limit leave."""
    return max(0, min(_allowances(), default=sys.maxsize))


def format_bytes(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def _allowances() -> Iterator[int]:
    with suppress(AttributeError, OSError, ValueError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):
        yield _number_after("MemAvailable:", "/proc/meminfo") * 1024
    with suppress(OSError, ValueError):
        limit = _number_after("Max address space", "/proc/self/limits")
        yield limit - _number_after("VmSize:", "/proc/self/status") * 1024
    for directory, limit_file, use_file, cache in _CONTROL_GROUPS:
        with suppress(OSError, ValueError):
            limit = int(Path(directory, limit_file).read_text())
            use = int(Path(directory, use_file).read_text())
            yield limit - use + _number_after(cache, f"{directory}/memory.stat")


def _number_after(label: str, path: str) -> int:
    found = re.search(rf"^{label}\s+(\d+)", Path(path).read_text(), re.MULTILINE)
    if found is None:
        raise ValueError(label)
    return int(found[1])


def trim_host_heap() -> None:
    """glibc keeps freed blocks of up to 32 MB, which a larger array cannot use."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))
