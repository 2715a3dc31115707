"""What the arcs of an index stand for. ``shortcuts.cu`` says how its legs are numbered."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.arguments._gate import MAX_INDEX
from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.index._rows import RowLayout
from gpuplanar.index.weighing._customize import Structure, weighed_arcs
from gpuplanar.index.weighing._needed import placed_arcs
from gpuplanar.kernels.index._fronts import Arcs
from gpuplanar.kernels.index._shortcuts import (
    Legs,
    LegsOfRows,
    find_halves,
    join_halves,
    split_loads,
)
from gpuplanar.kernels.support._views import Csr, Table
from gpuplanar.primitives._ids import ids, pack
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._segments import expand
from gpuplanar.search._terminals import Terminals

_BYTES_PER_ARC = 60


@dataclass(frozen=True)
class Shortcuts:
    """The ``head`` of an arc of ``up`` or ``down`` is a slot, and its ``edge`` is a leg."""

    backend: Backend
    rows: RowLayout
    up: Csr
    down: Csr
    row_of_down_head: Array
    legs: Legs
    legs_of_rows: LegsOfRows

    def joined(self, values: Array) -> Array:
        """The sums over every leg, of a row of values for each edge."""
        backend = self.backend
        table = Table(self.backend.xp.empty((self.legs.none + 1, values.shape[1])))
        table.entries[: self.legs.edges], table.entries[self.legs.none] = values, 0.0
        for groups in self.rows.groups_by_level():
            join_halves.in_teams(size=self.team).launch(
                backend, len(groups) - 1, groups, self.legs_of_rows, self.legs, table
            )
        return table.entries

    def split(self, leg: Array, loads: Array) -> Array:
        """The load of each edge, given those of some different legs. All are in fixed point."""
        backend, words = self.backend, self.backend.xp.zeros((self.legs.none + 1, 2), np.int64)
        words[leg] = loads
        for groups in reversed(self.rows.groups_by_level()):
            split_loads.in_teams(size=self.team).launch(
                backend, len(groups) - 1, groups, self.legs_of_rows, self.legs, words
            )
        return words[: self.legs.edges]

    @cached_property
    def hops(self) -> Array:
        """The number of edges of each leg."""
        return self.joined(self.backend.xp.ones((self.legs.edges, 1))).ravel()

    @property
    def team(self) -> int:
        return max(WARP, self.rows.tree.slots // 2)


def shortcuts_of(terminals: Terminals, structure: Structure, rows: RowLayout) -> Shortcuts:
    """It weighs the index again, as queries keep only the arcs that they need."""
    backend, blocks, edges = rows.backend, structure.blocks, terminals.whole.num_edges
    none = edges + 2 * structure.num_arcs
    what, remedy = "unpacking this index", "take paths from shortest_paths"
    if none > MAX_INDEX:
        raise MemoryError(f"{what} needs more arcs than int32 can number; {remedy}")
    backend.require_memory(_BYTES_PER_ARC * structure.num_arcs, what, remedy)
    arcs = weighed_arcs(structure, terminals.split)
    up, down = placed_arcs(backend, structure, arcs)

    block, i = expand(backend, blocks.first, rows.tree.rows)
    size = blocks.shape(block)[1]
    first_arc = blocks.first_arc.take(block) + i * size
    legs = Legs(_arcs_that_are_edges(terminals, structure, arcs, first_arc, none), edges, none)
    first_rows, num_blocks = blocks.first + blocks.offsets, len(blocks.parent)
    find_halves.in_teams(size=rows.tree.slots // 4).launch(
        backend, rows.tree.rows + len(blocks.boundary), num_blocks, first_rows, blocks, arcs, legs
    )
    bounds = (legs.up(first_arc + at).astype(np.int32).take(rows.position) for at in (i + 1, size))
    return Shortcuts(
        backend,
        rows,
        replace(up, head=rows.tree.slot.take(up.head), edge=legs.up(up.edge)),
        replace(down, head=rows.tree.slot.take(down.head), edge=legs.down(down.edge)),
        down.head,
        legs,
        LegsOfRows(*bounds),
    )


def _arcs_that_are_edges(
    terminals: Terminals, structure: Structure, arcs: Arcs, first_arc: Array, none: int
) -> Array:
    """Their halves, and no edges for all others. ``first_arc`` starts each vertex's row."""
    edges, links = terminals.split, structure.links
    backend, xp = edges.backend, edges.backend.xp
    arc_of_link = first_arc.take(expand(backend, links.offsets, len(links.head))[0]) + links.head
    leg = ids(backend, edges.num_edges) if terminals.edge is None else terminals.edge[:-1]
    offers, keys = pack(xp.where(leg < 0, none, leg), none), []
    for direction in (0, -1):
        link = structure.edge_links[direction]
        arc = xp.concatenate([arc_of_link, xp.zeros(1, np.int64)]).take(link)
        fits = (link >= 0) & (arcs.weight[direction].take(arc) == edges.weight)
        keys.append(xp.where(fits, 2 * arc - direction, -1))
    halves = by_key(
        backend, xp.concatenate(keys), xp.concatenate([offers] * 2), 2 * arcs.size, "min"
    )
    return xp.minimum(halves, none << 32 | none)
