"""What a caller has said about one file or table."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate

_COLUMNS = [
    *("tail", "head", "weight", "direction", "geometry"),
    *("id", "x", "y", "zone"),
    *("source", "target", "amount"),
]
_MAY_BE_ABSENT = ["tail", "head", "weight", "direction", "geometry", "zone", "amount"]
_SWITCHES = "header", "comments", "merge", "split", "wide"
_PAIRS = ("tail", "head"), ("x", "y")


class Choices:
    """Checked arguments by name. None leaves a matter to the rules, and False names no column.

    The arguments for a second file start with a ``prefix``, as ``node_x`` and ``demand_amount`` do.
    """

    def __init__(self, prefix: str = "", /, **given: Any) -> None:
        self.prefix = prefix
        self.given = {name: self._checked(name, x) for name, x in given.items() if x is not None}
        for pair in _PAIRS:
            one, other = (self[name] for name in pair)
            if (one is None) != (other is None) or (one is False) != (other is False):
                raise ValueError(f"give both {self.spelled(*pair)}, or neither")

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name)

    def spelled(self, *names: str) -> str:
        """For a message: ``tail= and head=``. A name may have a value, as ``header=True`` has."""
        return " and ".join(self.prefix + name + "=" * ("=" not in name) for name in names)

    def names_asked(self) -> list[str]:
        """Those of the columns that a header must have. A weight may be no column."""
        asked = (self[role] for role in _COLUMNS if role != "weight")
        return [each for each in asked if isinstance(each, str) and not each.isdecimal()]

    def _checked(self, name: str, value: Any) -> Any:
        title = self.prefix + name
        if name in _COLUMNS and not (
            isinstance(value, str) or (value is False and name in _MAY_BE_ABSENT)
        ):
            if isinstance(value, bool) or not isinstance(value, int | np.integer):
                hint = "; for an array, use Graph.with_weights" * (name == "weight")
                raise TypeError(f"{title} must be the name or the position of a column{hint}")
            return int(value)
        if name in _SWITCHES and not isinstance(value, bool | np.bool_):
            raise TypeError(f"{title} is {value!r}; give True, False or None")
        if name == "labels" and not isinstance(value, str):
            raise TypeError("labels must be the name of an attribute")
        if name == "by":
            return gate.one_of(value, title, ("node", "zone"))
        if name == "tolerance":
            given = gate.reals(value, title, ndim=0)
            return given.refusing(
                lambda a: (a < 0) | (a == np.inf), "give a length of 0 or more"
            ).scalar()
        return bool(value) if name in (*_SWITCHES, "directed") else value
