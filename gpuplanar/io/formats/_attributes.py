"""Named attributes that some elements have and others lack, as a frame."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from functools import cache

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._text import TextFile
from gpuplanar.primitives._strings import Strings
from gpuplanar.tables._column import Column, TextColumn
from gpuplanar.tables._frame import Frame


class Attribute:
    """The values of one attribute, packed as they come, and the elements that have them."""

    def __init__(self) -> None:
        self.owners, self.texts = array("q"), bytearray()
        self.default: str | None = None

    def add(self, owner: int, text: str) -> None:
        self.owners.append(owner)
        self.texts += text.strip().encode(errors="replace") + b"\0"


def frame_of_attributes(file: TextFile, attributes: Mapping[str, Attribute], lines: Array) -> Frame:
    """``lines`` has the line of each element."""
    found, titles = list(attributes.values()), [f"the attribute {name!r}" for name in attributes]

    def entries(at: int) -> Array:
        """Each element's position among the values. The default comes last."""
        entry = np.full(len(lines), len(owners := found[at].owners))
        entry[np.asarray(owners)] = np.arange(len(owners))
        return entry

    def column(at: int) -> Column:
        texts = b"".join([found[at].texts, (found[at].default or "").strip().encode(), b"\0"])
        return TextColumn(file, titles[at], Strings.split(texts)[entries(at)], lines)

    def is_absent(at: int) -> Array:
        return (entries(at) == len(found[at].owners)) & (found[at].default is None)

    return Frame(file, list(attributes), titles, lines, cache(column), is_absent=is_absent)
