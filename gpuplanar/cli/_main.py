"""Parsing the command line, and turning errors into one line and an exit status."""

from __future__ import annotations

import argparse
import inspect
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from gpuplanar._version import __version__
from gpuplanar.cli import (
    _check,
    _demo,
    _distances,
    _index,
    _info,
    _layers,
    _loads,
    _nearest,
    _path,
    _routes,
)
from gpuplanar.cli._messages import report

# Each module has a docstring, which is its help, and the functions `configure` and `run`.
_COMMANDS: dict[str, Any] = {
    "distances": _distances,
    "path": _path,
    "routes": _routes,
    "nearest": _nearest,
    "loads": _loads,
    "index": _index,
    "info": _info,
    "layers": _layers,
    "check": _check,
    "demo": _demo,
}


# These flags may be abbreviated. A later one may not, or it would make an abbreviation ambiguous.
_ABBREVIATED = {
    f"--{name}"
    for name in (
        "backend", "columns", "coords", "directed", "dtype", "encoding", "format", "help", "method",
        "minimize", "no-through", "order", "output", "size", "sources", "stride", "targets",
        "undirected", "version", "weight",
    )
}  # fmt: skip


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")

    def _get_option_tuples(self, option_string: str) -> list[Any]:
        found = super()._get_option_tuples(option_string)
        return [each for each in found if each[1] in _ABBREVIATED or not each[1].startswith("--")]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: report("warning", message)
            return _COMMANDS[options.command].run(options) or 0
    except BrokenPipeError:
        # The reader has what it wanted. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        report("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError as error:
        report(
            "error", str(error) or "there is not enough memory; raise the limit, or ask for less"
        )
    except (ValueError, TypeError, ImportError) as error:
        report("error", error)
    except KeyboardInterrupt:
        report("error", "interrupted")
        return 130
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gpuplanar", description="Shortest paths on planar and nearly planar graphs."
    )
    parser.add_argument("--version", action="version", version=f"gpuplanar {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        summary, _, examples = (inspect.getdoc(module) or "").partition("\n\n")
        command = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.configure(command)
        command.add_argument(
            "--backend",
            choices=["auto", "cuda", "cpu", "numpy"],
            help="where to run",
        )
    return parser
