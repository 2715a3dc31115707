"""What a PathIndex covers, and the steps that make it: order, structure and weights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar._progress import progress_bar
from gpuplanar.arguments._gate import MAX_INDEX
from gpuplanar.backend._base import Backend
from gpuplanar.backend._choice import host_for
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.graph.surfaces._thickness import thickness
from gpuplanar.index._arithmetic import weighed
from gpuplanar.index._elimination import EliminationTree, blocks_of
from gpuplanar.index._file import StoredIndex
from gpuplanar.index._hierarchy import Hierarchy
from gpuplanar.index._order import tree_in, tree_in_order
from gpuplanar.index._rows import RowLayout, rows_of
from gpuplanar.index._scales import Scales
from gpuplanar.index.weighing._customize import Structure
from gpuplanar.index.weighing._schedule import schedule_for
from gpuplanar.kernels.support._views import Csr
from gpuplanar.primitives._ids import inverse_permutation, mask_of
from gpuplanar.search._terminals import Terminals, split_at, split_at_given

# The peak for each arc of the eliminated graph and each direction, while it is weighed.
_BYTES_PER_ARC = 20


class NoSmallSeparatorsError(MemoryError):
    """An index of this graph would take more memory or time than it may."""


@dataclass(frozen=True)
class Prepared:
    terminals: Terminals
    structure: Structure
    hierarchy: Hierarchy
    precision: str

    @cached_property
    def in_double_precision(self) -> Hierarchy:
        """For trees, whose arcs are told by comparing distances."""
        if self.hierarchy.up.dtype != np.float32:
            return self.hierarchy
        return weighed(self.structure, self.hierarchy.rows, self.terminals.split, "double")

    @cached_property
    def scales(self) -> Scales:
        return Scales(self.terminals, self.structure, self.hierarchy)


def prepare(
    terminals: Terminals,
    order: str = "auto",
    max_triangles: float = np.inf,
    precision: str = "double",
) -> Prepared:
    """Raises NoSmallSeparatorsError if weighing it would take more steps than given."""
    with progress_bar(3, "preparing") as advance:
        tree = tree_in_order(order, terminals)
        advance()
        structure, rows = _structure(terminals, tree, max_triangles)
        del tree
        advance()
        prepared = _weighed(terminals, structure, rows, precision)
        advance()
    return prepared


def with_new_weights(index: Prepared, edges: EdgeList, precision: str) -> Prepared:
    terminals = split_at(edges, index.terminals.vertices)
    return _weighed(terminals, index.structure, index.hierarchy.rows, precision)


def stored(index: Prepared) -> StoredIndex:
    terminals, backend = index.terminals, index.hierarchy.backend
    return StoredIndex(
        terminals.whole.recast(EdgeList, polygons=None).moved_to(NUMPY),
        None if terminals.vertices is None else backend.to_host(terminals.vertices),
        backend.to_host(index.structure.vertex),
        index.precision,
    )


def restored(index: StoredIndex, backend: Backend) -> Prepared:
    refuse_negative_weights(index.edges)
    no_through = () if index.no_through is None else index.no_through
    terminals = split_at_given(index.edges.moved_to(backend), no_through)
    order, n = index.order, terminals.split.num_vertices
    if len(order) != n or not (
        ((order >= 0) & (order < n)).all() and mask_of(NUMPY, order, n).all()
    ):
        raise ValueError("its order is no permutation of the vertices")
    structure = _structure(terminals, tree_in(index.order, terminals), np.inf)
    return _weighed(terminals, *structure, index.precision)


def _structure(
    terminals: Terminals, tree: EliminationTree, max_triangles: float
) -> tuple[Structure, RowLayout]:
    edges = terminals.split
    backend, host = edges.backend, host_for(edges.backend)
    _refuse_large_separators(terminals, tree, max_triangles)
    blocks, links = blocks_of(host, tree)
    rows = rows_of(host, tree)
    edge_links = [links.of_edge]
    if edges.directed:
        edge_links = [np.where(way, links.of_edge, -1) for way in (tree.ascends, ~tree.ascends)]
    structure = Structure(
        move_fields(blocks, NUMPY, backend),
        int(blocks.first_arc[-1]),
        schedule_for(backend, blocks),
        Csr(backend.asarray(links.offsets), backend.asarray(links.column)),
        list(map(backend.asarray, edge_links)),
        backend.asarray(tree.vertex),
        backend.asarray(inverse_permutation(host, rows.position)),
    )
    return structure, move_fields(rows, NUMPY, backend)


def _refuse_large_separators(
    terminals: Terminals, tree: EliminationTree, max_triangles: float
) -> None:
    backend, directions = terminals.split.backend, 1 + terminals.split.directed
    # Grids and triangulations take about 10 n^1.5 steps; some seconds are always allowed.
    usual = terminals.whole.num_vertices**1.5 * thickness(terminals.whole) ** 3
    max_triangles = min(max_triangles, max(2e10, 500 * usual))
    each = _BYTES_PER_ARC * directions
    max_arcs = min(MAX_INDEX, backend.room_for(each * int(tree.arcs)) // each)
    if tree.arcs > max_arcs:
        excess = f"{max_arcs:,} arcs, more than fit in memory"
    elif tree.triangles > max_triangles:
        excess = f"{max_triangles:.1e} steps to prepare"
    else:
        return
    raise NoSmallSeparatorsError(
        f"an index of this graph needs over {excess}, as its separators are too large; "
        "try order='metis' if you named another, or use distance_matrix(graph, method='dijkstra')"
    )


def _weighed(
    terminals: Terminals, structure: Structure, rows: RowLayout, precision: str
) -> Prepared:
    hierarchy = weighed(structure, rows, terminals.split, precision)
    return Prepared(terminals, structure, hierarchy, precision)
