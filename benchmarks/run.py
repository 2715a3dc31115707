"""Measure the named suites, or all. Prints each figure beside its target, and fills in the page."""

import importlib
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

import inputs
import page
from harness import BACKEND, Figure

from gpuplanar.backend._choice import named

SUITES = (
    "paths",
    "tables",
    "searches",
    "rivals",
    "traffic",
    "in_networkx",
    "grids",
    "surfaces",
    "files",
    "readers",
    "primitives",
    "embedding",
    "separators",
    "divisions",
    "cuts",
    "dags",
    "alignments",
    "chains",
)
LARGE_SUITES = ("continent", "large_raster")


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
        print(figure, flush=True)
        figures.append(figure)
    return figures


def main(suites: list[str]) -> None:
    if unknown := set(suites) - {*SUITES, *LARGE_SUITES}:
        sys.exit(f"no suite {unknown.pop()!r}; there are {', '.join(SUITES + LARGE_SUITES)}")
    print(machine())
    publishes = inputs.HAVE_DATA and (not suites or page.was_measured_on(machine()))
    if not inputs.HAVE_DATA:
        print("GPUPLANAR_DATA holds no data, so generated graphs stand in and no page is written.")
    elif not publishes:
        print("The page is of another machine or other versions, so only a whole run rewrites it.")
    for suite in suites or SUITES:
        figures = measure(suite)
        if publishes:
            page.publish(figures, machine())
        if publishes and suite == "rivals":
            importlib.import_module(suite).draw(figures, page.PAGE.parent / "images/benchmarks.png")


if __name__ == "__main__":
    main(sys.argv[1:])
