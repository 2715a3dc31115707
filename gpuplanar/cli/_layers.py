"""Give each point of a table its Pareto layer, one to a line; the front is 0.

examples:
  gpuplanar layers points.txt --minimize
  gpuplanar layers runs.csv --columns cost quality --minimize cost -o layers.csv
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np

from gpuplanar._files import replacing
from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.chains._chains import maximal_layers
from gpuplanar.cli._csv_output import write_csv
from gpuplanar.io._parsed import label_array, simplified
from gpuplanar.io._table import Table, is_number
from gpuplanar.io._text import TextFile


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table, plain or compressed")
    parser.add_argument(
        "--columns",
        nargs=2,
        metavar=("X", "Y"),
        help="by name, or by number from 1; needed if there are more than two",
    )
    parser.add_argument(
        "--minimize",
        nargs="*",
        metavar="COLUMN",
        help="in which smaller is better; with none given, both",
    )
    parser.add_argument("--encoding", help="of a file that is not UTF-8")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="a CSV file (default: standard output)"
    )


def run(options: argparse.Namespace) -> None:
    table = Table(TextFile(options.file, options.encoding))
    named = [[simplified(name)] for name in options.columns or () if not name.isdecimal()]
    if not (named and table.find_header(*named)) and not any(map(is_number, table.rows[0][1])):
        table.take_header()
    if options.columns is None and len(table.names or table.rows[0][1]) != 2:
        raise ValueError(f"{options.file} has more than two columns; choose with --columns")
    columns = [_column(table, name) for name in options.columns or ("1", "2")]
    smaller = (
        columns
        if options.minimize == []
        else [_column(table, name) for name in options.minimize or ()]
    )
    if not set(smaller) <= set(columns):
        raise ValueError("--minimize names a column that is not one of the two")
    points = np.stack([_coordinates(table, column) for column in columns], axis=1)
    maximize = columns[0] not in smaller, columns[1] not in smaller
    layers = to_numpy(maximal_layers(points, maximize=maximize, backend=options.backend)).tolist()
    if options.output is None:
        sys.stdout.writelines(f"{layer}\n" for layer in layers)
        return
    with replacing(options.output) as draft:
        write_csv(draft, zip(["layer", *layers]))


def _column(table: Table, name: str) -> int:
    return int(name) - 1 if name.isdecimal() and int(name) > 0 else table.column_named(name)


def _coordinates(table: Table, column: int) -> Array:
    """Only their order matters, so ranks serve for integers that float64 would merge."""
    values = label_array(table.texts(column))
    if values.dtype == object:
        values = table.numbers(column)
        table.file.refuse_where(np.isnan(values), table.lines, "a coordinate is NaN")
    return np.unique(values, return_inverse=True)[1]
