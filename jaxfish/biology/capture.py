"""The chance that an attack succeeds, against predator length ÷ prey length."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from jaxfish.numerics.elementary import at_least, at_most, exp, log


def miller_capture(ratio: Array, b1: ArrayLike, b2: ArrayLike, b3: ArrayLike) -> Array:
    """1 - ((ratio + b1) / b2)^(-b3) / 100, within [0, 1] (Miller et al. 1988; Fulford, ch. 2)."""
    advantage = at_most(at_least(jnp.divide(ratio + b1, b2), 1e-30), 1e30)  # where `log` holds
    log_escape = -log(advantage) * b3 - jnp.log(100.0)
    return 1 - exp(jnp.minimum(log_escape, 0.0))


def logistic_capture(ratio: Array, alpha: ArrayLike, beta: ArrayLike) -> Array:
    """logit(success) = alpha + beta ratio (Fulford, Table 2.1, with its sign corrected)."""
    return jax.nn.sigmoid(alpha + beta * ratio)
