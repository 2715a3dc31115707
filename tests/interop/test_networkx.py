import os
import re
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest

import gpuplanar as gp
from tests.oracles import messy_edges

THEIR_TESTS = [
    "networkx.algorithms.shortest_paths.tests.test_weighted",
    "networkx.algorithms.shortest_paths.tests.test_dense_numpy",
    "networkx.algorithms.tests.test_dag",
    "networkx.algorithms.tests.test_planarity",
]


@pytest.mark.exhaustive
def test_networkx_own_tests_pass_on_our_backend(tmp_path):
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
    }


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
