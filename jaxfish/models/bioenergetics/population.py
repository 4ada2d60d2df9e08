"""Deaths from natural causes and from fishing, as independent risks."""

import jax.numpy as jnp
from jaxtyping import Array

from jaxfish.contract.model import Outputs
from jaxfish.contract.series import Daily, Series
from jaxfish.models.bioenergetics.conditions import held, latest_row, run_days
from jaxfish.models.bioenergetics.parameters import Bioenergetics

_YEAR = 365


def population(fish: Bioenergetics, food: Array, final_masses: Array) -> Outputs:
    """N' = N exp(-m - f). Those alive as a day begins eat that day's food."""
    days = run_days(fish)
    natural, fishing = (_rate(x, days) for x in (fish.mortality.natural, fish.mortality.fishing))
    total = natural + fishing
    at_end = fish.population * jnp.exp(-jnp.cumsum(total))
    at_start = jnp.append(fish.population, at_end[:-1])
    # Baranov's catch equation; the series keeps its gradient right where nothing dies.
    few = total < 1e-6
    exposure = jnp.where(few, 1 - total / 2, -jnp.expm1(-total) / jnp.where(few, 1.0, total))
    return {
        "final_population": at_end[-1],
        "natural_deaths": (at_start * exposure * natural).sum(),
        "fishing_deaths": (at_start * exposure * fishing).sum(),
        "total_population_consumption": (at_start * food).sum(),
        "population": at_end,
        "biomass": at_end * final_masses,
        "population_consumption": at_start * food,
    }


def _rate(share: Daily, days: Array) -> Array:
    """-ln(1 - share) ÷ the days in its spell.

    Each listed day starts a spell, except the last, which is the final day of the one before.
    """
    hazard = -jnp.log1p(-held(share, days))
    if not isinstance(share, Series):
        return hazard / _YEAR
    if len(share.days) == 1:
        return hazard
    lengths = jnp.diff(jnp.asarray(share.days, float)).at[-1].add(1)
    return hazard / lengths[jnp.minimum(latest_row(share, days), len(lengths) - 1)]
