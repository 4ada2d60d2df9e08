"""How physiological rates depend on temperature, in °C."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike


def dome(temperature: ArrayLike, q10: ArrayLike, optimum: ArrayLike, maximum: ArrayLike) -> Array:
    """v^x exp(x (1 - v)): 1 at the optimum and 0 from the maximum up (Kitchell et al. 1977).

    v = (maximum - T) / (maximum - optimum), and with s = maximum - optimum,
    x = (s ln Q)² (1 + sqrt(1 + 40 / ((s + 2) ln Q)))² / 400.
    """
    span, log_q10 = jnp.subtract(maximum, optimum), jnp.log(q10)
    x = (span * log_q10 * (1 + jnp.sqrt(1 + 40 / ((span + 2) * log_q10)))) ** 2 / 400
    tolerable = jnp.less(temperature, maximum)
    v = jnp.where(tolerable, jnp.subtract(maximum, temperature) / span, 1.0)
    return jnp.where(tolerable, jnp.exp(x * (jnp.log(v) + 1 - v)), 0.0)
