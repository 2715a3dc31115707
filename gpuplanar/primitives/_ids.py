"""Small array idioms on ids and pairs of ids, for any backend."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend


def distinct(backend: Backend, values: Array) -> Array:
    """The different values, ascending."""
    values = backend.xp.sort(values)
    return values[backend.nonzero(run_starts(backend, values))]


def run_starts(backend: Backend, values: Array) -> Array:
    """Marks each value that differs from the one before it."""
    starts = backend.xp.ones(len(values), bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def pack(major: Array, minor: Array) -> Array:
    """Pairs of ids that are not negative, as single keys that sort as the pairs do."""
    return major.astype(np.int64) << 32 | minor


def unpack(keys: Array) -> tuple[Array, Array]:
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)


def inverse_permutation(backend: Backend, permutation: Array) -> Array:
    inverse = backend.xp.empty(len(permutation), np.int32)
    inverse[permutation] = backend.xp.arange(len(permutation), dtype=np.int32)
    return inverse


def interleave(backend: Backend, even: Array, odd: Array) -> Array:
    """Given tails and heads, the origins of half-edges: ``2e`` leaves the tail of edge ``e``."""
    return backend.xp.stack([even, odd], axis=1).ravel()


def ids(backend: Backend, size: int) -> Array:
    return backend.xp.arange(size, dtype=np.int32)


def positions_of(backend: Backend, mask: Array) -> Array:
    """Where a mask is set, as ids."""
    return backend.nonzero(mask).astype(np.int32)


def mask_of(backend: Backend, positions: Array, size: int) -> Array:
    mask = backend.xp.zeros(size, bool)
    mask[positions] = True
    return mask


def renumbering(backend: Backend, kept: Array, size: int) -> Array:
    """The position of each id among ``kept``, or -1."""
    position = backend.xp.full(size, -1, np.int32)
    position[kept] = ids(backend, len(kept))
    return position


def simple_edges(backend: Backend, tail: Array, head: Array) -> tuple[Array, Array]:
    """The lower and higher end of each pair of different vertices that is joined, sorted."""
    return unpack(
        distinct(backend, pack_unordered(backend, tail, head)[backend.nonzero(tail != head)])
    )


def pack_unordered(backend: Backend, one: Array, other: Array) -> Array:
    return pack(backend.xp.minimum(one, other), backend.xp.maximum(one, other))


def scramble(values: Array, salt: int = 0) -> Array:
    """Priorities below 2**32 that look random, and differ wherever the ids do."""
    mixed = (values.astype(np.int64) + salt * 0x3C6EF372 & 0xFFFFFFFF) * 0x2C1B3C6D & 0xFFFFFFFF
    return (mixed ^ mixed >> 15) * 0x297A2D39 & 0xFFFFFFFF


def first_of_each_pair(backend: Backend, tail: Array, head: Array) -> tuple[Array, Array]:
    """The first edge between each two different vertices, ascending, and each edge's among these.

    A self-loop has none, and gets -1.
    """
    pairs = pack_unordered(backend, tail, head)
    order = backend.xp.argsort(pairs, kind="stable")
    starts, first = run_starts(backend, pairs.take(order)), backend.xp.empty(len(tail), np.int64)
    first[order] = order.take(backend.nonzero(starts)).take(starts.cumsum() - 1)
    kept = positions_of(backend, (first == ids(backend, len(tail))) & (tail != head))
    return kept, renumbering(backend, kept, len(tail)).take(first)


def sorted_order(backend: Backend, major: Array, minor: Array) -> Array:
    """The positions by ``major``, then by ``minor``, then ascending. Values are any real numbers.

    Sorting plain integers is several times faster than an argsort. So a position is packed below
    the leading bits of its value, and only those that tie in these are sorted again in full.
    """
    xp, low_bits = backend.xp, (1 << len(major).bit_length()) - 1
    key = ordered_integers(major.astype(np.float64, copy=False))
    key &= ~low_bits
    key |= ids(backend, len(key))
    key = xp.sort(key)
    order = (key & low_bits).astype(np.int32)
    tied = backend.nonzero((key[1:] ^ key[:-1]).view(np.uint64) <= low_bits)
    if len(tied):
        tied = backend.nonzero(mask_of(backend, xp.concatenate([tied, tied + 1]), len(key)))
        again = order.take(tied)
        for values in (minor, major):
            again = again.take(xp.argsort(values[again], kind="stable"))
        order[tied] = again
    return order


def ordered_integers(values: Array) -> Array:
    """A new int64 array whose entries compare exactly as the given numbers do."""
    if values.dtype.kind != "f":
        return values.astype(np.int64) ^ (-(2**63) if values.dtype == np.uint64 else 0)
    bits = (values.astype(np.float64, copy=False) + 0.0).view(np.int64)
    flips = bits >> 63
    flips &= 0x7FFFFFFFFFFFFFFF
    bits ^= flips
    return bits
