"""The size-limit model's parameters. Sources are the thesis unless they say otherwise."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from jaxfish.contract import declare
from jaxfish.contract.declare import number
from jaxfish.contract.kinds import OneOrEach
from jaxfish.contract.messages import InputError
from jaxfish.contract.parameters import Group, Parameters, declarations
from jaxfish.contract.units import ACRE
from jaxfish.models.size_limit import rules
from jaxfish.models.size_limit.bluegill import INCH, MEDIUM
from jaxfish.models.size_limit.rules import LENGTH, RATE, SHARE, Before, Limit
from jaxfish.models.size_limit.seasons import Seasons, months
from jaxfish.models.size_limit.selectivity import Gear
from jaxfish.models.size_limit.species import (
    BLUEGILL_WEIGHT,
    Ford,
    Spawning,
    VonBertalanffy,
    Weight,
    by_age,
    optional,
    share,
)

_BY_AGE: dict[str, Any] = {**LENGTH, "low": 1e-6, "absent": "unused"}
_SHARES = ("natural_mortality", "fishing_rate", "protected_fishing_rate")
_LIKE_A_RATE = re.compile("^[mfz]$|^instant|^(fishing_|total_)?mortality(_rate)?$", re.IGNORECASE)


class SizeLimit(Parameters):
    limit: Limit = rules.limit("The size and bag limit")
    closed: np.ndarray = months("Months with no fishing")
    release_only: np.ndarray = months("Months in which every fish is protected")

    fishing_rate: float | None = number(
        0.2,
        "Share of catchable fish caught in a year, were there no other deaths",
        "printed",
        absent="unused",
        **SHARE,
    )
    instantaneous_fishing_rate: float | None = number(
        None, "F, instead of that share, which is 1 - exp(-F)", instead_of="fishing_rate", **RATE
    )
    protected_fishing_rate: float | None = number(
        None, "The share caught of fish of protected sizes", absent="same", **SHARE
    )
    instantaneous_protected_fishing_rate: float | None = number(
        None,
        "F of fish of protected sizes, instead of their share",
        instead_of="protected_fishing_rate",
        **RATE,
    )
    release_death: float = share(0.2, "Share of released fish that die of it", "printed")
    voluntary_release: float = share(0, "Share of legal fish caught that are let go", "printed")
    noncompliance: float = share(0, "Share of fishing that ignores what is protected", "printed")
    effort_scale: float = number(
        1, "Multiplies effort; 0.928 reproduces the thesis's tables", low=0, high=4
    )
    effort_shift: float = share(0, "Share of closed months' effort that moves to open months")
    catchable_length: float = number(
        3.5 * INCH, "Shorter fish are not caught", "inferred", **LENGTH
    )

    species: str = declare.text(
        "", 'The species; "bluegill" says that the defaults suit these fish'
    )
    area: float = number(100 * ACRE, "Area of the lake", "printed", unit="ha", low=1e-4, high=1e9)
    recruit_density: float | None = number(
        MEDIUM.recruits / ACRE,
        'Fish of the first age when unfished; "unknown" gives results per 1,000 of them',
        "printed: Table 3, medium growth",
        unit="1/ha",
        low=1e-6,
        high=1e9,
        absent="unknown",
    )
    first_age: int = declare.integer(1, "The age at which fish enter", low=1, high=50)
    length_at_age: np.ndarray | None = by_age(
        np.multiply(MEDIUM.lengths, INCH), "Mean length at each age when unfished", **_BY_AGE
    )
    length_sd: np.ndarray | None = by_age(
        np.multiply(MEDIUM.sds, INCH), "SD of length at each age", **_BY_AGE
    )
    von_bertalanffy: VonBertalanffy | None = optional(
        VonBertalanffy(),
        "Instead of those two: asymptote, coefficient, age_at_zero, length_cv and last_age",
        "unused",
    )
    ford: Ford | None = optional(
        Ford(),
        "coefficient and asymptote, for the last year's growth and for catching up",
        "fitted",
    )
    natural_mortality: np.ndarray | None = by_age(
        MEDIUM.mortality, "Share dying in a year, were there no fishing", absent="unused", **SHARE
    )
    instantaneous_mortality: np.ndarray | None = declare.field(
        OneOrEach(each="age", instead_of="natural_mortality", **RATE),
        None,
        "M, instead of that share, which is 1 - exp(-M)",
    )
    natural_mortality_scale: float = number(
        1, "Multiplies the instantaneous natural mortality of every age", low=0, high=100
    )
    weight: Weight = declare.group(
        BLUEGILL_WEIGHT, "Weight at length", "printed: Table 4, medium growth", whole=True
    )
    seasons: Seasons = declare.group(Seasons(), "How the year's rates are spread over months")

    recruitment: str = declare.choice(
        ("constant", "variable"), "The same recruits each year, or in proportion to Ricker's fry"
    )
    spawning: Spawning = declare.group(Spawning(), "Eggs and fry")
    growth_dependence: float = number(
        0.28716 * INCH,
        "Length that recruits lose for each unit of ln fry",
        "inferred: the printed slope, applied to fry ÷ unfished fry",
        **LENGTH,
    )
    cannibalism: float = number(
        0, "c in fry survival exp(-c × large fish ÷ area)", unit="ha", low=0, high=1000
    )
    cannibal_length: float = number(7 * INCH, "Fish eat fry from this length", "printed", **LENGTH)
    recruitment_sd: float | None = number(
        None, "SD among years of ln recruits, whose mean is kept", low=0, high=3, absent="none"
    )

    years: int | None = declare.integer(
        None, "Follow the stock and report this year", low=1, high=1000, absent="equilibrium"
    )
    before: Before | None = optional(
        Before(), "With years, start from the equilibrium under these former rules", "unfished"
    )
    length_groups: np.ndarray = declare.numbers(
        [3 * INCH, 5 * INCH, 7 * INCH], "Lengths that divide the reported groups", **LENGTH
    )
    stock_length: float = number(
        3 * INCH, "Stock size, for the size distribution", "assumed: usual for bluegill", **LENGTH
    )
    quality_length: float = number(
        6 * INCH, "Quality size, for the size distribution", "assumed: usual for bluegill", **LENGTH
    )

    growth_groups: int | None = declare.integer(
        None,
        "Groups of slow to fast growers, which keep their rank for life; 15 is enough",
        low=1,
        high=200,
        absent="none",
    )

    trips: float | None = number(
        None,
        "Angler trips a year on the whole area, before closures and effort_scale",
        positive=True,
        high=1e12,
        absent="unused",
    )
    catch_per_trip: float | None = number(
        None,
        "Instead of trips: mean fish that a trip would keep under current_limit but for its bag",
        positive=True,
        high=1e4,
        absent="unused",
        instead_of="trips",
    )
    catch_dispersion: float | None = number(
        None,
        "k in the variance of a trip's catch, m + m² / k",
        low=1e-3,
        high=1e9,
        absent="unknown",
    )
    total_mortality: float | None = number(
        None, "Z under current_limit, from which F is solved", instead_of="fishing_rate", **RATE
    )
    total_mortality_ages: np.ndarray | None = declare.numbers(
        None, "The first and last age that Z describes", low=0, high=1000, absent="all"
    )
    current_limit: Limit | None = declare.field(
        Group(blank=Limit(), whole=True, absent="unused"),
        None,
        "The limit under which total_mortality and catch_per_trip were measured",
    )
    current_closed: np.ndarray = months("Months that were closed then")
    current_release_only: np.ndarray = months("Months that were release-only then")
    gear: Gear = declare.group(Gear(), "Selectivity of a survey's gear")

    @property
    def ages(self) -> range:
        if self.von_bertalanffy is not None:
            return range(self.first_age, self.von_bertalanffy.last_age + 1)
        assert self.length_at_age is not None
        return range(self.first_age, self.first_age + self.length_at_age.shape[-1])

    @property
    def has_trips(self) -> bool:
        return self.trips is not None or self.catch_per_trip is not None

    def interpret(self, raw: Any, key: str) -> tuple["SizeLimit", Any]:
        """A growth curve takes the place of the lengths that a preset or the defaults list."""
        _refuse_unclear_rates(raw if isinstance(raw, Mapping) else {})
        if isinstance(raw, Mapping) and isinstance(raw.get("von_bertalanffy"), Mapping):
            return self.replace(dict.fromkeys(("length_at_age", "length_sd", "ford"))), raw
        return self, raw


def _refuse_unclear_rates(raw: Mapping[str, Any]) -> None:
    """The nearest spelling could be a share where a rate is meant, or fishing for nature."""
    for name, value in raw.items():
        is_unknown = name not in declarations(SizeLimit) and _LIKE_A_RATE.search(name)
        has_time = name in _SHARES and re.search("year|yr", str(value))
        if is_unknown or has_time:
            raise InputError(
                f"{name} = {value!r} could be a share or an instantaneous rate. Give M as "
                "instantaneous_mortality and F as instantaneous_fishing_rate, or "
                "Z as total_mortality, or the shares of "
                "a year, with no unit, as natural_mortality and fishing_rate."
            )
