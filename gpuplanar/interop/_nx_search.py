"""One search for NetworkX. A short one is left to NetworkX itself, on the original graph.

Ours must read every weight again first. So NetworkX searches for as long as that would take, and
only then is it stopped.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import networkx as nx
import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._graph import edges_of
from gpuplanar.interop._nx_graph import STEPS_OF_A_HOP, Converted, is_small
from gpuplanar.paths._queries import shortest_paths
from gpuplanar.primitives._ids import sorted_order
from gpuplanar.search._tree import ShortestPathTree


@dataclass(slots=True)
class Search:
    """With ``backwards`` it goes against the edges. A ``weight`` of None counts them."""

    G: Converted
    sources: Collection[Any]
    weight: Any
    cutoff: Any = None
    backwards: bool = False

    def __post_init__(self) -> None:
        if not self.sources:
            raise ValueError("sources must not be empty")
        for source in self.sources:
            if source not in self.G.original:
                raise nx.NodeNotFound(f"Node {source} not found in graph")
        limit_of(self.cutoff)
        self.G.check(self.weight)

    def lengths(self) -> dict[Any, Any]:
        if not self._goes_far():
            if self._is_by_hops():
                return dict(nx.single_source_shortest_path_length.orig_func(*self._from_one()))
            with suppress(StopIteration):
                return nx.multi_source_dijkstra_path_length.orig_func(
                    self._original(), self.sources, self.cutoff, self._weights_for_a_while()
                )
        tree, whole = self._tree()
        return lengths_by_node(self.G, to_numpy(tree.distance), whole)

    def paths(self) -> dict[Any, Any]:
        if self._is_by_hops():  # All the time goes to copying lists, whoever searches.
            return nx.single_source_shortest_path.orig_func(*self._from_one())
        return self.lengths_and_paths()[1]

    def lengths_and_paths(self) -> tuple[dict[Any, Any], dict[Any, Any]]:
        if not self._goes_far():
            with suppress(StopIteration):
                return self._by_networkx(None)
        (tree, whole), number, nodes = self._tree(), self.G.number, self.G.nodes
        lengths = lengths_by_node(self.G, to_numpy(tree.distance), whole)
        parent, paths = to_numpy(tree.parent).tolist(), dict[int, list[Any]]({-1: []})
        for node in lengths:
            # Under zero weights, a parent may come later in the order of distances.
            missing = [number[node]]
            while missing[-1] not in paths:
                missing.append(parent[missing[-1]])
            for v in reversed(missing[:-1]):
                paths[v] = [*paths[parent[v]], nodes[v]]
        return lengths, {node: paths[number[node]] for node in lengths}

    def to(self, target: Any, *, from_both_ends: bool = False) -> tuple[Any, list[Any]]:
        """The length of the path to a node, and its nodes."""
        with suppress(StopIteration):
            if from_both_ends:
                return nx.bidirectional_dijkstra.orig_func(
                    *self._from_one(), target, self._weights_for_a_while()
                )
            return self._by_networkx(target)
        return self._path_to(target)

    def length_to(self, target: Any) -> Any:
        with suppress(StopIteration):
            return nx.dijkstra_path_length.orig_func(
                *self._from_one(), target, self._weights_for_a_while()
            )
        return self._path_to(target)[0]

    def _path_to(self, target: Any) -> tuple[Any, list[Any]]:
        tree, whole = self._tree()
        path = to_numpy(tree.path_to(self.G.number[target])) if target in self.G.original else []
        if not len(path):
            raise nx.NetworkXNoPath(f"No path to {target}.")
        length = to_numpy(tree.distance)[path[-1]]
        return (int if whole else float)(length), [self.G.nodes[v] for v in path]

    def _goes_far(self) -> bool:
        if self.cutoff is not None or is_small(self.G.size):
            return False
        share = max(self.G.reach[self.G.number[source]] for source in self.sources)
        steps = share * self.G.size * (STEPS_OF_A_HOP if self._is_by_hops() else 1)
        return steps >= self.G.cost_of_a_search

    def _is_by_hops(self) -> bool:
        return self.weight is None and self.cutoff is None and len(self.sources) == 1

    def _original(self) -> Any:
        return self.G.reversed_view if self.backwards else self.G.original

    def _from_one(self) -> tuple[Any, Any]:
        return self._original(), next(iter(self.sources))

    def _by_networkx(self, target: Any) -> Any:
        return nx.multi_source_dijkstra.orig_func(
            self._original(), self.sources, target, self.cutoff, self._weights_for_a_while()
        )

    def _weights_for_a_while(self) -> Callable[[Any, Any, Any], Any]:
        """It raises StopIteration once our search would have been done."""
        key = repeat(self.weight, self.G.cost_of_a_search)
        if not self.G.is_multigraph():
            return lambda _u, _v, data: data.get(next(key), 1)

        def lightest(_u: Any, _v: Any, parallel: Any) -> Any:
            name = next(key)
            return min([data.get(name, 1) for data in parallel.values()])

        return lightest

    def _tree(self) -> tuple[ShortestPathTree, bool]:
        graph, whole = self.G.weighted(self.weight)
        sources, limit = [self.G.number[source] for source in self.sources], limit_of(self.cutoff)
        graph = graph.reversed() if self.backwards else graph
        return shortest_paths(graph, sources, limit=limit), whole


def limit_of(cutoff: Any) -> float:
    if cutoff is not None and not (
        isinstance(cutoff, int | float | np.integer) and (0 <= cutoff < 2**53 or cutoff == np.inf)
    ):
        raise NotImplementedError("a cutoff that is negative, or not a float64")
    return np.inf if cutoff is None else float(cutoff)


def lengths_by_node(G: Converted, distance: Array, whole: bool) -> dict[Any, Any]:
    """Nearest first, as NetworkX gives them."""
    reached = np.flatnonzero(distance < np.inf)
    reached = reached[sorted_order(NUMPY, distance[reached], reached)]
    lengths = distance[reached].astype(np.int64 if whole else np.float64)
    return dict(zip(edges_of(G.unweighted).labels[reached].tolist(), lengths.tolist(), strict=True))
