"""Write the matrix of distances between vertices of a graph file.

examples:
  gpuplanar distances roads.gr.gz --sources 1 17 42 -o from_depots.npy
  gpuplanar distances roads.gr --sources @depots.txt --targets 100-199 -o table.csv
  gpuplanar distances roads.gr --limit 900 -o pairs.csv
  gpuplanar distances streets.gpkg --sources @homes.csv --targets @clinics.geojson -o table.csv
  gpuplanar distances cost.tif --sources @village.geojson -o walk.tif
"""

from __future__ import annotations

import argparse
import errno
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gpuplanar._suffixes import suffix_of
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array
from gpuplanar.backend._memory import format_bytes
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.cli._between_shapes import table_between
from gpuplanar.cli._csv_output import as_text, rows_of, texts_of
from gpuplanar.cli._flags import add_graph_arguments, add_limit, add_vertices
from gpuplanar.cli._loaded_graph import LoadedGraph, inputs_of, wants_progress
from gpuplanar.cli._streams import is_a_stream
from gpuplanar.cli._vertices import Ends
from gpuplanar.cli._writers import WRITERS, Output, output_to
from gpuplanar.paths._methods import MATRIX_METHODS
from gpuplanar.paths._near import distances_within
from gpuplanar.paths._queries import distance_matrix


def configure(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    for flag in ("--sources", "--targets"):
        add_vertices(parser, flag)
    add_limit(parser, "only pairs this near: CSV gets a row for each, and .npy inf for the others")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="a .npy file, which may be larger than memory, a .csv file, or for a raster a .tif "
        "with a band for each source; - or a pipe gets CSV",
    )
    parser.add_argument("--method", choices=list(MATRIX_METHODS), default="auto")
    parser.add_argument("--dtype", choices=["float64", "float32"], default="float64")


def run(options: argparse.Namespace) -> None:
    if not is_a_stream(options.output) and suffix_of(options.output) not in WRITERS:
        raise ValueError(
            f"--output is {options.output}; its name must end in .npy or .csv, or for a raster .tif"
        )
    with output_to(options.output, inputs_of(options), "table", "matrix", "raster") as output:
        loaded = LoadedGraph(options)
        if output.kind == "raster":
            _write_bands(loaded, options, output.draft)
            return
        ends = (
            loaded.ends(options.sources, "--sources"),
            loaded.ends(options.targets, "--targets"),
        )
        sources, targets = (each.vertices for each in ends)
        shape = len(sources), len(targets)
        out = _mapped_file(output.draft, shape, options.dtype) if output.kind == "matrix" else None
        if options.limit is not None:
            near = _within_limit(loaded, options, *ends)
            _write_pairs(near, *ends, options.dtype, output, out)
            del out
            return
        shared = {"dtype": options.dtype, "out": out, "progress": wants_progress()}
        if ends[0].cells or ends[1].cells:
            out = result_matrix(NUMPY, shape, options.dtype, out)
            out[...] = _between_shapes(loaded, options, *ends)
        elif loaded.index and options.method in ("auto", "index"):
            out = loaded.index.distance_matrix(sources, targets, **shared)
        elif loaded.index:
            raise ValueError(f"{options.file} is an index; leave out --method")
        else:
            out = distance_matrix(
                loaded.graph,
                sources,
                targets,
                method=options.method,
                no_through=loaded.no_through,
                **shared,
            )
        if output.kind == "table":
            output.write(_rows(ends[0].names, ends[1].names, to_numpy(out)))
        else:
            out.flush()
        del out, shared  # Windows will not rename a file that is still mapped.


def _write_bands(loaded: LoadedGraph, options: argparse.Namespace, path: Path) -> None:
    if options.sources is None or options.targets is not None or options.method != "auto":
        raise ValueError(
            "a .tif has a band for each of --sources; leave out --targets and --method"
        )
    sources = loaded.ends(options.sources, "--sources")
    bands = result_matrix(NUMPY, (len(sources), loaded.graph.num_vertices), options.dtype, None)
    for place, band in enumerate(bands):
        band[:] = to_numpy(loaded.tree(sources.of(place), options.limit).distance)
    loaded.graph.to_geotiff(path, bands)


def _within_limit(
    loaded: LoadedGraph, options: argparse.Namespace, sources: Ends, targets: Ends
) -> Any:
    if options.method != "auto":
        raise ValueError("--limit chooses its own method for each source; leave out --method")
    if sources.cells or targets.cells:
        from scipy.sparse import coo_array

        table = _between_shapes(loaded, options, sources, targets)
        return coo_array((table[at := np.nonzero(table < np.inf)], at), table.shape)
    ends = {"sources": sources.vertices, "targets": targets.vertices}
    return loaded.near(distances_within, limit=options.limit, **ends).to_scipy().tocoo()


def _between_shapes(
    loaded: LoadedGraph, options: argparse.Namespace, sources: Ends, targets: Ends
) -> Array:
    if options.method != "auto":
        raise ValueError("shapes that spread over many cells take searches; leave out --method")
    return table_between(loaded, sources, targets, options.limit)


def _write_pairs(
    near: Any, sources: Ends, targets: Ends, dtype: str, output: Output, out: Array
) -> None:
    if out is None:
        columns = {
            "source": texts_of(sources.names, near.row),
            "target": texts_of(targets.names, near.col),
        }
        output.write(rows_of(columns | {"distance": near.data.astype(dtype)}))
    else:
        out[...] = np.inf
        out[near.row, near.col] = near.data
        out.flush()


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


def _rows(sources: Array, targets: Array, matrix: Array) -> Iterator[list[str]]:
    yield ["source", *map(as_text, targets)]
    for source, row in zip(sources, matrix, strict=True):
        yield [as_text(source), *row.astype(str).tolist()]
