"""Routes, loads, betweenness and what is near."""

import os
import warnings
from collections.abc import Iterator
from functools import partial

import igraph
import inputs
import numpy as np
import pandas as pd
import routingkit_cch as routingkit
from harness import BACKEND, Figure, Timing, assert_same, best_of, by_turns, cost, speedup
from paths import scipy_run, sources_of
from rivals import routingkit_structure
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    for name in inputs.ROADS:
        graph = inputs.load(name)
        graph = graph.with_weights(np.maximum(np.rint(graph.weight), 1))
        yield _routes(name, graph)
        yield _betweenness(name, graph)
        yield _nearest(name)
        yield _limited_rows(name)
    if inputs.HAVE_DATA:
        yield from _zones()
        yield _assignment()
        yield from _accessibility()


def _routes(name: str, graph: gp.Graph) -> Figure:
    index = gp.PathIndex(graph.to(BACKEND))
    structure, weights = routingkit_structure(graph, index)
    query = routingkit.CCHQuery(routingkit.CCHMetric(structure, weights))
    sources, targets = (sources_of(name, 10_000, seed).tolist() for seed in (0, 1))
    ours = best_of(partial(index.routes, sources, targets))
    theirs = best_of(
        lambda: [query.run(*pair).arc_path for pair in zip(sources, targets, strict=True)]
    )
    edges, offsets = map(gp.to_numpy, (ours.result.edges, ours.result.offsets))
    lengths = np.diff(np.append(0, graph.weight[edges].cumsum())[offsets])
    assert_same(lengths, [sum(map(weights.__getitem__, route)) for route in theirs.result])
    return speedup("10,000 routes with their edges", name, ours, theirs, "RoutingKit", at_least=2)


def _betweenness(name: str, graph: gp.Graph) -> Figure:
    """igraph counts parallel edges as different paths, so both get a simple graph."""
    entries, sources = graph.to_scipy().tocoo(), sources_of(name, 1000)
    tail, head, weight = (a[entries.row < entries.col] for a in (*entries.coords, entries.data))
    graph = gp.Graph.from_edges(
        tail, head, weight, num_vertices=graph.num_vertices, directed=False, backend=BACKEND
    )
    rival = igraph.Graph(graph.num_vertices, np.stack([tail, head], 1).tolist())
    sample = partial(rival.edge_betweenness, weights=weight.tolist(), sources=sources[:16].tolist())
    ours, theirs = best_of(partial(gp.betweenness, graph, sources), runs=2), best_of(sample, runs=2)
    np.testing.assert_allclose(gp.to_numpy(gp.betweenness(graph, sources[:16]).edge), theirs.result)
    theirs = Timing(theirs.seconds * 1000 / 16, None)
    return speedup("edge betweenness from 1,000 sources", name, ours, theirs, "igraph", at_least=12)


def _nearest(name: str) -> Figure:
    graph, targets = inputs.load(name).to(BACKEND), sources_of(name, 1000)
    ours, sample = best_of(partial(gp.nearest, graph, None, targets, 5)), sources_of(name, 8, 1)
    expected = np.sort(dijkstra(graph.to_scipy(), indices=sample)[:, targets])[:, :5]
    assert_same(gp.to_numpy(ours.result.distance)[sample], expected)
    work = "the 5 nearest of 1,000 targets, for every vertex"
    return cost(work, name, ours, scipy_run(name), at_most=8)


def _limited_rows(name: str) -> Figure:
    matrix, sources = inputs.load(name).to_scipy(), sources_of(name, 256)
    options = {"indices": sources, "limit": np.sort(dijkstra(matrix, indices=sources[0]))[1000]}
    ours = best_of(partial(gp.csgraph.dijkstra, matrix, **options, backend=BACKEND))
    theirs = best_of(partial(dijkstra, matrix, **options))
    assert_same(ours.result, theirs.result)
    work = "`csgraph.dijkstra`, 256 sources with a short limit"
    return speedup(work, name, ours, theirs, "SciPy", at_least=1)


def _zones() -> Iterator[Figure]:
    name, zones, rng = "Chicago", np.arange(1790), np.random.default_rng(0)
    graph = gp.read_graph(inputs.DATA / "roads/ChicagoRegional_net.tntp.gz", backend="cpu")
    searches = best_of(partial(dijkstra, graph.to_scipy(), indices=zones), runs=2)
    distance, index = searches.result[:, zones], gp.PathIndex(graph.to(BACKEND), no_through=())
    demand = rng.random(distance.shape) * (distance < np.inf)
    loads = best_of(partial(index.edge_loads, demand, zones, zones), runs=5)
    assert_same(gp.to_numpy(loads.result) @ graph.weight, demand[demand > 0] @ distance[demand > 0])
    work, rival = "`edge_loads` between 1,790 zones", "SciPy's searches"
    yield speedup(work, name, loads, searches, rival, at_least=20)
    values = np.column_stack([graph.weight, rng.random((graph.num_edges, 2))])
    sums = best_of(partial(index.sum_along, values, zones, zones), runs=5)
    assert_same(sums.result[..., 0], distance)
    yield speedup(
        "`sum_along` of three columns, the same", name, sums, searches, rival, at_least=10
    )


def _assignment() -> Figure:
    graph = gp.read_graph(inputs.DATA / "demand/Winnipeg_net.tntp", backend="cpu")
    demand = gp.read_demand(inputs.DATA / "demand/Winnipeg_trips.tntp")
    index, zones = gp.PathIndex(graph.to(BACKEND), no_through=graph.centroids), graph.centroids
    time = graph.weight * np.random.default_rng(0).uniform(1, 2, graph.num_edges)
    with warnings.catch_warnings(action="ignore"):
        ours, theirs = by_turns(
            lambda: index.with_weights(time).edge_loads(demand, zones, zones),
            _aequilibrae_round(graph, time, demand),
        )
    assert_same(gp.to_numpy(ours.result) @ time, theirs.result @ time)
    work = "a round of assignment: new weights and loads"
    return speedup(work, "Winnipeg", ours, theirs, "AequilibraE", at_least=3)


def _aequilibrae_round(graph: gp.Graph, time: np.ndarray, demand: np.ndarray):
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import AssignmentResults, Graph
    from aequilibrae.paths.all_or_nothing import allOrNothing

    network, zones = Graph(), np.arange(1, len(demand) + 1)
    ends = {"a_node": graph.tail + 1, "b_node": graph.head + 1}
    network.network = pd.DataFrame(
        {"link_id": np.arange(1, len(time) + 1), **ends, "direction": 1, "time": time}
    )
    network.prepare_graph(zones)
    network.set_graph("time")
    network.set_blocked_centroid_flows(True)
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:], matrix.matrices[:, :, 0] = zones, demand
    matrix.computational_view(["trips"])
    results = AssignmentResults()
    results.prepare(network, matrix)
    assignment = allOrNothing("cars", matrix, network, results)

    def one_round() -> np.ndarray:
        assignment.execute()
        return results.link_loads[:, 0]

    return one_round


def _accessibility() -> Iterator[Figure]:
    """The limit reaches about 500 vertices. pandarm has no choice of sources, and does all."""
    import pandarm

    name, graph = "osm-seattle", inputs.load("osm-seattle")
    graph, sources = graph.with_weights(np.rint(graph.weight)), sources_of(name, 20_000)
    amounts = np.random.default_rng(0).integers(10, size=graph.num_vertices).astype(float)
    limit = np.median(np.sort(dijkstra(graph.to_scipy(), indices=sources[:16]))[:, 500]) // 1 + 0.5
    weights, nodes = pd.DataFrame({"length": graph.weight}), pd.Series(range(graph.num_vertices))
    network = pandarm.Network(
        *map(pd.Series, (*graph.coords.T, graph.tail, graph.head)), weights, crs=3857
    )
    network.set(nodes, pd.Series(amounts))
    ours = best_of(partial(gp.accessibility, graph.to(BACKEND), amounts, sources, limit=limit))
    theirs = best_of(partial(network.aggregate, limit, "sum", "flat"), runs=1)
    assert_same(ours.result, theirs.result.to_numpy()[sources])
    work = "accessibility within a short limit, 20,000 sources"
    yield speedup(work, name, ours, theirs, "pandarm, which does all vertices", at_least=3)
    theirs = Timing(theirs.seconds * len(sources) / graph.num_vertices, None)
    yield speedup(work, name, ours, theirs, "pandarm, source for source", at_least=3)
