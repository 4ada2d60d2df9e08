"""Which prey fit in a predator's mouth: those no deeper than it is wide. All lengths are mm."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike


def mouth_width(length: ArrayLike, intercept: ArrayLike, slope: ArrayLike) -> Array:
    """intercept + slope L, and never below 0 (Schneider and Breck 1997, equations 8 to 11)."""
    return jnp.maximum(intercept + slope * jnp.asarray(length), 0.0)


def length_for_mouth(width: ArrayLike, intercept: ArrayLike, slope: ArrayLike) -> Array:
    """The length of the predator whose mouth is `width` wide."""
    return (jnp.asarray(width) - intercept) / slope


def allometric(size: ArrayLike, intercept: ArrayLike, slope: ArrayLike) -> Array:
    """log10 y = intercept + slope log10 x, as for body depth on length. It is 0 at x = 0."""
    positive = jnp.asarray(size) > 0
    return jnp.where(
        positive, 10 ** (intercept + slope * jnp.log10(jnp.where(positive, size, 1))), 0
    )
