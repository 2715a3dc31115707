"""The library's messages, for the command line."""

from __future__ import annotations

import re
import sys
from dataclasses import fields

from gpuplanar.io._parsed import Choices

_FLAGS = {"directed=False": "--undirected", "weight=False": "--unweighted"}
_NAMES = "|".join([*(each.name for each in fields(Choices)), "encoding"])
_ARGUMENT = re.compile(rf"(?<= )({_NAMES})=(True|False|'[^']*')?")


def in_flags(message: str) -> str:
    """With the arguments of ``read_graph`` spelled as the flags that stand for them."""

    def flag(found: re.Match[str]) -> str:
        name, value = found.groups()
        plain = f"--no-{name}" if value == "False" else f"--{name}"
        return _FLAGS.get(
            found[0], plain if value in (None, "True", "False") else f"{plain} {value}"
        )

    return _ARGUMENT.sub(flag, message)


def report(kind: str, message: object) -> None:
    print(f"gpuplanar: {kind}: {in_flags(' '.join(str(message).split()))}", file=sys.stderr)
