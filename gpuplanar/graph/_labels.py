"""Finding vertices by their labels."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from numbers import Real
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._edge_list import Derived, EdgeList


@Derived
def _numbers(edges: EdgeList) -> dict[Any, int]:
    return {label: vertex for vertex, label in enumerate(edges.labels.tolist())}


def vertices_named(edges: EdgeList, labels: Any) -> Array | int:
    if edges.labels is None:
        raise ValueError("this graph has no labels; its vertices go by their ids alone")
    number = _numbers(edges)
    if hasattr(labels, "ndim"):
        labels = to_numpy(labels).tolist()
    is_one = isinstance(labels, str | bytes) or not isinstance(labels, Iterable)
    with suppress(TypeError):
        is_one = is_one or (isinstance(labels, tuple) and labels in number)
    found = [_vertex(edges, number, label) for label in ([labels] if is_one else labels)]
    return found[0] if is_one else edges.backend.asarray(np.array(found, np.int32))


def _vertex(edges: EdgeList, number: dict[Any, int], label: Any) -> int:
    """A table may have read 7 where a file has "7", or the other way round."""
    label = tuple(label) if isinstance(label, list) else label
    if isinstance(label, bool) and edges.labels.dtype != object:
        raise TypeError("labels must not be a mask; convert one with numpy.flatnonzero")
    if label in number:
        return number[label]
    is_digits = isinstance(label, str) and label.isdecimal() and str(int(label)) == label
    if (other := int(label) if is_digits else str(label)) in number:
        return number[other]
    some = ", ".join(map(repr, edges.labels[:3].tolist()))
    raise ValueError(f"no vertex has the label {label!r}; the graph's labels start {some}")


@contextmanager
def telling_of_labels(labels: Array, **arguments: Any) -> Iterator[None]:
    """Around a check of ids. If it fails at what is a label, the error says so."""
    try:
        yield
    except (ValueError, TypeError) as error:
        known = set() if labels is None else set(labels.tolist())
        for name, value in arguments.items() if known else ():
            if (label := _first_label(value, known, len(labels))) is not None:
                raise type(error)(
                    f"{name} has {label!r}, which is a label and no vertex id: vertices are "
                    f"numbered from 0 to {len(labels) - 1}; convert with graph.vertices_named"
                ) from None
        raise


def _first_label(value: Any, known: set[Any], vertices: int) -> Any:
    with suppress(TypeError, ValueError):
        items = value if isinstance(value, list | set | range) else [value]
        for item in to_numpy(value).ravel().tolist() if hasattr(value, "ndim") else items:
            if item in known and not (isinstance(item, Real) and 0 <= float(item) < vertices):
                return item
    return None
