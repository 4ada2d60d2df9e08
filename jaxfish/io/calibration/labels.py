"""Choosing scenarios by their labels."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from jaxfish.contract import units
from jaxfish.contract.messages import InputError, listing, suggestion
from jaxfish.contract.tables import Scenario
from jaxfish.io.scenarios import title
from jaxfish.io.tables.names import fold, normalise


def label_names(scenarios: Sequence[Scenario]) -> list[str]:
    return list(dict.fromkeys(name for scenario in scenarios for name in scenario.labels))


def label_named(scenarios: Sequence[Scenario], name: str, key: str) -> str:
    """The scenarios' own spelling of the label that the study names at `key`."""
    known = label_names(scenarios)
    for label in known:
        if normalise(label) == normalise(name):
            return label
    remedy = "Make scenarios with [sweep.scenario.NAME], or with `by` in [data]."
    raise InputError(
        f"{key}: the scenarios have no label '{name}'. "
        f"{suggestion(name, known) if known else remedy}"
    )


def same(one: Any, other: Any) -> bool:
    """Whether two labels agree: 1998 and "1998", or "0.1 / mL" and "100 / L"."""
    if fold(str(one)) == fold(str(other)):
        return True
    first, second = units.split_quantity(str(one)), units.split_quantity(str(other))
    if first is None or second is None:
        return False
    if not (first[1] and second[1]):
        return first[0] == second[0]  # a label from a table leaves its unit in the header
    try:
        return math.isclose(units.convert(*first, second[1]), second[0], rel_tol=1e-9)
    except InputError:
        return False


def scenario_at(scenarios: Sequence[Scenario], where: Mapping[str, Any], key: str) -> int:
    """The position of the one scenario that has the labels of `where`."""
    wanted = {label_named(scenarios, name, key): value for name, value in where.items()}
    found = [
        position
        for position, scenario in enumerate(scenarios)
        if all(same(value, scenario.labels.get(name)) for name, value in wanted.items())
    ]
    if not found:
        present = dict.fromkeys(title({n: s.labels.get(n) for n in wanted}) for s in scenarios)
        raise InputError(
            f"{key}: no scenario has {title(wanted)}. Add that scenario, or choose from: "
            f"{listing(present)}."
        )
    if len(found) > 1:
        labels = scenarios[found[0]].labels
        example = ", ".join(
            f'{name if name.isidentifier() else repr(name)} = "{label}"'
            for name, label in labels.items()
        )
        raise InputError(
            f"{key} could belong to any of {len(found)} scenarios. Say which, as in "
            f"where = {{ {example} }}, or with a column for each label in a table."
        )
    return found[0]
