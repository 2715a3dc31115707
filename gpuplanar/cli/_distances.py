"""Write the matrix of distances between vertices of a graph file.

examples:
  gpuplanar distances roads.gr.gz --sources 1 17 42 -o from_depots.npy
  gpuplanar distances roads.gr --sources @depots.txt --targets 100-199 -o table.csv
"""

from __future__ import annotations

import argparse
import csv
import errno
import shutil
from pathlib import Path

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import to_numpy
from gpuplanar.backend._memory import format_bytes
from gpuplanar.cli._graph_options import (
    VERTICES_HELP,
    add_graph_arguments,
    find_vertices,
    load_graph,
)
from gpuplanar.io._atomic import replacing
from gpuplanar.paths._queries import distance_matrix


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    for flag in ("--sources", "--targets"):
        parser.add_argument(flag, nargs="+", metavar="ID", help=f"{VERTICES_HELP} (default: all)")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="OUT",
        help="a .npy file, which may be larger than memory, or a .csv file",
    )
    parser.add_argument(
        "--method", choices=["auto", "index", "dijkstra", "sweep", "monge"], default="auto"
    )
    parser.add_argument("--dtype", choices=["float64", "float32"], default="float64")


def run(options: argparse.Namespace) -> None:
    suffix = options.output.suffix.lower()
    if suffix not in (".npy", ".csv"):
        raise ValueError(f"--output is {options.output}; its name must end in .npy or .csv")
    with replacing(options.output) as draft:
        graph = load_graph(options)
        labels: Array = graph.labels
        sources = find_vertices(labels, options.sources, "--sources")
        targets = find_vertices(labels, options.targets, "--targets")
        shape = len(sources), len(targets)
        out = _mapped_file(draft, shape, options.dtype) if suffix == ".npy" else None
        out = distance_matrix(
            graph, sources, targets, method=options.method, dtype=options.dtype, out=out
        )
        if suffix == ".csv":
            _write_csv(draft, labels[sources], labels[targets], to_numpy(out))
        else:
            out.flush()
        del out  # Windows will not rename a file that is still mapped.


def _mapped_file(path: Path, shape: tuple[int, int], dtype: str) -> Array:
    # A mapped file that outgrows its disk kills the process, with no error to catch.
    size, free = shape[0] * shape[1] * np.dtype(dtype).itemsize, shutil.disk_usage(path.parent).free
    if size > free:
        raise OSError(
            errno.ENOSPC,
            f"the result needs {format_bytes(size)} and the disk has {format_bytes(free)}; "
            "give fewer --sources or --targets",
        )
    return np.lib.format.open_memmap(path, mode="w+", dtype=dtype, shape=shape)


def _write_csv(path: Path, sources: Array, targets: Array, matrix: Array) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["source", *targets.tolist()])
        for source, row in zip(sources.tolist(), matrix, strict=True):
            writer.writerow([source, *row.astype(str).tolist()])
