"""The tables of other programs: which columns identify each, and what they mean."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from gpuplanar.tables._frame import Frame


@dataclass(frozen=True)
class Dialect:
    name: str
    marks: str
    """A table has all of these columns."""
    roles: Mapping[str, str] = field(default_factory=dict)
    """For each role, its column; of several, the first that is there."""
    unless: str = ""
    """A table has none of these."""
    is_osm: bool = False
    """A row is a stretch of an OpenStreetMap way, and two-way unless its tags say otherwise."""
    without_ids: str = ""
    """A warning, if it has lines and no ends."""


def _edges(tail: str, head: str, direction: str = "", weight: str = "") -> dict[str, str]:
    return {"tail": tail, "head": head, "direction": direction, "weight": weight}


_SAVED_UNDIRECTED = _edges("from", "to", "oneway", "weight length")
_PYROSM = _edges("u", "v", "oneway", "weight length")
_PGROUTING = _edges("source", "target", "reverse_cost")
_GMNS = _edges("from_node_id", "to_node_id", "directed")
_AEQUILIBRAE = _edges("a_node", "b_node", "direction")
_TRIPS = {"source": "o_node_id o_zone_id", "target": "d_node_id d_zone_id", "amount": "volume"}
_WHOLE_WAYS = "whole ways cross without meeting; give get_network nodes=True, or give split=True"

OURS = Dialect("gpuplanar", "tail head weight", _edges("tail", "head", "directed"))
# The first that fits counts. Our own output comes first, as it keeps the columns of any other.
EDGE_DIALECTS = (
    OURS,
    Dialect("OSMnx, undirected", "u v key from to oneway", _SAVED_UNDIRECTED, is_osm=True),
    Dialect("OSMnx", "u v key", _edges("u", "v", weight="weight length")),
    Dialect("pyrosm", "osm_type", _PYROSM, unless="key", is_osm=True, without_ids=_WHOLE_WAYS),
    Dialect("pgRouting", "source target cost reverse_cost", _PGROUTING),
    Dialect("GMNS", "link_id from_node_id to_node_id", _GMNS),
    Dialect("AequilibraE", "a_node b_node", _AEQUILIBRAE, unless="source from_node_id"),
    Dialect("Gephi", "source target type id label", _edges("source", "target", "type")),
)
DEMAND_DIALECTS = (Dialect("GMNS", "o_zone_id d_zone_id", _TRIPS),)


def dialect_of(frame: Frame, dialects: tuple[Dialect, ...]) -> Dialect:
    """One with no name, if none fits."""

    def fits(dialect: Dialect) -> bool:
        marks = dialect.marks.split()
        return len(frame.named(*marks)) == len(marks) and not frame.named(*dialect.unless.split())

    return next(filter(fits, dialects), Dialect("", ""))
