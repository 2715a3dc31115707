"""Compare every primitive and algorithm with the numpy backend, and print a report.

examples:
  gpuplanar check                  # the GPU if there is one, else the CPU
  gpuplanar check --backend cuda   # paste the output into a bug report if it fails
"""

from __future__ import annotations

import argparse
import platform
import time
import traceback
from collections.abc import Iterator
from importlib.metadata import version

import numpy as np

from gpuplanar._version import __version__
from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Backend, BackendUnavailableError
from gpuplanar.backend._choice import named
from gpuplanar.backend._cuda import UnusableGpuError
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._check_cases import CASES, Case, Inputs


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--size", type=int, default=60, help="the side of the test grids (default: 60)"
    )


def run(options: argparse.Namespace) -> int:
    size = gate.count(options.size, "--size", 4, 1000)
    print(*_environment(), sep="\n")
    backend = _backend_to_check(options.backend)
    print(f"\nChecking {backend.name} against numpy, size {size}. Times include compiling.")
    failures = 0
    for name, case in CASES.items():
        start = time.perf_counter()
        fault = _compare(case, backend, size)
        verdict = "FAILED" if fault else "ok"
        print(
            f"{verdict:<8}{name:<32}{time.perf_counter() - start:6.2f} s{fault}",
            flush=True,
        )
        failures += bool(fault)
    print(f"\n{len(CASES) - failures} of {len(CASES)} agree.")
    return int(failures > 0)


def _backend_to_check(name: str | None) -> Backend:
    """A GPU that cannot be used is a failure, and no reason to check something else."""
    if name in (None, "auto"):
        try:
            return named("cuda")
        except UnusableGpuError:
            raise
        except BackendUnavailableError:
            pass
    return named(name or "auto")


def _environment() -> Iterator[str]:
    yield f"gpuplanar {__version__}, Python {platform.python_version()}, {platform.platform()}"
    yield ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pymetis"))
    for name in ("cuda", "cpu"):
        try:
            yield f"{name}: {named(name).describe()}"
        except BackendUnavailableError as error:
            yield f"{name}: unavailable: {error}"


def _compare(case: Case, backend: Backend, size: int) -> str:
    """What differs, on lines of its own; empty if nothing does."""
    try:
        actual = case(Inputs(size, backend.asarray, backend.name))
        expected = case(Inputs(size, np.asarray, "numpy"))
        for position, (ours, reference) in enumerate(zip(actual, expected, strict=True)):
            np.testing.assert_array_equal(
                to_numpy(ours), reference, f"result {position}", strict=True
            )
    except Exception:  # The report is wanted most when something unforeseen happens.
        return "\n" + traceback.format_exc()
    return ""
