"""A short window's food as one continuous draw, in place of a Poisson count of each prey type.

A larva catches something with chance 1 - exp(-Σ captures), and its meal is then lognormal. Its
fate hangs on the part that it can eat, so the lognormal is fitted to the mean and variance of
min(meal, greatest ration). Every step is smooth, which gives the draw a gradient.
"""

from typing import Any

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float

from jaxfish.models.larval import capped_lognormal, lookup
from jaxfish.models.larval.rates import Foraging, food
from jaxfish.numerics.elementary import at_least, at_most, exp, fused_sum, log
from jaxfish.numerics.kernels import staged

_RAMP = 1.0  # its width ÷ (chance × (1 - chance))
_THINNESS = -0.08  # ln of the greatest ration ÷ that at the peak mass, in a larva that lives hungry
_STRIDE = 4  # a meal's shape changes slowly with length, so it is fitted at every fourth
_FEWEST_CAPTURES, _LONGEST_HANDLING = 1e-12, 1e6  # keep squares and ratios within float32


def patchy_meals(
    rates: Foraging, log_ration: Float[Array, "days lengths"], spread: float
) -> tuple[Array, Array, Array]:
    """The mean and SD of a meal's ln µg, and the chance of having one.

    `log_ration` is the greatest at the peak mass, and `spread` the SD of ln foraging success.
    """
    captures = staged(jnp.maximum(rates.captures, _FEWEST_CAPTURES))
    rates = Foraging(captures, jnp.minimum(rates.handling, _LONGEST_HANDLING), rates.mass)
    chance = -jnp.expm1(-fused_sum(rates.captures))
    usual = log(food(*rates) / chance)
    coarse = Foraging._make(x[..., ::_STRIDE] for x in rates)
    full = jnp.broadcast_to(log_ration, chance.shape)[:, ::_STRIDE] + _THINNESS + spread**2 / 2
    mean, sd = capped_lognormal.fitted(_summed_over_kinds(coarse, full, spread**2))
    sd = jnp.sqrt(jnp.maximum(sd**2 - spread**2, 1e-6))
    return usual + _refined(mean + full - usual[..., ::_STRIDE]), _refined(sd), chance


def share_caught(chance: Array, uniform: Array) -> Array:
    """1 with this chance and else 0, with a ramp in place of the step, which has no gradient.

    A ramp of width r p (1 - p) loses r/6 of the variance. Stretching it about p gives that back,
    and at r = 1 the skewness too, to 1.4%. The price is a share up to 0.1 outside 0 to 1.
    """
    width = _RAMP * at_least(chance * (1 - chance), 1e-9)
    ramp = at_most(at_least(0.5 + (chance - uniform) / width, 0.0), 1.0)
    return chance + (ramp - chance) * (1 - _RAMP / 6) ** -0.5


def _summed_over_kinds(rates: Foraging, log_full: Array, added_variance: float) -> Array:
    """The moments of meal ÷ full ration, summed over the kinds of meal with the chance of each.

    A kind is one item, or several, of its heaviest prey type, with Poisson counts of the lighter.
    Its mass M and its time B = 1 + Σ count × handling are taken as jointly lognormal: it is M ÷ B.
    """

    def with_heavier(carry: tuple[Array, Array], prey: Foraging) -> tuple[Any, None]:
        lighter, moments = carry
        captures, handling, mass = prey
        each = jnp.stack(
            jnp.broadcast_arrays(mass, handling, mass**2, handling**2, mass * handling)
        )
        chances, count, variance = _one_or_several(captures)
        caught, busy = (lighter[i] + count * each[i] + i for i in (0, 1))
        of_mass, of_time, shared = (
            log(1 + (lighter[i] + variance * each[i]) / product)
            for i, product in enumerate((caught**2, busy**2, caught * busy), 2)
        )
        mean = log(caught / busy) + (of_time - of_mass) / 2 - log_full
        sd = jnp.sqrt(jnp.maximum(of_mass + of_time - 2 * shared, 0.0) + added_variance + 1e-6)
        mean, sd = staged((mean, sd))
        own = capped_lognormal.moments(mean, sd) * chances
        return (lighter + captures * each, moments * exp(-captures) + own[:, 0] + own[:, 1]), None

    order, empty = jnp.argsort(rates.mass.ravel()), jnp.zeros((5, *log_full.shape))
    return lax.scan(with_heavier, (empty, empty), Foraging._make(x[order] for x in rates))[0][1]


def _one_or_several(rate: Array) -> tuple[Array, Array, Array]:
    """The chance, mean and variance of a Poisson count that is 1, and of one that is more."""

    def chances(rate: Array) -> tuple[Array, Array]:
        one = rate * exp(-rate)
        return one, at_least(-jnp.expm1(-rate) - one, 0.0)

    safe = jnp.maximum(rate, 0.02)  # below this, several are two, and float32 cannot tell more
    odds = jnp.divide(*chances(safe))
    mean = safe * (1 + odds)
    variance, one = mean + safe * odds * (1 - mean), jnp.ones_like(rate)
    either, mean, variance = staged((chances(rate), mean, variance))
    return jnp.stack(either), jnp.stack([one, mean]), jnp.stack([0 * one, variance])


def _refined(coarse: Float[Array, "days nodes"]) -> Float[Array, "days lengths"]:
    coarse = staged(coarse)
    rise = staged(lookup.rises(coarse))
    return lax.collapse(
        staged(coarse[..., None] + rise[..., None] * jnp.arange(_STRIDE) / _STRIDE), 1
    )
