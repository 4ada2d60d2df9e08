"""Deaths of prey, split between predators and other causes (Schneider and Breck 1997, Appendix 1).

`mortality` is the instantaneous rate M of other deaths, per day, and S = exp(-M).
"""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike


def surviving_days(mortality: ArrayLike, days: ArrayLike) -> Array:
    """X = S + S² + … + S^t = S (1 - S^t) / (1 - S), which is t at M = 0 (equation 13).

    A take of one prey a day leaves X fewer prey on day t.
    """
    rate = jnp.asarray(mortality)
    return days * _exprel(-rate * days) / _exprel(rate)


def eaten_at_constant_number(
    start: ArrayLike, end: ArrayLike, mortality: ArrayLike, days: ArrayLike
) -> Array:
    """t (N0 S^t - Nt) / X, or 0 if that is negative: predators take the same number each day.

    This is equation 12 solved for the take. The printed equation 14 drops the exponent of S^t.
    """
    missing = start * jnp.exp(-jnp.asarray(mortality) * days) - end
    return jnp.maximum(missing, 0.0) * days / surviving_days(mortality, days)


def eaten_at_constant_rate(
    start: ArrayLike, end: ArrayLike, mortality: ArrayLike, days: ArrayLike
) -> Array:
    """(N0 - Nt)(Z - M) / Z with Z = ln(N0 / Nt) / t, or 0 if Z < M (equations 8 to 10).

    Predators take the same share each day. With no survivor Z is infinite, and all were eaten.
    """
    start, other = jnp.asarray(start), jnp.asarray(mortality) * days
    some_left = jnp.asarray(end) > 0
    fewer = start * jnp.exp(-other) > end
    total = jnp.log(jnp.where(some_left & fewer, start / jnp.where(some_left, end, 1.0), 2.0))
    return jnp.where(fewer, (start - end) * jnp.where(some_left, 1 - other / total, 1.0), 0.0)


def _exprel(x: Array) -> Array:
    """(exp(x) - 1) / x, by its series near 0, where the quotient's derivatives cancel."""
    small = jnp.abs(x) < 0.05
    safe = jnp.where(small, 1.0, x)
    series = jnp.ones_like(x)
    for order in range(9, 1, -1):
        series = 1 + series * jnp.where(small, x, 0.0) / order
    return jnp.where(small, series, jnp.expm1(safe) / safe)
