"""What the methods need to know of a graph's weights."""

from __future__ import annotations

from gpuplanar.graph._graph import Graph


def refuse_negative_weights(graph: Graph) -> None:
    if (edge := graph._first_negative_edge) is not None:
        weight = graph._on.item(graph._edges.weight[edge])
        raise ValueError(
            f"weight[{edge}] is {weight}; this method is wrong with negative weights, "
            "so make them 0 or more, or in an acyclic graph use method='sweep'"
        )
