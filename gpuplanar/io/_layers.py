"""Frames from layers, which pyogrio reads, and from Parquet, which pyarrow does."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

from gpuplanar._extras import geo_library
from gpuplanar._suffixes import companions_of
from gpuplanar.arguments._choices import Choices
from gpuplanar.io._gdal import opened_by_gdal, query
from gpuplanar.io._text import TextFile
from gpuplanar.tables._frame import Frame, frame_of
from gpuplanar.tables._source import Source

_AS_TEXT = {"DATE_AS_STRING": "YES", "ARRAY_AS_STRING": "YES"}
_OPTIONS: dict[str, dict[str, Any]] = {"geojson": _AS_TEXT, "sqlite": {"columns": []}}
# GDAL gives these to every feature of a KML file. They say how to draw it.
_OF_DISPLAY = "tessellate extrude visibility drawOrder altitudeMode icon begin end timestamp"


def read_layer(file: TextFile, format: str, kind: str, choices: Choices) -> tuple[Frame, list[str]]:
    """The layer that is asked for, or else the only one of that ``kind``; and the names of all."""
    if format == "parquet":
        return frame_of(_parquet(file), Source(file.path), with_index=kind == "Point"), []
    pyogrio, _ = geo_library("pyogrio"), geo_library("geopandas")
    encoding = _encoding_of_attributes(file) if format == "shp" else None
    with opened_by_gdal(file, format) as name:
        layers = {} if format in ("shp", "fgb", "geojson") else dict(pyogrio.list_layers(name))
        layer = _chosen(file, name, layers, kind, choices) if layers else 0
        may_have_a_key = layers and (kind == "Point" or format == "sqlite")
        about = pyogrio.read_info(name, layer) if may_have_a_key else {"fid_column": ""}
        # A primary key is no column to GDAL, and may be the id of a point.
        has_key = kind == "Point" and about["fid_column"].lower() not in ("", "fid", "ogc_fid")
        options = _OPTIONS.get(format, {}) | {"fid_as_index": has_key}
        table = pyogrio.read_dataframe(name, layer, encoding, **options)
        if format == "sqlite":  # GDAL would cut its integers to 32 bits.
            rows = query(name, 'select * from "{}"'.format(str(layer).replace('"', '""')))
            own = set(rows) - {about["geometry_name"], about["fid_column"], "WKT_GEOMETRY"}
            table = table.assign(**{each: rows[each].array for each in rows if each in own})
    table = table.drop(columns=_OF_DISPLAY.split() if format == "kml" else [], errors="ignore")
    table = table.rename_axis(about["fid_column"] if has_key else None)
    return frame_of(table, Source(file.path)), list(layers)


def _chosen(file: TextFile, name: str, layers: dict[str, Any], kind: str, choices: Choices) -> str:
    def holds_it(layer: str) -> bool:
        """A layer of lines and of lines in parts declares no type."""
        if layers[layer] is None or not re.match("Unknown|Geometry", layers[layer]):
            return kind in str(layers[layer])
        first = geo_library("pyogrio").read_dataframe(name, layer, columns=[], max_features=100)
        return any(kind in str(each) for each in first.geom_type)

    if (asked := choices["layer"]) is not None:
        fitting = [layer for at, layer in enumerate(layers) if asked in (layer, at)]
    else:
        fitting = list(layers) if len(layers) == 1 else list(filter(holds_it, layers))
        fitting = [x for x in fitting if x in ("edges", "links") and "nodes" in layers] or fitting
    if len(fitting) != 1:
        cause = f"its layers are {', '.join(layers)}; name one with {choices.spelled('layer')}"
        raise file.error(None, cause)
    return fitting[0]


def _encoding_of_attributes(file: TextFile) -> str | None:
    """With no .cpg GDAL takes Latin-1, though text that is valid as UTF-8 is hardly ever that."""
    beside = companions_of(file.path, ".shp")
    if ".dbf" not in beside:
        cause = f"{Path(file.path).stem}.dbf is missing, so it has no columns; put that beside it"
        file.warn(None, cause)
    if file.encoding or ".cpg" in beside or ".dbf" not in beside:
        return file.encoding
    content = beside[".dbf"].read_bytes()
    records = content[int.from_bytes(content[8:10], "little") :]
    return None if records.isascii() or "\ufffd" in records.decode(errors="replace") else "UTF-8"


def _parquet(file: TextFile) -> Any:
    arrow, parquet = geo_library("pyarrow"), geo_library("pyarrow.parquet")
    try:
        written_by = parquet.read_schema(io.BytesIO(file.data)).metadata or {}
        if b"geo" in written_by:
            return geo_library("geopandas").read_parquet(io.BytesIO(file.data))
        table = parquet.ParquetFile(io.BytesIO(file.data)).read()
        return table.to_pandas() if b"pandas" in written_by else table
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise file.error(None, f"pyarrow cannot read it ({error})") from error
