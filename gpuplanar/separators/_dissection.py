"""Nested-dissection orders: each separator comes after the parts that it separates.

Our own order cuts all components of a level together, for O(log n) levels, so it takes O(n log^2 n)
work on any backend. The other takes off the vertices of low degree and leaves the rest to METIS,
which is sequential, and finds the smaller cuts on roads.
"""

from __future__ import annotations

import os
import subprocess
import sys
from contextlib import suppress

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.primitives._ids import renumbering, scramble, simple_edges
from gpuplanar.primitives._reduce import count_by_key
from gpuplanar.primitives._segments import group_by
from gpuplanar.primitives._union_find import components
from gpuplanar.separators import _metis
from gpuplanar.separators._pieces import simple_pieces
from gpuplanar.separators._separator import quick_separators
from gpuplanar.separators._unembedded import cut_without_embedding

# Peeling stops when a round would remove less than this share of the vertices that are left.
_WORTH_A_ROUND = 0.02
_MAX_DEGREE = 4
_LEAF_SIZE = 8
_WORTH_A_PROCESS = 120_000


def metis_order(backend: Backend, num_vertices: int, low: Array, high: Array) -> Array:
    """The vertices of a simple graph in the order of elimination. ``backend`` is a host backend."""
    peeled, core, low, high = peel(backend, num_vertices, low, high)
    if len(low):
        core = core[_dissect_with_metis(backend, len(core), low, high)]
    return np.concatenate([*peeled, core])


def planar_order(edges: EdgeList) -> Array:
    """The vertices in the order of elimination. All components of a level are cut together."""
    backend, pieces = edges.backend, simple_pieces(edges, require_planar=False)[0]
    cut_in_round = backend.xp.zeros(edges.num_vertices, np.int32)
    is_cut, rounds = backend.xp.zeros(edges.num_vertices, bool), 0
    while len(pieces.edge):
        stays = ~(is_cut.take(pieces.tail) | is_cut.take(pieces.head))
        kept = backend.nonzero(stays)
        part, roots = components(
            backend, pieces.tail.take(kept), pieces.head.take(kept), len(is_cut)
        )
        large = backend.nonzero(count_by_key(backend, part, len(roots)) > _LEAF_SIZE)
        piece = renumbering(backend, large, len(roots)).take(part).take(pieces.tail)
        pieces = pieces.split(backend.xp.where(stays, piece, -1), len(large))
        if pieces.is_planar or pieces.count == 0:
            is_cut = quick_separators(pieces, backend.xp.ones(len(pieces.vertex), np.int64)) < 0
        else:
            is_cut = cut_without_embedding(pieces)
        rounds += 1
        cut_in_round[pieces.vertex.take(backend.nonzero(is_cut))] = rounds
    return group_by(
        backend, backend.xp.where(cut_in_round > 0, rounds + 1 - cut_in_round, 0), rounds + 1
    )[1]


def peel(
    backend: Backend, num_vertices: int, low: Array, high: Array
) -> tuple[list[Array], Array, Array, Array]:
    """Eliminate vertices of low degree, which need no separator, an independent set at a time.

    Returns the vertices of each round, those that are left, and the edges among the latter by
    their positions. Most of a road network goes this way, in a fraction of the time that
    dissecting it would take, and the index is no larger for it.
    """
    xp = backend.xp
    left = xp.arange(num_vertices, dtype=np.int32)
    rounds: list[Array] = []
    while len(low):
        origin, target = xp.concatenate([low, high]), xp.concatenate([high, low])
        offsets, arc = group_by(backend, origin, len(left))
        degree = offsets[1:] - offsets[:-1]
        goes = degree <= _MAX_DEGREE
        # Of two neighbours that could go, the lower degree wins, and then a scrambled id.
        priority = degree << 32 | scramble(left, len(rounds))
        rivals = backend.nonzero(goes.take(low) & goes.take(high))
        one, other = low[rivals], high[rivals]
        goes[xp.where(priority[one] < priority[other], other, one)] = False
        gone = backend.nonzero(goes)
        if len(gone) < _WORTH_A_ROUND * len(left):
            break
        kept = backend.nonzero(~(goes.take(low) | goes.take(high)))
        tails, heads = [low[kept]], [high[kept]]
        for second in range(1, _MAX_DEGREE):
            first_arc = offsets[gone[backend.nonzero(degree[gone] > second)]]
            for first in range(second):
                tails.append(target[arc[first_arc + first]])
                heads.append(target[arc[first_arc + second]])
        rounds.append(left[gone])
        position = (~goes).cumsum().astype(np.int32) - 1
        left = left[backend.nonzero(~goes)]
        low, high = simple_edges(
            backend, position.take(xp.concatenate(tails)), position.take(xp.concatenate(heads))
        )
    return rounds, left, low, high


def _dissect_with_metis(backend: Backend, num_vertices: int, low: Array, high: Array) -> Array:
    offsets, arc = group_by(backend, np.concatenate([low, high]), num_vertices)
    neighbours = np.concatenate([high, low])[arc]
    if num_vertices > _WORTH_A_PROCESS and not getattr(sys, "frozen", False):
        # METIS cannot be interrupted, but a process that runs it can.
        request = np.concatenate([[num_vertices], offsets, neighbours], dtype=np.int64).tobytes()
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command = [sys.executable, _metis.__file__]
        with suppress(OSError, subprocess.CalledProcessError):
            done = subprocess.run(
                command, input=request, capture_output=True, check=True, env=environment
            )
            if len(done.stdout) == 8 * num_vertices:
                return np.frombuffer(done.stdout, np.int64)
    return _metis.dissect(offsets, neighbours)
