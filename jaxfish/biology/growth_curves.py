"""Length against age, and weight against length. Units are the caller's."""

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike


def von_bertalanffy(
    age: ArrayLike, asymptote: ArrayLike, coefficient: ArrayLike, age_at_zero: ArrayLike
) -> Array:
    """L = L∞ (1 - exp(-K (t - t0))) (von Bertalanffy 1938), with K per unit of age."""
    return -jnp.expm1((age_at_zero - jnp.asarray(age)) * coefficient) * asymptote


def ford(
    length: ArrayLike, asymptote: ArrayLike, coefficient: ArrayLike, years: ArrayLike = 1.0
) -> Array:
    """Length some years on, by repeating L' = L∞ (1 - k) + k L (Ford 1933), where k = exp(-K)."""
    return (jnp.asarray(length) - asymptote) * jnp.power(coefficient, years) + asymptote


def weight_at_length(length: ArrayLike, log10_intercept: ArrayLike, exponent: ArrayLike) -> Array:
    """log10 W = a + b log10 L (Le Cren 1951)."""
    return 10 ** (log10_intercept + exponent * jnp.log10(length))
