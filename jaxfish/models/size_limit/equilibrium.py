"""The steady state, its implicit derivative, and whether the stock settles there.

At equilibrium every year class has the same strength x, so the whole stock reduces to one
equation: x = G(x), where G is the strength of the offspring of a stock of such year classes.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxfish.models.size_limit import ranks
from jaxfish.models.size_limit.fishery import Fishery
from jaxfish.models.size_limit.growth import Lengths
from jaxfish.models.size_limit.renewal import Parents, Renewal, survivorship
from jaxfish.numerics.roots import divide_by_slope

_MOST_STEPS = 100
_TRUSTED_STEPS = 12


class Equilibrium(NamedTuple):
    strength: Array
    cycles: Array
    unsolved: Array


class _Point(NamedTuple):
    x: Array
    gap: Array  # G(x) - x
    slope: Array


class _EquilibriumSearch(NamedTuple):
    x: Array
    last: _Point
    low: Array
    high: Array
    feedback: Array  # ∂G / ∂x of the year class at each age
    steps: Array
    unsolved: Array


def per_recruit(fishery: Fishery, strength: Array | float) -> Parents:
    """What one recruit of such a year class brings to each cell."""
    lengths = fishery.lengths(strength)
    return Parents.by_cell(fishery.p, survivorship(fishery.p, fishery.survival(lengths)), lengths)


def equilibrium(fishery: Fishery, renewal: Renewal) -> Equilibrium:
    """The equilibrium nearest the unfished state."""
    offspring = functools.partial(_offspring, fishery, renewal)
    strength, (feedback, unsolved) = lax.custom_root(
        lambda x: renewal.strength(_parents(fishery, renewal, x).total()) - x,
        jnp.zeros_like(renewal.fish[0]),
        lambda _, start: _fixed_point(offspring, start, len(fishery.p.ages)),
        divide_by_slope,
        has_aux=True,
    )
    return Equilibrium(strength, _cycles(fishery, feedback), unsolved)


def known_equilibrium(fishery: Fishery, renewal: Renewal, strength: Array) -> Equilibrium:
    """One that was found otherwise, with its stability under these rates."""
    feedback = _offspring(fishery, renewal, strength)[1]
    return Equilibrium(strength, _cycles(fishery, feedback), jnp.zeros_like(strength))


def _parents(fishery: Fishery, renewal: Renewal, x: Array) -> Parents:
    return Parents(*(renewal.recruits(x) * each for each in per_recruit(fishery, x)))


def _offspring(fishery: Fishery, renewal: Renewal, x: Array) -> tuple[Array, Array]:
    """G(x), and its slope in the strength of the year class at each age."""
    one = jnp.ones_like(x)
    lengths, change = jax.jvp(fishery.lengths, (x,), (one,))
    survival, gain = fishery.survival_and_change(lengths, change)

    def parents(x: Array, lengths: Lengths, survival: Array) -> Parents:
        fish = renewal.recruits(x) * survivorship(fishery.p, survival)
        return Parents.by_cell(fishery.p, fish, lengths)

    by_cell, slopes = jax.jvp(parents, (x, lengths, survival), (one, change, gain))
    strength, weights = jax.value_and_grad(renewal.strength)(by_cell.total())
    feedback = weights.eggs * slopes.eggs + weights.cannibals * slopes.cannibals
    return strength, ranks.by_age(fishery.p, feedback)


def _cycles(fishery: Fishery, feedback: Array) -> Array:
    # Fry take first_age years to enter the stock.
    return ~is_stable(jnp.pad(lax.stop_gradient(feedback), (fishery.p.first_age - 1, 0)))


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
    """Steps that are short, so as not to leap a root, and within a closing bracket."""
    eps = float(jnp.finfo(start.dtype).eps)

    def step(s: _EquilibriumSearch) -> _EquilibriumSearch:
        strength, feedback = offspring(s.x)
        here = _Point(s.x, strength - s.x, feedback.sum() - 1)
        low, high = jnp.where(here.gap > 0, s.x, s.low), jnp.where(here.gap < 0, s.x, s.high)
        reach = jnp.maximum(jnp.abs(here.gap), jnp.maximum(1, jnp.abs(s.x) / 2))
        newton, halley = _steps(here, s.last, flattest=eps ** (1 / 3))
        x = s.x + jnp.clip(halley, -reach, reach)
        # Halley's step leaves an error near its cube, and the first, being Newton's, its square.
        short = jnp.abs(halley) < jnp.where(s.steps > 0, eps**0.25, eps**0.5)
        solved = (short & (jnp.abs(halley - newton) < eps**0.6)) | (high - low < eps**0.6)
        dithers = (s.steps > _TRUSTED_STEPS) & (s.steps % 2 == 0) & jnp.isfinite(high - low)
        bisect = ((x <= low) | (x >= high) | dithers) & ~solved
        x = jnp.where(bisect, (low + high) / 2, jnp.clip(x, low, high))
        return _EquilibriumSearch(
            x, here, low, high, feedback, s.steps + 1, 1 - solved.astype(x.dtype)
        )

    zero = jnp.zeros_like(start)
    bracket, feedback = (zero - jnp.inf, zero + jnp.inf), jnp.zeros_like(start, shape=ages)
    first = _EquilibriumSearch(start, _Point(start, zero, zero), *bracket, feedback, zero, zero + 1)
    last = lax.while_loop(lambda s: (s.unsolved > 0) & (s.steps < _MOST_STEPS), step, first)
    return last.x, (last.feedback, last.unsolved)


def _steps(here: _Point, last: _Point, flattest: float) -> tuple[Array, Array]:
    """Newton's step, and Halley's with the curvature of the cubic through both points.

    They always go the way that the stock would, even where the slope says otherwise.
    """
    fall = jnp.maximum(-here.slope, flattest)
    newton, span = here.gap / fall, here.x - last.x
    per_span = jnp.where(span == 0, 0, 1 / jnp.where(span == 0, 1, span))
    curvature = (4 * here.slope + 2 * last.slope - 6 * (here.gap - last.gap) * per_span) * per_span
    return newton, newton / jnp.clip(1 - curvature * newton / (2 * fall), 0.5, 2)
