"""One source, with nothing prepared"""

from collections.abc import Iterator
from functools import partial

import inputs
from harness import BACKEND, Figure, assert_same, by_turns, speedup
from paths import sources_of
from scipy.sparse.csgraph import dijkstra

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    for name in inputs.ROADS + inputs.MESHES:
        yield from _one_graph(name)


def _one_graph(name: str) -> Iterator[Figure]:
    graph, source = inputs.load(name).to(BACKEND), sources_of(name, 1)[0]
    scipy = partial(dijkstra, graph.to_scipy(), indices=source)
    fresh = [graph.to("numpy").to(BACKEND) for _ in range(10)]
    for work, call, bound in (
        ("`shortest_paths`", partial(gp.shortest_paths, graph, source), 2),
        ("its first call on a graph", lambda: gp.shortest_paths(fresh.pop(), source), None),
        ('`"frontier"`', partial(gp.shortest_paths, graph, source, method="frontier"), None),
    ):
        ours, theirs = by_turns(call, scipy)
        assert_same(ours.result.distance, theirs.result)
        yield speedup(work, name, ours, theirs, "SciPy", at_least=bound)
