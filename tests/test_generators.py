import sys

import networkx as nx
import pytest

import gpuplanar as gp
from tests.oracles import assert_equal, host
from tests.planar.oracles import check_embedding, labels


@pytest.mark.parametrize("n", [1, 2, 3, 50])
def test_generators(backend, n):
    made = {
        name: lambda seed, name=name, size=size: getattr(gp.generators, name)(
            *size, weights=(1, 10**6), seed=seed, backend=backend
        )
        for name, size in {
            "grid": (n, 3),
            "delaunay": (n,),
            "random_planar": (n,),
            "st_graph": (n,),
            "layered_digraph": (4, n),
        }.items()
    }
    for name, make in made.items():
        graph = make(1)
        assert_equal(make(1).weight, host(graph.weight))
        assert graph.num_edges == 0 or host(make(2).weight)[0] != host(graph.weight)[0]
        assert (
            name == "layered_digraph"
            or labels(graph.num_vertices, host(graph.tail), host(graph.head))[0] == 1
        )
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(sys.modules, "networkx", None)
            patch.setitem(sys.modules, "planarity", None)
            check_embedding(gp.embed(graph))
    dag = made["st_graph"](1).to_networkx()
    assert nx.is_directed_acyclic_graph(dag)
    assert [sum(d == 0 for _, d in degrees) for degrees in (dag.in_degree, dag.out_degree)] == [
        1,
        1,
    ]
