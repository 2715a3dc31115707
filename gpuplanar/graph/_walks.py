"""The vertices of walks that are given by their edges."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend._base import Array


def starts_of_steps(xp: Any, tail: Array, head: Array, source: Array, first: Array) -> Array:
    """The vertex that each step leaves, given the two ends of its edge.

    The steps of the walks follow each other. For each step, ``source`` has the vertex at which its
    walk starts, and ``first`` the position of that walk's first step. Whichever way an edge is
    taken, its ends add up to the vertex before it and the next, so an alternating sum finds all.
    """
    sign = 1 - xp.arange(len(tail)) % 2 * 2
    term = sign * (tail.astype(np.int64) + head)
    before = term.cumsum() - term
    return (sign * (sign.take(first) * source + before.take(first) - before)).astype(np.int32)
