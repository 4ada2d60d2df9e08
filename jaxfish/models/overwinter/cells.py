"""Checks that the overwinter model's tables share."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from jaxfish.contract.messages import InputError, listing, notify
from jaxfish.contract.tables import Table, measured
from jaxfish.models.overwinter.parameters import Overwinter


def optional(table: Table, column: str, unit: str, **limits: Any) -> np.ndarray:
    """`measured`, or all NaN if the table has no such column."""
    if table.find(column) is None:
        return np.full(len(table), np.nan)
    return measured(table, column, unit, **limits)


def refuse(table: Table, bad: np.ndarray, column: str, problem: str) -> None:
    """Stop at the first row that is `bad`."""
    if bad.any():
        row = table.row_numbers[bad.argmax()]
        raise InputError(f"{table.name}, row {row}, column '{column}': {problem}")


def filled(table: Table, columns: Sequence[str]) -> Table:
    """The rows that have all of `columns`, of which there must be one."""
    rows = table.complete(columns)
    if not len(rows):
        raise InputError(f"{table.name} has no row with all of {listing(columns)}. Fill them in.")
    return rows


def grouped(table: Table, labels: Iterable[str]) -> Sequence[tuple[dict[str, Any], Table]]:
    """The rows by those of `labels` that the table has."""
    present = [label for label in labels if table.find(label)]
    return filled(table, present).groups(present) if present else [({}, table)]


def report_unused(table: Table, known: Iterable[str]) -> None:
    """A misspelt optional column would otherwise change the result in silence."""
    used = {table.find(name) for name in known}
    if unused := [column for column in table.columns if column not in used]:
        notify(
            f"{table.name}: these columns are not used: {listing(unused)}. "
            "`jaxfish describe overwinter` lists those that are."
        )


def given(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def observing(p: Overwinter, name: str, observed: Any) -> Overwinter:
    """The parameters with an observation in place of the forecast's fish."""
    return p.replace({name: observed, "predators": OrderedDict(), "bluegill": OrderedDict()})
