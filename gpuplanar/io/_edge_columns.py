"""Which columns of a table are the ends of its edges, and which their weight."""

from __future__ import annotations

from dataclasses import dataclass

from gpuplanar.io._attributes import warn_of_unit_weights
from gpuplanar.io._header import find_header
from gpuplanar.io._names import (
    END_PAIRS,
    HEADS,
    TAILS,
    are_a_pair,
    best_weight_names,
    is_about_direction,
    is_weight_name,
    leads_to,
    may_name_the_row,
    names_the_row,
    simplified,
)
from gpuplanar.io._parsed import Choices
from gpuplanar.io._table import Table

_NAME_THE_ENDS = "name the two with tail= and head="


@dataclass(frozen=True)
class EdgeColumns:
    tail: int
    head: int
    weight: int | None


def choose_columns(table: Table, choices: Choices) -> EdgeColumns:
    """This takes the table's header too."""
    asked = [
        each
        for each in (choices.tail, choices.head)
        if isinstance(each, str) and not each.isdecimal()
    ]

    def is_known(cells: list[str]) -> bool:
        if asked:
            return set(map(simplified, asked)) <= set(map(simplified, cells))
        return bool(_named_ends(cells))

    find_header(table, choices.header, is_known, [choices.weight])
    weight = (
        None if choices.weight is None or choices.weight is False else table.find(choices.weight)
    )
    if choices.tail is not None and choices.head is not None:
        ends = table.find(choices.tail), table.find(choices.head)
    else:
        ends = _ends(table, weight, choices.header)
    if len({*ends, weight}) < 3:
        raise table.file.error(
            None, f"tail, head and weight must be different columns; {_NAME_THE_ENDS}"
        )
    if weight is None and choices.weight is not False:
        weight = _weight(table, ends, ends_are_given=choices.tail is not None)
    return EdgeColumns(*ends, weight)


def _named_ends(cells: list[str]) -> list[tuple[int, int]]:
    """The pairs of known names, the most usual first; else two known names that do not match."""
    names = list(map(simplified, cells))
    pairs = [pair for pair in END_PAIRS if pair[0] in names and pair[1] in names]
    pairs = (
        pairs
        or [(tail, head) for tail in TAILS if tail in names for head in HEADS if head in names][:1]
    )
    return [(names.index(tail), names.index(head)) for tail, head in pairs]


def _ends(table: Table, weight: int | None, header: bool | None) -> tuple[int, int]:
    names = table.names
    if pairs := _named_ends(names):
        if len(pairs) > 1 or any(
            list(map(simplified, names)).count(simplified(names[at])) > 1 for at in pairs[0]
        ):
            _warn_of_ends(table, pairs[0], "other columns may be")
        return pairs[0]
    columns = _candidates(table, weight)
    first, second = columns[:2]
    if names and leads_to(names[second], names[first]):
        return second, first
    if len(columns) > 2 and not (names and are_a_pair(names[first], names[second])):
        if names and (
            len(columns) > 3
            or may_name_the_row(names[first])
            or _is_weighed(table, weight)
            or are_a_pair(*(names[at] for at in columns[1:]))
        ):
            _warn_of_ends(table, (first, second), "other columns may be")
        elif len(columns) == 3 and _numbers_the_rows(table, *columns):
            _warn_of_ends(table, (first, second), "the first may only number the rows")
    return first, second


def _is_weighed(table: Table, weight: int | None) -> bool:
    return weight is not None or any(map(is_weight_name, table.names))


def _candidates(table: Table, weight: int | None) -> list[int]:
    """The columns that are not known to be anything but an end."""
    names, columns = table.names, [at for at in range(table.width) if at != weight]
    if len(columns) < 2:
        return [0, 1]
    for is_other in (is_weight_name, names_the_row, is_about_direction) if names else ():
        if len(others := [at for at in columns if not is_other(names[at])]) >= 2:
            columns = others
    if (
        names
        and len(columns) > 2
        and may_name_the_row(names[columns[0]])
        and are_a_pair(names[columns[1]], names[columns[2]])
    ):
        return columns[1:]
    return columns


def _numbers_the_rows(table: Table, first: int, second: int, third: int) -> bool:
    """Whether the first column counts, and the other two have more labels in common."""
    if not _counts(table, first) or _counts(table, second):
        return False
    one, two, three = (set(table.rows.column(at).tolist()) for at in (first, second, third))
    return len(two & three) / len(two | three) > len(one & two) / len(one | two)


def _counts(table: Table, column: int) -> bool:
    texts = table.rows[:50].column(column).tolist()
    return len(texts) > 1 and any(
        texts == [str(at + start) for at in range(len(texts))] for start in (0, 1)
    )


def _warn_of_ends(table: Table, ends: tuple[int, int], doubt: str) -> None:
    tail, head = map(table.title, ends)
    table.file.warn(
        None, f"{tail} and {head} were read as the ends of the edges, but {doubt}; {_NAME_THE_ENDS}"
    )


def _weight(table: Table, ends: tuple[int, int], ends_are_given: bool) -> int | None:
    names, others = table.names, [at for at in range(table.width) if at not in ends]
    best, is_exact = best_weight_names([names[at] for at in others] if names else [])
    best = [others[at] for at in best if is_exact or table.column(others[at]).is_numeric()]
    if len(best) == 1:
        return best[0]
    if best and is_exact:
        choices = ", ".join(names[at] for at in best)
        raise table.file.error(None, f"the weight may be any of {choices}; name one with weight=")
    if names:
        others = [
            at
            for at in others
            if not (may_name_the_row(names[at]) or is_about_direction(names[at]))
        ]
    is_plain = not _named_ends(names) or table.header_line in table.comments
    if (
        is_plain
        and len(others) == 1
        and others[0] > max(ends)
        and (not names or table.column(others[0]).is_numeric())
    ):
        return others[0]
    if not names and not ends_are_given and len(others) > 1:
        raise table.file.error(
            table.rows.line[0],
            f"{table.width} columns need a header with 'source', 'target' and 'weight', or tail=, "
            "head= and weight=",
        )
    if unused := [
        table.title(at)
        for at in others
        if table.column(at).is_numeric() and (names or not _counts(table, at))
    ]:
        warn_of_unit_weights(table.file, unused)
    return None
