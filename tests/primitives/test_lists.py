import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.primitives._lists import cycle_rank, list_rank
from tests.oracles import assert_equal, host


def pieces(n, count, shuffled):
    rng = np.random.default_rng(n)
    nodes = rng.permutation(n) if shuffled else np.arange(n)
    return [p for p in np.split(nodes, np.sort(rng.integers(n, size=count - 1))) if len(p)]


LAYOUTS = [
    (1, 1, True),
    (70, 3, True),
    (3000, 1, True),
    (3000, 1, False),
    (3000, 7, True),
    (3000, 2500, True),
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_list_rank(backend, layout):
    n = layout[0]
    weights = np.random.default_rng(0).integers(-9, 99, n)
    successor, links, sums = np.full(n, -1), np.zeros(n, int), np.zeros(n, int)
    for nodes in pieces(*layout):
        successor[nodes[:-1]] = nodes[1:]
        links[nodes[::-1]] = np.arange(len(nodes))
        sums[nodes[-2::-1]] = weights[nodes[-2::-1]].cumsum()
    assert_equal(list_rank(successor, backend=backend), links)
    assert_equal(list_rank(successor, weights, backend=backend), sums)
    assert_equal(list_rank(successor, weights / 2, backend=backend), sums / 2)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cycle_rank(backend, layout):
    successor, cycle, rank = np.zeros((3, layout[0]), int)
    for number, nodes in enumerate(sorted(pieces(*layout), key=min)):
        nodes = np.roll(nodes, -nodes.argmin())
        successor[nodes], cycle[nodes], rank[nodes] = np.roll(nodes, -1), number, range(len(nodes))
    for actual, expected in zip(cycle_rank(successor, backend=backend), (cycle, rank), strict=True):
        assert_equal(actual, expected)


def test_empty_input_launches_nothing(backend):
    with gp.trace() as t:
        assert host(list_rank([], backend=backend)).shape == (0,)
        assert host(cycle_rank([], backend=backend)[0]).shape == (0,)
    assert t.launches == 0


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (list_rank, ([1, 2],), r"successor\[1\] is 2; nodes are numbered from 0 to 1"),
        (list_rank, ([-2],), r"successor\[0\] is -2"),
        (list_rank, ([-1, 1],), r"successor\[1\] is 1; that node is on a cycle"),
        (list_rank, (np.roll(np.arange(512), 1),), "cycle"),
        (list_rank, ([2, 2, -1],), r"successor\[1\] is 2; an earlier node"),
        (list_rank, ([1, 2, 1],), r"successor\[2\] is 1; an earlier node"),
        (list_rank, ([1, -1], [1]), "weights has length 1"),
        (list_rank, ([1, -1], [1, np.nan]), r"weights\[1\] is nan"),
        (cycle_rank, ([1, -1],), r"successor\[1\] is -1"),
        (cycle_rank, ([1, 1],), r"successor\[1\] is 1; an earlier node"),
    ],
)
def test_bad_input(backend, call, arguments, message):
    with pytest.raises(ValueError, match=message):
        call(*arguments, backend=backend)
