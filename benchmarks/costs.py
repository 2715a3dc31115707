"""Measure the numbers in the cost models of `"auto"`, and what their choices lose.

A model chooses between two ways. Each case is timed with the choice forced either way, and the loss
is the time of the model's own choice over that of the better one.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import inputs
import numpy as np
from alignments import borders
from harness import best_of
from scipy.sparse import coo_array

import gpuplanar as gp
from gpuplanar.dags import _tables
from gpuplanar.graph._graph import edges_of
from gpuplanar.index import _loads, _matrix, _pairs, _prepared
from gpuplanar.paths import _methods, _near_methods
from gpuplanar.search._terminals import split_at


def some(graph: gp.Graph, count: int, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).choice(graph.num_vertices, count, replace=False)


def report(case: str, call: Callable[[], Any], module: Any, name: str, **ways: Any) -> None:
    seconds = {}
    for way, forced in ways.items():
        with mock.patch.object(module, name, forced):
            seconds[way] = best_of(call, runs=2).seconds
    loss = best_of(call, runs=2).seconds / min(seconds.values())
    times = ", ".join(f"{way} {1e3 * each:.3g} ms" for way, each in seconds.items())
    print(f"  {case}: {times}; loss {loss:.2f}", flush=True)


def preparing(graph: gp.Graph) -> None:
    edges, small = edges_of(graph), gp.generators.grid(4, 4)
    search = best_of(partial(gp.shortest_paths, graph, some(graph, 1)[0])).seconds
    order = best_of(partial(_prepared.tree_in_order, "auto", split_at(edges, None)), runs=1)
    with mock.patch.object(_prepared, "tree_in_order", return_value=order.result):
        rest = best_of(partial(gp.PathIndex, graph), runs=1).seconds
    weighing = best_of(partial(gp.PathIndex(graph).with_weights, graph.weight)).seconds
    arc = search / (edges.num_arcs + graph.num_vertices)
    print(
        f"  {edges.num_arcs / graph.num_vertices:.1f} arcs to a vertex; in searches, the order"
        f" {order.seconds / search:.1f} and the rest {rest / search:.1f};"
        f" the fixed cost {best_of(partial(gp.PathIndex, small)).seconds / arc:,.0f} arcs;"
        f" {order.result.triangles / (weighing / arc):.0f} steps of weighing to an arc"
    )


def tables(graph: gp.Graph, index: gp.PathIndex) -> None:
    for sources in (16, 64, 256):
        call = partial(gp.distance_matrix, graph, some(graph, sources), some(graph, 1000, 1))
        ways = {"searches": lambda *_: None, "index": lambda ends, _: _prepared.prepare(ends)}
        report(f"{sources} sources, unprepared", call, _methods, "index_if_it_pays", **ways)
    for shape in ((16, 1000), (16, 20_000), (256, 20_000), (256, 100_000)):
        call = partial(index.distance_matrix, some(graph, shape[0]), some(graph, shape[1], 1))
        ways = {"sweep": lambda *_: False, "products": lambda *_: True}
        report(f"table {shape}", call, _matrix, "_products_are_cheaper", **ways)
    for count in (64, 256, 1024):
        call = partial(index.distances, some(graph, count), some(graph, count, 1))
        ways = {"one by one": np.inf, "sorted": 2}
        report(f"{count} pairs", call, _pairs, "_SLOTS_TO_SORT", **ways)
    for shape in ((1000, 500), (4000, 500), (32_000, 500)):
        call = partial(index.distance_matrix, some(graph, shape[0]), some(graph, shape[1], 1))
        ways = {"forwards": np.inf, "backwards": 1}
        report(f"table {shape}", call, _matrix, "_SOURCES_PER_TARGET", **ways)


def near(graph: gp.Graph, index: gp.PathIndex) -> None:
    for sources, targets, k in ((1000, 1000, 1), (10_000, 1000, 1), (3000, 1000, 16)):
        call = partial(gp.nearest, index, some(graph, sources), some(graph, targets, 1), k=k)
        ways = {"from each source": lambda *_: False, "claims": lambda *_: True}
        case = f"{k} nearest of {targets} for {sources}"
        report(case, call, _near_methods, "_one_search_is_cheaper", **ways)
    for targets in (100, 1000, 10_000):
        call = partial(gp.nearest, index, some(graph, 200), some(graph, targets, 1), k=4)
        ways = {"rows": lambda *_: 0, "searches": lambda *_: 1 << 40}
        report(f"4 nearest of {targets} for 200", call, _near_methods, "_steps_of_a_row", **ways)


def loads(graph: gp.Graph, index: gp.PathIndex) -> None:
    for each in (2, 20, 200):
        ends = some(graph, 500).repeat(each), np.resize(some(graph, 5000, 1), 500 * each)
        demand = coo_array((np.ones(500 * each), ends), (graph.num_vertices,) * 2)
        call, ways = partial(index.edge_loads, demand), {"routes": 0, "trees": np.inf}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Some trips have no path.
            report(f"loads, {each} trips a source", call, _loads, "_ROWS_FOR_A_SLOT", **ways)


def awkward() -> None:
    """A hub, and weights of many sizes."""
    leaves, grid = np.arange(1, 5000), gp.generators.grid(150, 150)
    spread = grid.with_weights(np.random.default_rng(0).lognormal(0, 2, grid.num_edges))
    for name, graph in (
        ("star", gp.Graph.from_edges(0 * leaves, leaves, directed=False)),
        ("lognormal", spread),
    ):
        ways = {"from each source": lambda *_: False, "claims": lambda *_: True}
        report(
            f"{name}: 3 nearest of all",
            partial(gp.nearest, graph, None, None, 3),
            _near_methods,
            "_one_search_is_cheaper",
            **ways,
        )
        call = partial(gp.distance_matrix, graph, some(graph, 64), some(graph, 1000, 1))
        ways = {"searches": lambda *_: None, "index": lambda ends, _: _prepared.prepare(ends)}
        report(f"{name}: 64 sources, unprepared", call, _methods, "index_if_it_pays", **ways)
        call = partial(gp.PathIndex(graph).distance_matrix, some(graph, 256), some(graph, 1000, 1))
        ways = {"sweep": lambda *_: False, "products": lambda *_: True}
        report(f"{name}: table", call, _matrix, "_products_are_cheaper", **ways)


def dags() -> None:
    ways = {"sweep": lambda *_: False, "monge": lambda *_: True}
    for rows, columns in ((300, 300), (500, 500), (1000, 1000), (200, 2000), (50, 3000)):
        grid = gp.alignment_grid(inputs.costs(3000)[:rows, :columns], 50, 50)
        call = partial(gp.distance_matrix, grid, *borders(grid))
        report(f"borders of {rows} x {columns}", call, _tables, "_monge_pays", **ways)
    for width in (1000, 4000, 8000):
        plain = gp.generators.layered_digraph(60, width, density=1, weights=(1, 99))
        graph = gp.embed_layered(plain, plain.coords[:, 1], plain.coords[:, 0])
        call = partial(
            gp.distance_matrix, graph, *(np.flatnonzero(graph.layer == at) for at in (0, 59))
        )
        report(f"60 layers of {width}", call, _tables, "_monge_pays", **ways)


if __name__ == "__main__":
    print("DAGs")
    dags()
    print("awkward graphs")
    awkward()
    for name in (*inputs.ROADS, "delaunay"):
        print(name)
        preparing(graph := inputs.load(name))
        tables(graph, index := gp.PathIndex(graph))
        near(graph, index)
        loads(graph, index)
