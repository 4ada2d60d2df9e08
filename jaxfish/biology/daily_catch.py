"""How a day's catch varies among predators: min(X, cap), with X Poisson (Breck 1995)."""

import jax.numpy as jnp
from jax import lax
from jax.scipy.special import gammainc, gammaln
from jaxtyping import Array, ArrayLike


def poisson_share(count: ArrayLike, mean: ArrayLike) -> Array:
    """P(k) = μ^k exp(-μ) / k!: the share of predators that catch `count` prey (equation 11)."""
    count, positive = jnp.asarray(count, float), jnp.asarray(mean) > 0
    safe = jnp.where(positive, mean, 1.0)
    share = jnp.exp(count * jnp.log(safe) - safe - gammaln(count + 1))
    return jnp.where(positive, share, (count == 0) * (1 - mean) + (count == 1) * mean)


def capped_poisson_variance(mean: ArrayLike, cap: ArrayLike) -> Array:
    """Var min(X, k), in terms that each vanish in the tails, so that none cancels there.

    With n the whole part of k, P = P(X = n), F = P(X ≤ n), Q = 1 - F and d = k - μ, it is
    μ (F - P) - μ (n - μ) P + d² Q F + 2 μ P d Q - μ² P².
    """
    whole = lax.stop_gradient(jnp.floor(jnp.asarray(cap, float)))
    positive = jnp.asarray(mean) > 0
    mu = jnp.where(positive, mean, 1.0)
    edge, gap = mu * poisson_share(whole, mu), cap - mu
    above = gammainc(whole + 1, mu)
    below = 1 - above
    variance = (
        mu * below + gap**2 * above * below + edge * (2 * gap * above - edge - whole + mu - 1)
    )
    return jnp.where(positive, jnp.maximum(variance, 0.0), jnp.minimum(cap, 1) ** 2 * mean)
