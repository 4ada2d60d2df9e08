"""Predators eating through a winter's prey, each from those that it can swallow.

Predators are in order of gape, and prey are in the size bands between those gapes: predator i
can swallow bands 0 to i, and none can swallow the last. Each takes a fixed weight a day, and
takes every prey within reach with the same chance. With one band this is Schneider and Breck's
(1997) equation 12, exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, ArrayLike, Float

from jaxfish.biology.prey_losses import surviving_days

# A fixed count, so that the winter's length is a differentiable number.
STEPS = 120
_TRACE = 1e-9  # g
_MOST = 1e12  # predators


class Winter(NamedTuple):
    prey: Float[Array, " bands"]
    biomass: Float[Array, " bands"]  # g
    mortality: ArrayLike  # of other causes, per day
    days: ArrayLike


@jax.jit  # traced once for its several uses
def deplete(winter: Winter, demand: Float[Array, " predators"]) -> tuple[Array, Array]:
    """Survival after each step, and each band's share eaten, when predators want `demand` g/day."""
    step_days = jnp.asarray(winter.days) / STEPS
    spared = jnp.exp(-step_days * winter.mortality)
    # Some of a step's take would have died anyway, so it costs the survivors fewer than its days.
    cost_days = surviving_days(winter.mortality, step_days) / spared
    reach = jnp.tri(len(demand), len(demand) + 1, dtype=demand.dtype)
    wanted = demand * cost_days

    def step(state: tuple[Array, Array], _: None) -> tuple[tuple[Array, Array], Array]:
        left, eaten = state
        available = jnp.maximum(reach @ (left * winter.biomass), jnp.maximum(wanted, _TRACE))
        taken = left * jnp.minimum((wanted / available) @ reach, 1.0)
        left = (left - taken) * spared
        return (left, eaten + taken), left @ winter.prey / winter.prey.sum()

    # Built from the inputs, so that under shard_map it varies over devices as they do.
    nothing = 0 * (winter.biomass + wanted.sum())
    (_, eaten), survival = lax.scan(step, (nothing + 1, nothing), length=STEPS)
    return survival, eaten * step_days / cost_days


def predators_needed(
    winter: Winter, demand: Float[Array, " predators"], target: ArrayLike
) -> Array:
    """The least multiple of `demand` that leaves `target` of the prey; NaN if none does."""

    def excess(multiple: Array) -> Array:
        return deplete(winter, multiple * demand)[0][-1] - target

    def linear_solve(slope: Callable[[Array], Array], y: Array) -> Array:
        rate = slope(jnp.ones_like(y))
        return y / jnp.where(rate < 0, rate, -1.0)

    most = _MOST + 0 * (demand.sum() + winter.prey.sum() + target + winter.days + winter.mortality)
    root = lax.custom_root(excess, most, _bisect, linear_solve)
    already = jnp.exp(-jnp.asarray(winter.mortality) * winter.days) <= target
    return jnp.where(already, 0.0, jnp.where(root < _MOST, root, jnp.nan))


def _bisect(excess: Callable[[Array], Array], most: Array) -> Array:
    """The least point from 1 ÷ `most` to `most` where the falling `excess` is not positive."""

    def halve(_: int, ends: tuple[Array, Array]) -> tuple[Array, Array]:
        middle = jnp.sqrt(ends[0] * ends[1])
        above = excess(middle) > 0
        return jnp.where(above, middle, ends[0]), jnp.where(above, ends[1], middle)

    return lax.fori_loop(0, jnp.finfo(most.dtype).nmant + 4, halve, (1 / most, most))[1]
