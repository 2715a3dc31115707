"""What the end of a file's name says: its format, and which files beside it belong to it."""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path

COMPRESSIONS = ".gz", ".bz2", ".xz"

# A name with one of these promises a format. Any other, such as .txt or .out, promises none.
_OF_FORMATS = frozenset(
    "." + suffix
    for suffix in """
    csv tsv json jsonl ndjson xml html yaml yml toml xls xlsx xlsm ods parquet geoparquet pq feather
    arrow orc avro npy npz mat h5 hdf5 nc zarr omx pkl pickle rds dta sav sqlite sqlite3 duckdb
    gpkg geojson geojsonl geojsons topojson fgb kml kmz gml gpx gdb mif dxf osm pbf mbtiles pmtiles
    shp shx dbf prj cpg qix sbn sbx tif tiff tfw ovr msk vrt asc img jp2 png jpg jpeg gif svg pdf
    graphml gexf dot mtx tntp gr obj off ply stl vtk zip tar tgz 7z rar zst lz4 gz bz2 xz
    """.split()  # noqa: SIM905
)
# A companion with * is added to the whole name, and any other takes the place of the suffix.
_OF_RASTERS = "*.aux.xml", "*.msk", "*.ovr"
_OF_TIFFS = *_OF_RASTERS, "*.vat.dbf", ".tfw", ".tifw", ".tiffw", ".wld", ".tab"
_OF_SHAPES = ".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx"
_OF_DATABASES = "*-wal", "*-shm", "*-journal"
_COMPANIONS = {
    ".shp": _OF_SHAPES,
    ".shx": _OF_SHAPES,
    ".tif": _OF_TIFFS,
    ".tiff": _OF_TIFFS,
    ".asc": (*_OF_RASTERS, ".prj"),
    ".gpkg": (*_OF_DATABASES, "*.aux.xml"),
    ".sqlite": _OF_DATABASES,
    ".csv": (".csvt",),
}
# These may as well belong to another file of the same stem, or be one.
_SHARED = ".wld", ".tab"


def suffix_of(path: str | os.PathLike[str]) -> str:
    """In lower case, and without that of a compression."""
    suffixes = [x for x in Path(os.fspath(path).lower()).suffixes if x not in COMPRESSIONS]
    return suffixes[-1] if suffixes else ""


def refuse_other_formats(path: str | os.PathLike[str], name: str, written: Collection[str]) -> None:
    suffix = Path(path).suffix.lower()
    if suffix in _OF_FORMATS and suffix not in written:
        raise ValueError(
            f"{name} is {path}, and this writes no {suffix}; use {' or '.join(written)}"
        )


def companions_of(path: str | os.PathLike[str], suffix: str | None = None) -> dict[str, Path]:
    """Those that exist, by their pattern. ``suffix`` is the format's, if the name has another."""
    path, found = Path(path), {}
    for pattern in _COMPANIONS.get(suffix or path.suffix.lower(), ()):
        start, end = (path.name, pattern[1:]) if pattern[0] == "*" else (path.stem, pattern)
        for beside in (path.parent / (start + each) for each in (end.upper(), end)):
            if os.path.isfile(beside) and beside != path:
                found[pattern] = beside
    return found


def outdated_by_writing(path: str | os.PathLike[str]) -> list[Path]:
    """The companions that would describe a new file of this name wrongly."""
    return [
        beside
        for pattern, beside in companions_of(path).items()
        if pattern[0] == "*" or (pattern not in _SHARED and os.path.exists(path))
    ]
