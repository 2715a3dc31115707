"""Pictures of points."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.chains._ranks import checked_points
from gpuplanar.plot._canvas import FAINT, RED, axes_for, dot_area, values_for


def layers(points: Any, layer: Any, *, ax: Any = None) -> Any:
    """The points, coloured by their layer from ``maximal_layers``, with the front in red."""
    (x, y), ax = _coordinates(points), axes_for(ax, is_map=False)
    layer = values_for(layer, "layer", len(x), "points")
    dots = ax.scatter(x, y, c=layer, s=dot_area(len(x)), cmap="viridis_r", linewidths=0)
    front = np.flatnonzero(layer == 0)
    front = front[np.argsort(x[front])]
    ax.plot(x[front], y[front], "o-", color=RED, markersize=3, linewidth=1)
    ax.figure.colorbar(dots, ax=ax, label="layer", shrink=0.8)
    return ax


def chain(points: Any, chain: Any, *, ax: Any = None) -> Any:
    """The points in grey, and a chain of them, as ``chain_to`` gives it, in red."""
    (x, y), ax = _coordinates(points), axes_for(ax, is_map=False)
    chain = gate.vertex_list(chain, "chain", len(x)).to_host()
    ax.scatter(x, y, color=FAINT, s=dot_area(len(x)), linewidths=0)
    ax.plot(x[chain], y[chain], "o-", color=RED, markersize=3, linewidth=1)
    return ax


def _coordinates(points: Any) -> tuple[Array, Array]:
    given = gate.numbers(points, "points")
    # Rounded first, since a picture needs the values and not their exact order.
    _, x, y, _ = checked_points(given.to_host().astype(np.float64), None, "numpy")
    return x, y
