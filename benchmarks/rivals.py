"""Shortest paths beside other libraries. Weights are rounded, since RoutingKit takes integers."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import igraph
import inputs
import networkit
import numpy as np
import routingkit_cch as routingkit
from harness import BACKEND, Figure, Timing, assert_same, best_of, by_turns, speedup
from paths import sources_of
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp

MANY = "prepared, 256 sources to all"
SAMPLE = 4


def figures() -> Iterator[Figure]:
    for name in inputs.ROADS + inputs.MESHES:
        graph = inputs.whole(name)
        index = gp.PathIndex(graph.to(BACKEND))
        yield from _searches(name, graph, index)
        yield from _routingkit(name, graph, index)


def _searches(name: str, graph: gp.Graph, index: gp.PathIndex) -> Iterator[Figure]:
    sources = sources_of(name, 256)
    ends = (graph.tail.astype(np.uint64), graph.head.astype(np.uint64))
    ours, sample = best_of(partial(index.distance_matrix, sources)), sources[:SAMPLE].tolist()
    in_igraph = igraph.Graph(
        graph.num_vertices, np.stack(ends, 1).tolist(), edge_attrs={"w": graph.weight}
    )
    in_networkit = networkit.Graph(graph.num_vertices, weighted=True)
    in_networkit.addEdges((graph.weight.copy(), ends))
    rivals = {
        "SciPy": partial(dijkstra, graph.to_scipy(), indices=sample),
        "igraph": partial(in_igraph.distances, sample, weights="w"),
        "NetworKit": lambda: networkit.distance.SPSP(in_networkit, sample).run().getDistances(True),
    }
    for rival, call in rivals.items():
        theirs = best_of(call)
        assert_same(
            ours.result[:SAMPLE], np.where(np.less(theirs.result, 1e300), theirs.result, np.inf)
        )
        yield speedup(MANY, name, ours, Timing(theirs.seconds * 256 / SAMPLE, None), rival)


def routingkit_structure(graph: gp.Graph, index: gp.PathIndex) -> tuple[routingkit.CCH, list[int]]:
    """It is given our order, since its own needs coordinates and is worse without them."""
    tail = np.append(graph.tail, graph.head).tolist()
    head = np.append(graph.head, graph.tail).tolist()
    weights = np.tile(graph.weight, 2).astype(int).tolist()
    return routingkit.CCH(index._prepared.structure.vertex.tolist(), tail, head, False), weights


def _routingkit(name: str, graph: gp.Graph, index: gp.PathIndex) -> Iterator[Figure]:
    structure, weights = routingkit_structure(graph, index)
    theirs = best_of(lambda: routingkit.CCHMetric(structure, weights))
    ours = best_of(partial(index.with_weights, graph.weight))
    bound = 2 if name in inputs.MESHES else 1.2
    yield speedup("new weights", name, ours, theirs, "RoutingKit", at_least=bound)
    if name in inputs.MESHES:
        return
    metric = theirs.result
    sources, targets = (sources_of(name, 100_000, seed).tolist() for seed in (0, 1))

    def table() -> list[list[int]]:
        return list(
            map(routingkit.CCHOneToMany(metric, targets[:1000]).distances_from, sources[:1000])
        )

    def pairs() -> list[int]:
        query = routingkit.CCHQuery(metric)
        return [query.run(*pair).distance for pair in zip(sources, targets, strict=True)]

    for work, call, rival, bound in (
        (
            "prepared, 1,000 x 1,000 table",
            partial(index.distance_matrix, sources[:1000], targets[:1000]),
            table,
            40,
        ),
        ("prepared, 100,000 pairs", partial(index.distances, sources, targets), pairs, 2),
    ):
        ours, theirs = best_of(call), best_of(rival)
        assert_same(ours.result, theirs.result)
        yield speedup(work, name, ours, theirs, "RoutingKit", at_least=bound)
    query, few = routingkit.CCHQuery(metric), list(zip(sources[:1000], targets[:1000], strict=True))
    ours, theirs = by_turns(
        lambda: [index.distances(*pair) for pair in few],
        lambda: [query.run(*pair).distance for pair in few],
    )
    assert_same(list(map(float, ours.result)), theirs.result)
    yield speedup("1,000 pairs, a call for each", name, ours, theirs, "RoutingKit", at_least=1 / 3)


def draw(figures: list[Figure], path: Path) -> None:
    from matplotlib.figure import Figure as Canvas

    canvas = Canvas(figsize=(7.5, 8), layout="constrained")
    ax, rows = canvas.subplots(), list(dict.fromkeys((f.work, f.unit) for f in figures))
    graphs = list(dict.fromkeys(f.input for f in figures))
    for offset, graph in enumerate(graphs):
        own = [f for f in figures if f.input == graph]
        places = [rows.index((f.work, f.unit)) + 0.17 * offset - 0.34 for f in own]
        bars = ax.barh(places, [f.value - 1 for f in own], 0.16, left=1, label=graph)
        ax.bar_label(bars, [f"{f.value:.3g}" for f in own], padding=3, fontsize=8)
    ax.set_yticks(
        range(len(rows)), [f"{work}\nagainst {unit.partition(' of ')[2]}" for work, unit in rows]
    )
    ax.axvline(1, color="black", linewidth=0.8)
    ax.set(xscale="log", xlabel=f"times as fast, on the {BACKEND} backend; below 1 is slower")
    ax.set_xlim(0.3, 2 * max(f.value for f in figures))
    ax.invert_yaxis()
    ax.legend(loc="lower right")
    canvas.savefig(path, dpi=100)
