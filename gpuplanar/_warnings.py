"""The one category of our warnings."""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from types import FrameType

# Our context managers end inside contextlib.
_OURS = os.path.dirname(__file__) + os.sep, contextlib.contextmanager.__code__.co_filename


class GpuplanarWarning(UserWarning):
    """Input may not mean what it was taken to mean, or a call is far slower than it could be.

    The message names the cause, and the argument that settles it.

    >>> import warnings, gpuplanar as gp
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", gp.GpuplanarWarning)
    ...     gp.shortest_paths(gp.Graph.from_raster([[1, 1], [1, 1]]), (0, 1))
    Traceback (most recent call last):
    gpuplanar._warnings.GpuplanarWarning: source is (0, 1), which means two vertices...
    """


class SlowWarning(GpuplanarWarning, RuntimeWarning):
    pass


def warn(message: str, category: type[GpuplanarWarning] = GpuplanarWarning) -> None:
    """At the line that called the library, since Python shows a warning once for each line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_OURS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
