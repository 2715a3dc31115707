"""Counts of what a GPU pays for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Trace:
    """What ran inside a :func:`trace` block.

    Attributes
    ----------
    launches
        Launches of gpuplanar's own kernels, on any backend. Array operations are not counted.
    synchronizations
        Times that the host waited for a GPU.
    bytes_transferred
        Bytes copied to or from a GPU.
    """

    launches: int = 0
    synchronizations: int = 0
    bytes_transferred: int = 0


_open_traces: ContextVar[tuple[Trace, ...]] = ContextVar("gpuplanar_traces", default=())


@contextmanager
def trace() -> Iterator[Trace]:
    """Count the launches, waits and transfers of this thread. Blocks may nest.

    >>> import gpuplanar as gp
    >>> with gp.trace() as t:
    ...     total = gp.primitives.scan([1.0, 2.0, 3.0])
    >>> t.launches
    1
    """
    counts = Trace()
    token = _open_traces.set((*_open_traces.get(), counts))
    try:
        yield counts
    finally:
        _open_traces.reset(token)


def record(*, launches: int = 0, synchronizations: int = 0, bytes_transferred: int = 0) -> None:
    for counts in _open_traces.get():
        counts.launches += launches
        counts.synchronizations += synchronizations
        counts.bytes_transferred += bytes_transferred
