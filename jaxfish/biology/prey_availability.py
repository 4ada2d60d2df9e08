"""How much of a prey crop predators can use (Jenkins and Morais)."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float


def available_share(longest_prey: ArrayLike, group: ArrayLike) -> Array:
    """Share of the inch group g that is no longer than Y inches: Y − (g − 0.5), within 0 to 1.

    Lengths are assumed to be even within a group.
    """
    return jnp.clip(jnp.asarray(longest_prey) - group + 0.5, 0, 1)


def required_ratio(
    season_left: ArrayLike, prey_to_come: ArrayLike, growth_efficiency: ArrayLike
) -> Array:
    """Prey that must stand per unit of predator: (season left − prey to come) ÷ efficiency.

    All three are shares. The paper has (0.4 − 0.2) ÷ 0.2 = 1 in mid-August.
    """
    return (jnp.asarray(season_left) - prey_to_come) / growth_efficiency


def stocking_room(headroom: Float[Array, " group"]) -> Float[Array, " group"]:
    """Biomass that can be added at each size: max(0, least headroom at that size or above).

    The predator crop is cumulative, so fish stocked at one size burden every larger one.
    """
    group = jnp.arange(len(headroom))
    return jnp.maximum(jnp.where(group >= group[:, None], headroom, jnp.inf).min(1), 0)
