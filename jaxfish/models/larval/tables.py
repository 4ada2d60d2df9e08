"""The larval model's daily inputs, from users' tables."""

import functools
import re
from collections import OrderedDict
from collections.abc import Iterable

import numpy as np

from jaxfish.contract.messages import InputError, listing, notify, suggestion
from jaxfish.contract.series import Series
from jaxfish.contract.tables import Table, TableInput, measured
from jaxfish.models.larval.community import PREDATORS
from jaxfish.models.larval.parameters import WATER, Larval, OffshorePredator
from jaxfish.models.larval.timeline import daily_series, run_days, value_columns

_KIND_COLUMNS = ("taxon", "prey", "species", "predator")


def _temperature(zone: str, table: Table, p: Larval) -> Larval:
    column = _the_column(table, "temperature", "water_temperature", "temp")
    days = run_days(table, p)
    values = measured(table, column, assumed="degC", **WATER)
    return p.replace({f"{zone}temperature": daily_series(table, column, days, values, p)})


def _zooplankton(zone: str, table: Table, p: Larval) -> Larval:
    key = f"{zone}zooplankton"
    by_type = _densities(table, p, p.prey, "1/L", "prey")
    if not by_type:
        column = _the_column(table, "density", "zooplankton", "total")
        values = measured(table, column, "1/L", low=0)
        return p.replace(
            {f"{key}.density": daily_series(table, column, run_days(table, p), values, p)}
        )
    days, total = np.arange(1.0, p.days + 1), sum(series.values for series in by_type.values())
    even = np.full(p.days, 1 / len(by_type))
    shares = OrderedDict(
        (name, Series(days, np.divide(series.values, total, out=even.copy(), where=total > 0)))
        for name, series in by_type.items()
    )
    return p.replace({f"{key}.density": Series(days, np.asarray(total)), f"{key}.shares": shares})


def _predators(zone: str, table: Table, p: Larval) -> Larval:
    known = PREDATORS | p.predators
    by_species = _densities(table, p, known, "1/m^3", "predators")
    if not by_species and len(p.predators) == 1 and table.find("density"):
        values = measured(table, "density", "1/m^3", low=0)
        series = daily_series(table, "density", run_days(table, p), values, p)
        by_species = dict.fromkeys(p.predators, series)
    if not by_species:
        raise InputError(
            f"{table.name} has no column named after a predator ({listing(known)}). Rename one, "
            'or add columns = { alewife = "its header" } to the table\'s entry in [data].'
        )
    near, far = OrderedDict(p.predators), OrderedDict(p.offshore.predators)
    for name, series in by_species.items():
        if zone:
            far[name] = OffshorePredator(series)
            near.setdefault(name, known[name].replace({"density": 0.0}))
        else:
            near[name] = known[name].replace({"density": series})
    return p.replace({"predators": near, "offshore.predators": far})


def _relative_abundance(table: Table, p: Larval) -> Larval:
    by_species = _densities(table, p, p.predators, "", "predators")
    if not by_species:
        raise InputError(
            f"{table.name} has no column named after a predator of the study. Rename one, or give "
            'the species a density under [parameters]: predators.alewife.density = "0.01 / m^3".'
        )
    return p.replace({f"predators.{name}.relative_abundance": s for name, s in by_species.items()})


def _hatch(table: Table, p: Larval) -> Larval:
    column = _the_column(table, "share", "count", "cumulative", "hatched", "larvae")
    table = table.complete([column])
    days, amounts = run_days(table, p), measured(table, column, "", low=0)
    days, amounts = days[~np.isnan(days)], amounts[~np.isnan(days)]
    if not amounts.any():
        raise InputError(
            f"{table.name}: no larva hatches. Column '{column}' needs a value above 0."
        )
    if days[amounts > 0].min() <= 0:
        raise InputError(
            f"{table.name}: larvae hatch on day {days[amounts > 0].min():g}, before day 1. "
            "Move start_date back, or number the days so that no hatch is before day 1."
        )
    if column == table.find("cumulative"):
        order = np.argsort(days[days > 0], kind="stable")
        listed, so_far = days[days > 0][order], amounts[days > 0][order]
    else:
        whole = np.ceil(days)
        listed = np.union1d(whole, whole - 1)
        listed = listed[listed > 0]
        so_far = np.array([amounts[whole <= day].sum() for day in listed])
    return p.replace({"hatch": Series(np.r_[0.0, listed], np.r_[0.0, so_far / so_far.max()])})


def _the_column(table: Table, *names: str) -> str:
    """The first of `names` that the table has, or else its only column of values."""
    others = value_columns(table)
    found = next(filter(None, map(table.find, names)), None)
    return found or (others[0] if len(others) == 1 else table.require(names[0]))


def _densities(
    table: Table, p: Larval, names: Iterable[str], unit: str, key: str
) -> dict[str, Series]:
    """A series for each of `names` in the table, which has a column for each or a row for each."""
    kind = next(filter(None, map(table.find, _KIND_COLUMNS)), None)
    parts = {name: (table, name) for name in names if table.find(name)}
    if kind and table.find("density") and not parts:
        spelled = {_plain(name): name for name in names}
        for labels, rows in table.groups([kind]):
            (label,) = map(str, labels.values())
            if _plain(label) not in spelled:
                raise InputError(
                    f"{table.name}, row {rows.row_numbers[0]}: '{label}' is unknown. "
                    f"{suggestion(label, names)} Or declare it under [parameters] as {key}.NAME."
                )
            parts[spelled[_plain(label)]] = (rows, "density")
    elif parts and (unused := _unused_columns(table, parts)):
        notify(
            f"{table.name}: these columns are not among the {key} and are not used: "
            f"{listing(unused)}. To use one, rename it or declare it as {key}.NAME."
        )
    return {
        name: daily_series(rows, name, run_days(rows, p), measured(rows, column, unit, low=0), p)
        for name, (rows, column) in parts.items()
    }


def _unused_columns(table: Table, used: Iterable[str]) -> list[str]:
    """A column with one value and no unit is a label, such as the year that `by` split on."""
    others = [c for c in value_columns(table) if c not in map(table.find, used)]
    return [c for c in others if table.unit(c) or len(set(table.text(c))) > 1]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold()


_READERS = {
    "temperature": (_temperature, "date or day; temperature"),
    "zooplankton": (
        _zooplankton,
        "date or day; a density column for each prey type, or taxon and density, or density alone",
    ),
    "predators": (
        _predators,
        "date or day; a density column for each species, or species and density",
    ),
}
TABLES = {
    f"{name}{table}": TableInput(columns, functools.partial(read, zone))
    for name, zone in (("", ""), ("offshore_", "offshore."))
    for table, (read, columns) in _READERS.items()
} | {
    "relative_abundance": TableInput(
        "date or day; for each predator, a column that multiplies its density", _relative_abundance
    ),
    "hatch": TableInput("date or day; share or count hatched that day, or cumulative", _hatch),
}
