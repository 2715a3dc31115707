"""The library's messages, for the command line."""

from __future__ import annotations

import re
import sys

from gpuplanar.cli._flags import CHOICES

_PHRASES = {
    "tail=False and head=False": "--no-ids",
    "nodes= or coords=": "--coords",
    "directed=False": "--undirected",
    "weight=False": "--unweighted",
}
_NAMES = "|".join(
    [
        *(prefix + name for prefix in CHOICES for name in CHOICES[prefix]),
        "encoding",
        "coords",
        "format",
    ]
)
_ARGUMENT = re.compile(
    rf"(?<= )(?:{'|'.join(_PHRASES)}|({_NAMES})=(True|False|'[^']*'|\d[-+.\de]*)?)"
)


def in_flags(message: str) -> str:
    """With the arguments of the readers spelled as the flags that stand for them."""

    def flag(found: re.Match[str]) -> str:
        if found[1] is None:
            return _PHRASES[found[0]]
        name, value = found[1].replace("_", "-"), found[2]
        plain = f"--no-{name}" if value == "False" else f"--{name}"
        return plain if value in (None, "True", "False") else f"{plain} {value}"

    return _ARGUMENT.sub(flag, message)


def report(kind: str, message: object) -> None:
    print(f"gpuplanar: {kind}: {in_flags(' '.join(str(message).split()))}", file=sys.stderr)
