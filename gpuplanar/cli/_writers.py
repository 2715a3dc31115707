"""The one table of what is written for which suffix."""

from __future__ import annotations

import bz2
import csv
import gzip
import io
import lzma
import math
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gpuplanar._extras import geo_library
from gpuplanar._suffixes import COMPRESSIONS, refuse_other_formats, suffix_of
from gpuplanar._warnings import warn
from gpuplanar.cli._streams import writing
from gpuplanar.tables._georeference import LON_LAT, could_be_degrees

# Each wraps an open file. Left to itself, gzip would note the name of the draft.
_PACKERS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", fileobj=file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
}


@dataclass(frozen=True)
class Output:
    """``draft`` becomes the file ``name`` if the command succeeds."""

    name: Path
    draft: Path
    kind: str
    writer: Callable[[Output, Any], None] | None

    def write(self, content: Any) -> None:
        """The rows of a table, or the GeoDataFrame of a layer. The library writes other kinds."""
        assert self.writer is not None
        self.writer(self, content)


def _write_table(output: Output, rows: Iterable[Iterable[object]], delimiter: str) -> None:
    packed = _PACKERS.get(output.name.suffix.lower(), lambda file: file)
    with output.draft.open("wb") as raw, io.TextIOWrapper(packed(raw), "utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(rows)


def _write_layer(output: Output, frame: Any, driver: str, **options: str) -> None:
    # GeoPackage and SQLite keep some beginnings of names for themselves.
    name = re.sub(r"(?i)^(?=gpkg|sqlite_|rtree_|\W)", "layer_", output.name.stem)
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        geo_library("pyogrio").write_dataframe(
            frame, content, layer=name, driver=driver, layer_options=options
        )
    output.draft.write_bytes(content.getbuffer())


def _write_geojson(output: Output, frame: Any) -> None:
    if frame.crs is not None:
        frame = frame.to_crs(LON_LAT.crs)  # Its standard allows no other.
    else:
        doubt = (
            "and these are not"
            if not could_be_degrees(frame.total_bounds.reshape(2, 2))
            else "which these may not be"
        )
        warn(
            f"the graph has no CRS, so {output.name} will be taken for lon/lat, {doubt}; "
            "give crs=, or write .gpkg"
        )
    guesses_json = geo_library("pyogrio").__gdal_version__ >= (3, 8)
    options = {"AUTODETECT_JSON_STRINGS": "NO"} if guesses_json else {}
    # JSON has no infinity. The largest number reads back as one, and so keeps an edge closed.
    for name in frame.select_dtypes("float"):
        no_path = sys.float_info.max if name == "weight" else math.nan
        frame = frame.assign(**{name: frame[name].replace(math.inf, no_path)})
    _write_layer(output, frame, "GeoJSON", **options)


WRITERS: dict[str, tuple[str, Callable[[Output, Any], None] | None]] = {
    ".csv": ("table", partial(_write_table, delimiter=",")),
    ".tsv": ("table", partial(_write_table, delimiter="\t")),
    ".gpkg": ("layer", partial(_write_layer, driver="GPKG")),
    # Its spatial index would put the rows in another order.
    ".fgb": ("layer", partial(_write_layer, driver="FlatGeobuf", SPATIAL_INDEX="NO")),
    ".geojson": ("layer", _write_geojson),
    ".tif": ("raster", None),
    ".tiff": ("raster", None),
    ".npy": ("matrix", None),
    ".index": ("index", None),
}


@contextmanager
def output_to(name: str, inputs: Iterable[str], *kinds: str) -> Iterator[Output]:
    """A name that promises no format gets the first of the command's ``kinds``."""
    draft = writing(name, inputs)
    written = [suffix for kind in kinds for suffix in WRITERS if WRITERS[suffix][0] == kind]
    path, suffix = Path(name), suffix_of(name) if suffix_of(name) in written else written[0]
    is_compressed = path.suffix.lower() in COMPRESSIONS and WRITERS[suffix][0] == "table"
    refuse_other_formats(path.with_suffix("") if is_compressed else path, "--output", written)
    with draft as file:
        yield Output(path, file, *WRITERS[suffix])
