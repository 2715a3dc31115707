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
from gpuplanar.cli import _check, _demo, _distances, _index, _info, _layers, _path

# Each module has a docstring, which is its help, and the functions `configure` and `run`.
_COMMANDS: dict[str, Any] = {
    "distances": _distances,
    "path": _path,
    "index": _index,
    "info": _info,
    "layers": _layers,
    "check": _check,
    "demo": _demo,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            return _COMMANDS[options.command].run(options) or 0
    except BrokenPipeError:
        # The reader has what it wanted. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _report("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, TypeError, MemoryError, ImportError) as error:
        _report("error", error)
    except KeyboardInterrupt:
        _report("error", "interrupted")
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


def _report(kind: str, message: object) -> None:
    print(f"gpuplanar: {kind}: {' '.join(str(message).split())}", file=sys.stderr)
