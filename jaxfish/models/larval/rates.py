"""Foraging and predation rates. Each depends only on the day and the larva's length."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxfish.biology import encounter
from jaxfish.biology.selectivity import attack_shares
from jaxfish.models.larval.community import Predator
from jaxfish.models.larval.habitat import Habitat
from jaxfish.models.larval.parameters import Larval
from jaxfish.numerics.elementary import fused_sum
from jaxfish.numerics.kernels import staged

LITRES_PER_MM3 = 1e-6
M3_PER_MM3 = 1e-9
# Capture and attack have corners, where evenly spaced nodes do better than Gauss-Hermite ones.
_PREDATOR_SCORES = np.linspace(-4.5, 4.5, 91)
_PREDATOR_WEIGHTS = np.exp(-(_PREDATOR_SCORES**2) / 2) / np.exp(-(_PREDATOR_SCORES**2) / 2).sum()


class Foraging(NamedTuple):
    """For each prey type: captures in a window of pure search, the window's share that one takes,
    and the µg a day that one stands for.

    Prey come first, and are summed one by one, since XLA is slow over a short last axis.
    """

    captures: Float[Array, "prey days lengths"]
    handling: Float[Array, "prey 1 lengths"]
    mass: Float[Array, "prey 1 1"]


def foraging(p: Larval, water: Habitat, length: Float[Array, " lengths"]) -> Foraging:
    """captures_i = window × speed × (π/2) RD_i² × density_i × efficiency × Q_i."""
    body, types = p.physiology, list(p.prey.values())
    window = p.daylight if p.foraging_window is None else p.foraging_window
    prey_length = jnp.array([prey.length for prey in types], float)[:, None, None]
    angle = encounter.acuity_angle(length, body.acuity_intercept, body.acuity_slope)
    reach = encounter.reactive_distance(prey_length, angle)
    litres = window * body.speed(length) * jnp.pi / 2 * reach**2 * LITRES_PER_MM3
    alpha = jnp.stack([prey.selectivity.alpha(length) for prey in types])[:, None]
    density = water.prey.T[..., None]
    seconds = encounter.handling_time(
        prey_length / length, body.handling_scale, body.handling_exponent
    )
    return Foraging(
        p.search_efficiency * litres * density * attack_shares(alpha, density),
        seconds / window,
        item_masses(p)[:, None, None],
    )


def item_masses(p: Larval) -> Float[Array, " prey"]:
    """The window's catch stands for the whole day's, so an item counts daylight ÷ window times."""
    repeats = 1 if p.foraging_window is None else p.daylight / p.foraging_window
    return repeats * jnp.array([prey.mass for prey in p.prey.values()], float)


def food(captures: Array, handling: Array, mass: Array) -> Array:
    """µg a day: Σ X_i m_i / (1 + Σ X_i h_i)."""
    return fused_sum(captures * mass) / (1 + fused_sum(captures * handling))


def food_moments(rates: Foraging) -> tuple[Array, Array]:
    """Mean and SD of a day's food when captures are Poisson, to first order in the counts.

    One more item of type i adds (m_i - C h_i) / (1 + Σ X_j h_j), and its count has variance X_i.
    """
    mean, busy = food(*rates), 1 + fused_sum(rates.captures * rates.handling)
    variance = fused_sum(rates.captures * ((rates.mass - mean * rates.handling) / busy) ** 2)
    return mean, jnp.where(variance > 0, jnp.sqrt(jnp.where(variance > 0, variance, 1.0)), 0.0)


def hazard(p: Larval, water: Habitat, length: Float[Array, " lengths"]) -> Array:
    """Expected fatal encounters a day, by day and length. Survival of the day is exp(-hazard)."""
    total = jnp.full((len(water.prey), len(length)), p.size_blind_mortality, float)
    for name, predator in p.predators.items():
        cleared = _cleared_volume(p, predator, length)
        total += p.predator_overlap * water.predators[name][:, None] * cleared
    return total


def _cleared_volume(p: Larval, predator: Predator, length: Array) -> Array:
    """m³ a day that one predator empties: swept volume × capture × attack, over its lengths."""
    scores, weights = jnp.asarray(_PREDATOR_SCORES, float), jnp.asarray(_PREDATOR_WEIGHTS, float)
    size = jnp.maximum(predator.mean_length + predator.length_sd * scores, 0.0)
    size, length, speed = staged((size, length[:, None], p.physiology.speed(length)[:, None]))
    radius = p.predator_reach * size + 2 * length / jnp.pi**2
    swept = staged(encounter.swept_volume(radius, p.predator_speed * size, speed))
    ratio = size * (1 / length)
    fatal = staged(predator.capture.success(ratio)) * predator.attack.probability(ratio)
    return p.daylight * M3_PER_MM3 * jnp.matmul(staged(swept * fatal), weights, precision="highest")
