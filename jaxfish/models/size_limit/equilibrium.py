"""The steady state, its implicit derivative, and whether the stock settles there.

At equilibrium every year class has the same strength x, so the whole stock reduces to one
equation: x = G(x), where G is the strength of the offspring of a stock of such year classes.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxfish.models.size_limit.fishery import Fishery
from jaxfish.models.size_limit.renewal import Parents, Renewal, survivorship

_MOST_STEPS = 100
_TRUSTED_STEPS = 12


class Equilibrium(NamedTuple):
    strength: Array
    cycles: Array
    unsolved: Array


class _Search(NamedTuple):
    x: Array
    low: Array
    high: Array
    feedback: Array  # ∂G / ∂x of the year class at each age
    steps: Array
    unsolved: Array


def per_recruit(fishery: Fishery, strength: Array | float) -> Parents:
    """What one recruit of such a year class brings to each age."""
    lengths = fishery.curve.lengths(strength)
    return Parents.by_age(fishery.p, survivorship(fishery.survival(lengths)), lengths)


def equilibrium(fishery: Fishery, renewal: Renewal, first_generation: Parents) -> Equilibrium:
    """The equilibrium nearest the unfished state. `first_generation` is `per_recruit` at x = 0."""

    def parents(x: Array) -> Parents:
        return Parents(*(renewal.recruits(x) * each for each in per_recruit(fishery, x)))

    def offspring(x: Array) -> tuple[Array, Array]:
        by_age, slopes = jax.jvp(parents, (x,), (jnp.ones_like(x),))
        strength, weights = jax.value_and_grad(renewal.strength)(by_age.total())
        return strength, weights.eggs * slopes.eggs + weights.cannibals * slopes.cannibals

    strength, (feedback, unsolved) = lax.custom_root(
        lambda x: renewal.strength(parents(x).total()) - x,
        lax.stop_gradient(jnp.clip(renewal.strength(first_generation.total()), -1, 1)),
        lambda _, start: _fixed_point(offspring, start, len(fishery.p.ages)),
        _divide_by_slope,
        has_aux=True,
    )
    # Fry take first_age years to enter the stock.
    delayed = jnp.pad(lax.stop_gradient(feedback), (fishery.p.first_age - 1, 0))
    return Equilibrium(strength, ~is_stable(delayed), unsolved)


def is_stable(feedback: Array) -> Array:
    """Whether y(t) = Σ feedback[i] y(t - 1 - i) dies away, by the Schur-Cohn recursion."""

    def step(pair: tuple[Array, Array], _: None) -> tuple[tuple[Array, Array], Array]:
        forward, backward = pair
        k = backward[0]
        inside = jnp.abs(k) < 1
        scale = 1 / jnp.where(inside, 1 - k * k, jnp.inf)
        return (
            (forward - k * backward) * scale,
            jnp.roll(backward - k * forward, -1) * scale,
        ), inside

    polynomial = jnp.append(1.0, -feedback)
    return lax.scan(step, (polynomial, polynomial[::-1]), length=len(feedback))[1].all()


def _fixed_point(
    offspring: Callable[[Array], tuple[Array, Array]], start: Array, ages: int
) -> tuple[Array, tuple[Array, Array]]:
    """Newton's method, in short steps so as not to leap a root, and within a closing bracket."""
    # Newton's error is about the square of its last step.
    tolerance = float(jnp.finfo(start.dtype).eps) ** 0.4

    def step(s: _Search) -> _Search:
        strength, feedback = offspring(s.x)
        gap, slope = strength - s.x, 1 - feedback.sum()
        low, high = jnp.where(gap > 0, s.x, s.low), jnp.where(gap < 0, s.x, s.high)
        reach = jnp.maximum(1, jnp.abs(s.x) / 2)
        x = s.x + jnp.clip(gap / jnp.maximum(slope, tolerance), -reach, reach)
        solved = (jnp.abs(x - s.x) < tolerance) | (high - low < tolerance**2)
        dithers = (s.steps > _TRUSTED_STEPS) & (s.steps % 2 == 0) & jnp.isfinite(high - low)
        bisect = ((x <= low) | (x >= high) | dithers) & ~solved
        x = jnp.where(bisect, (low + high) / 2, jnp.clip(x, low, high))
        return _Search(x, low, high, feedback, s.steps + 1, 1 - solved.astype(x.dtype))

    zero = jnp.zeros_like(start)
    first = _Search(start, zero - jnp.inf, zero + jnp.inf, zero + jnp.zeros(ages), zero, zero + 1)
    last = lax.while_loop(lambda s: (s.unsolved > 0) & (s.steps < _MOST_STEPS), step, first)
    return last.x, (last.feedback, last.unsolved)


def _divide_by_slope(linear: Callable[[Array], Array], y: Array) -> Array:
    slope = linear(jnp.ones_like(y))
    return y / jnp.where(slope == 0, -1, slope)
