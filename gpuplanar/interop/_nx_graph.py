"""A NetworkX graph as our backend holds it."""

from __future__ import annotations

import math
import operator
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components

from gpuplanar._cached import cached_property
from gpuplanar.backend._base import Array
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.graph._weights import first_negative_edge

NETWORKX_VERSION = tuple(int(part) for part in nx.__version__.split(".")[:2] if part.isdecimal())

# In the steps of NetworkX's searches, which take one for each arc: what any call of ours costs, and
# what it costs for each arc to read the weights again and search.
_FIXED_COST = 3000
_COST_OF_AN_ARC = 1 / 5
# What NetworkX spends on an arc when it only counts hops.
STEPS_OF_A_HOP = 1 / 4


def is_small(steps: float) -> bool:
    """Whether NetworkX would be done before our arrays were set up."""
    return steps < _FIXED_COST


class Converted:
    """A NetworkX graph, and our graphs of it for the weights that have been asked for."""

    __networkx_backend__ = "gpuplanar"

    def __init__(self, original: Any) -> None:
        self.original, self.nodes = original, list(original)
        self.number = {node: position for position, node in enumerate(original)}
        self._attributes = [data for *_, data in original.edges(data=True)]
        self._weighted: dict[Any, tuple[list[Any], Graph, bool]] = {}
        self._accepted: set[Any] = set()
        self.size = len(self.nodes) + len(self._attributes) * (1 if self.is_directed() else 2)
        self.cost_of_a_search = int(_FIXED_COST + _COST_OF_AN_ARC * self.size)

    def is_directed(self) -> bool:
        return self.original.is_directed()

    def is_multigraph(self) -> bool:
        return self.original.is_multigraph()

    @cached_property
    def unweighted(self) -> Graph:
        return Graph.from_networkx(self.original, weight=None)

    @cached_property
    def reversed_view(self) -> Any:
        return self.original.reverse(copy=False) if self.is_directed() else self.original

    @cached_property
    def reach(self) -> Array:
        """The share of all vertices that each surely reaches, and is reached from."""
        component = connected_components(self.unweighted.to_scipy(), connection="strong")[1]
        return np.bincount(component)[component] / len(component)

    def check(self, weight: Any, default: Any = 1, *, allow_negative: bool = False) -> None:
        """Decline what ``weighted`` would, but read the weights only the first time."""
        if (key := (weight, default, allow_negative)) not in self._accepted:
            self.weighted(weight, default, allow_negative=allow_negative)
            self._accepted.add(key)

    def weighted(
        self, weight: Any, default: Any = 1, *, allow_negative: bool = False
    ) -> tuple[Graph, bool]:
        """The graph, and whether its weights are all integers."""
        if callable(weight):
            raise NotImplementedError("weights that a function gives")
        if weight is None and default == 1:
            return self.unweighted, True
        # NetworkX drops a conversion when edges come or go, but not when a weight is edited.
        values = [data.get(weight, default) for data in self._attributes]
        known = self._weighted.get((weight, default))
        if known is None or not all(map(operator.is_, values, known[0])):
            earlier = known[1] if known else self.unweighted
            known = self._weighted[weight, default] = values, *_reweighted(earlier, values)
        _, graph, whole = known
        with edges_of(graph).backend.activate():
            if not allow_negative and first_negative_edge(edges_of(graph)) is not None:
                raise NotImplementedError("negative weights")
        return graph, whole


def _reweighted(graph: Graph, values: list[Any]) -> tuple[Graph, bool]:
    if not all(isinstance(value, int | float | np.integer) for value in values):
        raise NotImplementedError("weights other than int and float")
    whole = [abs(int(value)) for value in values if not isinstance(value, float)]
    if sum(whole) >= 2**53 or not all(map(math.isfinite, values)):
        raise NotImplementedError("weights that are not finite, or whose sums float64 cannot hold")
    return graph.with_weights(values), len(whole) == len(values)
