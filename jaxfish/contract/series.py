"""Inputs that may be a constant or change from day to day."""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float


class Series(eqx.Module):
    """Values on increasing days of the run, joined by straight lines."""

    days: Float[Array | np.ndarray, " points"]
    values: Float[Array | np.ndarray, " points"]


Daily = float | Series


def on_days(value: Daily, days: ArrayLike) -> Float[Array, " days"]:
    """The input on each of `days`."""
    days = jnp.asarray(days, float)
    if isinstance(value, Series):
        return jnp.interp(days, jnp.asarray(value.days, float), jnp.asarray(value.values, float))
    return jnp.broadcast_to(jnp.asarray(value, float), days.shape)


def on_days_host(value: Daily, days: np.ndarray) -> np.ndarray:
    """`on_days` without JAX, for checking input before any device is set up."""
    if isinstance(value, Series):
        return np.interp(days, value.days, value.values)
    return np.full(len(days), value, float)
