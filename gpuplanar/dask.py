"""Queries of an index as lazy Dask arrays, in chunks of sources. This needs the ``dask`` extra."""

from __future__ import annotations

import pickle
import threading
import uuid
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._demand import checked_demand, refuse_other_shape
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._demand import labelled_demand
from gpuplanar.graph._graph import edges_of
from gpuplanar.graph._labels import telling_of_labels
from gpuplanar.index._index import PathIndex, loads_and_lost, warn_of_lost_demand
from gpuplanar.paths import _betweenness, _near
from gpuplanar.paths._betweenness import Betweenness

__all__ = ["accessibility", "betweenness", "distance_matrix", "edge_loads"]

_CHUNK_BYTES = 1 << 27
# Enough that what each chunk sets up is a small part of its work.
_SOURCES_OF_A_SUM = 1024
_SOURCES_OF_A_SEARCH = 1 << 14


def distance_matrix(
    index: PathIndex,
    sources: Any = None,
    targets: Any = None,
    *,
    dtype: Any = None,
    chunk_rows: int | None = None,
) -> Any:
    """``index.distance_matrix`` as a Dask array of NumPy chunks, each some whole rows.

    The index is one task, which the scheduler sends to each worker once, and again only to one that
    replaces a lost worker. A worker puts it on the index's backend, and so on its own GPU.

    Parameters
    ----------
    chunk_rows
        The sources in a chunk. By default as many as make 128 MB, and at least 16.

    Examples
    --------
    >>> import gpuplanar as gp, gpuplanar.dask
    >>> lazy = gp.dask.distance_matrix(gp.PathIndex(gp.generators.grid(2, 2)))
    >>> lazy.max(axis=1).compute()
    array([2., 2., 2., 2.])
    """
    spread = _Spread(index, sources, targets)
    dtype, columns = result_matrix(NUMPY, (0, 0), dtype, None).dtype, spread.shape[1]
    usual = max(16, _CHUNK_BYTES // max(1, columns * dtype.itemsize) // 16 * 16)
    rows = spread.in_chunks(chunk_rows, usual)
    return rows.map_blocks(
        _rows,
        spread.parcel(),
        dtype.name,
        name=spread.name,
        new_axis=1,
        chunks=(rows.chunks[0], (columns,)),
        dtype=dtype,
        meta=np.empty((0, 0), dtype),
    )


def accessibility(
    index: PathIndex,
    amounts: Any,
    sources: Any = None,
    targets: Any = None,
    *,
    limit: float | None = None,
    decay: Callable[[Array], Any] | None = None,
    chunk_rows: int | None = None,
) -> Any:
    """:func:`gpuplanar.accessibility` as a Dask array.

    >>> import gpuplanar as gp, gpuplanar.dask
    >>> gp.dask.accessibility(gp.PathIndex(gp.generators.grid(1, 3)), [1, 2, 4], limit=1).compute()
    array([3., 7., 6.])
    """
    spread = _Spread(index, sources, targets)
    amounts = gate.reals(amounts, "amounts", ndim=1).one_for_each(spread.shape[1], "targets")
    parcel = spread.parcel(amounts=amounts.copied_to(NUMPY), limit=gate.limit(limit))
    return spread.in_chunks(chunk_rows, _SOURCES_OF_A_SEARCH).map_blocks(
        partial(_accessibility, decay), parcel, name=spread.name, dtype=float, meta=np.empty(0)
    )


def betweenness(
    index: PathIndex, sources: Any = None, *, chunk_rows: int | None = None
) -> Betweenness:
    """:func:`gpuplanar.betweenness`, of two Dask arrays. ``dask.compute`` finds both at once.

    >>> import gpuplanar as gp, gpuplanar.dask
    >>> gp.dask.betweenness(gp.PathIndex(gp.generators.grid(1, 3))).edge.compute()
    array([2., 2.])
    """
    spread = _Spread(index, sources, None)
    n, rows = index.graph.num_vertices, spread.in_chunks(chunk_rows, _SOURCES_OF_A_SUM)
    both = spread.total(_betweenness_of, n + index.graph.num_edges, rows.to_delayed())
    return Betweenness(both[:n], both[n:])


def edge_loads(
    index: PathIndex,
    demand: Any,
    sources: Any = None,
    targets: Any = None,
    *,
    chunk_rows: int | None = None,
) -> Any:
    """``index.edge_loads`` as a Dask array. ``demand`` may be dense, sparse, or a Dask array.

    The warning of demand that has no path comes once, from the task that adds up the chunks.

    >>> import gpuplanar as gp, gpuplanar.dask
    >>> index = gp.PathIndex(gp.generators.grid(1, 3))
    >>> gp.dask.edge_loads(index, [[5], [1]], [0, 1], [2], chunk_rows=1).compute()
    array([5., 6.])
    """
    trips = labelled_demand(edges_of(index.graph), demand, sources, targets)
    spread = _Spread(index, trips.sources, trips.targets)
    dask = _import_dask()
    demand = trips.amounts
    usual = min(_SOURCES_OF_A_SUM, max(16, _CHUNK_BYTES // max(1, 8 * spread.shape[1])))
    rows = spread.in_chunks(chunk_rows, _SOURCES_OF_A_SUM if hasattr(demand, "tocoo") else usual)
    firsts = np.cumsum([0, *rows.chunks[0]]).tolist()
    if isinstance(demand, dask.array.Array):
        refuse_other_shape(demand.shape, spread.shape)
        parts = demand.rechunk((rows.chunks[0], -1)).to_delayed().ravel()
    else:
        checked_demand(demand, spread.shape)
        table = demand.tocsr() if hasattr(demand, "tocoo") else to_numpy(demand)
        bounds = pairwise(firsts)
        parts = [dask.delayed(table[begin:end].copy(), traverse=False) for begin, end in bounds]
    m = index.graph.num_edges
    loads_and_loss = spread.total(_loads, m + 1, rows.to_delayed(), parts, firsts[:-1])
    return loads_and_loss.map_blocks(_without_loss, chunks=((m,),), dtype=float, meta=np.empty(0))


def _import_dask() -> Any:
    try:
        import dask.array
    except ImportError as error:
        raise ImportError("this needs Dask; install gpuplanar with its dask extra") from error
    return dask


class _Spread:
    """The checked arguments of a call, and the tasks that carry them."""

    def __init__(self, index: PathIndex, sources: Any, targets: Any) -> None:
        self._dask, self._index, self.name = _import_dask(), index, f"gpuplanar-{uuid.uuid4().hex}"
        if not isinstance(index, PathIndex):
            raise TypeError(f"index must be a PathIndex, not {type(index).__name__}")
        n = index.graph.num_vertices
        self._sources, self._targets = np.arange(n), None
        with telling_of_labels(index.graph.labels, sources=sources, targets=targets):
            if sources is not None:
                self._sources = gate.vertex_list(sources, "sources", n).copied_to(NUMPY)
            if targets is not None:
                self._targets = gate.vertex_list(targets, "targets", n).copied_to(NUMPY)
        self.shape = len(self._sources), n if self._targets is None else len(self._targets)

    def in_chunks(self, chunk_rows: int | None, usual: int) -> Any:
        """The sources."""
        rows = usual if chunk_rows is None else gate.count(chunk_rows, "chunk_rows", low=1)
        return self._dask.array.from_array(self._sources, chunks=rows, name=f"sources-{self.name}")

    def parcel(self, **options: Any) -> Any:
        parcel = _Parcel(self._index, {"targets": self._targets, **options})
        return self._dask.delayed(parcel, name=f"index-{self.name}", traverse=False)

    def total(self, task: Callable[..., Array], size: int, *chunks: Any) -> Any:
        """The sum of ``task(parcel, ...)`` over the chunks. Each gives a vector of ``size``."""
        dask, parcel = self._dask, self.parcel()
        tasks = (dask.delayed(task)(parcel, *each) for each in zip(*chunks, strict=True))
        vectors = [dask.array.from_delayed(each, (size,), float) for each in tasks]
        return dask.array.stack(vectors).sum(axis=0)


class _Parcel:
    """Travels as bytes, and is unpacked only where it is used: not on the scheduler."""

    def __init__(self, index: PathIndex | bytes, options: dict[str, Any]) -> None:
        self._content, self.options, self._lock = index, options, threading.Lock()

    def index(self) -> PathIndex:
        with self._lock:
            if isinstance(self._content, bytes):
                self._content = pickle.loads(self._content)
            assert isinstance(self._content, PathIndex)
            return self._content

    def __reduce__(self) -> tuple[Any, ...]:
        content = self._content
        return _Parcel, (
            content if isinstance(content, bytes) else pickle.dumps(content),
            self.options,
        )


def _rows(sources: Array, parcel: _Parcel, dtype: str) -> Array:
    return to_numpy(parcel.index().distance_matrix(sources, dtype=dtype, **parcel.options))


def _accessibility(decay: Callable[[Array], Any] | None, sources: Array, parcel: _Parcel) -> Array:
    index = parcel.index()
    return to_numpy(_near.accessibility(index, sources=sources, decay=decay, **parcel.options))


def _betweenness_of(parcel: _Parcel, sources: Array) -> Array:
    found = _betweenness.betweenness(parcel.index(), sources)
    return np.append(to_numpy(found.vertex), to_numpy(found.edge))


def _loads(parcel: _Parcel, sources: Array, demand: Any, first_row: int) -> Array:
    try:
        loads, lost = loads_and_lost(parcel.index(), demand, sources, **parcel.options)
    except ValueError as error:
        raise ValueError(f"in the chunk that starts at row {first_row}, {error}") from None
    return np.append(to_numpy(loads), lost)


def _without_loss(loads_and_loss: Array) -> Array:
    warn_of_lost_demand(loads_and_loss[-1])
    return loads_and_loss[:-1]
