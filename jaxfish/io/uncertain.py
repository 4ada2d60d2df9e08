"""A study's `[uncertain]`: its distributions, and the scenarios that each applies to."""

import contextvars
import functools
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxfish.analysis.measures import continuous
from jaxfish.analysis.uncertain import Joint, Marginal, Uncertainty
from jaxfish.contract.keys import flattened, overlaps
from jaxfish.contract.kinds import Number, joined
from jaxfish.contract.messages import InputError, Notice, notify
from jaxfish.contract.parameters import check_all, find
from jaxfish.contract.tables import Scenario
from jaxfish.io.sweep import swept_lists
from jaxfish.io.uncertain_fitted import fitted_without, read_fitted
from jaxfish.io.uncertain_marginal import FAMILIES, family_of, read_marginal

if TYPE_CHECKING:
    from jaxfish.io.study import Study

_TRIED_DRAWS = 100
_MOST_REFUSED = 5


def read_uncertainty(study: "Study") -> Uncertainty | None:
    """The study's checked distributions, or None if it has none."""
    table = dict(study.document.get("uncertain", {}))
    fitted = table.pop("fitted", None)
    kind_of = functools.partial(_kind, study.scenarios)
    factors: list[Marginal | Joint] = []
    where: list[Mapping[str, Any]] = []
    for key, raw in _entries(table):
        family_of(key, raw)
        if key in swept_lists(study.document.get("sweep", {})):
            raise InputError(f"{key} is both swept and uncertain. Keep one.")
        factors.append(read_marginal(key, raw, kind_of(key)))
        where.append({})
    for joint, labels in read_fitted(fitted, kind_of) if fitted is not None else ():
        factors.append(joint)
        where += labels
    if not factors:
        return None
    keys = [quantity.key for factor in factors for quantity in factor.quantities]
    uncertainty = Uncertainty(factors, _columns(study, keys, where))
    _report_unused(uncertainty)
    _try_draws(study.scenarios, uncertainty)
    return uncertainty if any(uncertainty.columns) else None


def with_fitted_medians(scenarios: list[Scenario], table: Mapping[str, Any]) -> list[Scenario]:
    """Give each scenario its own fitted values, which `[parameters]` has no way to hold."""
    if "fitted" not in table:
        return scenarios
    for joint, wheres in read_fitted(table["fitted"], functools.partial(_kind, scenarios)):
        (medians,) = joint.at(np.full((1, len(wheres)), 0.5))
        for quantity, where, median in zip(joint.quantities, wheres, medians, strict=True):
            scenarios = [
                Scenario(s.labels, s.parameters.replace({quantity.key: float(median)}))
                if where and _matches(s.labels, where) and _has(s.parameters, quantity.key)
                else s
                for s in scenarios
            ]
    return scenarios


def made_certain(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    """`[uncertain]` without the parameters at or inside `key`, which a setting has fixed."""
    marginals = _entries({name: raw for name, raw in table.items() if name != "fitted"})
    kept = {name: raw for name, raw in marginals if not overlaps(name, key)}
    if "fitted" in table:
        fitted = fitted_without(table["fitted"], functools.partial(overlaps, key))
        kept |= {"fitted": fitted} if fitted else {}
    return kept


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key and its distribution. A parameter may itself be called `beta`."""
    for name, raw in table.items():
        nests = isinstance(raw, Mapping) and all(
            isinstance(inner, Mapping) and (word not in FAMILIES or inner.keys() & FAMILIES.keys())
            for word, inner in raw.items()
        )
        key = joined(prefix, name)
        yield from _entries(raw, key) if nests and raw else [(key.removeprefix("parameters."), raw)]


def _kind(scenarios: Sequence[Scenario], key: str) -> Number:
    holder = next((s for s in scenarios if _has(s.parameters, key)), scenarios[0])
    try:
        return continuous(holder.parameters, key)[0]
    except InputError as error:
        raise InputError(f"[uncertain]: {error}") from None


def _has(parameters: Any, key: str) -> bool:
    try:
        find(parameters, key)
    except InputError:
        return False
    return True


def _columns(
    study: "Study", keys: Sequence[str], where: Sequence[Mapping[str, Any]]
) -> list[dict[str, int]]:
    """A value that the sweep sets stays as set, unless `where` asks for that very scenario."""
    sweep = study.document.get("sweep", {})
    swept = swept_lists(sweep).keys()
    named = {name: flattened(table).keys() for name, table in sweep.get("scenario", {}).items()}
    found = []
    for scenario in study.scenarios:
        fixed = swept | named.get(scenario.labels.get("scenario"), set())
        columns: dict[str, int] = {}
        for column in sorted(range(len(keys)), key=lambda column: len(where[column])):
            key, labels = keys[column], where[column]
            wanted = _matches(scenario.labels, labels) if labels else key not in fixed
            if not (wanted and _has(scenario.parameters, key)):
                continue
            if key in columns and len(where[columns[key]]) == len(labels):
                raise InputError(f"[uncertain] gives {key} two distributions. Keep one.")
            _kind([scenario], key)
            columns[key] = column
        found.append(dict(sorted(columns.items())))
    return found


def _matches(labels: Mapping[str, Any], where: Mapping[str, Any]) -> bool:
    def text(label: Any) -> str:
        return str(label).casefold().removesuffix(".0")

    return all(key in labels and text(labels[key]) == text(label) for key, label in where.items())


def _report_unused(uncertainty: Uncertainty) -> None:
    used = {column for columns in uncertainty.columns for column in columns.values()}
    for column, quantity in enumerate(uncertainty.quantities):
        if column not in used:
            notify(
                f"The uncertainty of {quantity.name} is not used: the sweep sets that value, "
                "or no scenario matches."
            )


def _try_draws(scenarios: Sequence[Scenario], uncertainty: Uncertainty) -> None:
    """Values that are each in range may not go together, which only the model's checks can tell."""
    refusals = []
    for index, values in enumerate(uncertainty.draws(0, 0, _TRIED_DRAWS)):
        position = index * len(scenarios) // _TRIED_DRAWS
        parameters = uncertainty.placed(scenarios[position].parameters, position, values)
        try:
            with warnings.catch_warnings(action="ignore", category=Notice):
                contextvars.Context().run(check_all, parameters)  # its notices are not the study's
        except InputError as error:
            refusals.append(str(error))
    if not refusals:
        return
    message = (
        f"The model refuses {len(refusals)} of {_TRIED_DRAWS} trial draws from [uncertain]. "
        f"In one: {refusals[0]} Narrow the distributions, or cut them with `range`."
    )
    if len(refusals) > _MOST_REFUSED:
        raise InputError(message)
    notify(f"{message} Such draws are run as they are.")
