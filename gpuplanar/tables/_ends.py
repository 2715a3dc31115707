"""Which two columns name the ends of each row: of an edge, or of a trip."""

from __future__ import annotations

from itertools import pairwise

from gpuplanar.tables._column import is_number
from gpuplanar.tables._frame import Frame
from gpuplanar.tables._names import (
    END_PAIRS,
    HEADS,
    TAILS,
    VAGUE_PAIRS,
    are_a_pair,
    is_about_direction,
    is_measure,
    is_weight_name,
    leads_to,
    may_name_the_row,
    names_the_row,
    simplified,
)
from gpuplanar.tables._resolve import Reading

Ends = tuple[int, int]


def named_ends(cells: list[str]) -> list[Ends]:
    """The pairs of known names, the most usual first; else two known names that do not match."""
    names = list(map(simplified, cells))
    pairs = [pair for pair in END_PAIRS if pair[0] in names and pair[1] in names]
    pairs = pairs or [(a, b) for a in TAILS if a in names for b in HEADS if b in names][:1]
    return [(names.index(tail), names.index(head)) for tail, head in pairs]


def paired_ends(names: list[str]) -> list[Ends]:
    """Neighbours such as ``from_stop`` and ``to_stop``, or ``a`` and ``b``."""
    return [
        (at + 1, at) if leads_to(second, first) else (at, at + 1)
        for at, (first, second) in enumerate(pairwise(names))
        if are_a_pair(first, second) and not (is_measure(first) or is_number(first))
    ]


def likely_ends(names: list[str]) -> list[Ends]:
    return [*named_ends(names), *paired_ends(names)]


def ends_by_name(reading: Reading, roles: tuple[str, str]) -> Ends | None:
    names = list(map(simplified, reading.frame.names))
    if not (pairs := named_ends(names)):
        return None
    tail, head = pairs[0]
    # A start and an end are as often those of a time or a stretch.
    has_rival = names[tail] == "start" and set(paired_ends(reading.frame.names)) - {pairs[0]}
    if len(pairs) > 1 or has_rival or names.count(names[tail]) + names.count(names[head]) > 2:
        _doubt(reading, roles, pairs[0], "other columns may be")
    return pairs[0]


def ends_by_position(reading: Reading, roles: tuple[str, str]) -> Ends:
    frame, names = reading.frame, reading.frame.names
    if len(columns := candidates(reading)) < 2:
        raise reading.error("it needs two columns for the ends", *roles)
    first, second = ends = columns[0], columns[1]
    if len(columns) > 2 and _may_be_others(reading, columns):
        _doubt(reading, roles, ends, "other columns may be")
    elif len(columns) == 3 and _numbers_the_rows(frame, *columns):
        _doubt(reading, roles, ends, "the first may only number the rows")
    elif names and any(len(names[at]) > 1 and is_weight_name(names[at]) for at in ends):
        _doubt(reading, roles, ends, "one is named as a weight, so an end may be missing")
    return (second, first) if names and leads_to(names[second], names[first]) else ends


def candidates(reading: Reading) -> list[int]:
    """The columns that are not known to be anything but an end."""
    names, columns = reading.frame.names, reading.free()
    if len(columns) < 2 or not names:
        return columns
    for is_other in (is_weight_name, is_about_direction):
        if len(others := [at for at in columns if not is_other(names[at])]) >= 2:
            columns = others
    while len(columns) > 2 and _is_a_row_name(reading.frame, columns):
        columns = columns[1:]
    if len(others := [at for at in columns[1:] if not names_the_row(names[at])]) >= 1:
        columns = [columns[0], *others]
    return columns


def _may_be_others(reading: Reading, columns: list[int]) -> bool:
    """Whether the ends may be other than the first two of three or more columns."""
    frame = reading.frame
    names = [frame.names[at] for at in columns] if frame.names else []
    if not names or (are_a_pair(*names[:2]) and not is_measure(names[0])):
        return False
    return (
        len(columns) > 3
        or may_name_the_row(names[0])
        or are_a_pair(names[1], names[2])
        or len(reading.free()) < frame.width
        or any(map(is_weight_name, frame.names))
        or _is_a_number_and_words(frame, columns)
    )


def _is_a_row_name(frame: Frame, columns: list[int]) -> bool:
    """For the first of the columns. An index of pandas may also be one end of the edges."""
    first, second, third = (frame.names[at] for at in columns[:3])
    if are_a_pair(second, third):
        return may_name_the_row(first)
    return names_the_row(first) and (
        len(columns) > 3
        or frame.counts_rows(columns[0], (0,))
        or _is_a_number_and_words(frame, columns)
        or _last_two_share_more(frame, *columns)
    )


def _is_a_number_and_words(frame: Frame, columns: list[int]) -> bool:
    return [frame.column(at).is_numeric() for at in columns] == [True, False, False]


def _numbers_the_rows(frame: Frame, first: int, second: int, third: int) -> bool:
    if len(frame) < 2 or (frame.names and are_a_pair(frame.names[first], frame.names[second])):
        return False
    is_counter = frame.counts_rows(first) and not frame.counts_rows(second)
    return is_counter and _last_two_share_more(frame, first, second, third)


def _last_two_share_more(frame: Frame, *columns: int) -> bool:
    one, two, three = (set(map(str, frame.column(at).values.tolist())) for at in columns)
    return len(two & three) * len(one | two) > len(one & two) * len(two | three)


def _doubt(reading: Reading, roles: tuple[str, str], ends: Ends, doubt: str) -> None:
    first, second = (reading.frame.titles[at] for at in ends)
    what = "edges" if roles[0] == "tail" else "trips"
    reading.doubt(f"{first} and {second} were read as the ends of the {what}, but {doubt}", *roles)


def are_plainly_ids(names: list[str], ends: Ends) -> bool:
    pair = tuple(simplified(names[at]) for at in ends) if names else ()
    return pair in END_PAIRS and pair not in VAGUE_PAIRS
