"""Each array argument of the public interface, in every form that a caller might give it."""

import contextlib
import dataclasses

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar import primitives as pr
from tests.oracles import assert_equal, host

TAIL, HEAD, WEIGHT = [0, 0, 1, 2], [1, 2, 3, 3], [3, 1, 4, 1]
XY, MONGE = [[1, 0], [0, 1], [2, 1], [1, 2]], [[0, 1, 4], [1, 0, 1], [4, 1, 0]]


def dag(b):
    return gp.Graph.from_edges(TAIL, HEAD, WEIGHT, coords=XY, backend=b)


# Each takes the backend, and then the arrays that follow it.
CALLS = {
    "from_edges": (
        lambda b, *a: gp.Graph.from_edges(*a[:3], coords=a[3], backend=b),
        TAIL,
        HEAD,
        WEIGHT,
        XY,
    ),
    "from_mesh": (lambda b, *a: gp.Graph.from_mesh(*a, backend=b), XY, [[0, 2, 1], [1, 2, 3]]),
    "from_raster": (lambda b, a: gp.Graph.from_raster(a, backend=b), MONGE),
    "with_weights": (lambda b, a: dag(b).with_weights(a), WEIGHT),
    "from_rotation": (
        lambda b, a: gp.PlanarGraph.from_rotation(a, backend=b),
        [[1, 2], [2, 0], [0, 1]],
    ),
    "from_next": (lambda b, a: gp.PlanarGraph.from_next(dag(b), a).face, [4, 2, 6, 0, 7, 1, 5, 3]),
    "subgraph": (lambda b, e, v: gp.embed(dag(b)).subgraph(e, vertices=v), [0, 1, 3], [0, 2, 3]),
    "reaches": (lambda b, *a: gp.embed_st(dag(b)).reaches(*a), [0, 1], [3, 2]),
    "embed_layered": (
        lambda b, *a: gp.embed_layered(dag(b), *a).position,
        [0, 1, 1, 2],
        [5, 2, 1, 0],
    ),
    "alignment_grid": (lambda b, *a: gp.alignment_grid(*a, backend=b), XY, [1, 2, 3], [4, 5]),
    "shortest_paths": (lambda b, s, t: gp.shortest_paths(dag(b), s, no_through=t), [0, 1], [2]),
    "regions": (lambda b, s: gp.RegionIndex(dag(b)).shortest_paths(s), [0, 1]),
    "distance_matrix": (lambda b, *a: gp.distance_matrix(dag(b), *a), [0, 1], [3, 2]),
    "longest_path_matrix": (lambda b, *a: gp.longest_path_matrix(dag(b), *a), [0, 1], [3, 2]),
    "path_tree": (lambda b, *a: gp.path_tree(dag(b), *a), [0], [0, 3, 1, 2]),
    "index matrix": (lambda b, *a: gp.PathIndex(dag(b)).distance_matrix(*a), [0, 1], [3, 2]),
    "index pairs": (
        lambda b, w, *a: gp.PathIndex(dag(b)).with_weights(w).distances(*a),
        WEIGHT,
        [0, 1],
        [3, 2],
    ),
    "separator": (lambda b, a: gp.separator(dag(b), cost=a), WEIGHT),
    "cycle_separator": (lambda b, a: gp.cycle_separator(dag(b), cost=a), WEIGHT),
    "face_cost": (lambda b, a: gp.cycle_separator(dag(b), face_cost=a), [1, 2]),
    "is_separator": (
        lambda b, s, c: gp.checks.is_separator(dag(b), s, cost=c),
        [0, 0, 1, 1],
        WEIGHT,
    ),
    "longest_chains": (lambda b, *a: gp.longest_chains(*a, backend=b), XY, WEIGHT),
    "chain_matrix": (lambda b, *a: gp.chain_matrix(*a, method="monge", backend=b), XY, WEIGHT),
    "maximal_layers": (lambda b, a: gp.maximal_layers(a, backend=b), XY),
    "subsequence": (lambda b, *a: gp.longest_increasing_subsequence(*a, backend=b), HEAD, WEIGHT),
    "csgraph": (
        lambda b, m, i: gp.csgraph.dijkstra(m, indices=i, backend=b),
        [[1, 2], [3, 4]],
        [0, 1],
    ),
    "scan": (lambda b, v, s: pr.scan(v, segments=s, backend=b), WEIGHT, [0, 1, 4]),
    "segmented_reduce": (lambda b, *a: pr.segmented_reduce(*a, backend=b), WEIGHT, [0, 1, 4]),
    "segmented_expand": (lambda b, a: pr.segmented_expand(a, backend=b), [0, 1, 4]),
    "list_rank": (lambda b, *a: pr.list_rank(*a, backend=b), [1, 2, 3, -1], WEIGHT),
    "cycle_rank": (lambda b, a: pr.cycle_rank(a, backend=b), [1, 2, 0]),
    "components": (lambda b, *a: pr.connected_components(*a, backend=b), TAIL, HEAD),
    "forest": (lambda b, *a: pr.spanning_forest(*a, backend=b), TAIL, HEAD),
    "blocks": (lambda b, *a: pr.biconnected_components(*a, backend=b), TAIL, HEAD),
    "euler_tour": (
        lambda b, t, h, r, v: pr.euler_tour(t, h, roots=r, backend=b).subtree_sums(v),
        TAIL[:3],
        HEAD[:3],
        [2],
        WEIGHT,
    ),
    "ancestors": (
        lambda b, *a: pr.euler_tour([0, 0], [1, 2], backend=b).lowest_common_ancestors(*a),
        [1, 1],
        [2, 1],
    ),
    "tropical": (lambda b, *a: pr.tropical_matmul_with_arg(*a, backend=b), MONGE, MONGE),
    "monge_matmul": (lambda b, *a: pr.monge_matmul(*a, check=True, backend=b), MONGE, MONGE),
    "monge_row_minima": (lambda b, a: pr.monge_row_minima(a, backend=b), MONGE),
}


CLEAR_OBJECTIONS = ValueError, TypeError, MemoryError, gp.GpuplanarWarning


def arrays_in(result):
    if isinstance(result, tuple):
        return list(result)
    if dataclasses.is_dataclass(result):
        return list(vars(result).values())
    names = ("tail", "head", "weight", "distance", "length", "parent")
    return [getattr(result, name) for name in names if hasattr(result, name)] or [result]


def equivalents(array):
    locked, padded = array.copy(), np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1)
    locked.flags.writeable = False
    yield from (
        tuple(array.tolist()),
        locked,
        padded.reshape(array.shape),
        np.asfortranarray(array),
    )
    yield from (
        np.repeat(array, 2, axis=-1)[..., ::2],
        array[::-1].copy()[::-1],
        np.ma.array(array),
    )
    for dtype in ["i1", ">i2", ">i8", object] + ["u1", ">u8"] * bool(array.min() >= 0):
        yield array.astype(dtype)


def strangers(array):
    yield from (None, "text", {}, 3, -1, 1.5, [], [[]], [None], [[1], [1, 2]], object())
    yield from (array[:0], array[:-1], array[None], array[..., None], array.T, np.tile(array, 2))
    yield from (array + 100, -array - 2, array + 2**62, array > 0, array * 1j, array.astype(str))
    yield from (array.astype(kind) for kind in ("f2", ">f4", "g", "m8[s]"))
    yield from (np.full(array.shape, value) for value in (np.nan, np.inf, -np.inf, 1e308))


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_a_right_answer_or_a_clear_error(backend, name):
    call, *arguments = CALLS[name]
    expected = arrays_in(call(backend, *arguments))
    for position, argument in enumerate(arguments):
        before, after = arguments[:position], arguments[position + 1 :]
        for form in equivalents(np.array(argument)):
            for actual, reference in zip(
                arrays_in(call(backend, *before, form, *after)), expected, strict=True
            ):
                assert_equal(actual, host(reference))
            assert_equal(np.array(form, int), argument)
        for form in strangers(np.array(argument)):
            with contextlib.suppress(*CLEAR_OBJECTIONS), np.errstate(all="ignore"):
                call(backend, *before, form, *after)


TAKE_A_GRAPH = [
    gp.embed,
    gp.is_planar,
    gp.embed_st,
    gp.separator,
    gp.cycle_separator,
    gp.dfs_tree,
    gp.distance_matrix,
    gp.longest_path_matrix,
    gp.PathIndex,
    gp.RegionIndex,
    gp.plot.layout,
]


@pytest.mark.parametrize("call", TAKE_A_GRAPH)
def test_no_graph_and_an_empty_one(backend, call):
    with pytest.raises(TypeError, match=r"must be a gpuplanar\.Graph"):
        call(np.eye(2))
    with contextlib.suppress(ValueError):
        assert repr(call(gp.Graph.from_edges([], [], backend=backend)))
