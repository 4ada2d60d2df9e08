"""All that can be known of each day without knowing the fish's mass."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from jaxfish.biology.metabolism import Losses
from jaxfish.contract.series import Daily, Series, held, joined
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
    mass_per_joule: Array | None  # g/J as the day ends, under PREDEDEQ 1


class Season(NamedTuple):
    days: Conditions
    diet: Array  # shares by prey and day
    scheduled: Array | None  # the ration or the p of each day, unless p is constant
    opening_density: Array | None  # J/g as the run begins, under PREDEDEQ 1


def season(fish: Bioenergetics) -> Season:
    s, days = fish.physiology, np.array(fish.days)
    by_prey = [fish.diet, fish.prey_energy, fish.indigestible if s.EGEQ == 3 else {}]
    density = s.ED if fish.predator_energy is None else fish.predator_energy
    singles = [fish.temperature, density if s.PREDEDEQ == 1 else 0.0, _schedule(fish)]
    inputs = [0.0 if x is None else x for x in singles]
    inputs += [table.get(name, 0.0) for table in by_prey for name in fish.diet]
    rows = jnp.stack(joined(inputs, np.r_[days[0] - 1, days, days[-1] + 1]))
    water, densities, scheduled = rows[:3, 1:-1]
    shares, energies, indigestible = rows[3:, 1:-1].reshape(3, len(fish.diet), -1)
    shares = shares / shares.sum(0)

    temperature = water + fish.warming
    if fish.thermoregulation is not None:
        temperature = jnp.minimum(temperature, fish.thermoregulation)
    closing = _closing_density(inputs[1], rows[1], fish.last_day)
    conditions = Conditions(
        temperature=temperature,
        appetite=s.appetite(temperature),
        prey_energy=(shares * energies).sum(0),
        losses=s.losses(temperature, (shares * indigestible).sum(0), fish.coldest_digestion),
        resting=fish.oxycalorific * s.resting(temperature),
        swimming=s.swimming(temperature) if s.REQ == 1 else None,
        spawning=held(fish.spawning, days),
        mass_per_joule=1 / jnp.append(densities[1:], closing) if s.PREDEDEQ == 1 else None,
    )
    opening = densities[0] if s.PREDEDEQ == 1 else None
    return Season(conditions, shares, None if singles[2] is None else scheduled, opening)


def _schedule(fish: Bioenergetics) -> Daily | None:
    feeding = fish.feeding
    if isinstance(feeding.p, Series):
        return feeding.p
    return feeding.ration_percent if feeding.ration is None else feeding.ration


def _closing_density(given: Daily, densities: Array, last_day: int) -> Array:
    """A series that stops on the last day is extended by one."""
    before, last, after = densities[-3:]
    if not isinstance(given, Series):
        return after
    return jnp.where(given.days[-1] >= last_day + 1, after, 2 * last - before)
