"""Twins of ``symbolic.cu``. Lists are faster than arrays, one element at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._views import Csr


@dataclass(frozen=True)
class Measures:
    size: Array
    level: Array
    postorder: Array
    largest_child: Array


@dataclass(frozen=True)
class Degrees:
    filled: Array
    given: Array
    last_seen: Array
    shortcut: Array


@dataclass(frozen=True)
class Draft:
    block_of: Array
    first: Array
    parent: Array
    offsets: Array
    end: Array
    boundary: Array
    in_parent: Array


@dataclass(frozen=True)
class Links:
    offsets: Array
    end: Array
    column: Array
    of_edge: Array


def _neighbours(edges: Csr) -> Iterator[list[int]]:
    flat = edges.head.tolist()
    return (flat[begin:end] for begin, end in pairwise(edges.offsets.tolist()))


@Kernel
def elimination_tree(one: int, vertices: int, lower: Csr, shortcut: Array, parent: Array) -> None:
    skip_to = [-1] * vertices
    parent[:] = -1
    for v, neighbours in enumerate(_neighbours(lower)):
        for u in neighbours:
            while u < v:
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
    parents, sizes, largest = parent.tolist(), [1] * (vertices + 1), [-1] * (vertices + 1)
    levels, highest_children = [0] * (vertices + 1), [0] * (vertices + 1)
    for v, above in enumerate(parents):
        if sizes[v] <= region_size:
            levels[v] = 0
        elif levels[v] == 0 or highest_children[v] > 1:
            levels[v] += 1
        if above >= 0 and (largest[above] < 0 or sizes[v] >= sizes[largest[above]]):
            largest[above] = v
        sizes[above] += sizes[v]
        if levels[v] > levels[above]:
            levels[above], highest_children[above] = levels[v], 0
        highest_children[above] += levels[v] == levels[above]
    last_free, postorder = [vertices - 1] * (vertices + 1), [0] * vertices
    for v, above in reversed(list(enumerate(parents))):
        if largest[above] == v:
            postorder[v] = postorder[above] - 1
        else:
            postorder[v], last_free[above] = last_free[above], last_free[above] - sizes[v]
        last_free[v] = postorder[v] - 1 - (sizes[largest[v]] if sizes[v] > 1 else 0)
    measures.size[:], measures.level[:], measures.postorder[:] = sizes[:-1], levels[:-1], postorder


@Kernel
def count_arcs(one: int, vertices: int, higher: Csr, parent: Array, degrees: Degrees) -> None:
    shortcut, last_seen, filled = parent.tolist(), list(range(vertices)), [0] * (vertices + 1)
    for u, neighbours in enumerate(_neighbours(higher)):
        above = {v for v in neighbours if v > u}
        for v in above:
            meeting, last_seen[v] = last_seen[v], u
            while meeting < u:
                if shortcut[meeting] < u:
                    shortcut[meeting] = shortcut[shortcut[meeting]]
                meeting = shortcut[meeting]
            filled[meeting] -= 1
        degrees.given[u] = len(above)
        filled[u] += len(above)
        filled[shortcut[u]] += filled[u]
    degrees.filled[:] = filled[:-1]


@Kernel
def start_blocks(
    one: int, vertices: int, parent: Array, degree: Array, slack: int, starts: Array
) -> None:
    parents, degrees, first = parent.tolist(), degree.tolist(), 0
    for v in range(vertices):
        invented = v - first + degrees[v] - degrees[first]
        starts[v] = v == 0 or parents[v - 1] != v or invented > 1 + degrees[first] // slack
        if starts[v]:
            first = v


@Kernel
def list_boundaries(one: int, vertices: int, lower: Csr, blocks: Draft, links: Links) -> None:
    block_of, parents = blocks.block_of.tolist(), blocks.parent.tolist()
    boundaries: list[list[int]] = [[-1] for _ in parents]
    for v, neighbours in enumerate(_neighbours(lower)):
        for block in (block_of[u] for u in neighbours if u < v):
            while block != block_of[v] and boundaries[block][-1] != v:
                boundaries[block].append(v)
                block = parents[block]
    blocks.boundary[:] = [v for boundary in boundaries for v in boundary[1:]]
    owner = np.repeat(np.arange(len(parents)), np.diff(blocks.offsets))

    def column(block: Array, v: Array) -> Array:
        first, end = blocks.first[block], blocks.first[block + 1]
        at = np.searchsorted(owner << 32 | blocks.boundary, block.astype(np.int64) << 32 | v)
        return np.where(v < end, v - first, end - first + at - blocks.offsets[block])

    blocks.in_parent[:] = column(blocks.parent[owner], blocks.boundary)
    high = np.repeat(np.arange(vertices), np.diff(lower.offsets))
    low = lower.head.astype(np.int64)
    descends = low < high
    pairs, link = np.unique((low << 32 | high)[descends], return_inverse=True)
    links.of_edge[lower.edge[descends]] = link
    links.column[:] = column(blocks.block_of[pairs >> 32], pairs & 0xFFFFFFFF)
