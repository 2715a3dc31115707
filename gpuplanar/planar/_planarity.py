"""The planarity test, which is sequential and runs on the host. Graphs here are simple."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gpuplanar._warnings import SlowWarning, warn
from gpuplanar.backend._base import Array

_SLOW_IN_NETWORKX = 20_000


@dataclass(frozen=True)
class Verdict:
    """Either the half-edge after each around its origin, or a way to find a Kuratowski subgraph."""

    around: Array = None
    find_witness: Callable[[], Array] | None = None


def decide_planarity(num_vertices: int, low: Array, high: Array) -> Verdict:
    if len(low) == 0:
        return Verdict(around=np.empty(0, np.int32))
    # No planar graph has this many edges, so later ones are not needed for a witness.
    low, high = (end[: max(3 * num_vertices - 5, 9)] for end in (low, high))
    try:
        import planarity
    except ImportError:
        if len(low) > _SLOW_IN_NETWORKX:
            warn(
                "testing planarity with NetworkX, which is slow at this size; "
                "install gpuplanar with its embed extra",
                SlowWarning,
            )
        return _with_networkx(low, high)
    return _with_edge_addition(planarity, num_vertices, low, high)


def _with_edge_addition(planarity: Any, num_vertices: int, low: Array, high: Array) -> Verdict:
    """Boyer and Myrvold's algorithm. It keeps each half-edge in the record where it was added."""
    graph = planarity.Graph()
    graph.gp_EnsureVertexCapacity(num_vertices)
    first_vertex = graph.gp_LowerBoundVertices()
    first_record = graph.gp_LowerBoundEdges()
    halves = 2 * len(low)
    for u, v in zip((low + first_vertex).tolist(), (high + first_vertex).tolist(), strict=True):
        graph.gp_AddEdge(v, 0, u, 0)  # Its first record is the one that leaves u.
    records = range(first_record, first_record + halves)
    if graph.gp_Embed(planarity.EMBEDFLAGS_PLANAR) != planarity.OK:
        in_use = records[: graph.gp_UpperBoundEdges() - first_record : 2]
        witness = np.flatnonzero(np.fromiter(map(graph.gp_EdgeInUse, in_use), bool))
        return Verdict(find_witness=lambda: witness)
    after = np.fromiter(map(graph.gp_GetNextEdge, records), np.int32, halves) - first_record
    # Its lists end, and ours go round.
    origin = np.stack([low, high], axis=1).ravel()
    if ((after >= 0) & (origin[after] != origin)).any():
        raise RuntimeError("this version of planarity is not supported; install version 1.0")
    first = np.empty(num_vertices, np.int32)
    heads = np.flatnonzero(np.bincount(after[after >= 0], minlength=halves) == 0)
    first[origin[heads]] = heads
    return Verdict(around=np.where(after < 0, first[origin], after))


def _left_right_test(pairs: Iterable[tuple[int, int]]) -> tuple[bool, Any]:
    import networkx as nx

    graph = nx.Graph()
    graph.add_edges_from(pairs)
    # NetworkX's own code: under a backend priority, the public function would come back to us.
    return nx.check_planarity.orig_func(graph)


def _with_networkx(low: Array, high: Array) -> Verdict:
    pairs = list(zip(low.tolist(), high.tolist(), strict=True))
    is_planar, embedding = _left_right_test(pairs)
    if not is_planar:
        return Verdict(find_witness=partial(_shrink_to_witness, pairs))
    half_edges = [half for u, v in pairs for half in ((u, v), (v, u))]
    number = {half: position for position, half in enumerate(half_edges)}
    return Verdict(
        around=np.array([number[u, embedding[u][v]["ccw"]] for u, v in half_edges], np.int32)
    )


def _shrink_to_witness(pairs: list[tuple[int, int]]) -> Array:
    """Drop edges while the rest is not planar, in ever smaller runs; NetworkX drops single ones."""
    kept, run = list(range(len(pairs))), len(pairs)
    while run > 1:
        run, start = (run + 1) // 2, 0
        while start < len(kept):
            rest = kept[:start] + kept[start + run :]
            if _left_right_test(pairs[edge] for edge in rest)[0]:
                start += run
            else:
                kept = rest
    return np.array(kept)
