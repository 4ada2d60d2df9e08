"""One fish through the run, and the population of fish like it."""

import jax.numpy as jnp
from jaxtyping import Array, PRNGKeyArray

from jaxfish.contract.model import Outputs
from jaxfish.contract.series import Series, on_days
from jaxfish.models.bioenergetics import flags, growth
from jaxfish.models.bioenergetics.conditions import Conditions, conditions, diet_shares, run_days
from jaxfish.models.bioenergetics.growth import Life, grow
from jaxfish.models.bioenergetics.parameters import Bioenergetics
from jaxfish.models.bioenergetics.population import population
from jaxfish.models.bioenergetics.solve import solve


def simulate(parameters: Bioenergetics, key: PRNGKeyArray | None = None) -> Outputs:
    """The outputs that `MODEL.outputs` describes. Nothing is random, so `key` is not used."""
    fish, days = parameters, conditions(parameters)
    p, life = _fed(fish, days)
    daily = life.days
    weight = jnp.append(daily.mass[1:], life.final_mass)
    energy = jnp.append(daily.energy[1:], life.final_energy)
    eaten_energy = daily.food * days.prey_energy
    by_prey = (diet_shares(fish) * daily.food).T
    outputs = {
        "p": p,
        "final_weight": life.final_mass,
        "total_consumption": life.total_food,
        "total_energy_eaten": eaten_energy.sum(),
        "total_spawned": (days.spawning * daily.mass).sum(),
        "consumption_by_prey": by_prey.sum(0),
        "temperature": days.temperature,
        "weight": weight,
        "consumption": daily.food,
        "feeding_level": growth.feeding_level(daily.food, daily.greatest_ration, daily.mass),
        "energy_eaten": eaten_energy,
        "egestion": daily.budget.egestion,
        "excretion": daily.budget.excretion,
        "digestion": daily.budget.digestion,
        "respiration": daily.respiration,
        "energy_spawned": days.spawning * daily.energy,
        "energy_stored": energy - daily.energy,
        "energy_density": energy / jnp.where(weight > 0, weight, 1.0),
        "prey_eaten": by_prey,
    }
    outputs |= population(fish, daily.food, weight)
    return outputs | flags.raised(fish, outputs)


def _fed(fish: Bioenergetics, days: Conditions) -> tuple[Array, Life]:
    """The run, and its p. Where that varies, it is the food eaten ÷ the most that could be."""
    s, feeding = fish.physiology, fish.feeding
    if feeding.ration is not None:
        feeder, schedule = growth.on_ration(s, per_gram=False), feeding.ration
    elif feeding.ration_percent is not None:
        feeder, schedule = growth.on_ration(s, per_gram=True), feeding.ration_percent
    elif isinstance(feeding.p, Series):
        feeder, schedule = growth.at_daily_p(s), feeding.p
    else:
        p = _constant_p(fish, days)
        return p, grow(fish, days, growth.at_constant_p(s, p))
    scale = 1.0 if feeding.ration_percent is None else 0.01
    life = grow(fish, days, feeder, scale * on_days(schedule, run_days(fish)))
    most = life.days.greatest_ration.sum()
    return growth.feeding_level(life.total_food, most, life.days.mass[0]), life


def _constant_p(fish: Bioenergetics, days: Conditions) -> Array:
    def life(p: Array) -> Life:
        return grow(fish, days, growth.at_constant_p(fish.physiology, p))

    def eaten(p: Array) -> Array:
        run = life(p)
        return jnp.where(run.final_mass > 0, run.total_food, 0.0)

    feeding = fish.feeding
    if feeding.final_weight is not None:
        # Intake goes as about W^(3/4), so W^(1/4) grows in step with p.
        return solve(lambda p: life(p).final_mass, jnp.asarray(feeding.final_weight, float), 0.25)
    if feeding.total_consumption is not None:
        return solve(eaten, jnp.asarray(feeding.total_consumption, float), 0.5)
    return jnp.asarray(feeding.p, float)
