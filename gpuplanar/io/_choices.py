"""The gate for what a caller says about a file or a table."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.io._parsed import Choices

_COLUMNS = "weight", "tail", "head"
_FLAGS = "header", "comments", "merge"


def checked_choices(**given: Any) -> Choices:
    for name, value in given.items():
        if name in _COLUMNS:
            given[name] = _checked_column(name, value)
        elif name in _FLAGS:
            given[name] = _checked_flag(name, value)
    if not isinstance(given.get("labels"), str | None):
        raise TypeError("labels must be the name of an attribute")
    if (given.get("tail") is None) != (given.get("head") is None):
        raise ValueError("give both tail= and head=, or neither")
    if given["directed"] is not None:
        given["directed"] = bool(given["directed"])
    return Choices(**given)


def _checked_column(name: str, column: Any) -> str | int | None:
    if isinstance(column, str | None) or (name == "weight" and column is False):
        return column
    if isinstance(column, bool) or not isinstance(column, int | np.integer):
        hint = "; for an array, use Graph.with_weights" * (name == "weight")
        raise TypeError(f"{name} must be the name or the position of a column{hint}")
    return int(column)


def _checked_flag(name: str, flag: Any) -> bool | None:
    if not isinstance(flag, bool | np.bool_ | None):
        raise TypeError(f"{name} is {flag!r}; give True, False or None")
    return None if flag is None else bool(flag)
