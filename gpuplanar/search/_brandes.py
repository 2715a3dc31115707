"""Brandes' "A Faster Algorithm for Betweenness Centrality", from rows of distances.

The distances show which arcs lie on shortest paths. Going out along those, a team counts the paths
to each vertex; coming back, it shares each vertex's dependency among them. A source takes O(n log
n) work with its distances, and O(D + log n + n / 256) span for paths of at most D edges.
"""

from __future__ import annotations

import math

import numpy as np

from gpuplanar._warnings import warn
from gpuplanar.backend._base import Array
from gpuplanar.graph._adjacency import adjacency, reverse_of
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels.search._brandes import Junctions, brandes
from gpuplanar.kernels.support._fixed import Tally
from gpuplanar.kernels.support._stints import is_long, stints
from gpuplanar.kernels.support._views import Table
from gpuplanar.primitives._ids import inverse_permutation, pack, run_starts, unpack
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._segments import expand
from gpuplanar.search._terminals import Terminals

_MOST_DECIMALS = 9
# A weight that becomes fewer units than this, and not exactly, has lost too many digits.
_FEWEST_UNITS = 1000
_SPAN_OF_A_STEP = 50


def in_whole_units(edges: EdgeList) -> EdgeList:
    """Positive integers in proportion to the weights, whose sums are exact. So ties are, too."""
    backend, xp, is_open = edges.backend, edges.backend.xp, edges.weight < np.inf
    weight = xp.where(is_open, edges.weight, 0.0)
    if edges.num_edges and (heaviest := backend.item(weight.max())):
        weight = _without_decimals(edges, weight)
        # In two steps, or the sum could overflow.
        weight = weight * 2.0 ** min(-math.frexp(heaviest)[1], 900)
        weight = weight * 2.0 ** -math.frexp(backend.item(weight.sum()))[1]
    exact = weight * 2.0**52
    units = xp.maximum(xp.floor(exact + 0.5), 1)
    if lost := backend.item(
        ((units < _FEWEST_UNITS) & (units != exact) & (edges.weight > 0) & is_open).sum()
    ):
        warn(
            f"{lost:,} weights are too small beside the sum of all to be compared to three digits; "
            "close edges with inf, not with a huge weight, or round the tiny ones to 0"
        )
    return edges.recast(EdgeList, weight=xp.where(is_open, units, np.inf))


def _without_decimals(edges: EdgeList, weight: Array) -> Array:
    """Times the least power of ten that makes all whole, so that 0.1 + 0.2 ties with 0.3."""
    with np.errstate(over="ignore"):
        total = edges.backend.item(weight.sum())
    for decimals in range(_MOST_DECIMALS + 1):
        if total * 10**decimals >= 2**52:
            break
        scaled = weight * 10.0**decimals
        whole = edges.backend.xp.floor(scaled + 0.5)
        if edges.backend.item((abs(scaled - whole) <= whole * 2.0**-50).all()):
            return whole
    return weight


class Dependencies:
    """Sums, over sources, the shares of their shortest paths that take each arc.

    Weights must be in whole units. Parallel edges make one arc, which the lightest share evenly.
    The vertices are kept in the given ``order``, which should have neighbours close together.
    """

    def __init__(self, terminals: Terminals, sources: int, order: Array) -> None:
        edges, backend, xp = terminals.split, terminals.split.backend, terminals.split.backend.xp
        n, arcs = edges.num_vertices, adjacency(edges)
        self._place = inverse_permutation(backend, order)
        tail, head = map(
            self._place.take, (expand(backend, arcs.offsets, len(arcs.head))[0], arcs.head)
        )
        # The free edges of terminals have no weight, and no path that counts takes one.
        usable = backend.nonzero((arcs.weight > 0) & (arcs.weight < np.inf) & (tail != head))
        pairs = pack(head, tail).take(usable)
        by_ends = xp.argsort(pairs, kind="stable")
        usable, pairs = usable.take(by_ends), pairs.take(by_ends)
        starts, weight = run_starts(backend, pairs), arcs.weight.take(usable)
        ends, arc = unpack(pairs.take(backend.nonzero(starts)))[::-1], starts.cumsum() - 1
        self._simple = EdgeList(
            backend, n, *ends, by_key(backend, arc, weight, len(ends[0]), "min"), True
        )
        lightest = backend.nonzero(weight == self._simple.weight.take(arc))
        self._arc, self._edge = arc.take(lightest), arcs.edge.take(usable.take(lightest))
        if terminals.edge is not None:
            self._edge = terminals.edge.take(self._edge)
        self._whole, size = terminals.whole, self._simple.num_edges + n
        each = 56 * n + (0 if backend.has_fast_atomics else 16 * size)  # A team's own tally.
        self._teams = backend.batch_size(min(sources, backend.parallel_teams), each)
        self._tally = Tally.zeros(
            backend, size, self._teams, bound=sources * n, terms=sources * size
        )
        self._junctions = self._room_for(0)

    def add(self, distance: Array) -> None:
        """``distance`` has a row for each source, to all vertices in their order."""
        edges, backend = self._simple, self._simple.backend
        most_steps, batch = 10 * edges.num_vertices, len(distance)
        if not backend.has_fast_threads:  # A host's launch returns to Python between its items.
            batch = min(batch, self._teams * backend.items_per_team(_SPAN_OF_A_STEP * most_steps))
        slots = batch if is_long(backend, most_steps) else self._teams
        if slots > len(self._junctions.words):
            self._junctions = self._room_for(slots)
        # A level of a road network or a mesh has about so many vertices.
        kernel = brandes.in_teams(size=2 * math.isqrt(edges.num_vertices), at_most=self._teams)
        views = adjacency(reverse_of(edges)), self._junctions, self._tally
        for first in range(0, len(distance), batch):
            rows = distance[first : first + batch]
            for stint in stints(backend, len(rows), most_steps):
                kernel.launch(backend, len(rows), Table(rows), *views, stint)

    def totals(self) -> tuple[Array, Array]:
        """Of each vertex and edge. An undirected path is found from both ends, so counts half."""
        edges, whole, backend, tally = self._simple, self._whole, self._whole.backend, self._tally
        words, m, share = tally.sums(), edges.num_edges, 1.0 if whole.directed else 0.5
        leaving = [by_key(backend, edges.tail, words[:m, at], edges.num_vertices) for at in (0, 1)]
        passing = (backend.xp.stack(leaving, axis=1) - words[m:])[self._place[: whole.num_vertices]]
        of_edge = [
            by_key(backend, self._edge, words[:, at][self._arc], whole.num_edges) for at in (0, 1)
        ]
        parallels = backend.xp.ones(whole.num_edges)
        parallels[self._edge] = count_by_key(backend, self._arc, m).take(self._arc)
        return (
            share * tally.as_floats(passing),
            share * tally.as_floats(backend.xp.stack(of_edge, axis=1)) / parallels,
        )

    def _room_for(self, slots: int) -> Junctions:
        xp, n = self._simple.backend.xp, self._simple.num_vertices
        return Junctions(
            xp.zeros((slots, n, 4), np.int64), xp.zeros((slots, 6, n + 2), np.int32), n
        )
