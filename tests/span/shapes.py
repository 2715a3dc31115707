"""Inputs of about n items on the cuda backend, friendly and awkward."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay

import gpuplanar as gp


@dataclass(frozen=True)
class Shape:
    """An input, and what bounds are stated in: its size, its depth and its greatest degree."""

    value: object
    n: int
    depth: float = 1
    degree: int = 1


def _drawn(tail, head, x, y, directed, depth, weight=None):
    weight = np.random.default_rng(0).integers(1, 100, len(tail)) if weight is None else weight
    coords = np.stack([x, y], axis=1)
    graph = gp.Graph.from_edges(
        tail, head, weight, directed=directed, coords=coords, backend="cuda"
    )
    return Shape(graph, len(x), depth, np.bincount(np.append(tail, head)).max())


def _grid(rows, columns, directed):
    cell = np.arange(rows * columns).reshape(rows, columns)
    tail, head = np.append(cell[:-1], cell[:, :-1]), np.append(cell[1:], cell[:, 1:])
    return _drawn(tail, head, *divmod(cell.ravel(), columns), directed, rows + columns)


def grid(n, directed=False):
    return _grid(math.isqrt(n), math.isqrt(n), directed)


def raster(n):
    cost = np.random.default_rng(0).integers(1, 100, (math.isqrt(n),) * 2)
    return Shape(
        gp.Graph.from_raster(cost, connectivity=4, backend="cuda"), cost.size, 2 * len(cost)
    )


def path(n, directed=False):
    return _grid(1, n, directed)


def ladder(n, directed=False):
    return _grid(2, n // 2, directed)


def star(n, directed=False):
    v = np.arange(n)
    return _drawn(0 * v[1:], v[1:], v, v > 0, directed, 2)


def comb(n, directed=False):
    """A spine of unit edges, with teeth so long that they wait until all of it is done."""
    spine = np.arange(n // 2)
    tail, head = np.append(spine[:-1], spine), np.append(spine[1:], spine + n // 2)
    weight = np.where(head < n // 2, 1, 1e9)
    return _drawn(tail, head, *divmod(np.arange(n), n // 2), directed, n // 2, weight)


def k2n(n, directed=False):
    v = np.arange(n)
    tail, head = np.append(0 * v[2:], v[1:-1]), np.append(v[1:-1], 0 * v[2:] + n - 1)
    x = np.where((v > 0) & (v < n - 1), v, 0)
    return _drawn(tail, head, x, np.sign(v) + (v == n - 1), directed, 2)


def alignment(n, directed=True):
    k = math.isqrt(n)
    costs = np.random.default_rng(0).integers(4, size=(k - 1, k - 1))
    return Shape(gp.alignment_grid(costs, 2, 2, backend="cuda"), n, 2 * k, 6)


def layered(n, directed=True):
    k = math.isqrt(n)
    plain = gp.generators.layered_digraph(k, k, weights=(1, 99), backend="numpy")
    position, layer = plain.coords.T
    return Shape(gp.embed_layered(plain.to("cuda"), layer, position), n, k, 6)


def shuffled(n):
    """A permutation: the heights of points, or the order of a list."""
    return Shape(np.random.default_rng(0).permutation(n), n)


def ascending(n):
    return Shape(np.arange(n), n)


def descending(n):
    return Shape(np.arange(n)[::-1], n)


def convex(rows, columns):
    """A Monge matrix whose minima move evenly."""
    gap = np.arange(rows)[:, None] * columns // rows - np.arange(columns)
    return gap.astype(float) ** 2


def jumping(rows, columns):
    """One whose minima jump from the first column to the last."""
    return -np.outer(np.arange(rows) - rows / 2, np.arange(columns))


def banded(rows, columns):
    matrix = convex(rows, columns)
    return np.where(matrix <= (columns // 8) ** 2, matrix, np.inf)


def mesh(n):
    points = np.random.default_rng(0).random((n, 2))
    return Shape((points, Delaunay(points).simplices), n)


def cone(n):
    rim, angle = np.arange(n), np.arange(n) * 2 * np.pi / n
    points = np.vstack([np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]), [0, 0, 1]])
    return Shape((points, np.column_stack([rim, np.roll(rim, 1), 0 * rim + n])), n)
