"""The rates of the Wisconsin bioenergetics model (Hanson et al. 1997; Deslauriers et al. 2017).

Masses are g wet, temperatures °C and energies J. Rates are per g of fish and per day.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import logit
from jaxtyping import Array, ArrayLike

OXYCALORIFIC = 13_560.0  # J per g of oxygen
COLDEST_DIGESTION = 0.1  # °C; the losses' T^b has no value at or below freezing


class Budget(NamedTuple):
    """Where food goes, in the unit in which it was given."""

    egestion: Array
    excretion: Array
    digestion: Array
    retained: Array


class Losses(NamedTuple):
    """Shares lost at p = 0. Egestion is `undigested`, which p leaves alone, plus `egested`."""

    undigested: Array
    egested: Array
    excreted: Array


def ramp(temperature: ArrayLike, start: ArrayLike, end: ArrayLike, level: ArrayLike) -> Array:
    """The logistic curve that is `level` at `start` and 0.98 at `end` (Thornton and Lessem 1978).

    One rising and one falling ramp, multiplied, give the appetite of a cold-water fish.
    """
    along = jnp.subtract(temperature, start) / jnp.subtract(end, start)
    return jax.nn.sigmoid(logit(level) + (logit(0.98) - logit(level)) * along)


def exponential(
    temperature: ArrayLike, linear: ArrayLike, square: ArrayLike = 0.0, cube: ArrayLike = 0.0
) -> Array:
    """exp(a T + b T² + c T³)."""
    t = jnp.asarray(temperature)
    return jnp.exp(t * (linear + t * (square + t * cube)))


def with_indigestible(losses: Losses, indigestible: ArrayLike) -> Losses:
    """Egestion z + (1 - z)(h - 0.1) / 0.9 for a diet whose indigestible share is z.

    h was measured on prey that were 10% indigestible (Stewart et al. 1983).
    """
    scale = jnp.subtract(1, indigestible) / 0.9
    undigested = scale * (losses.undigested - 0.1) + indigestible
    return Losses(undigested, scale * losses.egested, losses.excreted)


def budget(
    food: ArrayLike, losses: Losses, fullness: tuple[ArrayLike, ArrayLike], sda: ArrayLike
) -> Budget:
    """F = f C, U = u (C - F), S = SDA (C - F), and the rest, for respiration and growth.

    `fullness` multiplies the shares egested and excreted (Elliott 1976). f is at most 1.
    """
    egested = losses.undigested + losses.egested * fullness[0]
    egested = jnp.where(egested < 1, egested, 1.0)  # `minimum` has a costly derivative
    absorbed, excreted = (1 - egested) * food, losses.excreted * fullness[1]
    rest = absorbed * (1 - sda - excreted)
    return Budget(egested * food, absorbed * excreted, absorbed * sda, rest)


def mass_on_line(energy: ArrayLike, intercept: ArrayLike, slope: ArrayLike) -> Array:
    """The mass W of a body whose energy is W (a + b W), in a form that holds for b = 0."""
    root = jnp.sqrt(jnp.square(intercept) + 4 * jnp.multiply(slope, energy))
    return jnp.multiply(2, energy) / (intercept + root)
