"""Which columns of a table are the ends of its edges, and which their weight."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from gpuplanar.io._attributes import may_weigh, warn_of_unit_weights
from gpuplanar.io._column import is_number
from gpuplanar.io._header import find_header
from gpuplanar.io._names import (
    END_PAIRS,
    HEADS,
    TAILS,
    are_a_pair,
    best_weight_names,
    is_about_direction,
    is_measure,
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

    def facts(self, table: Table) -> dict[str, str]:
        weight = "1" if self.weight is None else table.title(self.weight)
        return {"tail": table.title(self.tail), "head": table.title(self.head), "weight": weight}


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
        return bool(named_ends(cells))

    def is_likely(cells: list[str]) -> bool:
        return is_known(cells) or (not asked and bool(paired_ends(cells)))

    find_header(table, choices.header, is_known, [choices.weight], is_likely)
    return columns_under_header(table, choices)


def columns_under_header(table: Table, choices: Choices) -> EdgeColumns:
    weight = (
        None if choices.weight is None or choices.weight is False else table.find(choices.weight)
    )
    if choices.tail is not None and choices.head is not None:
        ends = table.find(choices.tail), table.find(choices.head)
    else:
        _refuse_a_matrix(table)
        ends = _ends(table, weight)
    if len({*ends, weight}) < 3:
        raise table.file.error(
            None, f"tail, head and weight must be different columns; {_NAME_THE_ENDS}"
        )
    if weight is None and choices.weight is not False:
        weight = _weight(table, ends, ends_are_given=choices.tail is not None)
    return EdgeColumns(*ends, weight)


def named_ends(cells: list[str]) -> list[tuple[int, int]]:
    """The pairs of known names, the most usual first; else two known names that do not match."""
    names = list(map(simplified, cells))
    pairs = [pair for pair in END_PAIRS if pair[0] in names and pair[1] in names]
    pairs = (
        pairs
        or [(tail, head) for tail in TAILS if tail in names for head in HEADS if head in names][:1]
    )
    return [(names.index(tail), names.index(head)) for tail, head in pairs]


def paired_ends(names: list[str]) -> list[tuple[int, int]]:
    """Neighbours such as ``from_stop`` and ``to_stop``, or ``a`` and ``b``."""
    return [
        (at + 1, at) if leads_to(second, first) else (at, at + 1)
        for at, (first, second) in enumerate(pairwise(names))
        if are_a_pair(first, second) and not (is_measure(first) or is_number(first))
    ]


def _refuse_a_matrix(table: Table) -> None:
    if 1 < len(table.rows) == len(table.names) - 1 and (
        table.rows.column(0).tolist() == table.names[1:]
    ):
        raise table.file.error(
            None,
            "its rows and columns have the same names, as in an adjacency matrix; give the matrix "
            "to Graph.from_scipy, or for a list of edges give tail= and head=",
        )


def _ends(table: Table, weight: int | None) -> tuple[int, int]:
    names = list(map(simplified, table.names))
    if pairs := named_ends(names):
        tail, head = pairs[0]
        # A start and an end are as often those of a time or a stretch.
        has_rival = names[tail] == "start" and set(paired_ends(table.names)) - {pairs[0]}
        if len(pairs) > 1 or has_rival or names.count(names[tail]) + names.count(names[head]) > 2:
            _warn_of_ends(table, pairs[0], "other columns may be")
        return pairs[0]
    columns = _candidates(table, weight)
    first, second = columns[:2]
    if len(columns) > 2 and _may_be_others(table, weight, columns):
        _warn_of_ends(table, (first, second), "other columns may be")
    elif len(columns) == 3 and _numbers_the_rows(table, *columns):
        _warn_of_ends(table, (first, second), "the first may only number the rows")
    return (second, first) if names and leads_to(names[second], names[first]) else (first, second)


def _may_be_others(table: Table, weight: int | None, columns: list[int]) -> bool:
    """Whether the ends may be other than the first two of three or more columns."""
    names = [table.names[at] for at in columns] if table.names else []
    if not names or (are_a_pair(*names[:2]) and not is_measure(names[0])):
        return False
    is_numeric = [table.column(at).is_numeric() for at in columns[:3]]
    return (
        len(columns) > 3
        or may_name_the_row(names[0])
        or are_a_pair(names[1], names[2])
        or weight is not None
        or any(map(is_weight_name, table.names))
        or is_numeric == [True, False, False]
    )


def _candidates(table: Table, weight: int | None) -> list[int]:
    """The columns that are not known to be anything but an end."""
    names, columns = table.names, [at for at in range(table.width) if at != weight]
    if len(columns) < 2 or not names:
        return columns if len(columns) > 1 else [0, 1]
    for is_other in (is_weight_name, is_about_direction):
        if len(others := [at for at in columns if not is_other(names[at])]) >= 2:
            columns = others
    while len(columns) > 2 and _is_a_row_name(table, columns):
        columns = columns[1:]
    if len(others := [at for at in columns[1:] if not names_the_row(names[at])]) >= 1:
        columns = [columns[0], *others]
    return columns


def _is_a_row_name(table: Table, columns: list[int]) -> bool:
    """For the first of the columns. An index of pandas may also be one end of the edges."""
    first, second, third = (table.names[at] for at in columns[:3])
    if are_a_pair(second, third):
        return may_name_the_row(first)
    if not names_the_row(first):
        return False
    texts = table.rows[:50].column(columns[0]).tolist()
    if len(columns) > 3 or texts == list(map(str, range(len(texts)))):
        return True
    is_numeric = [table.column(at).is_numeric() for at in columns]
    return is_numeric == [True, False, False] or _last_two_share_more(table, *columns)


def _numbers_the_rows(table: Table, first: int, second: int, third: int) -> bool:
    if table.names and are_a_pair(table.names[first], table.names[second]):
        return False
    is_counter = _counts(table, first) and not _counts(table, second)
    return is_counter and _last_two_share_more(table, first, second, third)


def _last_two_share_more(table: Table, first: int, second: int, third: int) -> bool:
    one, two, three = (set(table.rows.column(at).tolist()) for at in (first, second, third))
    return len(two & three) * len(one | two) > len(one & two) * len(two | three)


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
    is_plain = not named_ends(names) or table.header_line in table.comments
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
    if names:
        unused = [at for at in others if may_weigh(names[at], table.column(at))]
    else:
        unused = [at for at in others if table.column(at).has_amounts() and not _counts(table, at)]
    if unused:
        warn_of_unit_weights(table.file, list(map(table.title, unused)))
    return None
