"""The one opener for GDAL, which is held to one format, one file and that file's companions.

GDAL picks a driver by a file's name and its first bytes, reads ``!`` and ``/vsi`` in a path as
instructions, and follows references. So it gets a new folder with links to just those files, under
fixed names. A binary format has a NUL near its start, where the drivers of text stop looking.
"""

from __future__ import annotations

import io
import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from gpuplanar._extras import geo_library
from gpuplanar._suffixes import companions_of
from gpuplanar.io._text import TextFile, read_bytes

LAYER_FORMATS = "gpkg", "sqlite", "shp", "fgb", "geojson", "kml", "parquet"
RASTER_FORMATS = "geotiff", "asc"

_TIFF = rb"II[*+]\0|MM\0[*+]"
_ON_DISK = {
    "gpkg": rb"SQLite format 3\0(?s:.{52})GP",
    "sqlite": rb"SQLite format 3\0",
    "shp": rb"\0\0\x27\x0a\0",
    "fgb": rb"fgb\x03fgb(?s:.{0,4})\0",
    "geotiff": _TIFF,
}
_KML = rb"\s*(?:<[?!][^>]*>\s*|<!--.*?-->\s*)*(<(?:\w+:)?kml\b[^<>]*>)"
_AS_TEXT = {
    "geojson": rb'\s*\{.*?"(type"\s*:\s*"Feature(Collection)?"|features"\s*:)',
    "kml": _KML,
    "asc": rb"\s*(ncols|nrows|[xy]llc[a-z]+|cellsize)[ \t]+\S+\s+(ncols|nrows|[xy]llc|cellsize)",
}
_LINKED_CRS = re.compile(rb'(?is)"crs"\s*:\s*\{.{0,999}?"type"\s*:\s*"(link|url)')
_VIRTUAL_TABLES = "select name, sql from sqlite_master where type='table' and not rootpage"
_MODULES = r"rtree|fts\d|Virtual(SpatialIndex|Elementary|KNN|Routing|Network)"
_HARMLESS_TABLE = rf"""(?i)create virtual table ("[^"]*"|'[^']*'|\w+)\s+using\s+({_MODULES})"""
# Overviews are not read, and SQLite finds its own by following the link.
_NOT_LINKED = "*.ovr", "*-wal", "*-shm", "*-journal"
_LOOKED_AT = 1 << 16


def content_of(file: io.BufferedReader, name: str) -> bytes:
    """All of it; but only the start of a binary map on disk, which GDAL opens by itself."""
    start = file.peek(128)
    return start if _binary_format(start) and Path(name).is_file() else read_bytes(file, name)


def open_text(path: str | os.PathLike[str], encoding: str | None) -> TextFile:
    with Path(path).open("rb") as file:
        return TextFile(os.fspath(path), content_of(file, os.fspath(path)), encoding)


def _binary_format(start: bytes) -> str | None:
    return next((name for name, magic in _ON_DISK.items() if re.match(magic, start)), None)


def map_format(file: TextFile) -> str | None:
    if found := _binary_format(file.data) or (file.data[:5] == b"PAR1\x15" and "parquet"):
        return found
    if not re.match(rb"(?i)[\xef\xbb\xbf\xff\xfe\0\s]*[{<nxyc]", file.data[:_LOOKED_AT]):
        return None
    start = file.data[:_LOOKED_AT].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return next((name for name, form in _AS_TEXT.items() if re.match(b"(?is)" + form, start)), None)


@contextmanager
def opened_by_gdal(file: TextFile, format: str) -> Iterator[str]:
    """Yields the name to open. What GDAL raises or warns of meanwhile names the caller's file."""
    with tempfile.TemporaryDirectory(prefix="gpuplanar") as folder:
        own = Path(folder, "map." + format.replace("geotiff", "tif"))
        _provide(file, format, own)
        try:
            if format in ("gpkg", "sqlite"):
                _refuse_virtual_tables(file, own)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                yield f"{_json_driver(file)}:{own}" if format == "geojson" else str(own)
        except (RuntimeError, OSError, UnicodeError) as error:
            raise file.error(None, f"GDAL cannot read it ({_renamed(error, file)})") from error
    if said := [each.message for each in caught if each.category is RuntimeWarning]:
        file.warn(None, f"GDAL says: {_renamed(said[0], file)}")


def _renamed(problem: object, file: TextFile) -> str:
    return re.sub(r"(\S*[/\\])?\bmap\.", lambda _: Path(file.path).stem + ".", str(problem))


def _json_driver(file: TextFile) -> str:
    return "GeoJSONSeq" if re.match(rb"\s*\{.*\} *\n\s*\{", file.utf8) else "GeoJSON"


def _provide(file: TextFile, format: str, own: Path) -> None:
    if format == "shp" and file.path.lower().endswith(".shx"):  # It starts as its .shp does.
        own = own.with_suffix(".shx")
    if format in _AS_TEXT:
        own.write_bytes(_plain_text(file, format))
    elif _starts_as(Path(file.path), _ON_DISK[format]):
        _link(Path(file.path), own)
    else:
        own.write_bytes(file.data)
    for pattern, beside in companions_of(file.path, own.suffix).items():
        if pattern == "*.msk" and not _starts_as(beside, _TIFF):
            raise file.error(None, f"its mask {beside.name} is no TIFF; remove that")
        link = Path(f"{own}{pattern[1:]}") if pattern[0] == "*" else own.with_suffix(pattern)
        if link != own and pattern not in _NOT_LINKED:
            _link(beside, link)


def _starts_as(path: Path, magic: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as plain:
        return bool(re.match(magic, plain.read(128)))


def _link(path: Path, link: Path) -> None:
    try:
        link.symlink_to(path.resolve())
    except OSError:  # Windows lets few users make links.
        shutil.copyfile(path, link)


def _plain_text(file: TextFile, format: str) -> bytes:
    text = file.utf8
    if format == "kml" and (root := re.match(b"(?is)" + _KML, text)):
        return root[1] + b" " * _LOOKED_AT + text[root.end() :]  # No other driver sees its marks.
    if format != "geojson":
        return text
    if _LINKED_CRS.search(text):
        raise file.error(None, "its crs is a link, which is not followed; name it, as EPSG:4326")
    if b'"feature"' in text or b'"FEATURE"' in text:  # GDAL would pass over these in silence.
        text = re.sub(rb'("type"\s*:\s*)"(feature|FEATURE)"', rb'\1"Feature"', text)
    return text


def query(database: str, sql: str) -> Any:
    import sqlite3

    with closing(sqlite3.connect(f"{Path(database).as_uri()}?mode=ro", uri=True)) as opened:
        try:
            rows = opened.execute(sql)
            return geo_library("pandas").DataFrame(rows, columns=[x[0] for x in rows.description])
        except sqlite3.Error as error:
            raise OSError(error) from error


def _refuse_virtual_tables(file: TextFile, path: Path) -> None:
    """Those of SpatiaLite and of GDAL can read other files."""
    for name, sql in query(str(path), _VIRTUAL_TABLES).itertuples(index=False):
        if not re.match(_HARMLESS_TABLE, sql):
            raise file.error(None, f"its table {name!r} is virtual, and may open others; drop it")
