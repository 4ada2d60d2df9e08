"""One day in the life of each larva."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int, UInt32

from jaxfish.biology.temperature import dome
from jaxfish.models.larval import lookup, meals, noise, rates
from jaxfish.models.larval.cohort import Larvae
from jaxfish.models.larval.habitat import Habitat
from jaxfish.models.larval.parameters import Larval
from jaxfish.models.larval.poisson import poisson
from jaxfish.numerics.elementary import at_least, at_most, exp, log
from jaxfish.numerics.kernels import staged
from jaxfish.numerics.normal_tail import standard_normal

PIVOT_MASS = 160.0  # µg: respiration here does not change with its exponent
PRINTED_RESPIRATION_EXPONENT = 0.8
# Under expected mortality a starved larva is still stepped, with no weight; keep its mass positive.
LEAST_MASS = 1e-6
GREATEST_MASS = 1e30  # fixed growth compounds without end, and float32 does not
_LEAST_RATION = 1e-9


class World(NamedTuple):
    """All that the replicates of a scenario share."""

    p: Larval
    rows: lookup.Rows
    rates: list[lookup.Line]  # the hazard, and then those of foraging
    log_ration: Float[Array, "*days"]  # of the greatest, at 1 µg
    respiration: Float[Array, "*days"]  # at 1 µg


class State(NamedTuple):
    mass: Float[Array, " n"]
    log_mass: Float[Array, " n"]
    log_peak: Float[Array, " n"]  # of the greatest mass so far, which sets the length
    log_lowest: Float[Array, " n"]  # of the lowest mass ÷ peak so far
    hazard: Float[Array, " n"]  # summed over its life
    row: Int[Array, " n"]  # of the rates for its next day
    stepped: Float[Array, " n"]  # 1 if it feeds today, and else 0


def world(p: Larval, water: Habitat) -> World:
    length, body = lookup.grid(p.physiology.slow_length), p.physiology
    foraging = rates.foraging(p, water, length)
    log_mass, heat = body.log_mass(length), water.temperature
    appetite = dome(heat, body.ration_q10, body.ration_optimum, body.ration_maximum)
    demand = dome(heat, body.respiration_q10, body.respiration_optimum, body.respiration_maximum)
    pivot = PIVOT_MASS ** (PRINTED_RESPIRATION_EXPONENT - p.respiration_exponent)
    log_ration = jnp.log(jnp.maximum(body.ration_coefficient * appetite, _LEAST_RATION))
    if p.growth == "fixed":
        food = []
    elif p.foraging == "poisson":
        food = [*foraging.captures, *jnp.broadcast_to(foraging.handling, foraging.captures.shape)]
    elif p.foraging == "mean":
        food = [rates.food(*foraging)]
    elif p.foraging_window is None:
        food = [*rates.food_moments(foraging)]
    else:
        at_peak = log_ration[..., None] + body.ration_exponent * log_mass
        food = [*meals.patchy_meals(foraging, at_peak, p.foraging_spread)]
    respiration = (
        p.respiration_scale * body.respiration_coefficient * body.activity * pivot * demand
    )
    return World(
        p,
        lookup.Rows.of(log_mass),
        [lookup.Line.of(log_mass, rate) for rate in (rates.hazard(p, water, length), *food)],
        *(lookup.by_day(x) if x.ndim else x for x in (log_ration, respiration)),
    )


def newborn(w: World, larvae: Larvae) -> State:
    log_mass = staged(w.p.physiology.log_mass(larvae.hatch_length))
    zero, row = jnp.zeros_like(log_mass), w.rows.at(larvae.hatch_index, log_mass)
    return State(exp(log_mass), log_mass, log_mass, zero, zero, row, zero)


def chances(p: Larval, larvae: Larvae, state: State) -> tuple[Array, Array]:
    """Whether each larva is uneaten and whether it is unstarved, or else the chance of each."""
    if p.mortality == "sampled":
        # The dead are stepped no further, so the present condition of the starved is their lowest.
        fed = state.log_mass - state.log_peak >= larvae.log_threshold
        return state.hazard < larvae.allowance, fed
    margin = (exp(state.log_lowest) - p.starvation_threshold) / p.starvation_threshold_sd
    fed, _ = standard_normal(-margin)
    return exp(-state.hazard), jnp.where(state.log_lowest < 0, fed, 1.0)


def step(w: World, larvae: Larvae, state: State, salt: UInt32[Array, ""]) -> State:
    """Predation, foraging, growth and starvation, with rates at the start-of-day size."""
    return fed(w, larvae, hunted(w, larvae, state), salt)


def hunted(w: World, larvae: Larvae, state: State) -> State:
    """The first part of a day. A larva that is eaten stays on that day, at its size."""
    stepped = state.row < w.p.days << lookup.CELL_BITS
    if w.p.mortality == "sampled":
        stepped &= jnp.logical_and(*chances(w.p, larvae, state))
    share = staged(stepped.astype(float))
    hazard = staged(state.hazard + share * w.rates[0].at(state.row, state.log_peak))
    if w.p.mortality == "sampled":
        share *= (hazard < larvae.allowance).astype(float)
    return state._replace(hazard=hazard, stepped=share)


def fed(w: World, larvae: Larvae, state: State, salt: UInt32[Array, ""]) -> State:
    """The rest of the day."""
    foraging = [rate.at(state.row, state.log_peak) for rate in w.rates[1:]]
    mass = staged(_grown(w, larvae, state, foraging, salt))
    log_mass = staged(log(mass))
    below_peak = at_most(log_mass - state.log_peak, 0.0)
    log_peak = staged(log_mass - below_peak)  # a maximum in place would be a slow masked store
    return state._replace(
        mass=mass,
        log_mass=log_mass,
        log_peak=log_peak,
        log_lowest=jnp.minimum(state.log_lowest, below_peak),
        row=staged(w.rows.at(lookup.day_of(state.row) + (state.stepped > 0), log_peak)),
    )


def _grown(w: World, larvae: Larvae, state: State, foraging: list[Array], salt: Array) -> Array:
    """W' = W + C (AE - cost) - R, with the food C capped at the greatest ration."""
    p, body = w.p, w.p.physiology
    if p.growth == "fixed":
        return at_most(state.mass * jnp.where(state.stepped > 0, larvae.vigour, 1), GREATEST_MASS)
    day = lookup.day_of(state.row)
    ration, demand = (lookup.take(x, day) if x.ndim else x for x in (w.log_ration, w.respiration))
    log_greatest = ration + body.ration_exponent * state.log_mass
    random = noise.bits(larvae.identity, salt)
    if p.foraging == "moments" and p.foraging_window is not None:
        mean, sd, chance = foraging
        log_meal = staged(larvae.log_vigour + mean + sd * noise.normal(random))
        share = staged(meals.share_caught(staged(chance), noise.uniform(noise.again(random))))
        eaten = staged(exp(at_most(log_meal, log_greatest)) * share)
    else:
        eaten = at_most(*staged((larvae.vigour * _caught(p, foraging, random), exp(log_greatest))))
    respired = demand * exp(p.respiration_exponent * state.log_mass)
    gain = eaten * staged(body.retained(state.mass)) - staged(respired)
    return at_least(state.mass + state.stepped * gain, LEAST_MASS)


def _caught(p: Larval, foraging: list[Array], random: noise.Bits) -> Array:
    if p.foraging == "mean":
        return foraging[0]
    if p.foraging == "moments":  # a whole day's search, in which no single item matters
        return at_least(foraging[0] + foraging[1] * noise.normal(random), 0.0)
    captures, handling = jnp.split(jnp.stack(foraging), 2)
    random = noise.bits(random, jnp.arange(len(captures), dtype=jnp.uint32)[:, None])
    return rates.food(poisson(random, captures), handling, rates.item_masses(p)[:, None])
