"""A larva's day, and its life as a sequence of days counted from its own hatching."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jax.scipy.special import erfc
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxfish.biology.temperature import dome
from jaxfish.models.larval import lookup, noise, rates
from jaxfish.models.larval.cohort import Larvae
from jaxfish.models.larval.habitat import habitat
from jaxfish.models.larval.parameters import Larval

PIVOT_MASS = 160.0  # µg: respiration here does not change with its exponent
PRINTED_RESPIRATION_EXPONENT = 0.8
# Under expected mortality a starved larva is still stepped, with no weight; keep its mass positive.
LOG_LEAST_CONDITION = math.log(0.01)


class World(NamedTuple):
    """All that the replicates of a scenario share."""

    p: Larval
    rates: lookup.Lookup
    ration: Float[Array, " days"]  # the greatest ration at 1 µg
    respiration: Float[Array, " days"]  # at 1 µg


class State(NamedTuple):
    log_mass: Float[Array, " n"]
    log_peak: Float[Array, " n"]  # of the greatest mass so far, which sets the length
    log_lowest: Float[Array, " n"]  # of the lowest mass ÷ peak so far
    hazard: Float[Array, " n"]  # summed over its life
    days_lived: Int[Array, " n"]  # begun, so the day of its death counts


def world(p: Larval) -> World:
    water, length, body = habitat(p), lookup.grid(), p.physiology
    columns = [rates.hazard(p, water, length)]
    if p.growth == "bioenergetic":
        foraging = rates.foraging(p, water, length)
        if p.foraging == "poisson":
            both = jnp.broadcast_arrays(foraging.captures, foraging.handling)
            columns += list(jnp.moveaxis(jnp.concatenate(both, axis=-1), -1, 0))
        else:
            columns += rates.food_moments(foraging)
    pivot = PIVOT_MASS ** (PRINTED_RESPIRATION_EXPONENT - p.respiration_exponent)
    heat = water.temperature
    return World(
        p,
        lookup.Lookup.of(jnp.stack(columns, axis=-1)),
        body.ration_coefficient
        * dome(heat, body.ration_q10, body.ration_optimum, body.ration_maximum),
        (p.respiration_scale * body.respiration_coefficient * body.activity * pivot)
        * dome(heat, body.respiration_q10, body.respiration_optimum, body.respiration_maximum),
    )


def newborn(p: Larval, larvae: Larvae) -> State:
    log_mass = p.physiology.log_mass(larvae.hatch_length)
    zero = jnp.zeros_like(log_mass)
    return State(log_mass, log_mass, zero, zero, jnp.zeros_like(larvae.hatch_index))


def chances(p: Larval, larvae: Larvae, state: State) -> tuple[Array, Array]:
    """The chance that each larva has not been eaten, and that it has not starved."""
    if p.mortality == "sampled":
        uneaten, fed = state.hazard < larvae.allowance, state.log_lowest >= larvae.log_threshold
        return uneaten.astype(float), fed.astype(float)
    margin = (jnp.exp(state.log_lowest) - p.starvation_threshold) / p.starvation_threshold_sd
    fed = jnp.where(state.days_lived > 0, erfc(-margin / math.sqrt(2)) / 2, 1.0)
    return jnp.exp(-state.hazard), fed


def is_stepped(p: Larval, larvae: Larvae, state: State) -> Bool[Array, " n"]:
    in_run = larvae.real & (larvae.hatch_index + state.days_lived < p.days)
    if p.mortality == "expected":
        return in_run
    return in_run & (state.hazard < larvae.allowance) & (state.log_lowest >= larvae.log_threshold)


def step(w: World, larvae: Larvae, state: State, salt: UInt32[Array, ""]) -> State:
    """Predation, foraging, growth and starvation, with rates at the start-of-day size.

    W' = W + C (AE - cost) - R, with the food C capped at the greatest ration.
    """
    p, body = w.p, w.p.physiology
    day = jnp.minimum(larvae.hatch_index + state.days_lived, p.days - 1)
    hazard, *foraging = w.rates.at(day, body.log_length(state.log_peak))
    if p.growth == "fixed":
        log_mass = state.log_mass + larvae.vigour
    else:
        ration, respiration = (
            x.at[day].get(mode="promise_in_bounds", wrap_negative_indices=False)
            for x in (w.ration, w.respiration)
        )
        mass = jnp.exp(state.log_mass)
        caught = larvae.vigour * _caught(p, foraging, larvae.identity, salt)
        eaten = jnp.minimum(caught, ration * jnp.exp(body.ration_exponent * state.log_mass))
        respired = respiration * jnp.exp(p.respiration_exponent * state.log_mass)
        grown = jnp.maximum(mass + eaten * body.retained(mass) - respired, 1e-3 * mass)
        log_mass = jnp.maximum(jnp.log(grown), state.log_peak + LOG_LEAST_CONDITION)
    stepped = is_stepped(p, larvae, state)
    log_mass = jnp.where(stepped, log_mass, state.log_mass)
    log_peak = jnp.maximum(state.log_peak, log_mass)
    return State(
        log_mass,
        log_peak,
        jnp.minimum(state.log_lowest, log_mass - log_peak),
        state.hazard + jnp.where(stepped, hazard, 0.0),
        state.days_lived + stepped,
    )


def _caught(p: Larval, foraging: list[Array], identity: noise.Bits, salt: Array) -> Array:
    if p.foraging == "poisson":
        captures, handling = jnp.split(jnp.stack(foraging, axis=-1), 2, axis=-1)
        key = jax.random.wrap_key_data(jnp.stack([salt, identity[0]]), impl="threefry2x32")
        mass = jnp.array([prey.mass for prey in p.prey.values()], float)
        return rates.food(noise.poisson(key, captures), handling, mass)
    mean, sd = foraging
    if p.foraging == "mean":
        return mean
    return jnp.maximum(mean + sd * noise.bell(noise.bits(identity, salt)), 0.0)


def history(w: World, larvae: Larvae, salts: UInt32[Array, " days"]) -> State:
    """The state at hatch and after each day of life, along a leading axis of `days + 1` ages."""

    def one_day(state: State, salt: Array) -> tuple[State, State]:
        return step(w, larvae, state, salt), state

    last, earlier = lax.scan(one_day, newborn(w.p, larvae), salts)
    return jax.tree.map(lambda many, one: jnp.concatenate([many, one[None]]), earlier, last)


@jax.custom_jvp
def last_state(w: World, larvae: Larvae, salts: UInt32[Array, " days"]) -> State:
    """The end of `history`, reached sooner by stopping once every larva's life is over."""

    def one_day(carry: tuple[Array, State]) -> tuple[Array, State]:
        age, state = carry
        return age + 1, step(w, larvae, state, salts[age])

    start = (jnp.int32(0), newborn(w.p, larvae))
    return lax.while_loop(lambda carry: is_stepped(w.p, larvae, carry[1]).any(), one_day, start)[1]


@last_state.defjvp
def _last_state_jvp(primals: tuple, tangents: tuple) -> tuple[State, State]:
    """A loop of unknown length has no reverse-mode derivative, so differentiate the full one."""
    return jax.jvp(lambda *a: jax.tree.map(lambda x: x[-1], history(*a)), primals, tangents)
