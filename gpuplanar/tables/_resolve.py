"""The one resolver: which column of a frame plays which role, and why."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from gpuplanar._cached import cached_property
from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._base import Array
from gpuplanar.tables._column import LOOKED_AT, Column
from gpuplanar.tables._dialects import Dialect, dialect_of
from gpuplanar.tables._frame import Frame
from gpuplanar.tables._georeference import Georeference
from gpuplanar.tables._shapes import kind_of_shape, parsed_shapes
from gpuplanar.tables._source import GraphFileError

GEOMETRY = -1
"""In place of a column: a layer's own shapes, and as the weight, the lengths of the lines."""
ASKED, BY_DIALECT, BY_NAME = "the caller", "the dialect", "its name or its values"


@dataclass
class Reading:
    """The column of each role that is settled, or None if it has none, and what settled it."""

    frame: Frame
    choices: Choices
    dialect: Dialect
    labels: Array = None
    """Those of the graph that the table is about, if there is one yet."""
    columns: dict[str, int | None] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, role: str) -> Any:
        return self.columns.get(role)

    def is_asked(self, role: str) -> bool:
        return self.reasons.get(role) == ASKED

    def column(self, role: str) -> Column:
        return self.frame.column(self[role])

    def name(self, role: str) -> str:
        at = self[role]
        return self.frame.names[at] if self.frame.names and at not in (None, GEOMETRY) else ""

    @property
    def weighs_lines(self) -> bool:
        return self["weight"] is not None and self["weight"] in (GEOMETRY, self["geometry"])

    def free(self) -> list[int]:
        return [at for at in range(self.frame.width) if at not in self.columns.values()]

    def holding(self, *kinds: str) -> list[int]:
        """The first free column that starts with a shape of one of these kinds."""
        firsts = ((at, self.frame.column(at)[:LOOKED_AT].sample()[:1]) for at in self.free())
        return [at for at, first in firsts if first and kind_of_shape(first[0]) in kinds][:1]

    @cached_property
    def shapes(self) -> Array:
        """Those of the role ``geometry``, or None."""
        return self._parsed[0]

    @cached_property
    def place(self) -> Georeference:
        found = self.choices["crs"], self.frame.crs, self._parsed[1]
        return Georeference.of(next((crs for crs in found if crs is not None), None))

    @cached_property
    def _parsed(self) -> tuple[Array, Any]:
        if self["geometry"] is None or self["geometry"] == GEOMETRY:
            return None if self["geometry"] is None else self.frame.geometry, None
        return parsed_shapes(self.column("geometry"))

    def error(self, cause: str, *roles: str) -> GraphFileError:
        return self.frame.source.error(None, self._with_remedy(cause, roles))

    def doubt(self, cause: str, *roles: str) -> None:
        self.frame.source.warn(None, self._with_remedy(cause, roles))

    def _with_remedy(self, cause: str, roles: Sequence[str]) -> str:
        what = "one" if len(roles) == 1 else "the two" if len(roles) == 2 else "them"
        return f"{cause}; name {what} with {self.choices.spelled(*roles)}" if roles else cause

    def facts(self) -> dict[str, str]:
        """For people: each role's column, and what chose it."""
        facts = {"dialect": self.dialect.name} if self.dialect.name else {}
        for role, at in self.columns.items():
            if at is not None:
                own = "the length of the line" if role == "weight" else "that of the layer"
                facts[role] = own if at == GEOMETRY else self.frame.titles[at]
                facts[f"{role} by"] = self.reasons[role]
        return {self.choices.prefix.replace("_", " ") + name: it for name, it in facts.items()}


Rule = Callable[[Reading], Sequence[int | None] | None]
"""Gives a column for each role of its step, or None to leave them to the next rule."""


@dataclass(frozen=True)
class Step:
    """Roles that are settled together. ``fits`` can turn down the column that a dialect names."""

    roles: tuple[str, ...]
    by_name: Rule | None = None
    by_position: Rule | None = None
    fits: Callable[[Reading, int], bool] = lambda _reading, _at: True


@dataclass(frozen=True)
class Schema:
    steps: tuple[Step, ...]
    distinct: tuple[str, ...] = ()
    """Roles of which no two may have one column."""
    dialects: tuple[Dialect, ...] = ()


def resolve(frame: Frame, schema: Schema, choices: Choices, labels: Array = None) -> Reading:
    """For each role: the caller's argument, then a dialect, then a known name, then position."""
    reading = Reading(frame, choices, dialect_of(frame, schema.dialects), labels)
    for role in (role for step in schema.steps for role in step.roles):
        if (asked := choices[role]) is not None:
            reading.columns[role], reading.reasons[role] = _asked(frame, role, asked), ASKED
    for step in schema.steps:
        _refuse_shared_columns(reading, schema.distinct)
        rules: dict[str, Rule | None] = {
            BY_DIALECT: partial(_by_dialect, step=step),
            BY_NAME: step.by_name,
            "its position": step.by_position,
        }
        for reason, rule in rules.items():
            if step.roles[0] not in reading.columns and rule and (found := rule(reading)):
                reading.columns.update(zip(step.roles, found, strict=True))
                reading.reasons.update(dict.fromkeys(step.roles, reason))
    _refuse_shared_columns(reading, schema.distinct)
    return reading


def _refuse_shared_columns(reading: Reading, roles: tuple[str, ...]) -> None:
    taken = [reading[role] for role in roles if reading[role] is not None]
    if len(set(taken)) < len(taken):
        raise reading.error(f"{', '.join(roles)} must be different columns", *roles)


def _asked(frame: Frame, role: str, asked: Any) -> int | None:
    if asked == "geometry" and role in ("weight", "geometry"):
        own = frame.named(asked)
        is_a_column = own and (role == "geometry" or frame.column(own[0]).is_numeric())
        if not is_a_column and (role == "weight" or frame.geometry is not None):
            return GEOMETRY
    return None if asked is False else frame.find(asked)


def _by_dialect(reading: Reading, step: Step) -> list[int] | None:
    roles = reading.dialect.roles
    named = (reading.frame.named(*roles.get(role, "").split()) for role in step.roles)
    found = [next((at for at in each if step.fits(reading, at)), None) for each in named]
    return None if None in found else found  # type: ignore[return-value]
