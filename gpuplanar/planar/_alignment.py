"""The grid DAGs of sequence alignment."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument, backend_for
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._topological import TopologicalLevels, find_levels
from gpuplanar.planar._embed_st import embedded_st
from gpuplanar.planar._st_edges import STEdges
from gpuplanar.planar._st_graph import STGraph
from gpuplanar.primitives._ids import ids
from gpuplanar.primitives._segments import group_by


class _AlignmentEdges(STEdges):
    """Its levels are its antidiagonals."""


@find_levels.register
def _antidiagonals(edges: _AlignmentEdges) -> TopologicalLevels:
    assert edges.shape is not None
    (rows, columns), cell = edges.shape, ids(edges.on, edges.num_vertices)
    level = cell // columns + cell % columns
    return TopologicalLevels(*group_by(edges.on, level, rows + columns - 1))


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
    on, (p, q) = backend_for(backend, *costs.values()), costs["diagonal"].shape
    cells = gate.count((p + 1) * (q + 1), "the number of cells", high=gate.MAX_EDGES // 3)
    on.require_memory(32 * cells, f"a grid of {cells:,} cells", "align shorter sequences")
    with on.activate():
        xp, cell = on.xp, ids(on, cells).reshape(p + 1, q + 1)
        tails = cell[:-1, :-1], cell[:-1], cell[:, :-1]
        heads = cell[1:, 1:], cell[1:], cell[:, 1:]
        weights = [
            _spread(on, cost, tail.shape) for cost, tail in zip(costs.values(), tails, strict=True)
        ]
        tail, head, weight = (
            xp.concatenate([part.ravel() for part in parts]) for parts in (tails, heads, weights)
        )
        coords = xp.stack([cell.ravel() % (q + 1), -(cell.ravel() // (q + 1))], axis=1)
        edges = EdgeList(
            on, cells, tail, head, weight + 0.0, True, coords.astype(np.float64), shape=cell.shape
        )
        return STGraph(_AlignmentEdges(**vars(embedded_st(edges))))


def _spread(on: Backend, cost: Argument, shape: tuple[int, int]) -> Array:
    cost.refusing(lambda values: values == -np.inf, "use inf to close an edge")
    try:
        return on.xp.broadcast_to(cost.to(on), shape)
    except ValueError:
        raise ValueError(
            f"{cost.name} has shape {cost.shape}, and must broadcast to {shape}"
        ) from None
