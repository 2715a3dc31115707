"""Fills in docs/benchmarks.md. The page says what is published: a figure needs a row there.

A row is found by its columns `work`, `unit` and, if the table has one, `input`. Each other column
is `measured`, or is named after an input.
"""

import re
from pathlib import Path

from harness import Figure

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
_MACHINE = re.compile(r"^Backend `.*$", re.MULTILINE)


def was_measured_on(machine: str) -> bool:
    return machine in _MACHINE.findall(PAGE.read_text(encoding="utf-8"))


def publish(figures: list[Figure], machine: str) -> None:
    measured = {(each.work, each.unit, each.input): each for each in figures}
    lines, header = _MACHINE.sub(machine, PAGE.read_text(encoding="utf-8")).splitlines(), []
    for number, line in enumerate(lines):
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        if not cells or cells[0] == "work":
            header = cells
        elif header and cells[0] != "---":
            row = dict(zip(header, cells, strict=True))
            for column in header:
                input = row["input"] if column == "measured" else column
                if figure := measured.get((row["work"], row["unit"], input)):
                    row[column] = figure.number + (f" ({figure.ours})" if figure.ours else "")
            lines[number] = f"| {' | '.join(row.values())} |"
    PAGE.write_text("\n".join(lines) + "\n", encoding="utf-8")
