"""Twins of ``ears.cu``. Lists are faster than arrays, one element at a time."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel

_Point = tuple[float, float]


@dataclass(frozen=True)
class Outlines:
    offsets: Array
    x: Array
    y: Array


def _turn(a: _Point, b: _Point, c: _Point) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _is_ear(a: _Point, b: _Point, c: _Point, *others: _Point) -> bool:
    return _turn(a, b, c) > 0 and not any(
        p not in (a, b, c) and min(_turn(a, b, p), _turn(b, c, p), _turn(c, a, p)) >= 0
        for p in others
    )


@Kernel
def clip_ears(polygons: int, outlines: Outlines, next: Array, triples: Array) -> None:
    points, found = list(zip(outlines.x.tolist(), outlines.y.tolist(), strict=True)), []
    for begin, end in pairwise(outlines.offsets.tolist()):
        ring = list(range(begin, end))
        while len(ring) >= 3:
            for _ in range(len(ring) * (len(ring) > 3)):
                if _is_ear(*(points[corner] for corner in ring)):
                    break
                ring = [*ring[1:], ring[0]]
            found.append(ring[:3])
            ring = [*ring[2:], ring[0]]
    triples[:] = found
