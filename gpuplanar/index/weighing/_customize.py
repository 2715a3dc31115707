"""Giving the arcs of an eliminated graph their weights: Dibbelt, Strasser and Wagner's perfect
customization.

Going up the elimination tree, each block is eliminated in a dense front by tropical products, which
gives every arc the shortest path through lower vertices. Going down again gives true distances, and
those show the arcs that no shortest path needs. On a planar graph that is O(n sqrt(n)) work and
O(sqrt(n) log n + n / 256) span. It is all that new weights cost.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.index.weighing._schedule import Schedule
from gpuplanar.kernels.index import _eliminate, _prune
from gpuplanar.kernels.index._eliminate import Lengths
from gpuplanar.kernels.index._fronts import Arcs, Blocks, Fronts
from gpuplanar.kernels.support._lengths import WHOLE, as_lengths
from gpuplanar.kernels.support._views import Csr
from gpuplanar.primitives._reduce import by_key

MANY_ARCS = 1 << 24
"""With more, the peak of memory matters more than a little time."""

_HANDS_PER_TEAM = 32


@dataclass(frozen=True)
class Structure:
    """All that weighing needs besides the weights. Vertices are positions in the postorder.

    A link is a pair of vertices that edges join: ``links`` has each vertex's, as columns of its
    front. ``edge_links`` has each edge's link or -1, for each direction or for both at once.
    """

    blocks: Blocks
    num_arcs: int
    schedule: Schedule
    links: Csr
    edge_links: list[Array]
    vertex: Array
    row: Array


def weighed_arcs(structure: Structure, edges: EdgeList, dtype: Any = np.float64) -> Arcs:
    backend, lengths = edges.backend, _lengths(structure, edges, dtype)
    shape = len(lengths.length), structure.num_arcs
    if math.prod(shape) > MANY_ARCS:
        backend.release_freed_memory()
    arcs = Arcs(backend.xp.empty(shape, dtype), backend.xp.empty(shape, bool))
    weighing = _Weighing(backend, structure, arcs)
    weighing.eliminate(lengths)
    del lengths
    weighing.prune(_lightest_edges(structure, edges, dtype))
    return arcs


def _lengths(structure: Structure, edges: EdgeList, dtype: Any) -> Lengths:
    backend, links = edges.backend, structure.links
    planes = [
        by_key(backend, at, edges.weight, len(links.head), "min") for at in structure.edge_links
    ]
    is_symmetric = len(planes) == 1 or backend.item((planes[0] == planes[1]).all())
    length = planes[0][None] if is_symmetric else backend.xp.stack(planes)
    return Lengths(links.offsets, links.head, as_lengths(backend.xp, length, dtype))


def _lightest_edges(structure: Structure, edges: EdgeList, dtype: Any) -> Array:
    """At each vertex, of the edges so light that they could add nothing to a path; or None."""
    backend, xp, n = edges.backend, edges.backend.xp, edges.num_vertices
    with np.errstate(over="ignore"):
        unnoticed = 0.0 if dtype == WHOLE else 2 * edges.weight.sum() * float(np.finfo(dtype).eps)
    if not len(light := backend.nonzero(edges.weight <= unnoticed)):
        return None
    ends = xp.concatenate([edges.tail.take(light), edges.head.take(light)])
    lightest = by_key(backend, ends, xp.concatenate([edges.weight.take(light)] * 2), n, "min")
    return as_lengths(xp, lightest.take(structure.vertex), dtype)


class _Weighing:
    """The two passes over the fronts."""

    def __init__(self, backend: Backend, structure: Structure, arcs: Arcs) -> None:
        self._backend, self._schedule = backend, (schedule := structure.schedule)
        self._hands = min(schedule.subtrees.size, _HANDS_PER_TEAM * backend.parallel_teams)
        wanted = min(self._hands, backend.parallel_teams)
        self._teams = backend.batch_size(wanted, 8 * arcs.directions * schedule.team_step)
        size = arcs.directions * (schedule.shared + self._teams * schedule.team_step)
        fronts = Fronts(
            backend.xp.empty(size, arcs.weight.dtype), schedule.place, schedule.team_step
        )
        self._views = structure.blocks, fronts, arcs

    def eliminate(self, lengths: Lengths) -> None:
        backend, subtrees, views = self._backend, self._schedule.subtrees, self._views
        kernel = _eliminate.eliminate_subtrees.in_teams(at_most=self._teams)
        kernel.launch(backend, self._hands, subtrees, lengths, *views)
        for tiles, tasks in self._schedule.upward:
            _eliminate.eliminate_tiles.launch(backend, len(tiles), tiles, tasks, lengths, *views)

    def prune(self, lightest: Array) -> None:
        backend, subtrees, views = self._backend, self._schedule.subtrees, self._views
        for tiles in self._schedule.downward:
            _prune.prune_tiles.launch(backend, len(tiles), tiles, lightest, *views)
        kernel = _prune.prune_subtrees.in_teams(at_most=self._teams)
        kernel.launch(backend, self._hands, subtrees, lightest, *views)
