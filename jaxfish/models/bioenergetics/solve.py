"""The least p that meets a target, differentiated implicitly.

Growth does not rise with p for ever, since a fuller gut egests more. So a trial counts as too
high once it is past the peak, and the bracket closes on the lower root, or else on the peak.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array

from jaxfish.models.bioenergetics.parameters import HIGHEST_P
from jaxfish.numerics.elementary import exp, log

FIRST_GUESS = 0.5
# Newton's method stops at a step this small, relative to p, leaving an error near its square.
TOLERANCE = {"float64": 1e-6, "float32": 3e-4}
_LONGEST_STEP = 1.0
_SMALLEST_P = 1e-3
_MOST_TRIALS = 80


class _FeedingSearch(NamedTuple):
    p: Array
    low: Array  # below 0 until a trial has been too low
    high: Array  # above HIGHEST_P until one has been too high
    low_lived: Array
    done: Array
    trials: Array


def solve(outcome: Callable[[Array], Array], target: Array, power: float) -> Array:
    """The p at which `outcome(p)` is `target`, or comes nearest to it.

    `outcome` is 0 for a fish that starves, and `outcome(p) ** power` is nearly straight.
    """

    def miss(p: Array) -> Array:
        ratio = outcome(p) / target
        return jnp.where(ratio <= 0, 0.0, exp(power * log(jnp.where(ratio <= 0, 1.0, ratio)))) - 1

    def divide(slope: Callable[[Array], Array], change: Array) -> Array:
        gain = slope(jnp.ones_like(change))
        return change / jnp.where(gain > 0, gain, jnp.inf)

    return lax.custom_root(miss, jnp.full_like(target, FIRST_GUESS), _newton, divide)


def _newton(miss: Callable[[Array], Array], guess: Array) -> Array:
    tolerance = TOLERANCE[guess.dtype.name]

    def trial(search: _FeedingSearch) -> _FeedingSearch:
        p = search.p
        value, slope = jax.jvp(miss, (p,), (jnp.ones_like(p),))
        lived = value != -1
        too_low = (value < 0) & jnp.where(lived, slope > 0, ~search.low_lived)
        low, high = jnp.where(too_low, p, search.low), jnp.where(too_low, search.high, p)
        step = jnp.clip(-value / slope, -_LONGEST_STEP, _LONGEST_STEP)
        newton = jnp.clip(p + step, 0, HIGHEST_P)
        small = tolerance * jnp.maximum(p, _SMALLEST_P)
        converged = (slope > 0) & (jnp.abs(newton - p) <= small)
        usable = converged | ((slope > 0) & (low < newton) & (newton < high))
        ends = jnp.maximum(low, 0), jnp.minimum(high, HIGHEST_P)
        middle = jnp.minimum((ends[0] + ends[1]) / 2, p + _LONGEST_STEP)
        return _FeedingSearch(
            jnp.where(usable, newton, middle),
            low,
            high,
            search.low_lived | (too_low & lived),
            converged | (ends[1] - ends[0] <= small / 16),
            search.trials + 1,
        )

    def unfinished(search: _FeedingSearch) -> Array:
        return ~search.done & (search.trials < _MOST_TRIALS)

    zero = jnp.zeros_like(guess)
    start = _FeedingSearch(guess, zero - 1, zero + HIGHEST_P + 1, zero > 0, zero > 0, zero)
    return lax.while_loop(unfinished, trial, start).p
