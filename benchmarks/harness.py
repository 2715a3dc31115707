"""Timing, and the figures that timings become."""

from __future__ import annotations

import multiprocessing
import operator
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any
from unittest import mock

import numpy as np

import gpuplanar as gp

BACKEND = gp.available_backends()[0]


@dataclass(frozen=True)
class Figure:
    """One measurement. It has a target if `at_least` or `at_most` is given."""

    work: str
    input: str
    value: float
    unit: str
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None
    ours: Timing | None = None

    @property
    def number(self) -> str:
        return f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"

    def __str__(self) -> str:
        target = ""
        for bound, sign, holds in (
            (self.at_least, "≥", operator.ge),
            (self.at_most, "≤", operator.le),
        ):
            if bound is not None:
                target = f"target {sign} {bound:g}" + (
                    "" if holds(self.value, bound) else " MISSED"
                )
        cells = self.work, self.input, f"{self.number} {self.unit}", target, self.detail
        return " | ".join(filter(None, cells))


@dataclass(frozen=True)
class Timing:
    seconds: float
    result: Any

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s" if self.seconds >= 1 else f"{self.seconds * 1e3:.3g} ms"


def best_of(work: Callable[[], Any], runs: int = 3) -> Timing:
    """The best time after a warm-up. Allocating the result is timed, and freeing it is not."""
    times = []
    for _ in range(1 + runs):
        result = None
        start = time.perf_counter()
        result = work()
        if BACKEND == "cuda":
            sys.modules["cupy"].cuda.get_current_stream().synchronize()
        times.append(time.perf_counter() - start)
    return Timing(min(times[1:]), result)


def by_turns(ours: Callable[[], Any], theirs: Callable[[], Any]) -> tuple[Timing, Timing]:
    """For short work: taking turns spreads a shared machine's slow spells over both sides."""
    turns = [(best_of(ours, runs=1), best_of(theirs, runs=1)) for _ in range(5)]
    one, other = (min(side, key=lambda timing: timing.seconds) for side in zip(*turns, strict=True))
    return one, other


def speedup(
    work: str, input: str, ours: Timing, theirs: Timing, rival: str, **target: float
) -> Figure:
    return Figure(
        work,
        input,
        theirs.seconds / ours.seconds,
        f"x the speed of {rival}",
        f"{ours} against {theirs}",
        **target,
        ours=ours,
    )


def cost(
    work: str, input: str, ours: Timing, unit: Timing, name: str = "SciPy runs", **target: float
) -> Figure:
    return Figure(
        work,
        input,
        ours.seconds / unit.seconds,
        name,
        f"{ours} against {unit}",
        **target,
        ours=ours,
    )


def assert_same(ours: Any, theirs: Any) -> None:
    np.testing.assert_allclose(gp.to_numpy(ours), theirs, rtol=1e-12, atol=0)


def on_backend(array: np.ndarray) -> Any:
    """Inputs are copied to a GPU before the clock starts."""
    return sys.modules["cupy"].asarray(array) if BACKEND == "cuda" else array


def peak_gigabytes(work: Callable[..., int], *arguments: Any) -> float:
    """The peak resident size of a new process that does `work`, less the bytes that it returns."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_peak_of, work, *arguments).result() / 1e9


def _peak_of(work: Callable[..., int], *arguments: Any) -> int:
    # METIS must count, and a child's peak would be reported as at least its parent's size.
    with mock.patch("gpuplanar.separators._dissection._WORTH_A_PROCESS", np.inf):
        excluded = work(*arguments)
    return peak_bytes() - excluded


def peak_bytes() -> int:
    """The greatest resident size of this process so far."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def launches(work: Callable[[], Any]) -> int:
    with gp.trace() as counted:
        work()
    return counted.launches


def allocated(work: Callable[[], Any]) -> int:
    """The most bytes of host arrays that `work` holds at once. Kernels allocate nothing."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
