import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import gpuplanar as gp
from tests import datasets
from tests.oracles import assert_equal, host

INF = np.inf
METHODS = ["sweep", "monge"]


def dominance(points, strict):
    """[p, q]: q dominates p."""
    return (np.less if strict else np.less_equal)(points[:, None], points).all(axis=2)


def brute_force(points, weights, strict):
    """The matrix of heaviest chains, by the definition."""
    equal = np.eye(len(points), dtype=bool) if strict else (points[:, None] == points).all(axis=2)
    before, own = dominance(points, strict) & ~equal, equal @ weights
    table = np.where(equal, own, -INF)
    for q in np.lexsort(points.T):
        table[:, q] = np.maximum(
            table[:, q], table[:, before[:, q]].max(axis=1, initial=-INF) + own[q]
        )
    return table


def check_chains(points, weights, strict, method, backend, slabs=None):
    expected, dominates = brute_force(points, weights, strict), dominance(points, strict)
    options = {"strict": strict, "method": method, "backend": backend}
    assert_equal(gp.chain_matrix(points, weights, **options), expected)
    for source in (None, int(points.sum(axis=1).argmin()), len(points) - 1):
        chains = gp.longest_chains(points, weights, source=source, slabs=slabs, **options)
        length = expected.max(axis=0) if source is None else expected[source]
        assert_equal(chains.length, length)
        for end in range(0, len(points), len(points) // 6 + 1):
            chain = host(chains.chain_to(end))
            assert (weights[chain].sum() if len(chain) else -INF) == length[end]
            assert len(set(chain)) == len(chain)
            assert dominates[chain[:-1], chain[1:]].all()
            assert chain[-1:].tolist() in ([], [end])
            assert source in (None, end) or chain[:1].tolist() in ([], [source])
            assert strict or (points[:, None] == points[chain]).all(axis=2).any(
                axis=1
            ).sum() == len(chain)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(("n", "spread"), [(1, 1), (9, 3), (70, 12)])
def test_matches_brute_force(backend, method, strict, n, spread):
    rng = np.random.default_rng(n)
    check_chains(
        rng.integers(spread, size=(n, 2)),
        rng.integers(0, 5, n),
        strict,
        method,
        backend,
        2 if method == "monge" else None,
    )


@pytest.mark.parametrize("method", METHODS)
def test_many_point_sets(fast_backend, method):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 300))
        points = rng.integers(rng.choice([4, 30, 10**6]), size=(n, 2))
        points[:, 1] += points[:, 0] * rng.choice([0, 5, -1])
        slabs = rng.choice([None, 1, 3, 7]) if method == "monge" else None
        check_chains(points, rng.integers(0, 9, n), bool(seed % 2), method, fast_backend, slabs)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "values",
    [
        np.array([-(2**63), -(2**63) + 1, 2**53, 2**53 + 1, 2**63 - 1]),
        np.array([0, 2**63, 2**64 - 2, 2**64 - 1], np.uint64),
        np.array([-INF, -1e-300, -0.0, 0.0, 1, np.nextafter(1, 2), INF]),
        np.array([False, True]),
    ],
)
def test_layers_with_exact_coordinates(backend, method, values):
    index = np.random.default_rng(0).integers(len(values), size=(30, 2))
    ranks = np.unique(values, return_inverse=True)[1][index]
    for maximize in (
        itertools.product([True, False], repeat=2) if method == "sweep" else [(True, False)]
    ):
        covers = dominance(np.where(maximize, ranks, -ranks), strict=False)
        expected, left = np.zeros(30, int), np.ones(30, bool)
        while left.any():
            left = (covers & ~covers.T & left).any(axis=1)
            expected += left
        assert_equal(
            gp.maximal_layers(values[index], maximize=maximize, method=method, backend=backend),
            expected,
        )


@pytest.mark.parametrize("method", METHODS)
def test_small_cases(backend, method):
    options = {"method": method, "backend": backend}
    assert_equal(gp.maximal_layers([(5, 5), (5, 5), (5, 4), (4, 4)], **options), [0, 0, 1, 2])
    assert_equal(gp.longest_chains(list(enumerate([0, 2, 3, 1])), **options).length, [1, 2, 3, 2])
    assert_equal(gp.longest_increasing_subsequence([2, 2, 1, 2], **options), [2, 3])
    assert_equal(
        gp.longest_increasing_subsequence([2, 2, 1, 2], strict=False, **options), [0, 1, 3]
    )
    assert_equal(gp.longest_increasing_subsequence([1, 2, 0], [1, 1, 3], **options), [2])
    assert_equal(gp.longest_increasing_subsequence([], **options), [])
    assert_equal(gp.longest_chains([], **options).length, [])
    assert_equal(gp.maximal_layers(np.ones((0, 2)), **options), [])
    assert gp.chain_matrix([], **options).shape == (0, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": [[0, 0], [1, np.nan]]}, r"points\[1, 1\] is nan"),
        ({"points": [[0, 0, 0]]}, r"shape \(n, 2\)"),
        ({"weights": [1, np.nan]}, r"weights\[1\] is nan"),
        ({"weights": [1, -1]}, r"weights\[1\] is -1"),
        ({"weights": [1]}, "weights has length 1"),
        ({"source": 2}, "source is 2"),
        ({"slabs": 2}, "method='monge'"),
        ({"slabs": 0, "method": "monge"}, "slabs is 0"),
    ],
)
def test_bad_input(backend, arguments, message):
    with pytest.raises(ValueError, match=message):
        gp.longest_chains(**{"points": [[0, 0], [1, 1]], **arguments}, backend=backend)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "name", ["ALG_1_dat.xz", "wrots_l10w100_dat", "tpls50x20_1_MWT.csv", "input1.dat"]
)
def test_real_pareto_ranks(data, fast_backend, method, name):
    lines = datasets.content(data / "points" / name).decode().splitlines()
    points = (
        np.loadtxt(lines[1:], delimiter=",", usecols=(1, 2)) if "csv" in name else np.loadtxt(lines)
    )
    expected = np.loadtxt(data / "points" / f"{name.split('.')[0]}.ranks.txt")
    assert_equal(
        gp.maximal_layers(points, maximize=False, method=method, backend=fast_backend), expected
    )


@pytest.mark.parametrize("method", METHODS)
def test_real_anchors(data, fast_backend, method):
    for section in (data / "points" / "mummer.mums").read_text().split(">")[1:]:
        anchors = np.loadtxt(section.splitlines()[1:], int)
        before, best = dominance(anchors[:, :2], strict=True), np.zeros(len(anchors))
        for q in anchors[:, 0].argsort():
            best[q] = best[before[:, q]].max(initial=0) + anchors[q, 2]
        chains = gp.longest_chains(
            anchors[:, :2], anchors[:, 2], strict=True, method=method, backend=fast_backend
        )
        assert_equal(chains.length, best)
        assert anchors[host(chains.chain_to(best.argmax())), 2].sum() == best.max()


@pytest.mark.parametrize("kind", [np.longdouble, Fraction, Decimal])
def test_coordinates_finer_than_float64(backend, kind):
    above_one = kind(1) + kind(1) / kind(2**60)
    if above_one == 1:
        pytest.skip("long double is float64 here")
    for wrap in (list, np.array):
        points = wrap([[kind(1), above_one], [kind(2), kind(1)]])
        for method in ("sweep", "monge"):
            assert_equal(gp.maximal_layers(points, method=method, backend=backend), [0, 0])
            assert_equal(gp.longest_chains(points, method=method, backend=backend).length, [1, 1])
        values = wrap([kind(1), above_one])
        assert_equal(gp.longest_increasing_subsequence(values, backend=backend), [0, 1])
        apart = gp.Graph.from_edges([], [], num_vertices=2, backend=backend)
        assert_equal(gp.embed_layered(apart, [0, 0], values[::-1]).position, [1, 0])


@pytest.mark.skipif(np.finfo(np.longdouble).maxexp <= 1024, reason="long double is float64 here")
def test_long_doubles_beyond_the_range_of_float64():
    huge = np.longdouble(10) ** 400
    assert_equal(gp.maximal_layers(np.array([[1, 2 * huge], [2, huge]])), [0, 0])
    with pytest.raises(ValueError, match=r"weight\[0\] is .*float64 cannot hold it"):
        gp.Graph.from_edges([0], [1], np.array([huge]))


def chains_of_matches(starts, ends, weights, strict, source):
    """Matches of no length at one place are one, as equal points are."""
    follows = (np.less if strict else np.less_equal)(ends[:, None], starts).all(axis=2)
    equal = follows & follows.T | np.eye(len(starts), dtype=bool)
    own = equal @ weights
    length = own if source is None else np.where(equal[source], own, -INF)
    for _ in starts:
        length = np.maximum(length, np.where(follows & ~equal, length[:, None], -INF).max(0) + own)
    return length, follows


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("longest", [0, 1, 5])
def test_matches_with_ends(backend, strict, longest):
    rng = np.random.default_rng(0)
    for n, spread in [(1, 1), (12, 3), (60, 14)]:
        starts, weights = rng.integers(spread, size=(n, 2)), rng.integers(4, size=n)
        ends = starts + rng.integers(longest + 1, size=(n, 2))
        for source in (None, int(starts.sum(axis=1).argmin()), n - 1):
            length, follows = chains_of_matches(starts, ends, weights, strict, source)
            chains = gp.longest_chains(
                starts, weights, ends=ends, strict=strict, source=source, backend=backend
            )
            assert_equal(chains.length, length)
            for end in range(0, n, n // 6 + 1):
                chain = host(chains.chain_to(end))
                assert (weights[chain].sum() if len(chain) else -INF) == length[end]
                assert follows[chain[:-1], chain[1:]].all()
                assert chain[-1:].tolist() in ([], [end])


@pytest.mark.parametrize(
    ("starts", "ends"),
    [
        (np.array([[0, 0], [2**53, 1]], float), np.array([[2**53 + 1, 1], [2**54, 2]])),
        (np.array([[-1, 0], [2**62, 1]]), np.array([[2**62 + 1, 1], [2**63, 2]], np.uint64)),
        ([[0, 0], [Fraction(1, 3), 1]], [[Fraction(1, 3) + Fraction(1, 2**70), 1], [5, 5]]),
    ],
)
def test_ends_are_compared_exactly(backend, starts, ends):
    assert_equal(gp.longest_chains(starts, ends=ends, backend=backend).length, [1, 1])


def test_bad_ends():
    assert len(gp.longest_chains([], ends=[]).length) == 0
    for options, message in [
        ({"ends": [[1, 1], [3, 1]]}, r"ends\[1\] is less"),
        ({"ends": [[1, 1]]}, "ends has length 1"),
        ({"ends": [[1, 1], [3, np.nan]]}, "NaN"),
        ({"ends": [[1, 1], [3, 3]], "method": "monge"}, "method='sweep'"),
    ]:
        with pytest.raises(ValueError, match=message):
            gp.longest_chains([[0, 0], [2, 2]], **options)


def test_real_anchors_do_not_overlap(data, fast_backend):
    forward = (data / "points" / "mummer.mums").read_text().split(">")[1]
    anchors = np.loadtxt(forward.splitlines()[1:], int)
    starts, size = anchors[:, :2], anchors[:, 2]
    ends, best = starts + size[:, None], np.zeros(len(size))
    for q in starts[:, 0].argsort():
        best[q] = best[(ends <= starts[q]).all(axis=1)].max(initial=0) + size[q]
    chains = gp.longest_chains(starts, size, ends=ends, backend=fast_backend)
    assert_equal(chains.length, best)
    chain = host(chains.chain_to(best.argmax()))
    assert (ends[chain[:-1]] <= starts[chain[1:]]).all()
    assert best.max() < host(gp.longest_chains(starts, size, strict=True).length).max()
