import itertools

import numpy as np
import pytest
from scipy import sparse

import gpuplanar as gp
from tests.oracles import assert_equal


@pytest.mark.parametrize("indices", [None, 3, -1, [4], [1, 7, 1], []])
def test_csgraph_matches_scipy(indices):
    rng = np.random.default_rng(0)
    matrix = sparse.coo_array(
        (rng.random(60), rng.integers(25, size=(2, 60), dtype=np.int32)), (25, 25)
    )
    for form, directed, limit, min_only in itertools.product(
        [matrix, matrix.toarray(), np.ma.masked_equal(matrix.toarray(), 0)],
        [True, False],
        [np.inf, 0.9],
        [False, True],
    ):
        options = {"directed": directed, "indices": indices, "limit": limit, "min_only": min_only}
        theirs = sparse.csgraph.dijkstra(form, return_predecessors=True, **options)
        for ours, expected in zip(
            gp.csgraph.dijkstra(form, return_predecessors=True, **options), theirs, strict=True
        ):
            assert ours.dtype == expected.dtype
            assert_equal(ours, expected)
        assert_equal(
            gp.csgraph.dijkstra(form, unweighted=True, **options),
            sparse.csgraph.dijkstra(form, unweighted=True, **options),
        )


def test_csgraph_refuses_what_scipy_gets_wrong():
    with pytest.raises(ValueError, match=r"csgraph\[0, 1\] is -1.*gp\.shortest_paths"):
        gp.csgraph.dijkstra([[0, -1], [0, 0]])
    with pytest.raises(ValueError, match="indices is 2"):
        gp.csgraph.dijkstra(np.eye(2), indices=2)


@pytest.mark.parametrize(
    ("method", "weight"), [("D", 2), *itertools.product(["auto", "FW", "BF", "J"], [2, -0.5])]
)
@pytest.mark.filterwarnings("ignore:Graph has negative weights")
def test_shortest_path_matches_scipy(backend, method, weight):
    matrix = np.array([[0, 1, 5, 0], [0, 0, weight, 0], [4, 0, 0, 0], [0, 0, 0, 0]])
    for options in ({}, {"unweighted": True}, {"indices": None if method == "FW" else [2, 0]}):
        theirs = sparse.csgraph.shortest_path(matrix, method, True, True, **options)
        ours = gp.csgraph.shortest_path(matrix, method, True, True, **options, backend=backend)
        assert_equal(ours[0], theirs[0])
        assert_equal(ours[1], theirs[1])


@pytest.mark.parametrize("entry", [1e-9, 1e-8, 1.1e-8])
def test_tiny_dense_entries_are_what_scipy_takes_them_for(entry):
    matrix = np.array([[0, entry], [0, 0]])
    assert_equal(gp.csgraph.dijkstra(matrix), sparse.csgraph.dijkstra(matrix))
