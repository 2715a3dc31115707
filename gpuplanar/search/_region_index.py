"""The tables of ``method="regions"``, kept for further sources."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of, vertices_on
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.primitives._ids import ids
from gpuplanar.search._regions import region_size, region_tables, regions_tree
from gpuplanar.search._terminals import Terminals, checked_terminals
from gpuplanar.search._tree import ShortestPathTree, covered
from gpuplanar.separators._division import Division, divided


class RegionIndex:
    """An r-division with the distances inside its regions, for shortest paths from any source.

    It holds O(n sqrt(r)) distances. :class:`PathIndex`, which applies the same idea recursively, is
    smaller and faster; this is the algorithm as published.

    Parameters
    ----------
    graph
        Any graph without negative weights.
    division
        From :func:`r_division`, of this graph or of one with the same edges.
    r, epsilon
        Otherwise, the size of a region, or the exponent in r = n^(2 epsilon), between 0 and 1/2.
        The default is ``epsilon=0.25``.
    no_through
        As for :func:`shortest_paths`.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> gp.RegionIndex(gp.generators.grid(2, 3), r=4).shortest_paths(0).distance
    array([0., 1., 2., 1., 2., 3.])
    """

    def __init__(
        self,
        graph: Graph,
        division: Division | None = None,
        *,
        r: int | None = None,
        epsilon: float | None = None,
        no_through: Any = None,
    ) -> None:
        edges = edges_of(graph)
        if sum(choice is not None for choice in (division, r, epsilon)) > 1:
            raise ValueError("give one of division, r and epsilon")
        with edges.backend.activate():
            refuse_negative_weights(edges)
            self._terminals = terminals = checked_terminals(edges, no_through)
            if division is None:
                division = checked = divided(edges, region_size(edges, r, epsilon))
            else:
                checked = _checked(edges, division)
            self._division = division
            self._tables = region_tables(terminals.split, _of_split_graph(terminals, checked))

    @property
    def division(self) -> Division:
        return self._division

    def shortest_paths(self, source: Any, *, limit: float | None = None) -> ShortestPathTree:
        """As :func:`gpuplanar.shortest_paths`."""
        edges = self._terminals.whole
        with edges.backend.activate():
            sources = vertices_on(edges, source, "source")
            return covered(
                edges,
                self._terminals.tree(regions_tree(self._tables, sources, gate.limit(limit))),
            )

    def __repr__(self) -> str:
        regions = self._tables.regions
        return (
            f"<RegionIndex: {len(regions.gate_offsets) - 1:,} regions, "
            f"{len(regions.lengths):,} distances, on {self._tables.edges.backend.name}>"
        )


def _checked(edges: EdgeList, division: Any) -> Division:
    if not isinstance(division, Division):
        raise TypeError(f"division must come from r_division, not be {type(division).__name__}")
    count = gate.count(division.num_regions, "division.num_regions")
    region = gate.integers(
        division.edge_region, "division.edge_region", 1, 0, count, "there is no such region"
    )
    region.one_for_each(edges.num_edges, "edges")
    return replace(division, edge_region=region.to(edges.backend, np.int32), num_regions=count)


def _of_split_graph(terminals: Terminals, division: Division) -> Division:
    """The free edge from a split vertex to its copy is a region of its own."""
    if terminals.vertices is None:
        return division
    backend, added = terminals.whole.backend, len(terminals.vertices)
    region = division.edge_region.take(terminals.edge[: -added - 1])
    region = backend.xp.concatenate([region, division.num_regions + ids(backend, added)])
    return replace(division, edge_region=region, num_regions=division.num_regions + added)
