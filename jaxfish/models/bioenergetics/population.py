"""Deaths from natural causes and from fishing, as independent risks."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from jaxfish.contract.model import Outputs
from jaxfish.contract.series import Daily, Series, held, latest_row
from jaxfish.models.bioenergetics.parameters import Bioenergetics

_YEAR = 365


def population(fish: Bioenergetics, food: Array, final_masses: Array) -> Outputs:
    """N' = N exp(-m - f). Those alive as a day begins eat that day's food."""
    days = np.array(fish.days)
    natural, fishing = (_rate(x, days) for x in (fish.mortality.natural, fish.mortality.fishing))
    total = natural + fishing
    at_end = fish.population * jnp.exp(-jnp.cumsum(total))
    at_start = jnp.append(fish.population, at_end[:-1])
    # Baranov's catch equation; the series keeps its gradient right where nothing dies.
    few = total < 1e-6
    exposure = jnp.where(few, 1 - total / 2, -jnp.expm1(-total) / jnp.where(few, 1.0, total))
    sums = (at_start * jnp.stack([exposure * natural, exposure * fishing, food])).sum(1)
    return {
        "final_population": at_end[-1],
        "natural_deaths": sums[0],
        "fishing_deaths": sums[1],
        "total_population_consumption": sums[2],
        "population": at_end,
        "biomass": at_end * final_masses,
        "population_consumption": at_start * food,
    }


def _rate(share: Daily, days: np.ndarray) -> Array:
    """-ln(1 - share) ÷ the days in its spell.

    Each listed day starts a spell, except the last, which is the final day of the one before.
    """
    hazard = -jnp.log1p(-held(share, days))
    if not isinstance(share, Series):
        return hazard / _YEAR
    if len(share.days) == 1:
        return hazard
    lengths = jnp.diff(jnp.asarray(share.days, float)).at[-1].add(1)
    return hazard / lengths[jnp.minimum(latest_row(share.days, days), len(lengths) - 1)]
