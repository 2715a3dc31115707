"""The plain value that algorithms work on, and that a Graph covers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._transfer import move_fields, move_value
from gpuplanar.primitives._ids import interleave
from gpuplanar.tables._georeference import Transform

E = TypeVar("E", bound="EdgeList")
T = TypeVar("T")


@dataclass(frozen=True)
class Polygons:
    """The faces of a mesh: CSR offsets into the vertices at their corners."""

    offsets: Array
    corners: Array

    def next_corner(self, backend: Backend) -> Array:
        following = backend.xp.arange(1, len(self.corners) + 1, dtype=np.int32)
        following[self.offsets[1:] - 1] = self.offsets[:-1].astype(np.int32)
        return following


@dataclass(frozen=True)
class Unfolding:
    """What the straight edges of a mesh were found from: the vertices of its triangles, three by
    three and ascending in each, and how many sides an edge may cross.
    """

    triangles: Array
    depth: int


@dataclass(frozen=True, eq=False)
class EdgeList:
    """Valid arrays in the memory of ``backend``, which no caller can reach."""

    backend: Backend
    num_vertices: int
    tail: Array
    head: Array
    weight: Array
    directed: bool
    coords: Array = None
    labels: Array = field(default=None, metadata={"stays_on_host": True})
    centroids: Array = None
    polygons: Polygons | None = None
    shape: tuple[int, int] | None = None
    """The rows and columns, if the vertices are the cells of a grid."""
    transform: Transform | None = None
    crs: str | None = None
    columns: dict[str, Array] | None = None
    geometry: Array = field(default=None, metadata={"stays_on_host": True})
    """For each edge, the bytes of its line as WKB or WKT, or None."""
    row: Array = None
    against: Array = None
    """For each edge, its row of the input, and whether it runs the other way than that."""
    zones: Array = field(default=None, metadata={"stays_on_host": True})
    """For each vertex, the label of its zone, or None."""
    unfolding: Unfolding | None = field(default=None, metadata={"stays_on_host": True})

    @property
    def num_edges(self) -> int:
        return len(self.tail)

    @property
    def num_arcs(self) -> int:
        return self.num_edges * (1 if self.directed else 2)

    def origins(self) -> Array:
        """The vertex that each half-edge leaves."""
        return interleave(self.backend, self.tail, self.head)

    def moved_to(self: E, backend: Backend) -> E:
        return move_fields(self, self.backend, backend)

    def weighed(self, weight: Array) -> EdgeList:
        return replace(self, weight=weight)

    def turned_round(self) -> EdgeList:
        """Each edge from its head to its tail."""
        with self.backend.activate():
            against = None if self.against is None else ~self.against
        return self.recast(EdgeList, tail=self.head, head=self.tail, against=against)

    def some_weights(self, count: int) -> Array:
        """About so many, from all over."""
        return self.weight[:: self.num_edges // count + 1]

    def recast(self, kind: type[E], **changes: Any) -> E:
        """As another kind of edge list, without what the present kind adds."""
        return kind(**{each.name: getattr(self, each.name) for each in fields(EdgeList)} | changes)


class MadeWhenAsked:
    """Mixed into an edge list of which some fields are cached properties, made from the others."""

    _given: tuple[str, ...]

    def __init__(self, **given: Any) -> None:
        vars(self).update(given, _given=tuple(given))

    def changed(self, **changes: Any) -> Any:
        return type(self)(**{name: vars(self)[name] for name in self._given} | changes)

    def moved_to(self, backend: Backend) -> Any:
        given = {name: vars(self)[name] for name in self._given}
        return type(self)(**move_value(given, given["backend"], backend))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self.changed())


class Derived(Generic[E, T]):
    """Decorates a function of an edge list, whose result is then kept while that list lives.

    So each layer caches what it needs, and the list knows of none of them. The result must not
    refer to the list.
    """

    def __init__(self, derive: Callable[[E], T]) -> None:
        self._derive = derive
        self.known: WeakKeyDictionary[E, T] = WeakKeyDictionary()

    def __call__(self, edges: E) -> T:
        if edges not in self.known:
            self.known[edges] = self._derive(edges)
        return self.known[edges]
