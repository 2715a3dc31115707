"""Filling a large result a batch of rows at a time."""

from __future__ import annotations

from collections.abc import Callable

from gpuplanar._progress import progress_bar
from gpuplanar.backend._base import Array, Backend


def fill_by_rows(
    backend: Backend, out: Array, batch: int, fill: Callable[[slice, Array], None]
) -> None:
    """Have ``fill(rows, block)`` compute ``out`` a batch of rows at a time.

    The block is ``out`` itself where a kernel can write to that, and otherwise a buffer.
    """
    rows, columns = out.shape
    direct = is_kernel_output(backend, out)
    buffer: Array = (
        None
        if direct
        else backend.xp.empty((min(batch, rows), columns), out.dtype.newbyteorder("="))
    )
    with progress_bar(rows, "distances") as advance:
        for first in range(0, rows, batch):
            these = slice(first, min(first + batch, rows))
            block = backend.about_to_fill(out[these]) if direct else buffer[: these.stop - first]
            fill(these, block)
            if not direct:
                out[these] = block if backend.holds(out) else backend.to_host(block)
            advance(len(block))


def is_kernel_output(backend: Backend, out: Array) -> bool:
    flags = out.flags
    return (
        backend.holds(out)
        and flags.c_contiguous
        and getattr(flags, "aligned", True)
        and out.dtype.isnative
    )
