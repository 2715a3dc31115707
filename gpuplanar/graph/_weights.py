"""What the methods need to know of a graph's weights."""

from __future__ import annotations

import numpy as np

from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import Derived, EdgeList
from gpuplanar.graph._raster import RasterEdges

_SAMPLE = 4096


@Derived
def first_negative_edge(edges: EdgeList) -> int | None:
    if isinstance(edges, RasterEdges):
        return None
    found = first_set(edges.backend, edges.weight < 0)
    return None if found is None else found[0]


@Derived
def has_whole_weights(edges: EdgeList) -> bool:
    return edges.backend.item((edges.backend.xp.floor(edges.weight) == edges.weight).all())


def typical_weight(edges: EdgeList) -> float:
    """A median of those that are positive and finite, since a few huge ones would swamp a mean."""
    return _quantile(edges, 0.5)


def light_weight(edges: EdgeList) -> float:
    """Nearer than the median to what a shortest path takes, where it has a choice."""
    return _quantile(edges, 0.1)


def _quantile(edges: EdgeList, share: float) -> float:
    sample = _sorted_sample(edges)
    return float(sample[int(share * len(sample))]) if len(sample) else np.inf


@Derived
def _sorted_sample(edges: EdgeList) -> Array:
    sample = edges.backend.to_host(edges.some_weights(_SAMPLE))
    return np.sort(sample[(sample > 0) & (sample < np.inf)])


def refuse_negative_weights(edges: EdgeList) -> None:
    if (edge := first_negative_edge(edges)) is not None:
        raise ValueError(
            f"weight[{edge}] is {edges.backend.item(edges.weight[edge])}; this method is wrong "
            "with negative weights, so make them 0 or more, or inf to close those edges, "
            "or in an acyclic graph use method='sweep'"
        )
