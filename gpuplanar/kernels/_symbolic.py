"""Twins of ``symbolic.cu``."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._views import Csr


@dataclass(frozen=True)
class Measures:
    size: Array
    level: Array
    depth: Array
    postorder: Array


@dataclass(frozen=True)
class Budget:
    arcs: int
    triangles: int
    is_kept: Array


def _lists(arcs: Csr) -> list[list[int]]:
    """These steps are sequential, and lists are faster than arrays one element at a time."""
    flat, bounds = arcs.head.tolist(), arcs.offsets.tolist()
    return [flat[begin:end] for begin, end in itertools.pairwise(bounds)]


@Kernel
def elimination_tree(one: int, vertices: int, lower: Csr, shortcut: Array, parent: Array) -> None:
    skip_to = [-1] * vertices
    parent[:] = -1
    for v, neighbours in enumerate(_lists(lower)):
        for u in neighbours:
            while u != v:
                above, skip_to[u] = skip_to[u], v
                if above < 0:
                    parent[u] = above = v
                u = above


@Kernel
def measure_tree(
    one: int,
    vertices: int,
    parent: Array,
    region_size: int,
    scratch: Array,
    measures: Measures,
) -> None:
    # One more entry, at index -1, stands for the parent of the roots.
    parents, sizes = parent.tolist(), [1] * (vertices + 1)
    levels, highest_children = [0] * (vertices + 1), [0] * (vertices + 1)
    for v, above in enumerate(parents):
        if sizes[v] <= region_size:
            levels[v] = 0
        elif levels[v] == 0 or highest_children[v] > 1:
            levels[v] += 1
        sizes[above] += sizes[v]
        if levels[v] > levels[above]:
            levels[above], highest_children[above] = levels[v], 0
        highest_children[above] += levels[v] == levels[above]
    last_free, depths = [vertices - 1] * (vertices + 1), [-1] * (vertices + 1)
    for v, above in reversed(list(enumerate(parents))):
        measures.postorder[v], last_free[v] = last_free[above], last_free[above] - 1
        last_free[above] -= sizes[v]
        depths[v] = depths[above] + 1
    measures.size[:], measures.level[:], measures.depth[:] = sizes[:-1], levels[:-1], depths[:-1]


@Kernel
def visit_arcs(
    one: int,
    vertices: int,
    lower: Csr,
    parent: Array,
    budget: Budget,
    seen_from: Array,
    cursor: Array,
    head: Array,
) -> None:
    parents, seen, arcs, triangles = parent.tolist(), list(range(vertices)), 0, 0
    budget.is_kept[0] = False
    for v, neighbours in enumerate(_lists(lower)):
        tails = []
        for u in neighbours:
            while seen[u] != v and u != v:
                seen[u] = v
                tails.append(u)
                u = parents[u]
        if not tails:
            continue
        visited = np.array(tails)
        if head is None:
            arcs, triangles = arcs + len(tails), triangles + int(cursor[visited].sum())
            if arcs > budget.arcs or triangles > budget.triangles:
                return
        else:
            head[cursor[visited]] = v
        cursor[visited] += 1
    budget.is_kept[0] = True
