"""Describe a graph file or a saved index.

example:
  gpuplanar info roads.gr.gz
"""

from __future__ import annotations

import argparse

import numpy as np

from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._flags import add_graph_arguments
from gpuplanar.cli._loaded_graph import LoadedGraph
from gpuplanar.cli._messages import in_flags
from gpuplanar.planar._embed import is_planar
from gpuplanar.primitives._components import connected_components
from gpuplanar.primitives._ids import simple_edges


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)


def run(options: argparse.Namespace) -> None:
    loaded = LoadedGraph(options)
    graph = loaded.graph
    tail, head, weight = map(to_numpy, (graph.tail, graph.head, graph.weight))
    sizes = np.bincount(to_numpy(connected_components(tail, head, graph.num_vertices)))
    facts = {
        **{name: in_flags(fact) for name, fact in loaded.facts.items()},
        "vertices": graph.num_vertices,
        "edges": graph.num_edges,
        "directed": graph.directed,
        "joined pairs": len(simple_edges(NUMPY, tail, head)[0]),
        "self-loops": (tail == head).sum(),
        "components": f"{len(sizes)} (the largest has {sizes.max(initial=0)} vertices)",
        "weights": f"{weight.min():g} to {weight.max():g} ({(weight == 0).sum()} are 0)"
        if len(weight)
        else None,
        "coordinates": graph.coords is not None,
        "crs": graph.crs if graph.crs is None or len(graph.crs) < 60 else graph.crs[:57] + "...",
        "shape": graph.shape and "{} x {}".format(*graph.shape),
        "columns": ", ".join(graph.columns) or None,
        "zone centroids": None if graph.centroids is None else len(graph.centroids),
        "planar": is_planar(graph),
        "index arcs": loaded.index.num_arcs if loaded.index else None,
    }
    for name, fact in facts.items():
        if fact is not None:
            print(
                f"{name + ':':<16}{('yes' if fact else 'no') if isinstance(fact, bool) else fact}"
            )
