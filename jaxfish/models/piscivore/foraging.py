"""What a predator of a given length meets and catches in a day (Breck 1995)."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxfish.biology import capture, encounter, foraging
from jaxfish.contract.series import on_days
from jaxfish.models.piscivore.parameters import Piscivore

_M3_PER_MM3 = 1e-9


class Menu(NamedTuple):
    """For each kind of prey: the mean catch a day without a cap, and the g and J in one."""

    catches: Float[Array, "... prey"]
    weight: Float[Array, " prey"]
    energy: Float[Array, " prey"]


def column(p: Piscivore, name: str, default: ArrayLike = 0.0) -> Float[Array, " prey"]:
    """One parameter of every kind of prey."""
    values = (getattr(prey, name) for prey in p.prey.values())
    return jnp.array([default if value is None else value for value in values], float)


def reactive_distance(p: Piscivore) -> Float[Array, " prey"]:
    """In mm. Contrast gives one distance for all prey; acuity, one in proportion to length."""
    contrast = jnp.full(len(p.prey), p.search.reactive_distance, float)
    acuity = encounter.reactive_distance(column(p, "length"), jnp.radians(p.search.visual_angle))
    limits = {"contrast": contrast, "acuity": acuity, "both": jnp.minimum(contrast, acuity)}
    return limits[p.search.vision]


def search_volume(p: Piscivore, length: Array) -> Float[Array, "... prey"]:
    """The m³ searched a day for each kind of prey."""
    search, shape = p.search, (*length.shape, len(p.prey))
    if search.shape == "given":
        return jnp.full(shape, search.volume, float)
    if search.shape == "saltatory":
        rate = foraging.scanned_volume(reactive_distance(p), search.scan_rate)
    else:
        speeds = search.speed * length[..., None], column(p, "speed") * column(p, "length")
        rate = encounter.swept_volume(reactive_distance(p), *speeds)
    return jnp.broadcast_to(rate * _M3_PER_MM3 * search.field * search.hours * 3600, shape)


def capture_success(p: Piscivore, length: Array) -> Float[Array, "... prey"]:
    given = column(p, "capture_success")
    by_size = [prey.capture_success is None for prey in p.prey.values()]
    if not any(by_size):
        return given
    curve, ratio = p.capture, length[..., None] / column(p, "length")
    if curve.form == "miller":
        success = capture.miller_capture(ratio, curve.b1, curve.b2, curve.b3)
    else:
        assert curve.alpha is not None and curve.beta is not None
        success = capture.logistic_capture(ratio, curve.alpha, curve.beta)
    return jnp.where(jnp.array(by_size), success, given)


def menu(p: Piscivore, length: Array) -> Menu:
    """p a D for each kind of prey, or else `prey_per_day` prey that together make the ration."""
    if p.prey_per_day is None:
        catches = capture_success(p, length) * search_volume(p, length) * column(p, "density")
        weight = column(p, "weight")
        return Menu(catches, weight, weight * column(p, "energy_density", p.prey_energy_density))
    weight = jnp.reshape(p.ration * first_maximum(p) / p.prey_per_day, 1)
    catches = jnp.full((*length.shape, 1), p.prey_per_day, float)
    return Menu(catches, weight, weight * p.prey_energy_density)


def first_weight(p: Piscivore) -> Array:
    return 10**p.length_weight.intercept * jnp.power(p.length, p.length_weight.slope)


def first_maximum(p: Piscivore) -> Array:
    """The most that a predator can eat on day 1, in g."""
    weight = first_weight(p)
    return weight * p.species.max_consumption(weight, on_days(p.temperature, 1))
