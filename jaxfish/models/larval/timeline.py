"""Placing the rows of a user's table on the days of a larval run."""

import datetime

import numpy as np

from jaxfish.contract.messages import InputError, notify
from jaxfish.contract.series import Series
from jaxfish.contract.tables import Table
from jaxfish.models.larval.parameters import Larval

_DATE_NAMES = ("date", "hatch_date", "sample_date", "datetime", "date_time", "timestamp")
_DAY_NAMES = ("day", "hatch_day")


def value_columns(table: Table) -> list[str]:
    """The columns other than those that say when."""
    times = {table.find(name) for name in (*_DATE_NAMES, *_DAY_NAMES)}
    return [column for column in table.columns if column not in times]


def run_days(table: Table, p: Larval) -> np.ndarray:
    """Each row's day of the run, from its date if the run has a start date, or else its day."""
    date, day = (next(filter(None, map(table.find, n)), None) for n in (_DATE_NAMES, _DAY_NAMES))
    if date and p.start_date:
        days = (table.dates(date) - np.datetime64(p.start_date)) / np.timedelta64(1, "D") + 1
    elif day and (not date or _counts_dates(table, day, date)):
        days = table.numbers(day)
    elif date:
        raise InputError(
            f"{table.name} gives dates, so the run needs the date of its day 1. "
            "Add a line such as start_date = 2016-06-15 under [parameters]."
        )
    else:
        raise InputError(
            f"{table.name} needs a 'date' or a 'day' column. If it has another name, add "
            'columns = { date = "its header" } to the table\'s entry in [data].'
        )
    if undated := int(np.isnan(days).sum()):
        notify(f"{table.name}: left out {undated} row(s) with no date or day.")
    return days


def daily_series(
    table: Table, label: str, days: np.ndarray, values: np.ndarray, p: Larval
) -> Series:
    """The values on every day of the run, which they must cover without a long gap."""
    what = f"{table.name}: {label}"
    known = ~np.isnan(days) & ~np.isnan(values)
    listed, inverse, counts = np.unique(days[known], return_inverse=True, return_counts=True)
    if not listed.size or listed[0] > 1 or listed[-1] < p.days:
        has = f"covers {_span(listed[0], listed[-1], p)}" if listed.size else "has no values"
        raise InputError(
            f"{what} {has}, but the run needs {_span(1, p.days, p)}. "
            "Add rows, or change start_date or days."
        )
    before, after = listed[:-1], listed[1:]
    gaps = np.flatnonzero((after - before - 1 > p.longest_gap) & (after > 1) & (before < p.days))
    if gaps.size:
        first, last = before[gaps[0]] + 1, after[gaps[0]] - 1
        raise InputError(
            f"{what} has no value for {_span(first, last, p)}, a gap of {last - first + 1:g} days, "
            f"and the run needs {_span(1, p.days, p)}. Add rows, or raise longest_gap from "
            f"{p.longest_gap} to bridge it with a straight line."
        )
    if blank := int((np.isnan(values) & (days >= 1) & (days <= p.days)).sum()):
        notify(f"{what} is empty in {blank} row(s) within the run, which are left out.")
    if repeated := int(((counts > 1) & (listed >= 1) & (listed <= p.days)).sum()):
        notify(
            f"{what} has several rows on {repeated} day(s), which are averaged. If they are "
            "different places, choose with `where` or split them with `by` in [data]."
        )
    run = np.arange(1.0, p.days + 1)
    return Series(run, np.interp(run, listed, np.bincount(inverse, values[known]) / counts))


def _counts_dates(table: Table, day: str, date: str) -> bool:
    """Whether `day` keeps step with the dates, unlike a day of the month."""
    offsets = table.numbers(day) - (table.dates(date) - np.datetime64(0, "D")) / np.timedelta64(
        1, "D"
    )
    return len(np.unique(offsets[~np.isnan(offsets)])) == 1


def _span(first: float, last: float, p: Larval) -> str:
    days = f"days {first:g} to {last:g}"
    if p.start_date is None or max(abs(first), abs(last)) > 100_000:
        return days
    start, end = (p.start_date + datetime.timedelta(int(day) - 1) for day in (first, last))
    return f"{start} to {end} ({days})"
