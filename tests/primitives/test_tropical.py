from unittest import mock

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.backend._base import Backend
from gpuplanar.backend._cuda import CudaBackend
from gpuplanar.primitives import _tropical
from gpuplanar.primitives._tropical import tropical_matmul, tropical_matmul_with_arg
from tests.oracles import assert_equal, host


def brute_force(a, b, sign=1):
    sums = sign * (a[..., :, :, None] + b[..., None, :, :])
    best = sums.min(axis=-2)
    return sign * best, np.where(best == np.inf, -1, sums.argmin(axis=-2))


@pytest.mark.parametrize(("semiring", "sign"), [("min_plus", 1), ("max_plus", -1)])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("shape", [(1, 1, 1), (67, 18, 65), (5, 530, 3)])
def test_matches_brute_force(backend, semiring, sign, dtype, shape):
    rng = np.random.default_rng(0)
    a, b = (
        rng.choice([*range(-5, 6), sign * np.inf], s).astype(dtype) for s in (shape[:2], shape[1:])
    )
    a[-1] = sign * np.inf
    expected, expected_arg = brute_force(a, b, sign)
    product = tropical_matmul(a, b, semiring, backend=backend)
    assert product.dtype == dtype
    assert_equal(product, expected)
    product, arg = tropical_matmul_with_arg(a, b, semiring, backend=backend)
    assert_equal(product, expected)
    assert_equal(arg, expected_arg)


@pytest.mark.parametrize("batches", [((3,), (3,)), ((3,), ()), ((1,), (2,)), ((2, 1), (3,))])
def test_batches_broadcast(backend, batches):
    rng = np.random.default_rng(0)
    a, b = rng.random((*batches[0], 4, 5)), rng.random((*batches[1], 5, 6))
    assert_equal(tropical_matmul(a, b, backend=backend), brute_force(a, b)[0])


def test_a_view_is_as_good_as_its_copy(backend):
    a, b = np.random.default_rng(0).random((9, 6)).T[::2], np.broadcast_to(np.arange(4), (9, 4))
    assert_equal(tropical_matmul(a, b, backend=backend), brute_force(a, b)[0])


def test_no_entry_absorbs_the_opposite_infinity(backend):
    assert_equal(tropical_matmul([[np.inf, 1]], [[-np.inf], [2]], backend=backend), [[3]])
    assert_equal(tropical_matmul([[np.inf]], [[-np.inf]], "max_plus", backend=backend), [[-np.inf]])


def test_empty_factors(backend):
    with gp.trace() as t:
        assert host(tropical_matmul(np.ones((0, 3)), np.ones((3, 2)), backend=backend)).shape == (
            0,
            2,
        )
    assert t.launches == 0
    assert_equal(tropical_matmul(np.ones((1, 0)), np.ones((0, 1)), backend=backend), [[np.inf]])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([[1, np.nan]], [[1], [2]]), ValueError, r"a\[0, 1\] is nan"),
        (([[1, 2]], [[1, 2]]), ValueError, r"shape \(1, 2\)"),
        (([1], [1]), ValueError, "shape"),
        ((np.ones((2, 1, 1)), np.ones((3, 1, 1))), ValueError, "broadcast"),
        (([[1]], [[2**53 + 1]]), ValueError, "exactly"),
        (([[1]], [[1]], "plus_times"), ValueError, "min_plus"),
        ((np.ones((10**6, 1)), np.ones((1, 10**6))), MemoryError, "8.0 TB"),
    ],
)
def test_bad_input(backend, arguments, error, message):
    with pytest.raises(error, match=message):
        tropical_matmul(*arguments, backend=backend)


@pytest.mark.parametrize(("semiring", "sign"), [("min_plus", 1), ("max_plus", -1)])
@pytest.mark.parametrize(
    ("values", "in_32_bits"),
    [
        ([-5, 0, 3, np.inf], True),
        ([2**51, 2**51 + 2**30 - 1], True),
        ([np.inf], True),
        ([0, 2**30], False),
        ([2**53, 2**53 + 2], False),
        ([*range(200), 0.5], False),
    ],
)
def test_whole_numbers_are_added_in_32_bits(
    backend, monkeypatch, semiring, sign, values, in_32_bits
):
    for kind in (Backend, CudaBackend):
        monkeypatch.setattr(kind, "steps_to_convert", 0)
    monkeypatch.setattr(_tropical, "_multiply", spy := mock.Mock(wraps=_tropical._multiply))
    rng = np.random.default_rng(0)
    a, b = (sign * rng.choice(np.array(values, float), shape) for shape in ((2, 35, 37), (37, 9)))
    expected = brute_force(a, b, sign)
    assert_equal(tropical_matmul(a, b, semiring, backend=backend), expected[0])
    assert (spy.call_args.args[1].dtype == np.uint32) == in_32_bits
    found = tropical_matmul_with_arg(a, b, semiring, backend=backend)
    assert found[0].dtype == np.float64
    assert_equal(found[0], expected[0])
    assert_equal(found[1], expected[1])
