"""What every reader returns, and the one builder that gives its rows their directions."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._build import from_edges
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.tables._directions import Ways
from gpuplanar.tables._names import columns_for_ways_back


@dataclass(frozen=True)
class ParsedGraph:
    """Edges by position in ``labels``, in host memory. The fields are those of an EdgeList."""

    tail: Array
    head: Array
    weight: Array
    directed: bool
    labels: Array
    coords: Array = None
    centroids: Array = None
    facts: dict[str, str] = field(default_factory=dict)
    """How the input was understood, where there was a choice."""
    columns: dict[str, Array] = field(default_factory=dict)
    crs: str | None = None
    geometry: Array = None
    """The line of each edge: as bytes or, while a table is being read, as Shapely's."""
    row: Array = None
    """None while edge e is row e."""
    against: Array = None
    zones: Array = None

    @property
    def rows(self) -> Array:
        return np.arange(len(self.tail), dtype=np.int32) if self.row is None else self.row

    @property
    def runs_against(self) -> Array:
        return np.zeros(len(self.tail), bool) if self.against is None else self.against

    def with_ways(self, ways: Ways) -> ParsedGraph:
        """Each edge keeps its number, and is turned round if its row runs only the other way. The
        ways back of two-way rows follow. Against a row, ``reverse_cost`` is the ``cost``.
        """
        if not ways.against.any():
            return replace(self, directed=ways.directed)
        along, back = ways.along[self.rows], np.flatnonzero((ways.along & ways.against)[self.rows])
        edge = np.append(np.arange(len(along)), back)
        against = np.append(~along, np.ones(len(back), bool))

        def swapped(one: Array, other: Array) -> tuple[Array, Array]:
            return np.where(against, other, one), np.where(against, one, other)

        columns, names = {x: each[edge] for x, each in self.columns.items()}, list(self.columns)
        for one, other in ((names[a], names[b]) for a, b in columns_for_ways_back(names).items()):
            columns[one], columns[other] = swapped(columns[one], columns[other])
        tail, head = swapped(self.tail[edge], self.head[edge])
        return replace(
            self,
            tail=tail,
            head=head,
            weight=None if self.weight is None else self.weight[edge],
            directed=ways.directed,
            columns=columns,
            geometry=None if self.geometry is None else self.geometry[edge],
            row=self.rows[edge],
            against=against,
        )

    def to_edges(self, directed: bool | None, backend: str | None) -> EdgeList:
        directed = self.directed if directed is None else directed
        n = len(self.coords if self.labels is None else self.labels)
        edges = from_edges(self.tail, self.head, self.weight, n, directed, self.coords, backend)
        chosen = edges.backend
        with chosen.activate():
            return replace(
                edges,
                **{name: getattr(self, name) for name in ("labels", "crs", "geometry", "zones")},
                centroids=None
                if self.centroids is None
                else chosen.asarray(self.centroids, np.int32),
                columns={
                    name: edges.weight if values is self.weight else chosen.asarray(values)
                    for name, values in self.columns.items()
                },
                row=chosen.asarray(self.rows, np.int32),
                against=chosen.asarray(self.runs_against),
            )
