"""A column of text, and the numbers in it as people write them. What is ambiguous is refused."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.io._strings import Strings
from gpuplanar.io._text import GraphFileError, TextFile

MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n")

_LOOKED_AT = 50
_NUMBER = re.compile(r"(?i)[-+\u2212]?([\d.,]*\d[\d.,]*(e[-+]?\d+)?|inf|infinity|nan)")
_AMOUNT = re.compile(r"[$€£¥] ?[\d.,]+|[\d.,]+ ?([$€£¥]|k?m|mi|min|s|h)")
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f](?=\d{3}\b)")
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


@dataclass(frozen=True)
class Column:
    """``delimiter`` is that of its table; with None, numbers are written as programs write them."""

    file: TextFile
    title: str
    cells: Strings
    lines: Array
    delimiter: str | None = None

    def filled(self) -> Strings:
        self.file.refuse_where(
            self.cells.start == self.cells.end, self.lines, f"{self.title} is empty"
        )
        return self.cells

    def is_numeric(self) -> bool:
        return are_numbers(self._sample())

    def has_amounts(self) -> bool:
        """Numbers, or such as ``$3`` and ``3 km``."""
        texts = self._sample()
        return are_numbers(texts) or (bool(texts) and all(map(_AMOUNT.fullmatch, texts)))

    def _sample(self) -> list[str]:
        return self.cells[np.flatnonzero(self.cells.start < self.cells.end)[:_LOOKED_AT]].tolist()

    def numbers(self) -> Array:
        if len(self.filled()) == 0:
            return np.empty(0)
        if self.delimiter != ";" and (values := self.cells.short_decimals()) is not None:
            return values
        if (values := self._plain_numbers()) is not None:
            return values
        texts = self.cells.tolist()
        plain = texts if self.delimiter is None else self._without_local_marks(texts)
        form = f"a number like the others in {self.title}, not "
        parsed = (
            self.file.parse(line, [word], float, form + repr(text))[0]
            for line, word, text in zip(self.lines.tolist(), plain, texts, strict=True)
        )
        return np.fromiter(parsed, float)

    def weights(self) -> Array:
        values = self.numbers()
        self.file.check_weights(values, self.lines, self.cells.text)
        return values

    def numbers_if_any(self) -> Array | None:
        """With NaN for what is missing. None if it holds anything else, or is ambiguous."""
        if not self.is_numeric():
            return None
        is_given = self.cells.start < self.cells.end
        with suppress(GraphFileError):
            if is_given.all():
                return self.numbers()
        is_given &= np.array([text.lower() not in MISSING for text in self.cells.tolist()])
        values = np.full(len(is_given), np.nan)
        with suppress(GraphFileError):
            values[is_given] = replace(
                self, cells=self.cells[is_given], lines=self.lines[is_given]
            ).numbers()
            return values
        return None

    def _plain_numbers(self) -> Array | None:
        """NumPy's parser, unless a point may be grouping digits."""
        parts, points_are_clear = [], self.delimiter != ";"
        for batch in self.cells.batches():
            if not points_are_clear and "." in batch:
                points_are_clear = bool(
                    re.search(r"\.(?!\d{3}(\0|$))|(^|\0)-?(0|\d{4,})?\.", batch)
                )
                if not points_are_clear:
                    return None
            if ";" in batch:
                return None
            try:
                parts.append(
                    np.loadtxt([batch.replace("\0", ";")], delimiter=";", comments=None, ndmin=1)
                )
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
            raise self.file.error(
                self.lines[unclear[0]],
                f"{texts[unclear[0]]} may have decimals or thousands; "
                "write it without grouping, or with other than three decimals",
            )
        return "." if votes[","] > votes["."] else ","
