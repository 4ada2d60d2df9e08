"""How often a searching fish meets prey. Lengths are mm, speeds mm/s and volumes mm³."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

RADIANS_PER_MINUTE = 0.000291


def acuity_angle(length: Array, intercept: ArrayLike, slope: ArrayLike) -> Array:
    """The smallest angle seen, in radians: 10^(intercept + slope log10 L) minutes of arc."""
    return RADIANS_PER_MINUTE * jnp.power(10.0, jnp.log10(length) * slope + intercept)


def reactive_distance(prey_length: ArrayLike, angle: Array) -> Array:
    """Where prey just fills the angle: PL / (2 tan(a/2)) (Breck and Gitter 1983)."""
    return jnp.divide(prey_length, 2 * jnp.tan(angle / 2))


def swept_volume(radius: Array, speed: Array, other_speed: Array) -> Array:
    """Volume a second within `radius`, when both animals move in random directions.

    π R² (u² + 3 v²) / (3 v): v the faster speed, u the slower (Gerritsen and Strickler 1977).
    """
    fast, slow = jnp.maximum(speed, other_speed), jnp.minimum(speed, other_speed)
    return jnp.pi * radius**2 * (slow**2 + 3 * fast**2) / (3 * fast)


def handling_time(size_ratio: Array, scale: ArrayLike, exponent: ArrayLike) -> Array:
    """Seconds to handle prey of `size_ratio` times the larva's length (Walton et al. 1992).

    exp(scale 10^(exponent ratio)), held under exp(30) so that it stays finite in float32.
    """
    return jnp.exp(jnp.minimum(scale * 10 ** jnp.minimum(exponent * size_ratio, 8.0), 30.0))
