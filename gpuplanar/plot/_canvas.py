"""Drawing many marks quickly."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array

FAINT = "#b8bec6"
BLUE = "#2f6db5"
ORANGE = "#e69f00"
RED = "#c8102e"
# Agg refuses a path that covers too many cells, so a long one is drawn in parts.
_SEGMENTS_PER_PATH = 5000


def axes_for(ax: Any, *, is_map: bool = True) -> Any:
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError(
                "pictures need Matplotlib; install gpuplanar with its plot extra"
            ) from error
        ax = pyplot.subplots(layout="constrained")[1]
    if is_map:
        ax.set_aspect("equal")
        ax.set_axis_off()
    return ax


def line_width(count: int) -> float:
    return float(np.clip(45 / math.sqrt(count + 1), 0.15, 1.4))


def dot_area(count: int) -> float:
    return float(np.clip(20_000 / (count + 1), 0.6, 30))


def draw_segments(
    ax: Any, starts: Array, ends: Array, color: Any, width: float, zorder: float = 1
) -> None:
    """As a few broken lines, which is far faster than an artist or a path for each."""
    from matplotlib.collections import LineCollection

    broken = np.stack([starts, ends, np.full(np.shape(starts), np.nan)], axis=1)
    parts = [
        broken[at : at + _SEGMENTS_PER_PATH].reshape(-1, 2)
        for at in range(0, len(broken), _SEGMENTS_PER_PATH)
    ]
    if parts:
        ax.add_collection(
            LineCollection(parts, colors=[color], linewidths=width, zorder=zorder), autolim=False
        )
        ax.update_datalim(np.concatenate([starts, ends]))
        ax.autoscale_view()


def palette(groups: Array) -> Array:
    """A colour for each group, such that those with close numbers differ."""
    from matplotlib import colormaps

    return colormaps["tab20"](groups * 7 % 20)


def values_for(value: Any, name: str, length: int, of_what: str) -> Array:
    return gate.numbers(value, name, ndim=1).one_for_each(length, of_what).to_host()
