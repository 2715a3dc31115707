"""What the calls that take a graph or its index work on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gpuplanar._progress import hiding_progress
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.index._index import PathIndex, prepared_of
from gpuplanar.index._matrix import fill_matrix
from gpuplanar.index._prepared import Prepared
from gpuplanar.paths._methods import index_if_it_pays, search_matrix
from gpuplanar.search._terminals import Terminals, checked_terminals

_ENTRIES_AT_ONCE = 1 << 22


@dataclass(frozen=True)
class Network:
    terminals: Terminals
    index: Prepared | None = None

    def ready_for(self, sources: int) -> Network:
        """With an index, if so many rows pay for one."""
        if self.index or not (sources and self.terminals.split.num_vertices):
            return self
        return Network(self.terminals, index_if_it_pays(self.terminals, sources))

    def rows(self, sources: Array, targets: Array) -> Iterator[tuple[slice, Array]]:
        """The distance matrix a batch at a time, each in the memory of the last."""
        edges, backend = self.terminals.split, self.terminals.split.backend
        if not (len(sources) and len(targets)):
            return
        wanted = max(1, _ENTRIES_AT_ONCE // len(targets) // backend.lanes) * backend.lanes
        batch = backend.batch_size(min(len(sources), wanted), 48 * len(targets))
        buffer = backend.xp.empty((batch, len(targets)))
        for first in range(0, len(sources), batch):
            these = slice(first, min(first + batch, len(sources)))
            block = buffer[: these.stop - first]
            with hiding_progress():
                if self.index:
                    fill_matrix(self.index.hierarchy, sources[these], targets, block)
                else:
                    search_matrix(edges, sources[these], targets, block)
            yield these, block


def edges_behind(graph: Graph | PathIndex) -> EdgeList:
    return edges_of(graph.graph if isinstance(graph, PathIndex) else graph)


def network_of(graph: Graph | PathIndex, no_through: Any) -> Network:
    """An index has its own ``no_through``. Given another, it is only a graph."""
    edges, index = edges_behind(graph), prepared_of(graph) if isinstance(graph, PathIndex) else None
    if index is None or no_through is not None:
        refuse_negative_weights(edges)
        terminals = checked_terminals(edges, no_through)
        if index is None or not terminals.splits_as(index.terminals):
            return Network(terminals)
    return Network(index.terminals, index)
