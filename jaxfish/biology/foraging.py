"""Saltatory search and the ranking of prey (Breck 1995). Units are the caller's."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike


def scanned_volume(radius: ArrayLike, scans: ArrayLike) -> Array:
    """4/3 π R³ for each of `scans`, by a fish that pauses to look into fresh water each time."""
    return 4 / 3 * jnp.pi * jnp.asarray(radius) ** 3 * scans


def expected_handling(success: ArrayLike, time_won: ArrayLike, time_lost: ArrayLike) -> Array:
    """p t_success + (1 - p) t_failure: the time that an encounter takes, on average."""
    success = jnp.asarray(success)
    return success * time_won + (1 - success) * time_lost


def profitability(energy: ArrayLike, success: ArrayLike, handling: ArrayLike) -> Array:
    """Expected energy ÷ expected handling time, both per encounter."""
    return jnp.asarray(energy) * success / handling
