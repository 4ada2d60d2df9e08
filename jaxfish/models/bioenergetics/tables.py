"""The model's daily inputs from users' tables, which may be FB4's own files."""

import functools
import re
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

import numpy as np

from jaxfish.contract.messages import InputError, listing, notify
from jaxfish.contract.series import Series
from jaxfish.contract.tables import Table, TableInput
from jaxfish.models.bioenergetics.parameters import ENERGY, SHARE, WATER, Bioenergetics
from jaxfish.models.bioenergetics.species_table import read_species
from jaxfish.models.bioenergetics.timeline import column_series, is_unit, value_columns

_CAUSES = ("natural", "fishing")


def _single(
    key: str, names: tuple[str, ...], limits: Mapping[str, Any], table: Table, fish: Bioenergetics
) -> Bioenergetics:
    """From the first of `names` that the table has, or else from its only column of values."""
    others = value_columns(table)
    column = next(filter(None, map(table.find, names)), None)
    column = column or (others[0] if len(others) == 1 else table.require(names[0]))
    return fish.replace({key: column_series(table, column, fish, **limits)})


def _diet(table: Table, fish: Bioenergetics) -> Bioenergetics:
    table, columns = _prey_columns(table, "")
    rows = np.nansum([table.numbers(column) for column in columns.values()], axis=0)
    if not any(map(table.unit, columns.values())) and np.abs(np.median(rows) - 100) < 2:
        raise InputError(
            f"{table.name}: the diet's shares sum to 100, not to 1. Divide them by 100, "
            f"or mark each header as a percentage, as in '{next(iter(columns))} (%)'."
        )
    shares = {name: column_series(table, column, fish, **SHARE) for name, column in columns.items()}
    return fish.replace({"diet": OrderedDict(shares)})


def _by_prey(
    key: str, limits: Mapping[str, Any], table: Table, fish: Bioenergetics
) -> Bioenergetics:
    table, columns = _prey_columns(table, limits["unit"])
    paired = _paired(list(fish.diet), list(columns), table.name)
    series = {prey: column_series(table, columns[paired[prey]], fish, **limits) for prey in paired}
    return fish.replace({key: OrderedDict((prey, series[prey]) for prey in fish.diet)})


def _prey_columns(table: Table, unit: str) -> tuple[Table, dict[str, str]]:
    """Each prey's column. Brackets that hold no unit, as in 'perch (YOY)', are part of its name."""
    columns = {}
    for column in value_columns(table):
        name, bracketed = column, table.unit(column)
        if bracketed and not is_unit(bracketed, unit):
            name = f"{column.partition('(')[0].strip()} {bracketed}"
            table = table.with_units({column: unit})
            notify(f"{table.name}: '{bracketed}' is read as part of a prey's name, not as a unit.")
        # A dot would split the prey's key, as in diet.NAME.
        columns[" ".join(name.replace(".", " ").split())] = column
    if not columns:
        raise InputError(f"{table.name} has no column of prey. Add one for each, beside the day.")
    return table, columns


def _paired(prey: list[str], headers: list[str], file: str) -> dict[str, str]:
    """Each prey's header: the one of its name, or else the next of those that name no prey."""
    by_name = {_plain(header): header for header in headers}
    paired = {name: by_name[_plain(name)] for name in prey if _plain(name) in by_name}
    lacking = [name for name in prey if name not in paired]
    spare = [header for header in headers if header not in paired.values()]
    if lacking and len(lacking) != len(spare):
        raise InputError(
            f"{file} has no column for the diet's {listing(lacking)}. Its prey are "
            f"{listing(headers)}. Give it a column for each prey in the diet, under the same name."
        )
    if lacking:
        paired |= zip(lacking, spare, strict=True)
        pairs = listing(f"'{paired[name]}' for '{name}'" for name in lacking)
        notify(
            f"{file} names prey differently from the diet, so they are matched by position: "
            f"{pairs}. Rename them if that is wrong."
        )
    return paired


def _plain(name: str) -> str:
    return re.sub(r"[\s_.\-()]+", "", name).casefold()


def _mortality(table: Table, fish: Bioenergetics) -> Bioenergetics:
    causes = [cause for cause in _CAUSES if table.find(cause)] or [table.require(_CAUSES[0])]
    if unused := [c for c in value_columns(table) if c not in map(table.find, causes)]:
        raise InputError(
            f"{table.name}: {listing(unused)} is not a cause of death. "
            "Name the columns natural and fishing, and remove any others."
        )
    listed = {cause: column_series(table, cause, fish, **SHARE) for cause in causes}
    changes = np.concatenate([s.days[1:][np.diff(s.values) != 0] for s in listed.values()])
    spells = {cause: _spells(series, changes, table.name) for cause, series in listed.items()}
    return fish.replace({f"mortality.{cause}": series for cause, series in spells.items()})


def _spells(series: Series, changes: np.ndarray, file: str) -> Series:
    """Only the rows that start a spell, and the last.

    A row that repeats a value starts a new spell, unless it is there because the other cause
    changes, or to mark the last day before the next row.
    """
    days, values = np.asarray(series.days), np.asarray(series.values)
    keep = np.r_[True, np.diff(values) != 0]
    again = ~keep & ~np.isin(days, changes) & np.r_[np.diff(days) > 1, False] & (values > 0)
    if again.any():
        notify(
            f"{file}: day {days[again][0]:g} repeats the row before it and starts a new spell, "
            "in which that share dies again. FB4 would merge the two; delete the row for that."
        )
    keep |= again
    keep[-1] = True
    return Series(days[keep], values[keep])


def _one_column(meaning: str, key: str, limits: Mapping[str, Any], *names: str) -> TableInput:
    return TableInput(f"day or date; {meaning}", functools.partial(_single, key, names, limits))


def _prey_table(meaning: str, key: str, limits: Mapping[str, Any]) -> TableInput:
    return TableInput(f"day or date; {meaning}", functools.partial(_by_prey, key, limits))


TABLES = {
    "species_table": TableInput(
        "FB4's table: Species, and a column for each coefficient", read_species, holds_defaults=True
    ),
    "temperature": _one_column(
        "temperature, in °C", "temperature", WATER, "temperature", "water_temperature", "temp"
    ),
    "diet": TableInput("day or date; each prey's share by mass", _diet),
    "prey_energy": _prey_table("each prey's energy density, in J/g", "prey_energy", ENERGY),
    "indigestible": _prey_table("each prey's indigestible share", "indigestible", SHARE),
    "predator_energy": _one_column(
        "the fish's energy density, in J/g", "predator_energy", ENERGY, "predator", "energy_density"
    ),
    "spawning": _one_column("the share of the body shed", "spawning", SHARE, "proportion", "share"),
    "mortality": TableInput("day or date; natural and fishing, as shares per spell", _mortality),
}
