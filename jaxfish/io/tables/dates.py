"""Cells to dates, under each order of day, month and year."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from jaxfish.io.tables.cells import TYPED, Cells

DATE_ORDERS = ("day-first", "month-first", "year-first")
FIRST_SHORT_YEAR = 1950

_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_MONTHS = {
    name[:length]: number for number, name in enumerate(_MONTH_NAMES, 1) for length in (3, 4, 9)
}
_TIME_OF_DAY = re.compile(
    r"(?:t|,? |:|, at | at )\d{1,2}(?::\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)?| ?[ap]m)"
    r" ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b(?: of)?")
_PARTS = re.compile(r"[0-9]+|[^-–/.,\s0-9]+")
_SERIAL = re.compile(rf"{TYPED}(\d{{5}})(?:\.\d+)?")
_LAST_SERIAL = 80_000  # in 2119; with five digits, this keeps days, years and counts out

Readings = tuple[date | None, date | None, date | None]
_NO_DATE: Readings = (None, None, None)


def read_date(cell: str, epoch: date | None = None) -> Readings:
    """A cell's date under each of DATE_ORDERS. A workbook's day numbers count from `epoch`."""
    if epoch and (serial := _SERIAL.fullmatch(cell)) and int(serial[1]) < _LAST_SERIAL:
        return (epoch + timedelta(int(serial[1])),) * 3
    parts = _split_date(cell)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
        if not parts[0].startswith(("18", "19", "20")):
            return _NO_DATE
    if len(parts) != 3:
        return _NO_DATE
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        return (_date(first, second, third),) * 3
    if first in _MONTHS:
        return (_date(third, first, second),) * 3
    if second in _MONTHS:
        day_first = _date(third, second, first)
        return day_first, day_first, _date(first, second, third) or day_first
    return _date(third, second, first), _date(third, first, second), _date(first, second, third)


def _split_date(cell: str) -> list[str]:
    text = " ".join(cell.removeprefix(TYPED).removeprefix("'").lower().split())
    return _PARTS.findall(_ORDINAL.sub("", _WEEKDAY.sub("", _TIME_OF_DAY.sub("", text))))


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 9:
        return None
    try:
        number = int(year)
        if len(year) == 2:
            number = FIRST_SHORT_YEAR + (number - FIRST_SHORT_YEAR) % 100
        return date(number, _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None


@dataclass(frozen=True)
class DateReadings:
    """A column's spellings under each date order; NaT where they are no date."""

    values: dict[str, NDArray[np.datetime64]]

    @classmethod
    def of(cls, cells: Cells, epoch: date | None) -> "DateReadings":
        table = np.full((len(cells.spellings), 3), np.datetime64("NaT", "D"))
        for index, cell in enumerate(cells.spellings):
            if (readings := read_date(cell, epoch)) != _NO_DATE:
                table[index] = readings
        return cls(dict(zip(DATE_ORDERS, table.T, strict=True)))

    def fitting_orders(self) -> list[str]:
        """The orders that make dates of the most cells."""
        counts = {order: (~np.isnat(dates)).sum() for order, dates in self.values.items()}
        orders = [order for order in DATE_ORDERS if counts[order] == max(counts.values())]
        # 13/04/16 is seldom 2013: that order stays only if it brings the dates closer together.
        rivals = [order for order in orders if order != "year-first"]
        if rivals and self._span("year-first") >= min(map(self._span, rivals)):
            return rivals
        return orders

    def disagreements(self, orders: list[str]) -> NDArray[np.bool_]:
        """Which spellings are different dates under these orders."""
        days = np.array([self.values[order].astype(np.int64) for order in orders])
        return (days != days[0]).any(axis=0)

    def _span(self, order: str) -> int:
        dates = self.values[order]
        days = dates[~np.isnat(dates)].astype(np.int64)
        return int(np.ptp(days)) if len(days) else 0
