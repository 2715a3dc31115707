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
    geotiff gtiff gtif xlsb docx lzma
    graphml gexf dot mtx tntp gr obj off ply stl vtk zip tar tgz 7z rar zst lz4 gz bz2 xz
    """.split()  # noqa: SIM905
)
# A companion with * is added to the whole name, and any other takes the place of the suffix.
_OF_RASTERS = "*.aux.xml", "*.msk", "*.ovr"
_OF_TIFFS = *_OF_RASTERS, "*.vat.dbf", ".tfw", ".tifw", ".wld", ".tab"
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
    """Those that exist, in any case, by their pattern. ``suffix`` is the format's own."""
    path = Path(path)
    name, own = path.name, suffix_of(path)
    stem = name[: name.lower().rindex(own)] if own else name
    names = {
        x: name + x[1:] if x[0] == "*" else stem + x for x in _COMPANIONS.get(suffix or own, ())
    }
    if ".tfw" in names and own:  # A world file is named after the suffix that the raster has.
        names |= {".tfw": f"{stem}{own[:2]}{own[-1]}w", ".tifw": f"{stem}{own}w"}
    try:
        beside = {each.lower(): each for each in os.listdir(path.parent)} if names else {}
    except OSError:
        beside = {}
    found = {
        pattern: each if (path.parent / each).exists() else beside.get(each.lower(), name)
        for pattern, each in names.items()
    }
    return {
        x: path.parent / each
        for x, each in found.items()
        if each != name and (path.parent / each).is_file()
    }


def outdated_by_writing(path: str | os.PathLike[str]) -> list[Path]:
    """The companions that would describe a new file of this name wrongly.

    One that only shares the stem may be another file's, so it goes only if it has no other owner.
    """
    outdated: list[Path] = []
    for name in {Path(path), Path(path).resolve()}:
        for pattern, companion in companions_of(name).items():
            is_own = pattern[0] == "*" or _is_the_only_owner(name, companion)
            if is_own and pattern not in _SHARED and companion.name.startswith(name.stem):
                outdated.append(companion)
    return outdated


def _is_the_only_owner(path: Path, companion: Path) -> bool:
    twins = (path.with_suffix(each) for each in _COMPANIONS if each != path.suffix.lower())
    is_shared = any(twin.exists() and companion in companions_of(twin).values() for twin in twins)
    return path.exists() and not is_shared
