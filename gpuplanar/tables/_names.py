"""What the name of a column or an attribute says about it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

_TAIL_STEMS = "source", "from", "tail", "src", "src", "start", "origin", "origin", "init"
_HEAD_STEMS = "target", "to", "head", "dst", "dest", "end", "destination", "dest", "term"
_STEMS = tuple(zip(_TAIL_STEMS, _HEAD_STEMS, strict=True))
END_PAIRS = [
    (tail + suffix, head + suffix)
    for tail, head in _STEMS
    for suffix in ("", "node", "id", "nodeid", "vertex")
] + [("u", "v"), ("node1", "node2")]
# Beside a line, these are as often the names of cross streets, or times.
VAGUE_PAIRS = ("from", "to"), ("start", "end"), ("origin", "destination")
TAILS, HEADS = zip(*END_PAIRS, strict=True)

_COUNTED_STEMS = (("a", "b"), ("i", "j"), ("u", "v"), ("0", "1"), ("1", "2"))

KINDS_OF_EDGE = ("type", "edgetype")
DIRECTED = ("directed", "isdirected")
ONE_WAY = ("oneway", "isoneway", "direction", "dir", "dirflag", "dirtravel", "trafdir")
TWO_WAY: tuple[str, ...] = ("twoway", "bidirectional", "undirected", "bothways")
TWO_WAY += tuple("is" + name for name in TWO_WAY)
_BACK = "reverse|rev|backward|back|return"
# What the two ends have, and are not.
_MEASURE = re.compile(r"time|date|year|day|lat|lon|lng|coord|elev|(\b|_)[xyz](\b|_)|[a-z][XYZ]$")
_WEIGHTS = ("cost", "length", "distance", "dist", "time", "traveltime", "w")
_OF_LENGTH = "km|m|mi|miles|meters|metres|ft"
_UNITS = f"{_OF_LENGTH}|s|sec|seconds|min|mins|minutes|h|hours"
_WHOSE = "(e|edge|link|arc|total)?"
_QUALIFIED = re.compile(rf"{_WHOSE}(weights?|duration|{'|'.join(_WEIGHTS[:-1])})(in)?({_UNITS})?")
_LENGTH = re.compile(rf"{_WHOSE}(length|distance|dist)(in)?({_OF_LENGTH})?|{_OF_LENGTH}|w")
_ROW_NUMBER = re.compile(
    r"((unnamed|indexlevel)\d+|(edge|link|arc|row|object)_?(id|no|number|name)|[efg]id|key)?"
)
# How a column for the way back is named after that for the way forth, as (forth, back).
_SIDES = ("ab", "ba"), ("ft", "tf"), ("forward", "backward"), ("fwd", "bwd"), ("fw", "bw")
_SHAPEFILE_NAME_SIZE = 10


def simplified(name: str) -> str:
    """Without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))


def is_weight_name(name: str) -> bool:
    return _weight_rank(name) is not None


def best_weight_names(names: Sequence[str]) -> tuple[list[int], bool]:
    """The positions of the names that most plainly mean a weight, and whether those are exact."""
    ranks = [_weight_rank(name) for name in names]
    best = min((rank for rank in ranks if rank is not None), default=-1)
    return [at for at, rank in enumerate(ranks) if rank == best], best < 2


def _weight_rank(name: str) -> int | None:
    """``weight``, then a plain name such as ``cost``, then one with a unit or a qualifier."""
    if simplified(name) in ("weight", *_WEIGHTS):
        return int(simplified(name) != "weight")
    bare = _without_unit(name)
    is_a_unit = len(bare) > 1 and re.fullmatch(_UNITS, bare)
    return 2 if _QUALIFIED.fullmatch(bare) or is_a_unit else None


def _without_unit(name: str) -> str:
    return simplified(re.sub(r"\(.*\)|\[.*\]", "", name))


def may_be_a_length(name: str) -> bool:
    return bool(_LENGTH.fullmatch(_without_unit(name)))


def names_the_row(name: str) -> bool:
    """As the index that pandas and R write, or the id of an edge."""
    return bool(_ROW_NUMBER.fullmatch(simplified(name)))


def may_name_the_row(name: str) -> bool:
    """These could name a vertex too."""
    return names_the_row(name) or simplified(name) in ("id", "index", "idx", "no", "nr", "row")


def leads_to(first: str, second: str) -> bool:
    """Whether two names are alike but for a stem, as ``from_stop`` and ``to_stop`` are."""
    return _differ_by(_STEMS, simplified(first), simplified(second))


def are_a_pair(first: str, second: str) -> bool:
    """In either order, or as ``node_a`` and ``node_b`` are."""
    counted = _differ_by(_COUNTED_STEMS, simplified(first), simplified(second))
    return counted or leads_to(first, second) or leads_to(second, first)


def _differ_by(stems: Iterable[tuple[str, str]], first: str, second: str) -> bool:
    return any(
        first[:at] + other + first[at + len(stem) :] == second
        for stem, other in stems
        for at in range(len(first))
        if first.startswith(stem, at)
    )


def is_measure(name: str) -> bool:
    return bool(_MEASURE.search(name) or _MEASURE.search(name.casefold()))


def is_about_direction(name: str) -> bool:
    known = (*KINDS_OF_EDGE, *DIRECTED, *ONE_WAY, *TWO_WAY)
    return simplified(name) in known or bool(weight_reversed_by(name))


def weight_reversed_by(name: str) -> str:
    """``cost`` for ``reverse_cost``, as pgRouting has it; nothing for other names."""
    found = re.fullmatch(rf"(?:{_BACK})(.+)|(.+?)(?:{_BACK})|r(cost)", simplified(name))
    forward = next(filter(None, found.groups())) if found else ""
    return forward if is_weight_name(forward) else ""


def columns_for_ways_back(names: Sequence[str]) -> dict[int, int]:
    """By column, the one with its values for the way back: ``reverse_cost`` for ``cost``, and
    ``speed_ba`` for ``speed_ab``."""
    position = {simplified(name): at for at, name in reversed(list(enumerate(names)))}
    found: dict[int, int] = {}
    for plain, at in sorted(position.items(), key=lambda item: item[1]):
        backs = [each for word in _BACK.split("|") for each in (word + plain, plain + word)]
        for forth, back in _SIDES:
            backs += [back + plain.removeprefix(forth)] * plain.startswith(forth)
            backs += [plain.removesuffix(forth) + back] * plain.endswith(forth)
        backs += [simplified(re.sub(r"(?i)(?<![a-z])ab(?![a-z])", "ba", names[at]))]
        backs += ["rcost"] * (plain == "cost")
        if is_weight_name(
            plain
        ):  # A Shapefile cuts names short, and numbers those that then clash.
            cut = [f"reverse_{names[at]}"[:_SHAPEFILE_NAME_SIZE], "reverse__1", "reverse__2"]
            backs += map(simplified, cut if simplified(cut[0]) in position else ())
        free = [position[x] for x in backs if position.get(x, at) not in (at, *found.values())]
        if plain and free:
            found[at] = free[0]
    return found
