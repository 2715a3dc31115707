"""Named attributes that some edges have and others lack, and the weight among them."""

from __future__ import annotations

from array import array
from collections.abc import Mapping, Sequence

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._column import Column
from gpuplanar.io._names import best_weight_names, is_weight_name, may_name_the_row, simplified
from gpuplanar.io._strings import Strings
from gpuplanar.io._text import TextFile


class Attribute:
    """The values of one attribute, packed as they come, and the elements that have them."""

    def __init__(self) -> None:
        self.owners, self.texts = array("q"), bytearray()
        self.default: str | None = None

    def add(self, owner: int, text: str) -> None:
        self.owners.append(owner)
        self.texts += text.strip().encode(errors="replace") + b"\0"

    def column(
        self, file: TextFile, name: str, lines: Array, fallback: str = ""
    ) -> tuple[Column, Array]:
        """A value for each element, and which have neither one of their own nor a default."""
        last = fallback if self.default is None else self.default.strip()
        values = Strings.split(b"".join([self.texts, last.encode(), b"\0"]))
        which = np.full(len(lines), len(self.owners))
        which[np.asarray(self.owners)] = np.arange(len(self.owners))
        is_missing = (which == len(self.owners)) & (self.default is None)
        return Column(file, f"the attribute {name!r}", values[which], lines), is_missing


def attribute_named(attributes: Mapping[str, Attribute], name: str) -> str | None:
    matches = (
        each for spell in (str, simplified) for each in attributes if spell(each) == spell(name)
    )
    return next(matches, None)


def weights_from(
    file: TextFile, attributes: Mapping[str, Attribute], lines: Array, asked: str | int | None
) -> tuple[Array, str]:
    """The weight of the edge on each line, and where it comes from."""
    if asked is False or len(lines) == 0:
        return np.ones(len(lines)), "1"
    name = (
        _likely_weight(file, attributes, lines)
        if asked is None
        else attribute_named(attributes, str(asked))
    )
    if name is None:
        if asked is not None:
            raise file.error(
                None,
                f"edges have no attribute {asked!r}; they have {', '.join(attributes) or 'none'}",
            )
        return np.ones(len(lines)), "1"
    column, is_missing = attributes[name].column(file, name, lines, "1")
    if is_missing.any():
        file.warn(
            lines[is_missing.argmax()],
            f"{is_missing.sum()} edges have no weight, and count as 1; give each a value of "
            f"{name!r}, or choose another weight=",
        )
    return column.weights(), column.title


def numeric_columns(
    file: TextFile, attributes: Mapping[str, Attribute], lines: Array
) -> dict[str, Array]:
    found = {
        name: each.column(file, name, lines)[0].numbers_if_any()
        for name, each in attributes.items()
    }
    return {name: values for name, values in found.items() if values is not None}


def _likely_weight(file: TextFile, attributes: Mapping[str, Attribute], lines: Array) -> str | None:
    """``weight``, else ``length``, else by the rule for the columns of a table."""
    if name := attribute_named(attributes, "weight") or attribute_named(attributes, "length"):
        return name
    columns = {name: each.column(file, name, lines)[0] for name, each in attributes.items()}
    numeric = [name for name, column in columns.items() if column.is_numeric()]
    best, _ = best_weight_names(numeric)
    if len(best) == 1:
        return numeric[best[0]]
    if unused := [repr(name) for name, column in columns.items() if may_weigh(name, column)]:
        warn_of_unit_weights(file, unused)
    return None


def may_weigh(name: str, column: Column) -> bool:
    return is_weight_name(name) or (column.has_amounts() and not may_name_the_row(name))


def warn_of_unit_weights(file: TextFile, unused: Sequence[str]) -> None:
    file.warn(
        None,
        f"every edge has weight 1; to use {' or '.join(unused)}, name it with weight=, "
        "or give weight=False for hops",
    )
