"""Distance matrices as lazy Dask arrays. This needs the ``dask`` extra."""

from __future__ import annotations

import pickle
import threading
import uuid
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.index._index import PathIndex

__all__ = ["distance_matrix"]

_CHUNK_BYTES = 1 << 27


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
    try:
        import dask.array
    except ImportError as error:
        raise ImportError("this needs Dask; install gpuplanar with its dask extra") from error
    if not isinstance(index, PathIndex):
        raise TypeError(f"index must be a PathIndex, not {type(index).__name__}")
    n = index.graph.num_vertices
    if sources is None:
        sources = np.arange(n)
    else:
        sources = gate.vertex_list(sources, "sources", n).copied_to(NUMPY)
    if targets is not None:
        targets = gate.vertex_list(targets, "targets", n).copied_to(NUMPY)
    dtype = result_matrix(NUMPY, (0, 0), dtype, None).dtype
    columns = n if targets is None else len(targets)
    if chunk_rows is None:
        chunk_rows = max(16, _CHUNK_BYTES // max(1, columns * dtype.itemsize) // 16 * 16)
    name = f"gpuplanar-{uuid.uuid4().hex}"
    parcel = dask.delayed(_Parcel(index, targets), name=f"index-{name}", traverse=False)
    rows = dask.array.from_array(
        sources, chunks=gate.count(chunk_rows, "chunk_rows", low=1), name=f"sources-{name}"
    )
    return rows.map_blocks(
        _rows,
        parcel,
        dtype.name,
        name=name,
        new_axis=1,
        chunks=(rows.chunks[0], (columns,)),
        dtype=dtype,
        meta=np.empty((0, 0), dtype),
    )


class _Parcel:
    """Travels as bytes, and is unpacked only where it is used: not on the scheduler."""

    def __init__(self, index: PathIndex | bytes, targets: Array) -> None:
        self._content, self.targets, self._lock = index, targets, threading.Lock()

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
            self.targets,
        )


def _rows(sources: Array, parcel: _Parcel, dtype: str) -> Array:
    return to_numpy(parcel.index().distance_matrix(sources, parcel.targets, dtype=dtype))
