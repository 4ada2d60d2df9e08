"""The thesis's calendar of 52 weeks, and what is spread over its months."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from jaxfish.contract import declare
from jaxfish.contract.kinds import Kind, Number, Numbers
from jaxfish.contract.messages import InputError, suggestion
from jaxfish.contract.parameters import Parameters

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
WEEKS_IN_MONTH = np.array([5, 4, 5, 4, 4, 4, 5, 4, 4, 5, 4, 4])


@dataclass(frozen=True, kw_only=True)
class Months(Kind):
    """`["May", "June"]`, or `{ May = 0.5, June = 1 }` for parts of months. Held as 12 shares."""

    def parse(self, raw: Any, current: Any, key: str) -> np.ndarray:
        if not isinstance(raw, Mapping | list | tuple):
            raise InputError(f'{key} must be a list of months, as in ["May", "June"], not {raw!r}.')
        shares = np.zeros(len(MONTHS))
        for name, share in raw.items() if isinstance(raw, Mapping) else ((n, 1) for n in raw):
            shares[_month(name, key)] = Number(low=0, high=1).parse(share, None, f"{key}.{name}")
        return shares

    def dump(self, value: Any) -> Any:
        shares = {name: float(share) for name, share in zip(MONTHS, value, strict=True) if share}
        return list(shares) if set(shares.values()) <= {1.0} else shares

    def allowed(self) -> str:
        return "months by name"


@dataclass(frozen=True, kw_only=True)
class MonthlyAmounts(Numbers):
    """Twelve relative amounts from January, or "even" for the same in every week."""

    def parse(self, raw: Any, current: Any, key: str) -> np.ndarray:
        if isinstance(raw, str) and raw == "even":
            return WEEKS_IN_MONTH.astype(float)
        amounts = np.empty(0) if isinstance(raw, str) else super().parse(raw, current, key)
        if len(amounts) != len(MONTHS) or not amounts.any():
            raise InputError(
                f'{key} needs 12 amounts, January first and not all 0, or the word "even".'
            )
        return amounts

    def allowed(self) -> str:
        return '12 relative amounts from January, or "even"'


def months(meaning: str) -> Any:
    return declare.field(Months(), np.zeros(len(MONTHS)), meaning)


def _monthly(percents: list[float], meaning: str) -> Any:
    kind = MonthlyAmounts(low=0, high=1e12)
    return declare.field(kind, np.array(percents, float), meaning, "printed: Table 5")


class Seasons(Parameters):
    natural_mortality: np.ndarray = _monthly(
        [0, 0, 0, 0, 5.6, 21.6, 33.8, 27, 3.7, 4.6, 3.7, 0], "Natural mortality by month"
    )
    growth: np.ndarray = _monthly([0, 0, 0, 0, 16, 29, 25, 12, 14, 4, 0, 0], "Growth by month")
    effort: np.ndarray = _monthly([4, 4, 1, 1, 9, 20, 26, 21, 11, 1, 1, 1], "Fishing by month")
    first_week: int = declare.integer(
        25,
        "Week in which fish are counted, spawn and move up an age; 25 is June's third",
        "printed",
        low=1,
        high=52,
    )

    def interpret(self, raw: Any, key: str) -> tuple["Seasons", Any]:
        if raw == "even":
            return self, dict.fromkeys(("natural_mortality", "growth", "effort"), raw)
        return self, raw

    @property
    def month_of_week(self) -> np.ndarray:
        """The month of each week of the model's year, where January is 0."""
        return np.roll(np.repeat(np.arange(len(MONTHS)), WEEKS_IN_MONTH), 1 - self.first_week)


def _month(name: Any, key: str) -> int:
    written = str(name).strip(". ").casefold()
    for index, month in enumerate(MONTHS):
        if written == str(index + 1) or (len(written) > 2 and month.casefold().startswith(written)):
            return index
    raise InputError(f"{key}: {name!r} is not a month. {suggestion(str(name), MONTHS)}")
