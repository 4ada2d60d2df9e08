"""Gut contents and prey availability, from a long table or from two wide ones."""

from dataclasses import dataclass

import numpy as np

from jaxfish.analysis.curves.diets import Diets
from jaxfish.contract.messages import InputError, listing, notify
from jaxfish.io.tables import Sheet
from jaxfish.workflows.fit.request import (
    Request,
    column,
    complete,
    in_unit,
    numbers,
    refuse,
    rows_text,
)


@dataclass(frozen=True)
class DietTable:
    """`diets` holds NaN where a cell is missing. `trials` is the prey counted in each sample."""

    diets: Diets
    prey: list[str]
    samples: list[str]
    trials: np.ndarray
    in_percent: bool


def long_diets(sheet: Sheet, request: Request) -> DietTable:
    """A row for each prey type in each sample."""
    x, y = request.axes(sheet, "prey available", "prey eaten")
    sample, length = (request.named_column(sheet, option) for option in ("sample", "length"))
    trials = request.amount_column(sheet, "trials")
    prey = request.named_column(sheet, "prey") or _prey_column(
        sheet, request, [x, y, sample, length]
    )
    sheet = complete(sheet, [x, y, prey, sample, length, trials])
    names, prey_index = _labels(sheet, [prey])
    samples, sample_index = _labels(sheet, [name for name in (sample, length) if name])
    _, first = np.unique(sample_index * len(names) + prey_index, return_index=True)
    remedy = "Name the column that tells fish or tanks apart with --sample, or split with --by."
    refuse(sheet, ~np.isin(np.arange(len(sheet)), first), prey, "is repeated in a sample", remedy)
    eaten, available = np.full((2, len(samples), len(names)), np.nan)
    eaten[sample_index, prey_index] = _amounts(sheet, y)
    available[sample_index, prey_index] = _amounts(sheet, x)
    if unlisted := int(np.isnan(eaten).sum()):
        notify(
            f"{sheet.name}: in {unlisted:,} case(s) a sample has no row for a prey type, which is "
            "taken as not on offer there. If it was on offer and not eaten, add a row with 0 eaten."
        )
    leading = np.unique(sample_index, return_index=True)[1]
    return DietTable(
        Diets(eaten, available, _lengths(sheet, length)[leading]),
        names,
        samples,
        request.amounts(sheet, "trials")[0][leading],
        sheet.unit(y) in ("%", "percent"),
    )


def wide_diets(sheet: Sheet, supply: Sheet, request: Request) -> DietTable:
    """A row for each sample and a column for each prey type, in both tables."""
    if request.x or request.y or "prey" in request.options:
        raise InputError(
            "With --available, each prey type is a column of both tables. Leave out --x, --y and "
            "--prey."
        )
    sample, length = (request.named_column(sheet, option) for option in ("sample", "length"))
    trials = request.amount_column(sheet, "trials")
    shared = [name for name in sheet.columns if supply.find(name)]
    labels = {sample, *map(sheet.find, (*request.by, *request.where))}
    keys = [name for name in shared if name in labels or not _is_numeric(sheet, name)]
    prey = [name for name in shared if name not in (*keys, length, trials)]
    if len(prey) < 2:
        raise InputError(
            f"{sheet.name} and {supply.name} need the same column of numbers for each of at least "
            f"two prey types. They share: {listing(shared) or 'no column'}."
        )
    if sample:
        column(supply, sample, "sample")
    others = [name for name in sheet.columns if name not in (*shared, *labels, length, trials)]
    if unused := [name for name in others if _is_numeric(sheet, name)]:
        notify(
            f"{supply.name} has no column for {listing(unused)}, so these are not taken as prey."
        )
    sheet = complete(sheet, [*keys, length, trials])
    offered = _matching_rows(sheet, complete(supply, keys), keys)
    eaten = np.stack([_amounts(sheet, name) for name in prey], 1)
    available = np.stack([_amounts(offered, name) for name in prey], 1)
    if (blank := np.isnan(eaten + available).any(1)).any():
        notify(
            f"{sheet.name}: an empty cell leaves a prey type out of {rows_text(sheet, blank)}. "
            "Write 0 where none was eaten."
        )
    return DietTable(
        Diets(eaten, available, _lengths(sheet, length)),
        prey,
        [f"row {number}" for number in sheet.row_numbers],
        request.amounts(sheet, "trials")[0],
        sheet.unit(prey[0]) in ("%", "percent"),
    )


def _matching_rows(sheet: Sheet, supply: Sheet, keys: list[str]) -> Sheet:
    """The row of `supply` for each row of `sheet`."""
    names, index = _labels(supply, keys)
    if len(names) < len(supply):
        raise InputError(
            f"{supply.name} has several rows for one sample. Name the column that links the two "
            "tables with --sample, and give one row for each of its values."
        )
    rows = {name.casefold(): row for row, name in enumerate(names[i] for i in index)}
    wanted, position = _labels(sheet, keys)
    if absent := [name for name in wanted if name.casefold() not in rows]:
        raise InputError(
            f"{supply.name} has no row for {listing(absent)}. Add one, or use --where."
        )
    return supply.take(np.array([rows[name.casefold()] for name in wanted])[position])


def _labels(sheet: Sheet, columns: list[str]) -> tuple[list[str], np.ndarray]:
    """The distinct labels in order of appearance, and each row's position among them."""
    index = np.zeros(len(sheet), int)
    if not columns:
        return ["all"], index
    groups = sheet.groups(columns)
    for position, (_, rows) in enumerate(groups):
        index[np.searchsorted(sheet.row_numbers, rows.row_numbers)] = position
    return [", ".join(labels.values()) for labels, _ in groups], index


def _prey_column(sheet: Sheet, request: Request, taken: list[str | None]) -> str:
    taken = [*taken, *map(sheet.find, (*request.by, *request.where))]
    free = [name for name in sheet.columns if name not in taken]
    named = [name for name in map(sheet.find, ("prey", "prey_type", "taxon")) if name in free]
    candidates = named or [name for name in free if not _is_numeric(sheet, name)]
    if len(candidates) != 1 or candidates[0] is None:
        raise InputError(
            f"{sheet.name}: name the column of prey types with --prey. "
            f"It has: {listing(sheet.columns)}."
        )
    return candidates[0]


def _is_numeric(sheet: Sheet, name: str) -> bool:
    """Whether most cells look like numbers, so that one slip is an error and not a label."""
    cells = [cell for cell in sheet.text(name) if cell]
    return 2 * sum(
        not cell.strip("0123456789.,+-eE% ") and cell.count("-") < 2 for cell in cells
    ) > len(cells)


def _amounts(sheet: Sheet, name: str) -> np.ndarray:
    values = numbers(sheet, name)
    refuse(sheet, values < 0, name, "is negative")
    return values


def _lengths(sheet: Sheet, name: str | None) -> np.ndarray:
    if name is None:
        return np.ones(len(sheet))
    lengths = in_unit(sheet, name, "mm")
    refuse(sheet, lengths <= 0, name, "is not a length")
    return lengths
