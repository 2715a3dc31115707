"""Output that goes on a map, as its name says."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from gpuplanar._extras import geo_library

_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON"}


def is_a_raster(output: str) -> bool:
    return Path(output).suffix.lower() in (".tif", ".tiff")


def is_a_layer(output: str) -> bool:
    return Path(output).suffix.lower() in _DRIVERS


def write_layer(frame: Any, output: str, draft: Path) -> None:
    name, content = Path(output), io.BytesIO()
    driver = _DRIVERS[name.suffix.lower()]
    geo_library("pyogrio").write_dataframe(frame, content, layer=name.stem, driver=driver)
    draft.write_bytes(content.getbuffer())
