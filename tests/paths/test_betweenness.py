import networkx as nx
import numpy as np
import pytest

import gpuplanar as gp
from tests import datasets
from tests.oracles import INF, arcs, assert_close, assert_equal, host, messy_edges


def networkx_betweenness(edges):
    graph = nx.MultiDiGraph() if edges["directed"] else nx.MultiGraph()
    graph.add_nodes_from(range(edges["num_vertices"]))
    for key, (u, v, w) in enumerate(
        zip(edges["tail"], edges["head"], edges["weight"], strict=True)
    ):
        if w < INF:
            graph.add_edge(u, v, key, weight=w)
    edge, options = np.zeros(len(edges["tail"])), {"normalized": False, "weight": "weight"}
    for (*_, key), value in nx.edge_betweenness_centrality(graph, **options).items():
        edge[key] = value
    return list(nx.betweenness_centrality(graph, **options).values()), edge


def check(found, expected):
    assert_close(found.vertex, expected[0])
    assert_close(found.edge, expected[1])


@pytest.mark.parametrize("seed", range(4))
def test_ties_are_split_as_networkx_does(backend, seed):
    edges = messy_edges(seed, "closed edges", side=6)
    graph, expected = gp.Graph.from_edges(**edges, backend=backend), networkx_betweenness(edges)
    check(gp.betweenness(gp.PathIndex(graph) if seed < 2 else graph), expected)
    check(gp.betweenness(graph.with_weights(edges["weight"] * 0.07)), expected)
    parts = [gp.betweenness(graph, each) for each in np.split(np.arange(graph.num_vertices), [5])]
    assert_close(parts[0].edge + parts[1].edge, expected[1])


@pytest.mark.parametrize("weights", ["mostly zero", "reals and zeros"])
@pytest.mark.parametrize("seed", range(2))
def test_paths_with_the_fewest_zeros_count(backend, seed, weights):
    edges = messy_edges(seed, weights, side=6)
    exact = [int(w * 2**80) or 1 for w in edges["weight"]]
    found = gp.betweenness(gp.Graph.from_edges(**edges, backend=backend))
    check(found, networkx_betweenness(edges | {"weight": exact}))


@pytest.mark.parametrize("directed", [False, True])
def test_no_through(backend, directed):
    graph = arcs("0>1:1, 1>2:1, 0>3:2, 3>2:2", backend, directed=directed)
    found = gp.betweenness(graph, no_through=[1])
    assert_equal(found.vertex, [0, 0, 0, 1] if directed else [0.5, 0, 0.5, 1])
    assert_equal(found.edge, [1, 1, 2, 2] if directed else [1.5, 1.5, 2.5, 2.5])


def test_more_paths_than_a_float_can_count(backend):
    layers = np.arange(1, 1 + 4 * 520).reshape(-1, 4)
    tail = np.append([0] * 4, np.repeat(layers[:-1], 4))
    head = np.append(layers[0], np.tile(layers[1:], 4))
    found = gp.betweenness(gp.Graph.from_edges(tail, head, backend=backend), 0)
    assert_close(found.vertex[1:], np.repeat(np.arange(520)[::-1], 4))


def test_nothing_to_count(backend):
    assert_equal(gp.betweenness(gp.Graph.from_edges([], [], backend=backend)).vertex, [])
    assert_equal(gp.betweenness(arcs("0>0:1, 0>1:inf", backend)).edge, [0, 0])
    assert_equal(gp.betweenness(arcs("0>1:1e308, 1>2:1e308", backend), []).edge, [0, 0])


def test_weights_that_a_huge_one_swamps_get_a_warning():
    with pytest.warns(gp.GpuplanarWarning, match="2 weights are too small"):
        gp.betweenness(arcs("0>1:1, 1>2:1.5, 0>2:1e20", None))


def test_threads_change_nothing(monkeypatch):
    graph, found = gp.generators.grid(20, 20, backend="cpu"), set()
    for threads in "127":
        monkeypatch.setenv("GPUPLANAR_NUM_THREADS", threads)
        found.add(gp.betweenness(graph).edge.tobytes())
    assert len(found) == 1


@pytest.mark.usefixtures("data")
def test_real_streets(fast_backend):
    edges = datasets.road("piedmont.graphml.gz")
    found = gp.betweenness(gp.Graph.from_edges(**edges, backend=fast_backend))
    check(found, networkx_betweenness(edges | {"weight": np.rint(edges["weight"] * 1000)}))
    assert host(found.edge).max() > 1000
