"""Measure the named suites, or all, and rewrite their tables in docs/benchmarks.md."""

import importlib
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

import inputs
from harness import BACKEND, Figure

from gpuplanar.backend._choice import named

SUITES = (
    "paths",
    "searches",
    "rivals",
    "files",
    "primitives",
    "embedding",
    "separators",
    "divisions",
    "dags",
    "chains",
)
PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def machine() -> str:
    processor, described = platform.machine(), Path("/proc/cpuinfo")
    if described.exists() and (model := re.search(r"model name\s*: (.*)", described.read_text())):
        processor = model[1]
    return (
        f"Backend `{BACKEND}`; {named(BACKEND).describe()}; {processor}; "
        f"Python {platform.python_version()}, "
        f"NumPy {version('numpy')}, SciPy {version('scipy')}."
    )


def measure(suite: str) -> list[Figure]:
    figures = []
    for figure in importlib.import_module(suite).figures():
        print(" | ".join(figure.cells()), flush=True)
        figures.append(figure)
    return figures


def table_of(figures: list[Figure]) -> str:
    rows = [
        ["work", "input", "measured", "target", "detail"],
        ["---"] * 5,
        *map(Figure.cells, figures),
    ]
    # The sort is stable, so works keep their order and each gathers its inputs.
    works = [row[0] for row in rows]
    rows.sort(key=lambda row: works.index(row[0]))
    return "\n".join([machine(), "", *(f"| {' | '.join(row)} |" for row in rows)])


def main(suites: list[str]) -> None:
    if unknown := set(suites) - set(SUITES):
        sys.exit(f"no suite {unknown.pop()!r}; there are {', '.join(SUITES)}")
    print(machine())
    if not inputs.HAVE_DATA:
        print("GPUPLANAR_DATA holds no data, so generated graphs stand in and no page is written.")
    for suite in suites or SUITES:
        figures = measure(suite)
        if inputs.HAVE_DATA:
            table = table_of(figures)
            if suite == "rivals":
                importlib.import_module(suite).draw(
                    figures, PAGE.parent / "images" / "benchmarks.png"
                )
            before, opening, rest = PAGE.read_text(encoding="utf-8").partition(
                f"<!-- {suite} -->\n"
            )
            PAGE.write_text(
                before + opening + table + rest[rest.index("\n<!-- end -->") :], encoding="utf-8"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
