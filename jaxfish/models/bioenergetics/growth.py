"""The daily energy budget, stepped through the run.

The state is the body's energy E, so the budget closes whatever the energy density does:
E' = E (1 - s) + C - F - U - S - R, with every rate taken at the mass with which the day begins.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, ArrayLike

from jaxfish.biology import metabolism
from jaxfish.models.bioenergetics.conditions import Season
from jaxfish.models.bioenergetics.parameters import Bioenergetics
from jaxfish.models.bioenergetics.species import Species
from jaxfish.numerics.elementary import exp, log
from jaxfish.numerics.varying import varying_as


class Meal(NamedTuple):
    """What is eaten in a day, in g, and what that does to the losses."""

    food: Array
    fullness: tuple[ArrayLike, ArrayLike]


# From the day's entry of the schedule, the fish's mass and its greatest ration in g.
Feeder = Callable[[Array, Array, Array], Meal]


class Day(NamedTuple):
    """One fish's day. Masses are g and energies J; `mass` and `energy` are those at its start."""

    mass: Array
    energy: Array
    greatest_ration: Array
    food: Array
    budget: metabolism.Budget
    respiration: Array


class Life(NamedTuple):
    """A starved fish has a mass and an energy of 0 from then on."""

    final_mass: Array
    final_energy: Array
    total_food: Array
    days: Day


class _Body(NamedTuple):
    """A starved fish has the mass of 1 J here, which keeps its unused rates finite."""

    energy: Array
    mass: Array
    log_mass: Array  # carried, or XLA would work it out again for each use


def grow(fish: Bioenergetics, season: Season, feeder: Feeder) -> Life:
    s = fish.physiology

    def holding(energy: Array, earlier_mass: Array, mass_per_joule: Array | None) -> _Body:
        mass = _mass(s, jnp.where(energy <= 0, 1.0, energy), earlier_mass, mass_per_joule)
        return _Body(energy, mass, log(mass))

    def step(state: tuple[_Body, Array], inputs: tuple) -> tuple[tuple[_Body, Array], Day]:
        ((energy, mass, log_mass), eaten), (today, scheduled) = state, inputs
        greatest = today.appetite * exp((1 + s.CB) * log_mass)
        meal = feeder(scheduled, mass, greatest)
        budget = metabolism.budget(
            meal.food * today.prey_energy, today.losses, meal.fullness, s.SDA
        )
        activity = 0.0 if s.REQ == 2 else today.swimming * exp(s.RK4 * log_mass)
        respiration = today.resting * exp((1 + s.RB) * log_mass + activity)
        left = energy * (1 - today.spawning) + budget.retained - respiration

        def living(x: Array) -> Array:
            return jnp.where(energy <= 0, 0.0, x)

        day = jax.tree.map(living, Day(mass, energy, greatest, meal.food, budget, respiration))
        left -= lax.stop_gradient(jnp.where(energy <= 0, left, 0.0))  # spares the slope a mask
        return (holding(left, mass, today.mass_per_joule), eaten + day.food), day

    mass, density = jnp.asarray(fish.initial_weight, float), season.opening_density
    density = s.energy_density(mass) if density is None else density
    start = varying_as((_Body(mass * density, mass, log(mass)), jnp.zeros_like(mass)), fish)
    ((energy, mass, _), eaten), record = lax.scan(step, start, (season.days, season.scheduled))
    if season.days.mass_per_joule is not None:  # then a search need not carry the mass
        mass = energy * season.days.mass_per_joule[-1]
    mass, energy = (jnp.where(energy <= 0, 0.0, x) for x in (mass, energy))
    return Life(mass, energy, eaten, record)


def at_constant_p(s: Species, p: Array) -> Feeder:
    fullness = s.fullness(p)
    return lambda _, mass, greatest: Meal(p * greatest, fullness)


def at_daily_p(s: Species) -> Feeder:
    return lambda p, mass, greatest: Meal(p * greatest, s.fullness(p))


def on_ration(s: Species, *, percent: bool) -> Feeder:
    """A ration in g, or in % of its mass. A fish with no appetite at all eats nothing."""

    def feeder(ration: Array, mass: Array, greatest: Array) -> Meal:
        offered = ration * mass / 100 if percent else ration
        food = jnp.where(has_appetite(greatest, mass), offered, 0.0)
        return Meal(food, s.fullness(feeding_level(food, greatest, mass)))

    return feeder


def has_appetite(greatest: Array, mass: Array) -> Array:
    return greatest > 1e-9 * mass


def feeding_level(food: Array, greatest: Array, mass: Array) -> Array:
    """p, or 0 for a fish with no appetite."""
    hungry = has_appetite(greatest, mass)
    return jnp.where(hungry, food / jnp.where(hungry, greatest, 1.0), 0.0)


def _mass(s: Species, energy: Array, earlier_mass: Array, mass_per_joule: Array | None) -> Array:
    """The mass that holds this energy.

    Where the two lines of PREDEDEQ 2 overlap, the fish stays on its own for as long as it can.
    Where they leave a gap, it stays at Cutoff while its energy density crosses the gap.
    """
    if mass_per_joule is not None:
        return energy * mass_per_joule
    if s.PREDEDEQ == 3:
        return exp(log(energy / s.Alpha1) / (1 + s.Beta1))
    ends = s.Alpha1 + s.Beta1 * s.Cutoff, s.Alpha2 + s.Beta2 * s.Cutoff
    small = energy < s.Cutoff * jnp.where(earlier_mass < s.Cutoff, *ends)
    line = jnp.where(small, s.Alpha1, s.Alpha2), jnp.where(small, s.Beta1, s.Beta2)
    mass = metabolism.mass_on_line(energy, *line)
    return jnp.where(small == (mass < s.Cutoff), mass, s.Cutoff)
