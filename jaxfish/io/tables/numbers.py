"""Cells to numbers, and deciding whether a point or a comma marks the decimals."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jaxfish.io.tables.cells import TYPED, Cells

DECIMAL_MARKS = (".", ",")

_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_TYPOGRAPHY = str.maketrans("−–‐‑’\u202f\u2009", "----'  ")
_NO_NUMBER = (math.nan, math.nan)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}" if decimal == "." else "(?!)"
    whole = rf"(?:\d+|{grouped}|{lakhs})"
    return re.compile(
        rf"[-+]? ?(?:{whole}(?:[{decimal}]\d*)?|(?:\d*[{decimal}]\d+|\d+)(?:[eE][-+]?\d+)?)",
        re.ASCII,
    )


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")
_POINT_TO_FLOAT = str.maketrans("", "", ", '")
_COMMA_TO_FLOAT = str.maketrans(",", ".", ". '")


def read_number(cell: str) -> tuple[float, float]:
    """A cell's value with a decimal point and with a decimal comma; NaN where it has none."""
    if _PLAIN.fullmatch(cell) and cell[-4:-3] != ".":
        value = float(cell)
        return value, math.nan if "." in cell else value
    cell = cell.removesuffix("%").rstrip()
    if cell.startswith(TYPED):
        try:
            return (float(cell[1:]),) * 2
        except ValueError:
            return _NO_NUMBER
    # A leading apostrophe or ="..." is how spreadsheets are told to keep a number as text.
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    cell = cell.removeprefix("'").translate(_TYPOGRAPHY)
    return (
        float(cell.translate(_POINT_TO_FLOAT)) if _WITH_POINT.fullmatch(cell) else math.nan,
        float(cell.translate(_COMMA_TO_FLOAT)) if _WITH_COMMA.fullmatch(cell) else math.nan,
    )


@dataclass(frozen=True)
class NumberReadings:
    """A column's spellings under each decimal mark, and what they say about which is meant."""

    values: dict[str, NDArray[np.float64]]
    percent: NDArray[np.bool_]
    ambiguous: NDArray[np.bool_]
    votes: dict[str, int]
    is_numeric: bool

    @classmethod
    def of(cls, cells: Cells) -> "NumberReadings":
        spellings = cells.spellings
        pairs = np.fromiter(map(read_number, spellings), np.dtype((float, 2)), len(spellings))
        point, comma = pairs.T
        has_point, has_comma = np.isfinite(pairs).T
        readable = has_point | has_comma
        return cls(
            values={".": point, ",": comma},
            percent=np.strings.endswith(spellings, "%") & readable,
            ambiguous=has_point & has_comma & (point != comma),
            votes={
                ".": int((has_point & ~has_comma).sum()),
                ",": int((has_comma & ~has_point).sum()),
            },
            is_numeric=bool(readable.sum() > (~cells.missing).sum() / 2),
        )


def decimal_from_cells(
    column: NumberReadings, whole_file: Callable[[], Iterable[NumberReadings]]
) -> set[str]:
    """The marks that the file's cells support for this column: one, neither or both."""
    majority = max(DECIMAL_MARKS, key=column.votes.__getitem__)
    if column.votes[majority] >= column.ambiguous.sum():
        return {majority}
    # Most cells are like 1,234, so one slip of the finger must not decide them.
    votes = {
        mark: sum(other.votes[mark] for other in whole_file() if other.is_numeric)
        for mark in DECIMAL_MARKS
    }
    if column.votes[majority] and votes[majority] > sum(votes.values()) / 2:
        return {majority}
    return {mark for mark in DECIMAL_MARKS if votes[mark]}
