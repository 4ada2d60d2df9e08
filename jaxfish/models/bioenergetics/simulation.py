"""One fish through the run, and the population of fish like it."""

import jax.numpy as jnp
from jaxtyping import Array, PRNGKeyArray

from jaxfish.contract.model import Outputs, compiled
from jaxfish.contract.series import Series
from jaxfish.models.bioenergetics import flags, growth
from jaxfish.models.bioenergetics.conditions import Season, season
from jaxfish.models.bioenergetics.growth import Life, grow
from jaxfish.models.bioenergetics.parameters import Bioenergetics
from jaxfish.models.bioenergetics.population import population
from jaxfish.models.bioenergetics.solve import solve
from jaxfish.models.bioenergetics.stock.totals import whole_population
from jaxfish.models.bioenergetics.substances.budgets import budgets
from jaxfish.numerics.varying import varying_as


@compiled
def simulate(parameters: Bioenergetics, key: PRNGKeyArray | None = None) -> Outputs:
    """The outputs that `MODEL.outputs` describes. Only a table's CVs use `key`."""
    if parameters.cohorts:
        return whole_population(parameters, _one_fish, key)
    return _one_fish(parameters)


def _one_fish(fish: Bioenergetics) -> Outputs:
    year = season(fish)
    p, life = _fed(fish, year)
    days, daily = year.days, life.days
    weight = jnp.append(daily.mass[1:], life.final_mass)
    energy = jnp.append(daily.energy[1:], life.final_energy)
    eaten_energy = daily.food * days.prey_energy
    by_prey = (year.diet * daily.food).T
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
    return outputs | budgets(fish, outputs) | flags.raised(fish, outputs)


def _fed(fish: Bioenergetics, year: Season) -> tuple[Array, Life]:
    """The run, and its p. Where that varies, it is the food eaten ÷ the most that could be."""
    s, feeding = fish.physiology, fish.feeding
    if year.scheduled is None:
        p = _constant_p(fish, year)
        return p, grow(fish, year, growth.at_constant_p(s, p))
    if isinstance(feeding.p, Series):
        life = grow(fish, year, growth.at_daily_p(s))
    else:
        life = grow(fish, year, growth.on_ration(s, percent=feeding.ration is None))
    most = life.days.greatest_ration.sum()
    return growth.feeding_level(life.total_food, most, life.days.mass[0]), life


def _constant_p(fish: Bioenergetics, year: Season) -> Array:
    def life(p: Array) -> Life:
        return grow(fish, year, growth.at_constant_p(fish.physiology, p))

    def eaten(p: Array) -> Array:
        run = life(p)
        return jnp.where(run.final_mass > 0, run.total_food, 0.0)

    def target(grams: float) -> Array:
        return varying_as(jnp.asarray(grams, float), fish)

    feeding = fish.feeding
    if feeding.final_weight is not None:
        # Intake goes as about W^(3/4), so W^(1/4) grows in step with p.
        return solve(lambda p: life(p).final_mass, target(feeding.final_weight), 0.25)
    if feeding.total_consumption is not None:
        return solve(eaten, target(feeding.total_consumption), 0.5)
    return jnp.asarray(feeding.p, float)
