"""Give each point of a table its Pareto layer, one to a line; the front is 0.

examples:
  gpuplanar layers points.txt --minimize
  gpuplanar layers runs.csv --columns cost quality --minimize cost -o layers.csv
"""

from __future__ import annotations

import argparse
import sys

import numpy as np

from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.chains._chains import maximal_layers
from gpuplanar.cli._flags import add_switch
from gpuplanar.cli._streams import name_of, text_of
from gpuplanar.cli._writers import output_to
from gpuplanar.io._header import headed_table
from gpuplanar.io._text import naming_the_file
from gpuplanar.tables._column import Column
from gpuplanar.tables._frame import Frame
from gpuplanar.tables._labels import label_array
from gpuplanar.tables._names import names_the_row, simplified


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a table, plain or compressed; - for standard input"
    )
    parser.add_argument(
        "--columns",
        nargs=2,
        metavar=("X", "Y"),
        help="by name, or by number from 1; needed if there are more than two",
    )
    parser.add_argument(
        "--minimize",
        nargs="*",
        action="extend",
        metavar="COLUMN",
        help="in which smaller is better; with none given, both",
    )
    add_switch(parser, "header", "--header", "--no-header", "whether the table has one")
    parser.add_argument("--encoding", help="of a file that is not UTF-8")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="a CSV file (default: standard output)"
    )


def run(options: argparse.Namespace) -> None:
    if options.output is None:
        sys.stdout.writelines(f"{layer}\n" for layer in _layers(options))
        return
    with output_to(options.output, [options.file], "table") as output:
        output.write(zip(["layer", *_layers(options)]))


def _layers(options: argparse.Namespace) -> list[int]:
    with naming_the_file(name_of(options.file)):
        table = _table(options)
        columns = _columns(table, options)
        points = np.stack([_coordinates(table.column(at)) for at in columns], axis=1)
    smaller = (
        columns
        if options.minimize == []
        else [_find(table, name) for name in options.minimize or ()]
    )
    if not set(smaller) <= set(columns):
        raise ValueError("--minimize names a column that is not one of the two")
    maximize = columns[0] not in smaller, columns[1] not in smaller
    return to_numpy(maximal_layers(points, maximize=maximize, backend=options.backend)).tolist()


def _table(options: argparse.Namespace) -> Frame:
    asked = [*(options.columns or ()), *(options.minimize or ())]
    named = {simplified(name) for name in asked if not name.isdecimal()}
    file, choices = text_of(options.file, options.encoding), Choices(header=options.header)
    return headed_table(file, choices, lambda x: named and named <= set(map(simplified, x))).frame()


def _columns(table: Frame, options: argparse.Namespace) -> list[int]:
    if options.columns is not None:
        return [_find(table, name) for name in options.columns]
    columns = [
        at for at in range(table.width) if not table.names or not names_the_row(table.names[at])
    ]
    if len(columns) != 2:
        raise ValueError(
            f"{table.source.path} has {table.width} columns; choose two with --columns"
        )
    return columns


def _find(table: Frame, name: str) -> int:
    """A number counts from 1, even where a column has it as its name."""
    return table.find(int(name) - 1 if name.isdecimal() and 0 < int(name) <= table.width else name)


def _coordinates(column: Column) -> Array:
    """Only their order matters, so ranks serve for integers that float64 would merge."""
    values = label_array(column.filled().tolist())
    if values.dtype == object:
        values = column.numbers()
        column.source.refuse_where(np.isnan(values), column.places, "a coordinate is NaN")
    return np.unique(values, return_inverse=True)[1]
