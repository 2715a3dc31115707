"""Progress bars. A public call turns them on, and the long loops below it report."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_shown = ContextVar("gpuplanar_progress", default=False)


@contextmanager
def showing_progress(shown: bool) -> Iterator[None]:
    token = _shown.set(shown or _shown.get())
    try:
        yield
    finally:
        _shown.reset(token)


@contextmanager
def hiding_progress() -> Iterator[None]:
    """For the steps of a loop that has a bar of its own."""
    token = _shown.set(False)
    try:
        yield
    finally:
        _shown.reset(token)


@contextmanager
def progress_bar(total: int, title: str) -> Iterator[Callable[..., object]]:
    """Yields a function to call with the number of steps done, by default one."""
    if not _shown.get():
        yield lambda steps=1: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=title, unit="", leave=False) as bar:
        yield bar.update
