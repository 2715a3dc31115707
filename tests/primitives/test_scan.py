import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.primitives._scan import scan
from gpuplanar.primitives._segments import segmented_expand, segmented_reduce
from tests.oracles import assert_equal, host

UFUNCS = {"add": np.add, "min": np.minimum, "max": np.maximum}


def neutral(op, dtype):
    if op == "add":
        return 0
    if np.dtype(dtype).kind == "f":
        return np.inf if op == "min" else -np.inf
    return np.iinfo(dtype).max if op == "min" else np.iinfo(dtype).min


def ragged(size, rng):
    """Offsets with empty and tiny segments, one that spans tiles, and one that starts a tile."""
    cuts = np.concatenate([rng.integers(0, size // 4 + 1, 40), [0, 0, min(size, 4096), size, size]])
    return np.sort(cuts)


@pytest.mark.parametrize("op", UFUNCS)
@pytest.mark.parametrize("dtype", [np.int32, np.int64, np.float32, np.float64])
def test_scans_and_reductions_match_numpy(backend, op, dtype):
    rng = np.random.default_rng(0)
    for size in (1, 33, 6200):
        values = rng.integers(-1000, 1000, size).astype(dtype)
        offsets = ragged(size, rng)
        pieces = [UFUNCS[op].accumulate(piece) for piece in np.split(values, offsets[1:-1])]
        shifted = [np.insert(piece, 0, neutral(op, dtype)) for piece in pieces]
        assert_equal(scan(values, op, backend=backend), UFUNCS[op].accumulate(values))
        assert_equal(scan(values, op, segments=offsets, backend=backend), np.concatenate(pieces))
        exclusive = scan(values, op, exclusive=True, segments=offsets, backend=backend)
        assert_equal(exclusive, np.concatenate([piece[:-1] for piece in shifted]))
        totals = segmented_reduce(values, offsets, op, backend=backend)
        assert_equal(totals, [piece[-1] for piece in shifted])


def test_three_levels_of_tiles(fast_backend):
    values = np.random.default_rng(0).integers(0, 9, 2048**2 + 5000)
    assert_equal(scan(values, exclusive=True, backend=fast_backend), values.cumsum() - values)


def test_a_huge_segment_does_not_round_the_next(backend):
    assert_equal(
        scan([1e17, 1e-12, 1e-12], segments=[0, 1, 3], backend=backend), [1e17, 1e-12, 2e-12]
    )


def test_integers_are_exact_and_widened(backend):
    assert_equal(scan([2**62, 1], backend=backend), [2**62, 2**62 + 1])
    assert_equal(
        scan(np.full(3, 2**31 - 1, np.int32), backend=backend), np.arange(1, 4) * (2**31 - 1)
    )
    assert_equal(scan([True, False, True], backend=backend), [1, 1, 2])
    assert_equal(scan([2**63 - 1, 1], backend=backend), [2**63 - 1, -(2**63)])


def test_expand(backend):
    offsets = ragged(5000, np.random.default_rng(0))
    segment, position = segmented_expand(offsets, backend=backend)
    sizes = np.diff(offsets)
    assert_equal(segment, np.repeat(np.arange(len(sizes)), sizes))
    assert_equal(position, np.concatenate([np.arange(size) for size in sizes]))


@pytest.mark.parametrize(
    "view",
    [
        np.arange(20)[::-2],
        np.broadcast_to(3, 7),
        np.arange(5, dtype=">i4"),
        np.frombuffer(bytes(range(33)), np.int64, offset=1),
    ],
)
def test_a_view_is_as_good_as_its_copy(backend, view):
    assert_equal(scan(view, backend=backend), np.cumsum(view))


def test_empty_input_launches_nothing(backend):
    with gp.trace() as t:
        assert host(scan([], backend=backend)).shape == (0,)
        assert_equal(segmented_reduce([], [0, 0], "min", backend=backend), [np.inf])
        assert host(segmented_expand([0], backend=backend)[0]).shape == (0,)
    assert t.launches == 0


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"values": [1, np.nan]}, ValueError, r"values\[1\] is nan"),
        ({"values": [[1]]}, ValueError, "1 dimension"),
        ({"values": ["a"]}, TypeError, "real numbers"),
        ({"values": [1j]}, TypeError, "real numbers"),
        ({"values": np.array([2**63], np.uint64)}, ValueError, "int64"),
        ({"values": np.ma.array([1, 2], mask=[0, 1])}, ValueError, r"values\[1\] is masked"),
        ({"op": "mul"}, ValueError, "'add', 'min', 'max'"),
        ({"segments": [0, 2]}, ValueError, "end at 3"),
        ({"segments": []}, ValueError, "start at 0"),
        ({"segments": [0, 2, 1, 3]}, ValueError, r"segments\[2\] is 1"),
        ({"segments": [0, 9, 3]}, ValueError, r"segments\[1\] is 9"),
        ({"segments": [0.0, 3.0]}, TypeError, "integers"),
    ],
)
def test_bad_input(backend, arguments, error, message):
    with pytest.raises(error, match=message):
        scan(**{"values": [1, 2, 3], **arguments}, backend=backend)
