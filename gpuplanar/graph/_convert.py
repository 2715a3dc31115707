"""Edge lists to and from the graphs of SciPy and NetworkX."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument
from gpuplanar.arguments._objects import as_numbers, object_array
from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._build import from_edges
from gpuplanar.graph._edge_list import EdgeList


def from_scipy(matrix: Any, directed: bool, backend: str | None) -> EdgeList:
    if not hasattr(matrix, "tocoo"):
        raise TypeError(
            f"matrix must be a sparse matrix, not {type(matrix).__name__}; a dense one does not "
            "tell a missing edge from a weight of 0: see scipy.sparse.csgraph.csgraph_from_dense"
        )
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"matrix must be square, but its shape is {matrix.shape}")
    entries = matrix.tocoo()
    if (
        isinstance(entries.data, np.ndarray)
        and (bad := np.flatnonzero(entries.data != entries.data)).size
    ):
        raise ValueError(
            f"matrix[{entries.row[bad[0]]}, {entries.col[bad[0]]}] is nan; "
            "NaN is not allowed: replace or remove it"
        )
    return from_edges(
        entries.row, entries.col, entries.data, matrix.shape[0], directed, None, backend
    )


def to_scipy(edges: EdgeList) -> Any:
    from scipy.sparse import csr_array

    tail, head, weight = map(edges.backend.to_host, (edges.tail, edges.head, edges.weight))
    if not edges.directed:
        tail, head, weight = np.append(tail, head), np.append(head, tail), np.tile(weight, 2)
    order = np.lexsort((weight, head, tail))
    lightest = (np.diff(tail[order], prepend=-1) != 0) | (np.diff(head[order], prepend=-1) != 0)
    kept = order[lightest & (weight[order] < np.inf)]
    offsets = np.searchsorted(tail[kept], np.arange(edges.num_vertices + 1)).astype(np.int32)
    return csr_array((weight[kept], head[kept], offsets), shape=(edges.num_vertices,) * 2)


def from_networkx(graph: Any, weight: Any, backend: str | None) -> EdgeList:
    if not hasattr(graph, "is_multigraph"):
        raise TypeError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
    number = {node: position for position, node in enumerate(graph)}
    listed = list(graph.edges(data=True))
    warn_if_no_edge_has(weight, [data for _, _, data in listed])
    weigh: Callable[..., Any] = (
        weight if callable(weight) else lambda _u, _v, data: data.get(weight, 1)
    )
    weights = [weigh(*edge) for edge in listed]
    for (u, v, _), value in zip(listed, weights, strict=True):
        if isinstance(value, str) or value != value:
            error = TypeError if isinstance(value, str) else ValueError
            raise error(f"weight of edge ({u!r}, {v!r}) is {value!r}; it must be a number")
    edges = from_edges(
        [number[u] for u, _, _ in listed],
        [number[v] for _, v, _ in listed],
        [np.inf if value is None else value for value in weights],
        len(number),
        graph.is_directed(),
        _positions([data for _, data in graph.nodes(data=True)]),
        backend,
    )
    attributes, crs = [data for _, _, data in listed], graph.graph.get("crs")
    return replace(
        edges,
        labels=object_array(graph),
        columns=columns_of(edges.backend, attributes),
        crs=None if crs is None else str(crs),
        geometry=_geometry(attributes),
    )


def to_networkx(edges: EdgeList) -> Any:
    import networkx as nx

    tail, head, weight = map(edges.backend.to_host, (edges.tail, edges.head, edges.weight))
    ends = np.stack([tail, head], axis=1)
    if len(np.unique(ends if edges.directed else np.sort(ends), axis=0)) < len(ends):
        graph = nx.MultiDiGraph() if edges.directed else nx.MultiGraph()
    else:
        graph = nx.DiGraph() if edges.directed else nx.Graph()
    names = range(edges.num_vertices) if edges.labels is None else edges.labels.tolist()
    graph.add_nodes_from(names)
    if edges.coords is not None:
        positions = map(tuple, edges.backend.to_host(edges.coords).tolist())
        nx.set_node_attributes(graph, dict(zip(names, positions, strict=True)), "pos")
    graph.add_weighted_edges_from(
        (names[u], names[v], w) for (u, v), w in zip(ends.tolist(), weight.tolist(), strict=True)
    )
    return graph


def numeric_attributes(attributes: Iterable[Mapping[Any, Any]]) -> list[Any]:
    """The names whose first value is a number, or the text of one, as GraphML may give it."""
    first: dict[Any, Any] = {}
    for data in attributes:
        if not first.keys() >= data.keys():
            first = {**first, **data, **first}
    numeric = []
    for name, value in first.items():
        with suppress(TypeError, ValueError, OverflowError):
            if not isinstance(value, bool | np.bool_ | np.ndarray):
                float(value)
                numeric.append(name)
    return numeric


def columns_of(backend: Backend, attributes: list[dict[Any, Any]]) -> dict[str, Array]:
    found = {
        str(name): as_numbers(object_array(data.get(name) for data in attributes))
        for name in numeric_attributes(attributes)
    }
    return {name: backend.asarray(values) for name, values in found.items() if values is not None}


def _geometry(attributes: list[dict[Any, Any]]) -> Array | None:
    lines = object_array(getattr(data.get("geometry"), "wkb", None) for data in attributes)
    return lines if any(lines) else None


def warn_if_no_edge_has(weight: Any, attributes: list[dict[Any, Any]]) -> None:
    """A graph with no numbers on its edges is plainly unweighted, unless a name was given."""
    if weight is None or weight is False or callable(weight):
        return
    if not attributes or any(weight in data for data in attributes):
        return
    if (others := numeric_attributes(attributes)) or weight != "weight":
        warn(
            f"no edge has the attribute {weight!r}, so each weighs 1; the numeric attributes are "
            f"{', '.join(map(repr, others)) or 'none'}: give one as weight=, "
            "or weight=False for hops"
        )


def _positions(nodes: list[dict[str, Any]]) -> Argument | None:
    """Coordinates if every node has usable ones. They are a hint, so anything else is no error."""
    try:
        positions = [data["pos"] if "pos" in data else (data["x"], data["y"]) for data in nodes]
        return gate.coordinates(np.array(positions, dtype=np.float64), "pos")
    except (KeyError, TypeError, ValueError):
        return None
