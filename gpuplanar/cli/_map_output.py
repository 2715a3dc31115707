"""Output that goes on a map, as its name says."""

from __future__ import annotations

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gpuplanar._extras import geo_library
from gpuplanar.graph._places import LON_LAT

_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON"}


def is_a_raster(output: str) -> bool:
    return Path(output).suffix.lower() in (".tif", ".tiff")


def is_a_layer(output: str) -> bool:
    return Path(output).suffix.lower() in _DRIVERS


def refuse_other_maps(output: str, is_written: Callable[[str], bool]) -> None:
    """Or they would get CSV."""
    is_a_map = (
        is_a_raster(output) or is_a_layer(output) or output.lower().endswith((".shp", ".npy"))
    )
    if is_a_map and not is_written(output):
        other = ".tif" if is_written is is_a_raster else ".gpkg or .geojson"
        raise ValueError(f"--output is {output}; this command writes .csv, or {other}")


def write_layer(frame: Any, output: str, draft: Path) -> None:
    name, content = Path(output), io.BytesIO()
    driver = _DRIVERS[name.suffix.lower()]
    if driver == "GeoJSON" and frame.crs is not None:
        frame = frame.to_crs(LON_LAT)  # Its standard allows no other.
    geo_library("pyogrio").write_dataframe(frame, content, layer=name.stem, driver=driver)
    draft.write_bytes(content.getbuffer())
