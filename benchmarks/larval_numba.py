"""Parallel Numba loops of the larval model, each stopping at every larva's death.

`published` draws a Poisson count for each prey type, as the dissertation does. `tuned` makes
jaxfish's single draw, and `tuned_patchy` that of a short window. All read every rate from tables
by day and length, draw one exponential for predation, and use an inlined generator, since each of
those made them faster.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from jaxfish.models.larval import day, lookup, meals, rates
from jaxfish.models.larval.habitat import habitat

OUTPUTS = (
    "survival",
    "eaten",
    "starved",
    "survivor_length",
    "survivor_growth",
    "survivor_hatch_day",
)
_LOG_FACTORIALS = np.array([math.lgamma(k + 1) for k in range(4096)])
_inline = numba.njit(inline="always", fastmath=True, error_model="numpy")
U, F = np.uint64, np.float32


class Inputs(NamedTuple):
    table: np.ndarray  # day (one if all are alike), node, then hazard and the foraging rates
    prey_mass: np.ndarray
    ration: np.ndarray
    respiration: np.ndarray
    hatched: np.ndarray
    constants: tuple[Any, ...]


def inputs(p: Any, *, poisson: bool) -> Inputs:
    water, length, body = habitat(p), lookup.grid(p.physiology.slow_length), p.physiology
    foraging = rates.foraging(p, water, length)
    per_type = np.broadcast_arrays(foraging.captures, foraging.handling)
    world = day.world(p, water)
    food: Any = [*per_type[0], *per_type[1]] if poisson else rates.food_moments(foraging)
    if p.foraging_window is not None and not poisson:
        full = world.log_ration + body.ration_exponent * body.log_mass(length)
        food = meals.patchy_meals(foraging, full, 0.0)
    constants = (
        *(p.hatch_length, p.hatch_length_sd, p.starvation_threshold, p.starvation_threshold_sd),
        *(math.log(body.mass_coefficient), body.mass_exponent),
        *(body.ration_exponent, p.respiration_exponent, body.assimilation - body.feeding_cost),
        *(body.assimilation * body.assimilation_shortfall, body.assimilation_rate),
        world.rows.least,
        world.rows.cells_per_log,
    )
    return Inputs(
        np.ascontiguousarray(np.stack([rates.hazard(p, water, length), *food], -1), F),
        np.asarray(foraging.mass, F).ravel(),
        _each_day(np.exp(world.log_ration), p.days),
        _each_day(world.respiration, p.days),
        np.interp(np.arange(1, p.days + 1), p.hatch.days, p.hatch.values).astype(F),
        tuple(map(F, constants)),
    )


def _each_day(values: Any, days: int) -> np.ndarray:
    return np.resize(np.asarray(values, F), days)


@_inline
def _next(state: Any) -> tuple[Any, Any]:
    """SplitMix64: the new state and 64 random bits."""
    state += U(0x9E3779B97F4A7C15)
    x = (state ^ (state >> U(30))) * U(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> U(27))) * U(0x94D049BB133111EB)
    return state, x ^ (x >> U(31))


@_inline
def _uniforms(state: Any) -> tuple[Any, Any, Any]:
    state, x = _next(state)
    high, low = np.int32(x >> U(41)), np.int32(x & U(0x7FFFFF))
    return state, (F(high) + F(0.5)) * F(2.0**-23), (F(low) + F(0.5)) * F(2.0**-23)


def _count_bits(context: Any, x: Any) -> Any:
    return x(x), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


_set_bits: Any = numba.extending.intrinsic(_count_bits)


@_inline
def _normal(state: Any) -> tuple[Any, Any]:
    """A smoothed count of coin tosses. Its tails are thin, and it is cheaper than jaxfish's."""
    state, x = _next(state)
    heads, jitter = np.int32(_set_bits(x >> U(32))), np.int32(x & U(0x7FFFFF))
    return state, (F(heads) + F(jitter) * F(2.0**-23) - F(16.5)) * F((8 + 1 / 12) ** -0.5)


@_inline
def _poisson(state: Any, rate: Any) -> tuple[Any, Any]:
    """By inversion for small rates, and by transformed rejection (Hörmann 1993) for large ones."""
    if rate < 10:
        state, u, _ = _uniforms(state)
        count, term = F(0), math.exp(-rate)
        while u > term and count < 60:
            u, count = u - term, count + F(1)
            term *= rate / count
        return state, count
    b = F(0.931) + F(2.53) * math.sqrt(rate)
    a = F(-0.059) + F(0.02483) * b
    while True:
        state, u, v = _uniforms(state)
        u -= F(0.5)
        edge = F(0.5) - abs(u)
        count = np.floor((F(2) * a / edge + b) * u + rate + F(0.43))
        if edge >= F(0.07) and v <= F(0.9277) - F(3.6224) / (b - F(2)):
            return state, count
        if count >= 0 and (edge >= F(0.013) or v <= edge):
            height = v * (F(1.1239) + F(1.1328) / (b - F(3.4))) / (a / edge**2 + b)
            factorial = _LOG_FACTORIALS[int(count)] if count < 4096 else math.lgamma(count + 1.0)
            if math.log(height) <= count * math.log(np.float64(rate)) - rate - factorial:
                return state, count


@_inline
def _poisson_catch(state: Any, below: Any, above: Any, share: Any, prey_mass: Any) -> Any:
    food, busy, types = F(0), F(1), len(prey_mass)
    for i in range(1, types + 1):
        state, count = _poisson(state, below[i] + share * (above[i] - below[i]))
        food += count * prey_mass[i - 1]
        busy += count * (below[types + i] + share * (above[types + i] - below[types + i]))
    return state, food / busy


@_inline
def _single_catch(state: Any, below: Any, above: Any, share: Any, prey_mass: Any) -> Any:
    state, z = _normal(state)
    mean, sd = below[1] + share * (above[1] - below[1]), below[2] + share * (above[2] - below[2])
    return state, max(mean + sd * z, F(0))


@_inline
def _patchy_catch(state: Any, below: Any, above: Any, share: Any, prey_mass: Any) -> Any:
    """A plain yes or no, with no ramp, so that a day without food costs little."""
    state, luck, _ = _uniforms(state)
    if luck > below[3] + share * (above[3] - below[3]):
        return state, F(0)
    state, z = _normal(state)
    mean, sd = below[1] + share * (above[1] - below[1]), below[2] + share * (above[2] - below[2])
    return state, math.exp(mean + sd * z)


def _loop(catch: Any) -> Any:
    @numba.njit(fastmath=True, error_model="numpy")
    def one_cohort(x: Inputs, larvae: int, state: Any) -> tuple[float, ...]:
        length_mean, length_sd, threshold, threshold_sd, log_a, b = x.constants[:6]
        (
            ration_power,
            respiration_power,
            retained,
            shortfall,
            rate,
            first_node,
            cells_per_log_mass,
        ) = x.constants[6:]
        days, last_cell = len(x.hatched), F(x.table.shape[1] - 2)
        alive = eaten = starved = lengths = growths = hatch_days = 0.0
        for _ in range(larvae):
            state, hatch_rank, luck = _uniforms(state)
            state, z_length = _normal(state)
            state, z_threshold = _normal(state)
            hatch, allowance = np.searchsorted(x.hatched, hatch_rank), -math.log(luck)
            first_length, least = (
                length_mean + length_sd * z_length,
                threshold + threshold_sd * z_threshold,
            )
            log_mass = log_peak = log_a + b * math.log(first_length)
            mass = peak = math.exp(log_mass)
            for today in range(hatch, days):
                position = min(max((log_peak - first_node) * cells_per_log_mass, F(0)), last_cell)
                cell, page = np.int32(position), today if len(x.table) > 1 else 0
                below, above, share = (
                    x.table[page, cell],
                    x.table[page, cell + 1],
                    position - F(cell),
                )
                allowance -= below[0] + share * (above[0] - below[0])
                if allowance <= 0:
                    eaten += 1
                    break
                state, caught = catch(state, below, above, share, x.prey_mass)
                food = min(caught, x.ration[today] * math.exp(ration_power * log_mass))
                mass += food * (retained - shortfall * math.exp(-rate * (mass - F(10))))
                mass -= x.respiration[today] * math.exp(respiration_power * log_mass)
                if mass < least * peak:
                    starved += 1
                    break
                log_mass = math.log(mass)
                peak, log_peak = max(peak, mass), max(log_peak, log_mass)
            else:
                length = math.exp((log_peak - log_a) / b)
                alive, lengths, hatch_days = alive + 1, lengths + length, hatch_days + hatch + 1
                growths += (length - first_length) / (days - hatch)
        return (
            alive / larvae,
            eaten / larvae,
            starved / larvae,
            lengths / alive,
            growths / alive,
            hatch_days / alive,
        )

    @numba.njit(parallel=True)
    def cohorts(
        x_fields: tuple[Any, ...], constants: tuple[Any, ...], larvae: int, replicates: int
    ) -> np.ndarray:
        table, prey_mass, ration, respiration, hatched = x_fields
        results = np.empty((replicates, len(OUTPUTS)))
        for replicate in numba.prange(replicates):
            x = Inputs(table, prey_mass, ration, respiration, hatched, constants)
            results[replicate] = one_cohort(x, larvae, _next(U(replicate))[1])
        return results

    return lambda x, larvae, replicates: cohorts(x[:5], x.constants, larvae, replicates)


published, tuned, tuned_patchy = map(_loop, (_poisson_catch, _single_catch, _patchy_catch))
