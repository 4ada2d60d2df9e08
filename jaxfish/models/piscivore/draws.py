"""Poisson and multinomial counts by inverting their distribution functions.

Each count costs one uniform and a short run of multiplications. For a piscivore's few prey that
compiles and runs faster than `jax.random.poisson`, and scenarios that share a key share their luck.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, PRNGKeyArray

# The search spans this many SDs around the mean, and some more counts for a small mean's long
# tail. What lies outside is rarer than the uniform's resolution of 1e-7.
_SDS, _MORE = 6, 6


def poisson(key: PRNGKeyArray, mean: Array) -> Array:
    mean = lax.stop_gradient(mean)
    return _inverted(_uniform(key, mean.shape), mean, mean, lambda k: mean / (k + 1))


def multinomial(key: PRNGKeyArray, total: Array, shares: Float[Array, "... kinds"]) -> Array:
    """`total` split among kinds: each takes a binomial share of what those before it left."""
    total, shares = lax.stop_gradient((total, jnp.moveaxis(shares, -1, 0)))
    later = lax.cumsum(shares, reverse=True)

    def take(left: Array, kind: tuple[Array, Array]) -> tuple[Array, Array]:
        uniform, chance = kind
        taken = _binomial(uniform, left, chance)
        return left - taken, taken

    chances = jnp.minimum(shares / jnp.where(later > 0, later, 1.0), 1.0)
    return jnp.moveaxis(lax.scan(take, total, (_uniform(key, shares.shape), chances))[1], 0, -1)


def _binomial(uniform: Array, trials: Array, chance: Array) -> Array:
    rarer = jnp.minimum(chance, 1 - chance)  # whose odds are finite
    mean, odds = trials * rarer, rarer / (1 - rarer)
    count = _inverted(uniform, mean, mean * (1 - rarer), lambda k: odds * (trials - k) / (k + 1))
    return jnp.where(chance > 0.5, trials - count, count)


def _uniform(key: PRNGKeyArray, shape: tuple[int, ...]) -> Array:
    """The same in float32 and float64."""
    return jax.random.uniform(key, shape, jnp.float32).astype(float)


def _inverted(
    uniform: Array, mean: Array, variance: Array, rise: Callable[[Array], Array]
) -> Array:
    """The `uniform` quantile of the counts whose chances satisfy P(k + 1) = P(k) rise(k).

    Chances are relative to that of the first count. One pass sums them and a second finds the
    quantile, so no factorial is needed.
    """
    reach = _SDS * jnp.sqrt(variance)
    first = jnp.maximum(jnp.floor(mean - reach), 0.0)
    steps = jnp.max(mean + reach - first).astype(int) + _MORE + 2

    def sweep(limit: Array) -> tuple[Array, ...]:
        def step(i: Array, state: tuple[Array, ...]) -> tuple[Array, ...]:
            chance, total, passed = state
            total += chance
            return chance * rise(first + i), total, passed + (total < limit)

        return lax.fori_loop(0, steps, step, (0 * limit + 1, 0 * limit, 0 * limit))

    return first + sweep(uniform * sweep(0 * first)[1])[2]
