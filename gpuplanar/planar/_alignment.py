"""The grid DAGs of sequence alignment."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList, MadeWhenAsked
from gpuplanar.graph._topological import TopologicalLevels, find_levels
from gpuplanar.planar._embedding import Embedding, Rotation, embedding_of
from gpuplanar.planar._st_edges import Order, STEdges, oriented
from gpuplanar.planar._st_graph import STGraph
from gpuplanar.primitives._ids import ids
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import group_by

_BYTES_TO_EMBED = 400


class AlignmentEdges(MadeWhenAsked, STEdges):
    """It keeps its weights. A sweep needs nothing else, so the rest is made when asked for."""

    shape: tuple[int, int]

    @property
    def num_edges(self) -> int:
        return len(self.weight)

    @cached_property
    def tail(self) -> Array:
        return self._listed(lambda cell: (cell[:-1, :-1], cell[:-1], cell[:, :-1]))

    @cached_property
    def head(self) -> Array:
        return self._listed(lambda cell: (cell[1:, 1:], cell[1:], cell[:, 1:]))

    @cached_property
    def coords(self) -> Array:
        with self.backend.activate():
            cell, width = ids(self.backend, self.num_vertices), self.shape[1]
            return self.backend.xp.stack([cell % width, -(cell // width)], axis=1).astype(
                np.float64
            )

    @property
    def embedding(self) -> Embedding:
        return self._embedded.embedding

    @property
    def left(self) -> Order:
        return self._embedded.left

    @property
    def right(self) -> Order:
        return self._embedded.right

    def weighed(self, weight: Array) -> EdgeList:
        return self.changed(weight=weight)

    @cached_property
    def _embedded(self) -> STEdges:
        """Counterclockwise, a cell has its three edges out, down first, and then those in."""
        backend, xp, (rows, columns) = self.backend, self.backend.xp, self.shape
        backend.require_memory(
            _BYTES_TO_EMBED * rows * columns, "embedding this grid", "only sweep it"
        )
        with backend.activate():
            around, first = xp.full((rows, columns, 6), -1, np.int32), 0
            for (i, j), leaves, enters in (((1, 1), 1, 4), ((1, 0), 0, 3), ((0, 1), 2, 5)):
                edge = first + ids(backend, (rows - i) * (columns - j)).reshape(
                    rows - i, columns - j
                )
                around[: rows - i, : columns - j, leaves] = 2 * edge
                around[i:, j:, enters], first = 2 * edge + 1, first + edge.size
            exists = around >= 0
            offsets = offsets_of(backend, exists.sum(axis=2).ravel())
            rotation = Rotation(offsets, around.take(backend.nonzero(exists.ravel())))
            outer = 2 * (first - rows * (columns - 1)) if columns > 1 else 0 if first else None
            embedding = embedding_of(backend, rotation, outer)
            return oriented(self.recast(EdgeList), embedding, self.source, self.sink)

    def _listed(self, parts: Callable[[Array], tuple[Array, ...]]) -> Array:
        with self.backend.activate():
            cell = ids(self.backend, self.num_vertices).reshape(self.shape)
            return self.backend.xp.concatenate([part.ravel() for part in parts(cell)])


@find_levels.register
def _antidiagonals(edges: AlignmentEdges) -> TopologicalLevels:
    (rows, columns), cell = edges.shape, ids(edges.backend, edges.num_vertices)
    level = cell // columns + cell % columns
    return TopologicalLevels(*group_by(edges.backend, level, rows + columns - 1))


def alignment_grid(diagonal: Any, down: Any, right: Any, *, backend: str | None = None) -> STGraph:
    """The grid DAG that aligns p items with q, from vertex 0 to the last.

    Vertex ``i * (q + 1) + j`` stands for the first i and the first j items. Edges are numbered
    diagonal, then down, then right, each kind row by row.

    Parameters
    ----------
    diagonal
        Shape (p, q): the cost from (i, j) to (i + 1, j + 1).
    down, right
        The costs to (i + 1, j) and to (i, j + 1); they broadcast to (p, q + 1) and (p + 1, q).

    Examples
    --------
    Edit distance:

    >>> import numpy as np, gpuplanar as gp
    >>> a, b = np.array(list("kitten")), np.array(list("sitting"))
    >>> float(gp.shortest_paths(gp.alignment_grid(a[:, None] != b, 1, 1), 0).distance[-1])
    3.0

    Dynamic time warping, in which a step costs the cell that it enters:

    >>> cell = abs(np.array([1, 2, 3, 5])[:, None] - np.array([1, 3, 3, 4]))
    >>> grid = gp.alignment_grid(cell[1:, 1:], cell[1:], cell[:, 1:])
    >>> float(cell[0, 0] + gp.shortest_paths(grid, 0).distance[-1])
    2.0
    """
    costs = {
        "diagonal": gate.reals(diagonal, "diagonal", ndim=2),
        "down": gate.reals(down, "down"),
        "right": gate.reals(right, "right"),
    }
    chosen, (p, q) = backend_for(backend, *costs.values()), costs["diagonal"].shape
    cells = gate.count((p + 1) * (q + 1), "the number of cells", high=gate.MAX_EDGES // 3)
    chosen.require_memory(32 * cells, f"a grid of {cells:,} cells", "align shorter sequences")
    with chosen.activate():
        weight, first = chosen.xp.empty(3 * p * q + p + q), 0
        for cost, shape in zip(costs.values(), ((p, q), (p, q + 1), (p + 1, q)), strict=True):
            part = weight[first : (first := first + math.prod(shape))]
            part.reshape(shape)[...] = _spread(chosen, cost, shape)
        weight += 0.0
    poles = {"source": 0, "sink": cells - 1}
    return STGraph(
        AlignmentEdges(
            backend=chosen,
            num_vertices=cells,
            weight=weight,
            directed=True,
            shape=(p + 1, q + 1),
            **poles,
        )
    )


def _spread(backend: Backend, cost: Argument, shape: tuple[int, int]) -> Array:
    cost.refusing(lambda values: values == -np.inf, "use inf to close an edge")
    try:
        return backend.xp.broadcast_to(cost.to(backend), shape)
    except ValueError:
        raise ValueError(
            f"{cost.name} has shape {cost.shape}, and must broadcast to {shape}"
        ) from None
