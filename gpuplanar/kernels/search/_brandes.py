"""Twins of ``brandes.cu``. All sources go side by side, with a copy of the graph for each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._common import rows
from gpuplanar.kernels.support._fixed import Tally
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr, Table


@dataclass(frozen=True)
class Junctions:
    words: Array
    lists: Array
    vertices: int


@Kernel
def brandes(
    count: int,
    distances: Table,
    into: Csr,
    junctions: Junctions,
    tally: Tally,
    stint: Stint,
) -> None:
    n, distance = junctions.vertices, distances.entries[:count]
    heads = np.repeat(np.arange(n), np.diff(into.offsets))
    there = distance[:, heads]
    copy, arc = np.nonzero((distance[:, into.head] + into.weight == there) & (there < np.inf))
    order = np.argsort(copy * n + into.head[arc], kind="stable")
    copy, arc = copy[order], arc[order]
    tail, head = copy * n + into.head[arc], copy * n + heads[arc]
    offsets = np.searchsorted(tail, np.arange(count * n + 1))
    waiting, levels = np.bincount(head, minlength=count * n), []
    paths, exponent = np.zeros(count * n), np.zeros(count * n, np.int32)
    paths[level := (roots := np.flatnonzero(waiting == 0))] = 1
    while len(at := rows(offsets, level)[1]):
        levels.append(at)
        u, v = tail[at], head[at]
        paths[u], carried = np.frexp(paths[u])
        exponent[u] += carried
        before = exponent[v]
        np.maximum.at(exponent, v, exponent[u])
        paths[v] = np.ldexp(paths[v], before - exponent[v])
        np.add.at(paths, v, np.ldexp(paths[u], exponent[u] - exponent[v]))
        np.subtract.at(waiting, v, 1)
        level = np.unique(v[waiting[v] == 0])
    dependency, parents = np.zeros((count * n, 2), np.int64), np.bincount(head)
    for at in reversed(levels):
        u, v = tail[at], head[at]
        whole = dependency[v] + [int(tally.high_factor), 0]
        part = np.ldexp(paths[u] / paths[v], exponent[u] - exponent[v])
        split = tally.terms(part * (1 + tally.as_floats(dependency[v])))
        share = np.where(parents[v, None] == 1, whole, split)
        np.add.at(dependency, u, share)
        np.add.at(tally.words[0], arc[at], share)
    np.add.at(tally.words[0], len(into.head) + roots % n, dependency[roots])
