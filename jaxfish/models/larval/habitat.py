"""What the larvae meet on each day, as they drift from the nearshore zone to the offshore one."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxfish.contract.series import Daily, Series, joined
from jaxfish.models.larval.parameters import Larval


class Habitat(NamedTuple):
    temperature: Float[Array, "*days"]  # °C; a scalar if constant, which saves look-ups
    prey: Float[Array, "days prey"]  # per litre
    predators: dict[str, Float[Array, " days"]]  # per m³


def _is_series(value: object) -> bool:
    return isinstance(value, Series)


def habitat(p: Larval) -> Habitat:
    """Where nothing changes from day to day, one day stands for all."""
    inputs = jax.tree.leaves((p.temperature, p.zooplankton, p.predators), is_leaf=_is_series)
    steady = p.advection_day is None and not any(map(_is_series, inputs))
    days = np.arange(1, 2 if steady else p.days + 1)
    series = [*filter(_is_series, inputs + jax.tree.leaves(p.offshore, is_leaf=_is_series))]
    lines = dict(zip(map(id, series), joined(series, days), strict=True))

    def daily(value: Daily) -> Array:
        return lines[id(value)] if isinstance(value, Series) else jnp.full(len(days), value, float)

    drifted = jnp.zeros(len(days))
    if p.advection_day is not None:
        drifted = jnp.clip(days + 1 - p.advection_day, 0.0, 1.0)

    def blend(near: Array, far: Array) -> Array:
        return (near.T + drifted * (far - near).T).T

    def either(far: Daily | None, near: Daily) -> Array:
        return daily(near if far is None else far)

    def by_type(density: Array, shares: dict[str, Daily]) -> Array:
        columns = jnp.stack([daily(shares.get(name, 0.0)) for name in p.prey], axis=1)
        return density[:, None] * columns / columns.sum(1, keepdims=True)

    near, far = p.zooplankton, p.offshore.zooplankton
    predators = {
        name: daily(predator.density) * daily(predator.relative_abundance)
        for name, predator in p.predators.items()
    }
    for name, offshore in p.offshore.predators.items():
        predators[name] = blend(predators[name], daily(offshore.density))
    temperature = blend(daily(p.temperature), either(p.offshore.temperature, p.temperature))
    is_constant = p.offshore.temperature is None and not isinstance(p.temperature, Series)
    return Habitat(
        temperature[0] if is_constant else temperature,
        blend(
            by_type(daily(near.density), near.shares),
            by_type(either(far.density, near.density), far.shares or near.shares),
        ),
        predators,
    )
