"""Stock and recruitment."""

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike


def ricker(stock: ArrayLike, productivity: ArrayLike, density_dependence: ArrayLike) -> Array:
    """Recruits R = a S exp(-b S) (Ricker 1975), which peak at S = 1 / b.

    The stock S may be eggs, spawners or biomass. `productivity` a is recruits per unit of stock
    when it is scarce, and `density_dependence` b is per unit of stock.
    """
    stock = jnp.asarray(stock)
    return productivity * stock * jnp.exp(-stock * density_dependence)
