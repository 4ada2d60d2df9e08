"""Rations from stomachs and from tanks (Schneider and Breck 1997)."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike


def hours_to_empty(evacuation_rate: ArrayLike) -> Array:
    """100 ÷ the percentage of a meal that leaves the stomach each hour (equations 6 and 7)."""
    return 100 / jnp.asarray(evacuation_rate)


def daily_ration(stomach_content: ArrayLike, hours: ArrayLike) -> Array:
    """Stomach content × 24 ÷ hours to empty, in the content's unit per day."""
    return jnp.asarray(stomach_content) * 24 / hours


def maintenance_line(ration: ArrayLike, growth: ArrayLike) -> tuple[Array, Array]:
    """The ration at which the least-squares line of growth on ration crosses 0, and its slope."""
    x, y = jnp.asarray(ration), jnp.asarray(growth)
    slope = jnp.sum((x - x.mean()) * (y - y.mean())) / jnp.sum((x - x.mean()) ** 2)
    return x.mean() - y.mean() / slope, slope
