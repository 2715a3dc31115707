"""Separators"""

import math
from collections.abc import Iterator
from functools import partial

import inputs
import numpy as np
import pymetis
from harness import BACKEND, Figure, by_turns, cost
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    for name in (inputs.ROADS[-1], "delaunay"):
        yield from _one_graph(name, gp.embed(inputs.load(name).to(BACKEND)))


def _one_graph(name: str, graph: gp.PlanarGraph) -> Iterator[Figure]:
    n = graph.num_vertices
    found, run = by_turns(
        partial(gp.separator, graph), partial(dijkstra, graph.to_scipy(), indices=0)
    )
    assert gp.checks.is_separator(graph, found.result.side)
    yield cost("`separator`", name, found, run, at_most=10)
    size = len(found.result.vertices)
    paper = len(gp.separator(graph, method="gazit_miller").vertices)
    metis = _metis_separator(graph)
    detail = f'{size} vertices; `"gazit_miller"` {paper}; METIS {metis}'
    yield Figure("`separator`: size", name, size / metis, "x METIS's")
    yield Figure(
        "`separator`: size",
        name,
        size / math.sqrt(n),
        "sqrt(n)",
        detail,
        at_most=3 if name == "delaunay" else None,
    )


def _metis_separator(graph: gp.Graph) -> int:
    """The fewer ends of METIS's cut edges, at the same balance. pymetis has no vertex separator."""
    matrix, tail, head = graph.to_scipy(), gp.to_numpy(graph.tail), gp.to_numpy(graph.head)
    adjacency = pymetis.CSRAdjacency(matrix.indptr, matrix.indices)
    side = np.array(pymetis.part_graph(2, adjacency, options=pymetis.Options(ufactor=333))[1])
    cut = side[tail] != side[head]
    return int(np.bincount(side[np.union1d(tail[cut], head[cut])]).min())
