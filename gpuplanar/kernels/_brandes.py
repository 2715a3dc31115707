"""Twins of ``brandes.cu``. All sources go side by side, with a copy of the graph for each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import rows
from gpuplanar.kernels._fixed import Tally
from gpuplanar.kernels._turns import Turn
from gpuplanar.kernels._views import Csr, Table


@dataclass(frozen=True)
class Junctions:
    words: Array
    lists: Array
    vertices: int


@Kernel
def brandes(
    count: int,
    sources: Array,
    distances: Table,
    out: Csr,
    into: Csr,
    junctions: Junctions,
    tally: Tally,
    turn: Turn,
) -> None:
    n, distance = junctions.vertices, distances.entries
    tails = np.repeat(np.arange(n), np.diff(out.offsets))
    there = distance[:, out.head]
    copy, arc = np.nonzero((distance[:, tails] + out.weight == there) & (there < np.inf))
    tail, head = copy * n + tails[arc], copy * n + out.head[arc]
    offsets = np.searchsorted(tail, np.arange(count * n + 1))
    waiting, levels = np.bincount(head, minlength=count * n), []
    paths, exponent = np.zeros(count * n), np.zeros(count * n, np.int32)
    paths[level := np.arange(count) * n + sources] = 1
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
    dependency = np.zeros(count * n)
    for at in reversed(levels):
        u, v = tail[at], head[at]
        share = np.ldexp(paths[u] / paths[v], exponent[u] - exponent[v]) * (1 + dependency[v])
        np.add.at(dependency, u, share)
        np.add.at(tally.words[0], arc[at], tally.terms(share))
        if at is levels[0]:
            np.add.at(tally.words[0], len(out.head) + u % n, tally.terms(share))
