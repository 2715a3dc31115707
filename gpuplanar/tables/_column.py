"""A column of text or of typed values, and the numbers in it. What is ambiguous is refused."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._objects import as_numbers
from gpuplanar.backend._base import Array
from gpuplanar.primitives._strings import Strings
from gpuplanar.tables._source import GraphFileError, Source

MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n")

LOOKED_AT = 50
_NUMBER = re.compile(r"(?i)[-+\u2212]?([\d.,]*\d[\d.,]*(e[-+]?\d+)?|inf|infinity|nan)")
_AMOUNT = re.compile(r"[$€£¥] ?[\d.,]+|[\d.,]+ ?([$€£¥]|k?m|mi|min|s|h)")
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f](?=\d{3}\b)")
_CLEAR_POINT = re.compile(r"\.(?!\d{3}(\0|$))|(^|\0)-?(0|\d{4,})?\.")
# With this mark between groups of three digits, and the other one before any decimals.
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (",.", ".,")
}


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(_SPACED.sub("", text)))


def are_numbers(texts: Iterable[str]) -> bool:
    """Whether most of those that are not missing are."""
    verdicts = [is_number(text) for text in texts if text.lower() not in MISSING]
    return 2 * sum(verdicts) > len(verdicts)


def check_weights(source: Source, weight: Array, places: Array, text: Callable[[int], str]) -> None:
    """Refuse what is no weight, and integers that were rounded when their ``text`` was parsed."""
    source.refuse_where(~(weight > -np.inf), places, "the weight is NaN or -inf")
    for at in np.flatnonzero(abs(weight) >= 2**53).tolist():
        digits = text(at).strip().lstrip("+-").lstrip("0")
        if digits.isdecimal() and digits != f"{abs(weight[at]):.0f}":
            raise source.error(places[at], "float64 cannot hold this weight exactly")


@dataclass(frozen=True)
class Column(ABC):
    """``values`` has an entry for each row, and ``places`` says where in the source that is."""

    source: Source
    title: str
    values: Any
    places: Array

    def __getitem__(self, rows: Any) -> Any:
        return replace(self, values=self.values[rows], places=self.places[rows])

    @abstractmethod
    def is_empty(self) -> Array: ...

    @abstractmethod
    def numbers(self) -> Array:
        """As float64. An empty cell is an error."""

    @abstractmethod
    def weights(self, remedy: str) -> Array:
        """``remedy`` says what to do about an empty cell."""

    @abstractmethod
    def numbers_if_any(self) -> Array | None:
        """With NaN for what is missing. None if it holds anything else, or is ambiguous."""

    @abstractmethod
    def words(self) -> tuple[Array, list[str]]:
        """Each row's number among the different values, and those in lower case."""

    def matches(self, accepts: Callable[[str], bool]) -> Array:
        """For each row, whether its word is accepted. Each different word is asked about once."""
        number, words = self.words()
        return np.array([accepts(word) for word in words], bool)[number]

    def filled(self, remedy: str = "") -> Any:
        cause = re.sub(r"( \(.*\))?$", r" is empty\1", self.title, count=1)
        self.source.refuse_where(self.is_empty(), self.places, cause + remedy)
        return self.values

    def sample(self) -> list[Any]:
        """The first values that are not empty."""
        first = self[:LOOKED_AT]
        rows = np.flatnonzero(~(self if first.is_empty().any() else first).is_empty())
        return self.values[rows[:LOOKED_AT]].tolist()

    def is_numeric(self) -> bool:
        return are_numbers(map(str, self.sample()))

    def has_amounts(self) -> bool:
        """Numbers, or such as ``$3`` and ``3 km``."""
        texts = list(map(str, self.sample()))
        return are_numbers(texts) or (bool(texts) and all(map(_AMOUNT.fullmatch, texts)))


@dataclass(frozen=True)
class ArrayColumn(Column):
    """A NumPy array, with None or NaN for what is missing."""

    def is_empty(self) -> Array:
        if self.values.dtype != object:
            return self.values != self.values
        items = self.values.tolist()
        return np.array([x is None or (isinstance(x, float) and x != x) for x in items], bool)

    def numbers(self) -> Array:
        found = as_numbers(self.filled())
        return self._as_text().numbers() if found is None else found.astype(np.float64)

    def weights(self, remedy: str) -> Array:
        if (found := as_numbers(self.values)) is None:
            return self._as_text().weights(remedy)
        cause = f"{self.title} gives no weight; {remedy}"
        self.source.refuse_where(found != found, self.places, cause)
        return gate.reals(found, "weight").array

    def numbers_if_any(self) -> Array | None:
        return as_numbers(self.values)

    def words(self) -> tuple[Array, list[str]]:
        if self.values.dtype != object:
            values, number = np.unique(self.values, return_inverse=True)
            return number, [str(each).lower() for each in values.tolist()]
        seen: dict[str, int] = {}
        numbers = [seen.setdefault(str(each), len(seen)) for each in self.values.tolist()]
        return np.array(numbers, np.intp), [word.strip().lower() for word in seen]

    def _as_text(self) -> TextColumn:
        """For numbers that are strings, such as ``"1,5"``."""
        texts = ("" if x is None else str(x).replace("\0", "") for x in self.values.tolist())
        cells = Strings.split("\0".join([*texts, ""]).encode(errors="replace"))
        return TextColumn(self.source, self.title, cells, self.places, "\t")


@dataclass(frozen=True)
class TextColumn(Column):
    """``delimiter`` is that of its table; with None, numbers are written as programs write them."""

    values: Strings
    delimiter: str | None = None

    def is_empty(self) -> Array:
        return self.values.start == self.values.end

    def numbers(self) -> Array:
        if len(self.filled()) == 0:
            return np.empty(0)
        if self.delimiter != ";" and (values := self.values.short_decimals()) is not None:
            return values
        if (values := self._plain_numbers()) is not None:
            return values
        texts = self.values.tolist()
        plain = texts if self.delimiter is None else self._without_local_marks(texts)
        values = np.empty(len(texts))
        for at, word in enumerate(plain):
            try:
                values[at] = float(word.replace("_", "?"))  # Python would read 1_0 as 10.
            except ValueError:
                cause = f"expected a number like the others in {self.title}, not {texts[at]!r}"
                raise self.source.error(self.places[at], cause) from None
        return values

    def weights(self, remedy: str) -> Array:
        self.filled(f"; {remedy}")
        check_weights(self.source, values := self.numbers(), self.places, self.values.text)
        return values

    def numbers_if_any(self) -> Array | None:
        if not self.is_numeric():
            return None
        is_given = ~self.is_empty()
        with suppress(GraphFileError):
            if is_given.all():
                return self.numbers()
        is_given &= np.array([text.lower() not in MISSING for text in self.values.tolist()])
        values = np.full(len(is_given), np.nan)
        with suppress(GraphFileError):
            values[is_given] = self[is_given].numbers()
            return values
        return None

    def words(self) -> tuple[Array, list[str]]:
        number, first = self.values.factorize()
        return number, [word.lower() for word in self.values[first].tolist()]

    def _plain_numbers(self) -> Array | None:
        """NumPy's parser, unless a point may be grouping digits."""
        parts, points_are_clear = [], self.delimiter != ";"
        for batch in self.values.batches():
            if not points_are_clear and "." in batch and not _CLEAR_POINT.search(batch):
                return None
            points_are_clear |= "." in batch
            if ";" in batch:
                return None
            try:
                line = batch.replace("\0", ";")
                parts.append(np.loadtxt([line], delimiter=";", comments=None, ndmin=1))
            except ValueError:
                return None
        return np.concatenate(parts)

    def _without_local_marks(self, texts: list[str]) -> Iterator[str]:
        texts = [_SPACED.sub("", text) for text in texts]
        group = self._grouping_mark(texts)
        for text in texts:
            plain = text.replace(group, "") if _GROUPED[group].fullmatch(text) else text
            yield "" if group in plain else plain.replace(",", ".").replace("\u2212", "-")

    def _grouping_mark(self, texts: list[str]) -> str:
        """The decimal mark is one for the whole column, and some value must show which."""
        votes, unclear = {",": 0, ".": 0}, []
        for at, text in enumerate(texts):
            if (last := max(text.rfind(","), text.rfind("."))) < 0:
                continue
            mark = text[last]
            if not _GROUPED[mark].fullmatch(text):
                votes[mark] += 1
            elif text.count(mark) > 1:
                votes["." if mark == "," else ","] += 1
            elif mark == "," or self.delimiter == ";":
                unclear.append(at)
        if unclear and not any(votes.values()):
            cause = f"{texts[unclear[0]]} may have decimals or thousands"
            remedy = "write it without grouping, or with other than three decimals"
            raise self.source.error(self.places[unclear[0]], f"{cause}; {remedy}")
        return "." if votes[","] > votes["."] else ","
