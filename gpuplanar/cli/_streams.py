"""The files that a command reads and writes, of which ``-`` is the standard one."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from gpuplanar._files import is_stream, passed_on_to, replacing
from gpuplanar._suffixes import companions_of, outdated_by_writing
from gpuplanar.io._gdal import content_of
from gpuplanar.io._text import TextFile, naming_the_file

STANDARD = "-"


@contextmanager
def opened(name: str) -> Iterator[io.BufferedReader]:
    if name != STANDARD:
        with Path(name).open("rb") as file:
            yield file
    elif sys.stdin.closed:
        raise ValueError("standard input can be read only once; give - for one file alone")
    else:
        standard: Any = sys.stdin.buffer
        with io.BufferedReader(standard) as file:
            yield file


def name_of(name: str) -> str:
    return "standard input" if name == STANDARD else name


def text_of(name: str, encoding: str | None) -> TextFile:
    with naming_the_file(name_of(name)), opened(name) as file:
        return TextFile(name_of(name), content_of(file, name_of(name)), encoding)


def is_a_stream(output: str) -> bool:
    return output == STANDARD or is_stream(output)


def writing(output: str, inputs: Iterable[str]) -> AbstractContextManager[Path]:
    """Yields a draft of the output, which must not cost an input or a companion of one."""
    if output == STANDARD:
        return passed_on_to(sys.stdout.buffer)
    lost = [path for path in (Path(output), *outdated_by_writing(output)) if path.is_file()]
    for name in inputs:
        for part in (name, *map(str, companions_of(name).values())):
            if any(_is_the_file(part, path) for path in lost):
                raise ValueError(
                    f"--output {output} is also an input ({name_of(part)}), which would be lost; "
                    "choose another name"
                )
    return replacing(output)


def _is_the_file(name: str, path: Path) -> bool:
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if name == STANDARD else os.stat(name)
        return os.path.samestat(status, os.stat(path))
    return False
