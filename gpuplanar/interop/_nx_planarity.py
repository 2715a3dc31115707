"""NetworkX's planarity test, under its names and with its arguments."""

from __future__ import annotations

from typing import Any

import networkx as nx

from gpuplanar.interop._nx_graph import Converted, is_small
from gpuplanar.planar import _embed

# NetworkX's test takes as long for an arc as so many steps of a search.
STEPS_OF_AN_ARC = 10


def is_planar(G: Converted) -> bool:
    if is_small(STEPS_OF_AN_ARC * G.size):
        return nx.check_planarity.orig_func(G.original)[0]
    return _embed.is_planar(G.unweighted)


def check_planarity(G: Converted, counterexample: bool = False) -> tuple[bool, Any]:
    if not counterexample and is_small(STEPS_OF_AN_ARC * G.size):
        return nx.check_planarity.orig_func(G.original)
    try:
        return True, _embed.embed(G.unweighted).to_networkx_embedding()
    except _embed.NotPlanarError as error:
        if not counterexample:
            return False, None
        edges = list(G.original.edges())
        witness = nx.Graph()
        witness.add_edges_from(edges[edge] for edge in error.witness)
        return False, witness
