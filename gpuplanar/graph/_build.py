"""Edge lists from the arrays of a caller."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import backend_for
from gpuplanar.graph._edge_list import EdgeList


def from_edges(
    tail: Any,
    head: Any,
    weight: Any,
    num_vertices: int | None,
    directed: bool,
    coords: Any,
    backend: str | None,
) -> EdgeList:
    if coords is not None:
        coords = gate.coordinates(coords, "coords")
        num_vertices = len(coords) if num_vertices is None else num_vertices
    tail, head, bound = gate.edge_ends(tail, head, num_vertices)
    if coords is not None:
        coords.one_for_each(bound, "vertices")
    if weight is not None:
        weight = gate.weights(weight, len(tail))
    chosen = backend_for(backend, tail, head, weight, coords)
    # The graph itself holds nothing for a vertex, but every call on it would.
    chosen.require_memory(32 * bound, f"a graph of {bound:,} vertices", "number them without gaps")
    with chosen.activate():
        return EdgeList(
            chosen,
            bound,
            tail.copied_to(chosen, np.int32),
            head.copied_to(chosen, np.int32),
            chosen.xp.ones(len(tail)) if weight is None else weight.to(chosen),
            bool(directed),
            None if coords is None else coords.copied_to(chosen, np.float64),
        )
