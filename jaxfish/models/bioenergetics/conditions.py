"""All that can be known of each day without knowing the fish's mass."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array

from jaxfish.biology.metabolism import Losses
from jaxfish.contract.series import Daily, Series, on_days
from jaxfish.models.bioenergetics.parameters import Bioenergetics


class Conditions(NamedTuple):
    """Arrays by day, or one day's values. Rates are those of a 1 g fish."""

    temperature: Array  # °C, as the fish experiences it
    appetite: Array  # g
    prey_energy: Array  # J/g of the mixed diet
    losses: Losses
    resting: Array  # J
    swimming: Array | None  # the logarithm of the activity multiplier, under REQ 1
    spawning: Array
    energy_density: Array | None  # J/g as the day begins, under PREDEDEQ 1


def run_days(fish: Bioenergetics) -> Array:
    return jnp.arange(fish.first_day, fish.last_day + 1, dtype=float)


def conditions(fish: Bioenergetics) -> Conditions:
    s, days, shares = fish.physiology, run_days(fish), diet_shares(fish)
    temperature = on_days(fish.temperature, days) + fish.warming
    if fish.thermoregulation is not None:
        temperature = jnp.minimum(temperature, fish.thermoregulation)

    def of_diet(by_prey: dict[str, Daily]) -> Array:
        return (shares * jnp.stack([on_days(by_prey[name], days) for name in fish.diet])).sum(0)

    indigestible = of_diet(fish.indigestible) if s.EGEQ == 3 and fish.indigestible else 0.0
    return Conditions(
        temperature=temperature,
        appetite=s.appetite(temperature),
        prey_energy=of_diet(fish.prey_energy),
        losses=s.losses(temperature, indigestible, fish.coldest_digestion),
        resting=fish.oxycalorific * s.resting(temperature),
        swimming=s.swimming(temperature) if s.REQ == 1 else None,
        spawning=held(fish.spawning, days),
        energy_density=on_days(_given_density(fish), days) if s.PREDEDEQ == 1 else None,
    )


def diet_shares(fish: Bioenergetics) -> Array:
    """By prey and day, summing to 1."""
    shares = jnp.stack([on_days(share, run_days(fish)) for share in fish.diet.values()])
    return shares / shares.sum(0)


def closing_density(fish: Bioenergetics) -> Array | None:
    """The given energy density on the day after the run. A series that stops is extended."""
    if fish.physiology.PREDEDEQ != 1:
        return None
    given = _given_density(fish)
    before, last, after = on_days(given, fish.last_day + jnp.arange(-1, 2))
    if not isinstance(given, Series):
        return after
    return jnp.where(given.days[-1] >= fish.last_day + 1, after, 2 * last - before)


def held(value: Daily, days: Array) -> Array:
    """The value listed on the latest day that is not after each of `days`."""
    if not isinstance(value, Series):
        return on_days(value, days)
    return jnp.asarray(value.values, float)[latest_row(value, days)]


def latest_row(series: Series, days: Array) -> Array:
    return jnp.maximum(jnp.searchsorted(jnp.asarray(series.days, float), days, side="right") - 1, 0)


def _given_density(fish: Bioenergetics) -> Daily:
    return fish.physiology.ED if fish.predator_energy is None else fish.predator_energy
