"""The grid DAGs of sequence alignment."""

from __future__ import annotations

from typing import Any

from gpuplanar.arguments import _gate as validate
from gpuplanar.backend._choice import choose, move
from gpuplanar.graph._graph import Graph
from gpuplanar.planar._embed_st import embed_st
from gpuplanar.planar._st_graph import STGraph
from gpuplanar.primitives._ids import ids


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
        "diagonal": validate.reals(diagonal, "diagonal", ndim=2),
        "down": validate.reals(down, "down"),
        "right": validate.reals(right, "right"),
    }
    on, (p, q) = choose(backend, *costs.values()), costs["diagonal"].shape
    validate.count((p + 1) * (q + 1), "the number of cells", high=validate.MAX_EDGES // 3)
    with on.activate():
        xp, cell = on.xp, ids(on, (p + 1) * (q + 1)).reshape(p + 1, q + 1)
        tails, heads = (
            (cell[:-1, :-1], cell[:-1], cell[:, :-1]),
            (cell[1:, 1:], cell[1:], cell[:, 1:]),
        )
        weights = []
        for (name, cost), tail in zip(costs.items(), tails, strict=True):
            try:
                weights.append(xp.broadcast_to(move(cost, on), tail.shape))
            except ValueError:
                raise ValueError(
                    f"{name} has shape {cost.shape}, and must broadcast to {tail.shape}"
                ) from None
        arrays = (
            xp.concatenate([part.ravel() for part in parts]) for parts in (tails, heads, weights)
        )
        coords = xp.stack([cell.ravel() % (q + 1), -(cell.ravel() // (q + 1))], axis=1)
        return embed_st(Graph.from_edges(*arrays, coords=coords, backend=on.name))
