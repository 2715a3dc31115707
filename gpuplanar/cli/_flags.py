"""The flags that say how to read each file. They mirror the arguments of the readers."""

from __future__ import annotations

import argparse
from typing import Any

from gpuplanar.arguments._choices import Choices
from gpuplanar.graph._raster import CONNECTIVITIES
from gpuplanar.io._read import FORMATS

_OF_POINTS = ["id", "x", "y", "header", "comments", "layer"]
# By the prefix of each file's flags.
CHOICES = {
    "": [
        *("tail", "head", "weight", "directed", "direction"),
        *("geometry", "crs", "split", "tolerance"),
        *("header", "comments", "labels", "merge", "unfold", "layer", "connectivity"),
    ],
    "node_": ["id", "x", "y", "zone", "header", "layer"],
    "sources_": _OF_POINTS,
    "targets_": _OF_POINTS,
    "no_through_": ["layer"],
    "demand_": ["source", "target", "amount", "wide", "by", "header", "comments", "layer"],
}
_HELP = {
    "id": "the column with the names",
    "x": "the column of x, or of the longitude",
    "y": "the column of y, or of the latitude",
    "zone": "the column with the zone of each node",
    "source": "the column where trips start",
    "target": "the column where trips end",
    "amount": "the column with the number of trips; with none, each row is one",
    "wide": "whether it has a row for each source and a column for each target",
    "by": "whether its ends are nodes or zones",
    "header": "whether a table has one",
    "comments": "whether # and %% start comments",
    "layer": "the layer, if the file has several",
}


def choices_in(options: argparse.Namespace, prefix: str = "") -> Choices:
    given = {name: getattr(options, prefix + name, None) for name in CHOICES.get(prefix, ())}
    if not prefix and options.no_ids:
        given |= {"tail": False, "head": False}
    return Choices(prefix, **given)


def add_switch(parser: Any, name: str, on: str, off: str, help: str) -> None:
    """Two flags for True and False. With neither it is None."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument(on, dest=name, action="store_const", const=True, help=help)
    group.add_argument(off, dest=name, action="store_const", const=False)


def _add_column(parser: Any, flag: str, off: str, help: str) -> None:
    """One flag that names a column, and one that says that there is none."""
    group = parser.add_mutually_exclusive_group()
    name = group.add_argument(flag, metavar="COLUMN", help=help).dest
    group.add_argument(off, dest=name, action="store_const", const=False)


def _add_choices(parser: argparse.ArgumentParser, prefix: str, flag: str) -> None:
    group = parser.add_argument_group(f"how to read the file of {flag}")
    for name in CHOICES[prefix]:
        own = (prefix + name).replace("_", "-")
        if name in ("header", "comments", "wide"):
            add_switch(group, prefix + name, f"--{own}", f"--no-{own}", _HELP[name])
        elif name in ("amount", "zone"):
            _add_column(group, f"--{own}", f"--no-{own}", _HELP[name])
        elif name == "by":
            group.add_argument(f"--{own}", choices=["node", "zone"], help=_HELP[name])
        else:
            group.add_argument(
                f"--{own}", metavar="NAME" if name == "layer" else "COLUMN", help=_HELP[name]
            )


def add_graph_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a graph, plain or compressed, or a saved index; - for standard input",
    )
    group = parser.add_argument_group("how to read FILE", "A COLUMN is a name, or a number from 1.")
    group.add_argument(
        "--format", choices=FORMATS, metavar="FORMAT", help="%(choices)s (default: detected)"
    )
    for flag, verb in (("--tail", "leave"), ("--head", "enter")):
        group.add_argument(flag, metavar="COLUMN", help=f"that edges {verb}")
    group.add_argument("--no-ids", action="store_true", help="join lines where their ends meet")
    _add_column(group, "--weight", "--unweighted", "or geometry, for the lengths of the lines")
    _add_column(
        group,
        "--direction",
        "--no-direction",
        "along (1, yes, FT), against (-1, TF) or both (0, no)",
    )
    add_switch(group, "directed", "--directed", "--undirected", "override the format")
    _add_column(group, "--geometry", "--no-geometry", "with the lines, as WKT or WKB")
    group.add_argument("--crs", help="of the coordinates, if the file has none or a wrong one")
    group.add_argument(
        "--split", action="store_const", const=True, help="cut lines where they cross or touch"
    )
    group.add_argument(
        "--tolerance", type=float, metavar="LENGTH", help="join ends that are this near"
    )
    for name in ("header", "comments"):
        add_switch(group, name, f"--{name}", f"--no-{name}", _HELP[name])
    group.add_argument("--labels", metavar="ATTRIBUTE", help="of GraphML nodes, in place of ids")
    add_switch(group, "merge", "--merge", "--no-merge", "whether to join a mesh's equal positions")
    group.add_argument(
        "--unfold", type=int, metavar="N", help="add straight edges across up to N edges of a mesh"
    )
    group.add_argument("--layer", help=f"{_HELP['layer']}; or the band of a GeoTIFF, from 1")
    group.add_argument(
        "--connectivity", type=int, choices=CONNECTIVITIES, help="of a raster (default: 8)"
    )
    group.add_argument("--encoding", help="of a text file that is not UTF-8")
    parser.add_argument("--coords", metavar="FILE", help="the positions and zones of the vertices")
    _add_choices(parser, "node_", "--coords")
    parser.add_argument(
        "--no-through",
        nargs="*",
        action="extend",
        metavar="ID",
        help="vertices that a route may not pass "
        "(default: the zone centroids of a TNTP file; with no ID, none)",
    )
    _add_choices(parser, "no_through_", "--no-through")


def add_vertices(parser: argparse.ArgumentParser, flag: str, *, required: bool = False) -> None:
    parser.add_argument(
        flag,
        nargs="+",
        action="extend",
        metavar="ID",
        required=required,
        help="labels as in the file: 7, 7,8,9, a range 7-9, or @FILE with one to a line; "
        "or @FILE with points: a layer, or a table with x and y, or lon and lat"
        + ("" if required else " (default: all)"),
    )
    _add_choices(parser, f"{flag[2:]}_", flag)


def add_demand(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--demand",
        required=True,
        metavar="FILE",
        help="a TNTP trips file, a table of source, target and amount, or a matrix with labels",
    )
    _add_choices(parser, "demand_", "--demand")


def add_limit(parser: argparse.ArgumentParser, effect: str) -> None:
    parser.add_argument("--limit", type=float, metavar="DISTANCE", help=effect)


def add_csv_output(parser: argparse.ArgumentParser, other: str) -> None:
    parser.add_argument(
        "-o",
        "--output",
        default="-",
        metavar="OUT",
        help=f"a .csv or .tsv file, or {other} (default: CSV on standard output)",
    )
