"""Exact Poisson counts from counter-based bits.

`jax.random.poisson` is many times slower here, and loses accuracy at large rates in float32.
"""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array

from jaxfish.models.larval import noise

_LARGE = 10.0
_MOST_TERMS = 32  # beyond them lies less than the uniform's resolution


def poisson(random: noise.Bits, rate: Array) -> Array:
    """One count for each rate. Counts have no gradient."""
    rate = lax.stop_gradient(jnp.clip(jnp.nan_to_num(rate), 0.0, 1e12))
    small = _by_inversion(noise.uniform(random), jnp.minimum(rate, _LARGE))
    return _by_rejection(random, jnp.maximum(rate, _LARGE), jnp.where(rate < _LARGE, small, -1.0))


def _by_inversion(u: Array, rate: Array) -> Array:
    count, term = jnp.zeros_like(rate), jnp.exp(-rate)
    for k in range(1, _MOST_TERMS):
        u = u - term
        count, term = count + (u > 0), term * rate * (1 / k)
    return count


def _by_rejection(random: noise.Bits, rate: Array, counts: Array) -> Array:
    """Fills in the negative `counts` by transformed rejection (Hörmann 1993, algorithm PTRS)."""
    b = 0.931 + 2.53 * jnp.sqrt(rate)
    a, scale = -0.059 + 0.02483 * b, 1.1239 + 1.1328 / (b - 3.4)

    def attempt(carry: tuple[Array, Array]) -> tuple[Array, Array]:
        salt, counts = carry
        u, v = (noise.uniform(noise.bits(random, salt + i)) for i in (1, 2))
        edge = 0.5 - jnp.abs(u - 0.5)
        k = jnp.floor((2 * a / edge + b) * (u - 0.5) + rate + 0.43)
        fits = jnp.log(v * scale / (a / edge**2 + b)) <= _log_probability(k, rate)
        return salt + 2, jnp.where((counts < 0) & (k >= 0) & fits, k, counts)

    return lax.while_loop(lambda carry: (carry[1] < 0).any(), attempt, (jnp.uint32(0), counts))[1]


def _log_probability(k: Array, rate: Array) -> Array:
    """k ln rate - rate - ln k!, by Stirling's series in a form whose large terms do not cancel."""
    n = jnp.maximum(k, 0.0) + 1
    series = (1 / 12 - 1 / (360 * n**2)) / n
    return (n - 1) * jnp.log1p((rate - n) / n) + (n - rate) - jnp.log(2 * jnp.pi * n) / 2 - series
