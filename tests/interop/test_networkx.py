import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import gpuplanar as gp
from gpuplanar.interop import _networkx, _nx_graph
from tests.oracles import messy_edges

THEIR_TESTS = [
    "networkx.algorithms.shortest_paths.tests.test_weighted",
    "networkx.algorithms.shortest_paths.tests.test_dense_numpy",
    "networkx.algorithms.shortest_paths.tests.test_generic",
    "networkx.algorithms.centrality.tests.test_closeness_centrality",
    "networkx.algorithms.centrality.tests.test_betweenness_centrality",
    "networkx.algorithms.tests.test_dag",
    "networkx.algorithms.tests.test_planarity",
]


@pytest.mark.exhaustive
@pytest.mark.parametrize("plugins", [[], ["-p", "always_ours"]], ids=["usual", "always ours"])
def test_networkx_own_tests_pass_on_our_backend(tmp_path, plugins):
    shutil.copy(Path(__file__).with_name("always_ours.py"), tmp_path)
    environment = os.environ | {
        "NETWORKX_TEST_BACKEND": "gpuplanar",
        "NETWORKX_FALLBACK_TO_NX": "1",
    }
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-rP",
        *plugins,
        "--log-level=DEBUG",
        "--pyargs",
        *THEIR_TESTS,
    ]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, re.sub(r"(?m)^DEBUG.*\n", "", done.stdout)[:6000]
    served = set(re.findall(r"Using backend 'gpuplanar' for call to '(\w+)'", done.stdout))
    assert served >= {
        "dijkstra_path",
        "all_pairs_dijkstra",
        "floyd_warshall_numpy",
        "dag_longest_path_length",
        "check_planarity",
        "shortest_path",
        "shortest_path_length",
        "closeness_centrality",
        "betweenness_centrality",
        "edge_betweenness_centrality",
    }


@pytest.fixture(params=[-1e9, 20, 3000], ids=["ours", "handed over", "usual"])
def whoever_runs(request, monkeypatch):
    monkeypatch.setattr(_nx_graph, "_FIXED_COST", request.param)


def both(call, *arguments, **options):
    return (call(*arguments, **options, backend=each) for each in ("gpuplanar", "networkx"))


@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
@pytest.mark.usefixtures("whoever_runs")
def test_centralities_and_generic_paths(kind, weight):
    edges, graph = messy_edges(0, side=7), kind([("x", "y")])
    graph.add_weighted_edges_from(
        zip(
            *(each.tolist() for each in (edges["tail"], edges["head"], edges["weight"] % 3 + 1)),
            strict=True,
        )
    )
    for options in ({}, {"normalized": False}, {"k": 9, "seed": 1}):
        for more in ({}, {"endpoints": True}):
            ours, theirs = both(nx.betweenness_centrality, graph, weight=weight, **options, **more)
            assert ours == pytest.approx(theirs, rel=1e-12)
        ours, theirs = both(nx.edge_betweenness_centrality, graph, weight=weight, **options)
        assert ours == pytest.approx(theirs, rel=1e-12)
    for options in ({}, {"wf_improved": False}, {"u": 3}):
        ours, theirs = both(nx.closeness_centrality, graph, distance=weight, **options)
        assert ours == pytest.approx(theirs, rel=1e-12)
    lengths, theirs = map(dict, both(nx.shortest_path_length, graph, weight=weight))
    assert lengths == theirs
    far = list(lengths[3])[-1]
    for ends in ({"source": 3}, {"target": 3}, {"source": 3, "target": far}):
        ours, theirs = both(nx.shortest_path_length, graph, weight=weight, **ends)
        assert ours == theirs
        paths = nx.shortest_path(graph, weight=weight, backend="gpuplanar", **ends)
        for path in paths.values() if len(ends) == 1 else [paths]:
            assert nx.is_path(graph, path)
            length = nx.path_weight(graph, path, weight) if weight else len(path) - 1
            assert length == lengths[path[0]][path[-1]]
    with pytest.raises(nx.NetworkXNoPath):
        nx.shortest_path(graph, 3, "x", weight, backend="gpuplanar")


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
def test_only_a_long_search_reads_the_whole_graph():
    graph = nx.grid_2d_graph(60, 60)
    nx.dijkstra_path(graph, (0, 0), (0, 1), backend="gpuplanar")
    for target, is_long in (((5, 5), False), ((59, 59), True)):
        with gp.trace() as counted:
            assert len(nx.dijkstra_path(graph, (0, 0), target, backend="gpuplanar")) == 1 + sum(
                target
            )
        assert (counted.launches > 0) == is_long


def test_under_a_priority_only_what_pays_for_converting_runs():
    small, large = nx.path_graph(9), nx.grid_2d_graph(30, 30)
    for name, arguments, pays in [
        ("betweenness_centrality", [large], True),
        ("betweenness_centrality", [large, 2], False),
        ("betweenness_centrality", [small], False),
        ("closeness_centrality", [large, (0, 0)], False),
        ("shortest_path_length", [large], True),
        ("shortest_path_length", [large, (0, 0)], False),
        ("dijkstra_path", [large, (0, 0), (9, 9)], False),
    ]:
        assert (_networkx.should_run(name, arguments, {}) is True) == pays, name
    nx.is_planar(large, backend="gpuplanar")
    assert _networkx.should_run("dijkstra_path", [large, (0, 0), (9, 9)], {}) is True


def test_networkx_is_told_of_every_function():
    served = {name for name in vars(_networkx) if hasattr(getattr(nx, name, 0), "backends")}
    assert nx.utils.backends.backend_info["gpuplanar"]["functions"].keys() == served
    assert "gpuplanar" in nx.betweenness_centrality.__doc__


@pytest.mark.usefixtures("whoever_runs")
@pytest.mark.parametrize(("seed", "weights"), [(0, "integers"), (1, "reals and zeros")])
@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
def test_networkx_gets_its_own_answers(seed, weights):
    graph = nx.relabel_nodes(
        gp.Graph.from_edges(**messy_edges(seed, weights, side=6)).to_networkx(), str
    )
    for cutoff in (None, 1, 90):
        ours, theirs = (
            dict(nx.all_pairs_dijkstra_path_length(graph, cutoff, backend=b))
            for b in ("gpuplanar", "networkx")
        )
        assert ours == theirs
    assert nx.is_planar(graph, backend="gpuplanar") == nx.is_planar(graph)
    lengths, paths = nx.single_source_dijkstra(graph, "0", backend="gpuplanar")
    assert lengths == nx.single_source_dijkstra_path_length(graph, "0")
    assert {v: nx.path_weight(graph, path, "weight") for v, path in paths.items()} == pytest.approx(
        lengths
    )


@pytest.mark.parametrize("weight", [-1, Fraction(1, 3), 2**60, None, float("inf")])
def test_networkx_calls_that_we_cannot_do_exactly_are_declined(weight):
    with pytest.raises(NotImplementedError):
        nx.dijkstra_path_length(nx.DiGraph([(0, 1, {"weight": weight})]), 0, 1, backend="gpuplanar")


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
@pytest.mark.usefixtures("whoever_runs")
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_a_weight_edited_between_two_calls(kind):
    graph = kind([(0, 1, {"weight": 1})])
    ((*_, data),) = graph.edges(data=True)
    for weight in (1, 5, 5.0, 0.5):
        data["weight"] = weight
        length = nx.dijkstra_path_length(graph, 0, 1, backend="gpuplanar")
        assert (length, type(length)) == (weight, type(weight))
    del data["weight"]
    assert nx.dijkstra_path_length(graph, 0, 1, backend="gpuplanar") == 1


UNDER_A_PRIORITY = """
import sys
sys.modules["planarity"] = None
import gpuplanar as gp, networkx as nx
assert gp.embed(gp.Graph.from_edges([0, 1], [1, 2])).num_faces == 1
assert not nx.is_planar(nx.check_planarity(nx.complete_graph(6), counterexample=True)[1])
"""


def test_our_planarity_test_is_not_dispatched_back_to_us():
    priorities = {
        f"NETWORKX_BACKEND_PRIORITY_{kind}": "gpuplanar" for kind in ("GENERATORS", "ALGOS")
    }
    command = [sys.executable, "-c", UNDER_A_PRIORITY]
    done = subprocess.run(command, env=os.environ | priorities, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
