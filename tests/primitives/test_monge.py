import itertools
import re

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.primitives._monge import ImplicitMatrix, monge_matmul, monge_row_minima
from tests.oracles import assert_equal, host
from tests.primitives.test_tropical import brute_force

INF = np.inf
SEMIRINGS = [("min_plus", 1), ("max_plus", -1)]


def random_monge(rng, p, q, infinite=True):
    """With ties; and with a finite staircase, and rows and columns that are wholly infinite."""
    density = rng.integers(0, 3, (p, q)) * (rng.random((p, q)) < 0.3)
    matrix = -density.cumsum(0).cumsum(1).astype(float)
    matrix += rng.integers(-9, 9, (p, 1)) + rng.integers(0, 3, q) - matrix[p // 2]
    if infinite:
        first, last = np.sort(np.sort(rng.integers(-q // 3, q + q // 3 + 1, (2, p))), axis=0)
        matrix[(np.arange(q) < first[:, None]) | (np.arange(q) > last[:, None])] = INF
        matrix[rng.random(p) < 0.2], matrix[:, rng.random(q) < 0.2] = INF, INF
    return matrix


def implicit(matrix, probes=None):
    def entries(i, j):
        if probes is not None:
            probes.append(len(i))
        return matrix[host(i), host(j)]

    return ImplicitMatrix(matrix.shape, entries)


@pytest.mark.parametrize(("semiring", "sign"), SEMIRINGS)
@pytest.mark.parametrize("seed", range(12))
def test_matches_brute_force(backend, semiring, sign, seed):
    rng = np.random.default_rng(seed)
    p, q, r = (140, 20, 130) if seed == 1 else rng.integers(1, 60, 3)
    a, b = (sign * random_monge(rng, *shape, seed % 4) for shape in ((p, q), (q, r)))
    a, b = (m.astype(np.float32 if seed % 3 == 0 else np.float64) for m in (a, b))
    product, (values, columns) = brute_force(a, b, sign)[0], brute_force(a, np.zeros((q, 1)), sign)
    for form in (np.asarray, implicit) if seed < 4 else (np.asarray,):
        assert_equal(monge_matmul(form(a), b, semiring, check=True, backend=backend), product)
        found = monge_row_minima(form(a), semiring, backend=backend)
        assert_equal(found[0], values[:, 0])
        assert_equal(found[1], columns[:, 0])


def test_many_staircases(fast_backend):
    rng = np.random.default_rng(0)
    for _ in range(60):
        p, q, r = rng.integers(1, 90, 3)
        a, b = (
            np.stack([random_monge(rng, *shape) for _ in range(20)]) for shape in ((p, q), (q, r))
        )
        assert_equal(monge_matmul(a, b, backend=fast_backend), brute_force(a, b)[0])


@pytest.mark.parametrize("rows", [[[INF, 0], [INF, INF]], [[INF, INF], [0, INF]]])
def test_an_infinite_row_hides_nothing(backend, rows):
    wide = np.repeat(np.repeat(rows, 20, axis=0), 20, axis=1)
    assert_equal(monge_row_minima(wide, backend=backend)[0], wide.min(axis=1))
    assert_equal(monge_row_minima(implicit(wide), backend=backend)[0], wide.min(axis=1))


def test_batches_and_views(backend):
    rng = np.random.default_rng(0)
    a, b = (
        np.stack([random_monge(rng, 19, 22) for _ in range(3)]),
        random_monge(rng, 14, 22).T[:, ::2],
    )
    assert_equal(monge_matmul(a, b, backend=backend), brute_force(a, b)[0])
    assert_equal(monge_row_minima(a, backend=backend)[0], a.min(axis=2))


def test_probes_are_linear_in_the_entries():
    n, probes = 300, []
    matrix = random_monge(np.random.default_rng(0), n, n, infinite=False)
    monge_matmul(implicit(matrix, probes), matrix)
    assert sum(probes) < 3 * 3 * n * n
    probes.clear()
    monge_row_minima(implicit(matrix, probes))
    assert sum(probes) < n * (3 + np.log2(n))


def test_first_finite_saves_the_search_for_it():
    n = 20_000
    matrix = ImplicitMatrix(
        (n, n), lambda i, j: np.where(j < i, INF, (j - i - 3.0) ** 2), first_finite=np.arange(n)
    )
    assert_equal(monge_row_minima(matrix)[1], np.minimum(np.arange(n) + 3, n - 1))


def test_the_check_agrees_with_the_definition():
    rng = np.random.default_rng(0)
    for _ in range(1500):
        m = random_monge(rng, 4, 4)
        m[tuple(rng.integers(4, size=2))] = rng.choice([0, 1, INF])
        pairs = list(itertools.combinations(range(4), 2))
        broken = [
            (a, c, b, d, a, d, b, c)
            for a, b in pairs
            for c, d in pairs
            if m[a, c] + m[b, d] > m[a, d] + m[b, c]
        ]
        if broken:
            with pytest.raises(ValueError, match="not Monge") as refusal:
                monge_row_minima(m, check=True)
            assert tuple(map(int, re.findall(r"(?<=\[)\d|\d(?=\])", str(refusal.value)))) in broken
        else:
            assert_equal(monge_row_minima(m, check=True)[0], m.min(axis=1))


def test_a_matrix_that_is_not_monge_is_safe_without_the_check(backend):
    a = np.random.default_rng(0).choice([0, 5, 9, INF], (40, 40))
    assert (host(monge_matmul(a, a, backend=backend)) >= brute_force(a, a)[0]).all()


def test_empty_input(backend):
    with gp.trace() as t:
        assert host(monge_row_minima(np.ones((0, 3)), backend=backend)[0]).shape == (0,)
    assert t.launches == 0
    assert_equal(monge_row_minima(np.ones((2, 0)), backend=backend)[1], [-1, -1])
    assert_equal(monge_row_minima(implicit(np.ones((2, 0))), backend=backend)[1], [-1, -1])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, INF, 0], [0, INF, 1]], r"matrix\[0, 0\] = 1.0 and matrix\[1, 2\] = 1.0 is more"),
        ([[0, np.nan]], r"matrix\[0, 1\] is nan"),
        ([[0, -INF]], r"matrix\[0, 1\] is -inf"),
        ([1, 2], "shape"),
        (implicit(np.array([[0, np.nan]])), r"matrix\[0, 1\] is nan"),
        (ImplicitMatrix((2, 2), lambda i, j: [0]), "positions asked for"),
    ],
)
def test_bad_input(backend, matrix, message):
    with pytest.raises(ValueError, match=message):
        monge_row_minima(matrix, check=True, backend=backend)
