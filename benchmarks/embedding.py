"""Planar embeddings"""

from collections.abc import Iterator

import inputs
import networkx as nx
import numpy as np
from harness import BACKEND, Figure, best_of, cost, peak_gigabytes, speedup
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    name = inputs.ROADS[-1]
    roads = inputs.load(name)
    bare = gp.Graph.from_edges(roads.tail, roads.head, directed=False, backend=BACKEND)
    rival = bare.to_networkx()
    ours, theirs = best_of(lambda: gp.embed(bare)), best_of(lambda: nx.check_planarity(rival)[0])
    assert theirs.result
    yield speedup("`embed`, no coordinates", name, ours, theirs, "NetworkX", at_least=20)

    mesh, name = gp.generators.delaunay(1_000_000), "1 million Delaunay points"
    matrix, placed = mesh.to_scipy(), mesh.to(BACKEND)
    ours, run = best_of(lambda: gp.embed(placed)), best_of(lambda: dijkstra(matrix, indices=0))
    assert ours.result.num_faces == mesh.num_edges - mesh.num_vertices + 2
    yield cost("`embed`, from coordinates", name, ours, run, at_most=5)
    peak = peak_gigabytes(_embed, mesh.tail, mesh.head, mesh.coords)
    yield Figure("`embed`, from coordinates", name, peak, "GB", "the whole process", at_most=1)


def _embed(tail: np.ndarray, head: np.ndarray, coords: np.ndarray) -> int:
    gp.embed(gp.Graph.from_edges(tail, head, coords=coords))
    return 0
