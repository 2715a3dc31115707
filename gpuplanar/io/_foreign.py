"""Files that we do not read: what each is, and what to do with it."""

from __future__ import annotations

import re

from gpuplanar._suffixes import suffix_of
from gpuplanar.index._file import MAGIC
from gpuplanar.io._text import TextFile

_AS_CSV = "save its edges as CSV"
_WITH_NETWORKX = "read it with networkx.{}, then use Graph.from_networkx or networkx.write_graphml"
_WITH_OSMNX = "choose its streets with OSMnx or pyrosm, and use Graph.from_table or save GraphML"
_AS_RASTER = "read it into an array of costs, and use Graph.from_raster"
_AS_ARRAYS = "load it, and use Graph.from_edges, from_scipy or from_raster"
_WITH_PANDAS = "read its links with pandas.read_xml(path, xpath='.//link'), for Graph.from_table"

_BINARY = (
    (re.escape(MAGIC), "a gpuplanar index", "unpack it if need be, and use PathIndex.load"),
    (rb"PK\x03\x04(?s:.*)(xl/|\[Content_Types]|opendocument)", "a spreadsheet", _AS_CSV),
    (rb"\xd0\xcf\x11\xe0", "a spreadsheet", _AS_CSV),
    (rb"PK\x03\x04(?s:.*)\.npy", "a NumPy archive", _AS_ARRAYS),
    (
        rb"PK\x03\x04|7z\xbc\xaf|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\0 ]",
        "an archive",
        "unpack it first",
    ),
    (rb"(?s:.{6})OSMHeader", "an OpenStreetMap PBF extract", _WITH_OSMNX),
    (rb"SQLite format 3\0|\0\0\x27\x0a\0|fgb\x03|PAR1\x15", "a layer", "leave out format="),
    (rb"ARROW1\0", "an Arrow table", "read it with pyarrow, and use Graph.from_table"),
    (rb"II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff", "an image", _AS_RASTER),
    (rb"\x93NUMPY", "a NumPy array", _AS_ARRAYS),
    (rb"\x80[\x02-\x05]", "a Python pickle", "load it yourself, and use a Graph.from_* method"),
)
_TEXT = (
    (r"((creator|version)\s.*\s+)*graph\s*\[", "GML", _WITH_NETWORKX.format("read_gml")),
    (r"\*(vertices\s+\d|network\s)", "a Pajek network", _WITH_NETWORKX.format("read_pajek")),
    (r"(<[?!][^>]*>\s*)*<gexf\b", "GEXF", _WITH_NETWORKX.format("read_gexf")),
    (r"(<[?!][^>]*>\s*)*<osm\b", "OpenStreetMap XML", _WITH_OSMNX),
    (r"(<[?!][^>]*>\s*)*<network\b", "a MATSim network", _WITH_PANDAS),
    (
        r"(/\*[^*]*\*/\s*)?(strict\s+)?(di)?graph(\s+\S+)?\s*\{",
        "Graphviz DOT",
        _WITH_NETWORKX.format("nx_pydot"),
    ),
    (r'(\[\s*)?\{\s*"[^"]*"\s*:', "JSON", "load it with NetworkX or pandas, and " + _AS_CSV),
    (r"north:\s*\S+\s+south:", "a GRASS grid", "export it as a GeoTIFF"),
    (r"solid\b.*\s+facet\s", "an STL mesh", "convert it to PLY or OBJ, with trimesh for one"),
)
# These would pass for tables, with another meaning.
_BY_SUFFIX = {
    ".adjlist": ("an adjacency list", _WITH_NETWORKX.format("read_adjlist")),
    ".g6": ("graph6", _WITH_NETWORKX.format("read_graph6")),
    ".lgl": ("LGL", "read it with igraph, and save GraphML"),
    ".stl": ("an STL mesh", "convert it to PLY or OBJ, with trimesh for one"),
}
_LOOKED_AT = 4096
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19\x1c-\x1f]")


def refuse_binary(file: TextFile) -> None:
    start = file.data[:_LOOKED_AT]
    for magic, kind, remedy in _BINARY:
        if re.match(magic, start):
            raise file.error(None, f"this is {kind}, not a text file; {remedy}")
    if start.lower().startswith(b"ply"):
        return
    start = file.utf8[:_LOOKED_AT]
    if len(_CONTROL.findall(start)) > 2 + len(start) // 100:
        kind, remedy = _BY_SUFFIX.get(
            suffix_of(file.path), ("a binary file", "convert it to CSV or GraphML")
        )
        raise file.error(None, f"this is {kind}, not a text file; {remedy}")


def refuse_other_text(file: TextFile) -> None:
    start = re.sub(r"(?m)^\s*([#%]|//).*", "", file.utf8[:_LOOKED_AT].decode(errors="ignore"))
    found = [(kind, remedy) for form, kind, remedy in _TEXT if re.match(form, start.strip(), re.I)]
    if other := found[0] if found else _BY_SUFFIX.get(suffix_of(file.path)):
        raise file.error(None, f"this is {other[0]}, which gpuplanar does not read; {other[1]}")
