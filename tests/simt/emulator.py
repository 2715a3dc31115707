"""Builds device code for the emulator, and launches it."""

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from gpuplanar.backend._sources import SOURCE_DIRECTORY

HERE = Path(__file__).parent
CACHE = HERE.parents[1] / "build" / "simt"
AVAILABLE = sys.platform == "linux" and shutil.which("g++") is not None

_COMPILE = ["g++", "-std=c++17", "-fPIC", "-ffp-contract=off", f"-I{HERE}", f"-I{SOURCE_DIRECTORY}"]
_INSTRUMENT = [
    "-O1",
    "-fsanitize=thread",
    "--param=tsan-distinguish-volatile=1",
    "--param=tsan-instrument-func-entry-exit=0",
    "-fno-threadsafe-statics",
    "-fno-gnu-unique",
]
_one_launch_at_a_time = threading.Lock()


class KernelFault(RuntimeError):
    """What a GPU would punish with a wrong answer or a crash, if at all."""


@dataclass
class Settings:
    seed: int = 0
    detect_races: bool = True
    measure_traffic: bool = False


class _Request(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_char_p) for name in ("kernel", "arguments", "arrays")),
        *((name, ctypes.c_int) for name in ("num_slots", "num_arrays", "blocks", "threads")),
        *((name, ctypes.c_int) for name in ("seed", "detect_races", "measure_traffic")),
        *(
            (name, ctypes.c_longlong)
            for name in ("bytes_used", "bytes_moved", "work", "span", "block_spans")
        ),
    )

    def busy(self, multiprocessors):
        """Each running block keeps one multiprocessor busy, while there are any left."""
        return min(self.block_spans, multiprocessors * self.span)


@cache
def build(code, names):
    """The library of the named kernels. Builds are kept on disk, by all that goes into them."""
    text = '#include "cuda.h"\n' + code + "".join(f"\nINSTANTIATE({name})" for name in names)
    runtime = _built(
        ".o", (HERE / "runtime.cpp").read_text(), [*_COMPILE, "-O2", "-fno-gnu-unique", "-c"]
    )
    kernels = _built(".o", text, [*_COMPILE, *_INSTRUMENT, "-c"])
    link = ["g++", "-shared", "-Wl,-Bsymbolic,--no-undefined", str(runtime), str(kernels)]
    library = ctypes.CDLL(str(_built(".so", "", link)))
    library.simt_parameters.restype = library.simt_launch.restype = ctypes.c_char_p
    return library


def launch(library, name, blocks, threads, arguments, arrays, settings):
    """Arguments are NumPy scalars and records, of which uint64 are pointers into the `arrays`.

    Those are ranges of addresses. Returns the request, which holds the launch's counts.
    """
    passed = ["p8" if a.dtype == np.uint64 else f"{a.dtype.kind}{a.itemsize}" for a in arguments]
    declared = library.simt_parameters(name.encode()).decode().split()
    if passed != declared:
        raise KernelFault(
            f"{name} takes {declared} and was passed {passed}: a wrong width or count"
        )
    slots = b"".join(a.tobytes().ljust(8, b"\0") for a in arguments)
    settings.seed += 1
    request = _Request(
        name.encode(),
        slots,
        np.array(arrays, np.uintp).tobytes(),
        len(slots) // 8,
        len(arrays),
        blocks,
        threads,
        settings.seed,
        settings.detect_races,
        settings.measure_traffic,
    )
    with _one_launch_at_a_time:
        if fault := library.simt_launch(ctypes.byref(request)):
            raise KernelFault(f"{name}: {fault.decode()}")
    return request


def _built(suffix, source, command):
    headers = [*sorted(HERE.glob("*.h")), SOURCE_DIRECTORY / "host" / "exports.h"]
    key = "\0".join([source, *command, *(path.read_text() for path in headers)])
    target = CACHE / (hashlib.sha256(key.encode()).hexdigest()[:24] + suffix)
    if not target.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        draft = target.with_suffix(f".{os.getpid()}")
        reads = ["-xc++", "-"] if source else []
        done = subprocess.run(
            [*command, *reads, "-o", draft], input=source, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(done.stderr)
        draft.replace(target)
    return target
