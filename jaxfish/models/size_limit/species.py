"""The parameters that describe a species' growth, weight and spawning."""

import contextlib
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from jaxfish.contract import declare, units
from jaxfish.contract.declare import number
from jaxfish.contract.kinds import Choice, OneOrEach
from jaxfish.contract.messages import InputError
from jaxfish.contract.parameters import Group, Parameters
from jaxfish.contract.units import ACRE
from jaxfish.models.size_limit.bluegill import INCH, MEDIUM
from jaxfish.models.size_limit.rules import LENGTH, SHARE

MOST_AGES = 200


@dataclass(frozen=True, kw_only=True)
class UnitPair(Choice):
    """A unit of weight and one of length, in either order. The `options` are the usual pairs."""

    options: tuple[str, ...] = ("g-mm", "g-cm", "lb-in")

    def parse(self, raw: Any, current: Any, key: str) -> str:
        pair = re.findall(r"[^\W\d_]+", raw) if isinstance(raw, str) else []
        for mass, length in (pair, pair[::-1]) if len(pair) == 2 else ():
            with contextlib.suppress(InputError):
                units.convert(1.0, mass, "g"), units.convert(1.0, length, "mm")
                return f"{mass}-{length}"
        raise InputError(f"{key} cannot be {raw!r}. Give {self.allowed()}.")

    def allowed(self) -> str:
        return f"a unit of weight and one of length, such as {super().allowed()}"


class Complete(Parameters):
    """A table that means nothing unless all its values are given."""

    def check(self, key: str) -> None:
        if missing := [name for name, value in vars(self).items() if value is None]:
            raise InputError(f"{key} also needs {' and '.join(missing)}. Add that to it.")


def optional(blank: Parameters, meaning: str, absent: str) -> Any:
    return declare.field(Group(blank=blank, absent=absent), None, meaning)


class VonBertalanffy(Complete):
    asymptote: float = number(None, "L∞", positive=True, **LENGTH)
    coefficient: float = number(None, "K", unit="1/year", bare=True, positive=True, high=20)
    age_at_zero: float = number(0, "t0", "assumed", unit="year", bare=True, low=-100, high=100)
    length_cv: float = number(0.1, "SD ÷ mean of length at age", "assumed", low=1e-6, high=0.5)
    last_age: int = declare.integer(None, "The oldest age", low=0, high=MOST_AGES)

    @property
    def longest(self) -> float:
        """Mean length at the last age."""
        return -self.asymptote * math.expm1(-self.coefficient * (self.last_age - self.age_at_zero))


class Ford(Complete):
    coefficient: float = number(None, "k, which is exp(-K)", positive=True, high=1)
    asymptote: float = number(None, "L∞", positive=True, **LENGTH)


class Weight(Complete):
    log10_intercept: float = number(None, "a in log10 W = a + b log10 L", low=-20, high=5)
    exponent: float = number(None, "b in log10 W = a + b log10 L", low=1, high=5)
    units: str = declare.field(UnitPair(), "g-mm", "Units of W and L in that equation", static=True)

    @property
    def in_kg_and_mm(self) -> Any:
        """The intercept for those units."""
        mass, length = self.units.split("-")
        grams, mm = units.convert(1.0, mass, "g"), units.convert(1.0, length, "mm")
        shift = float(np.log10(grams / 1000)) - self.exponent * float(np.log10(mm))
        return self.log10_intercept + shift


BLUEGILL_WEIGHT = Weight(MEDIUM.log10_intercept, MEDIUM.weight[1])


class Spawning(Parameters):
    mature_length: float = number(4.8 * INCH, "Females spawn from this length", "printed", **LENGTH)
    female_share: float = number(0.5, "Share of fish that are female", "printed", low=0.01, high=1)
    egg_intercept: float = number(-50154.78, "Eggs a female = intercept + slope × L", "printed")
    egg_slope: float = number(
        10697.64 / INCH, "Eggs a female gains with length", "printed", unit="1/mm", positive=True
    )
    eggs_by_weight: float | None = number(
        None,
        "Eggs ÷ female weight, instead of that line",
        unit="1/kg",
        positive=True,
        absent="none",
    )
    fry_per_egg: float = number(
        0.74647, "Ricker's a, which scales fall_fry alone", "printed", positive=True, high=1
    )
    peak_egg_density: float = number(
        1 / (1.776e-6 * ACRE),
        "Eggs that give the most fry: 1 ÷ Ricker's b",
        "printed",
        unit="1/ha",
        positive=True,
    )
    compensation_ratio: float | None = number(
        None,
        "Survival of eggs when scarce ÷ when unfished, instead of peak_egg_density",
        low=1.001,
        high=1e6,
        absent="none",
    )


def by_age(default: Any, meaning: str, **limits: Any) -> Any:
    source = "printed: Tables 2 and 3, medium growth"
    return declare.field(OneOrEach(each="age", **limits), np.array(default, float), meaning, source)


def share(default: float, meaning: str, source: str = "") -> Any:
    return number(default, meaning, source, **SHARE)
