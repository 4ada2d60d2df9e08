"""The available prey to predator ratio, AP/P, of Jenkins and Morais. Lengths are in inches."""

import math
from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import erfinv
from jaxtyping import Array, Float, PRNGKeyArray

from jaxfish.biology.prey_availability import available_share, required_ratio, stocking_room
from jaxfish.contract.model import Outputs, compiled
from jaxfish.models.prey_supply import outputs
from jaxfish.models.prey_supply.crop import (
    MARGIN,
    Crop,
    crop_of,
    position,
    records_of,
    resampled,
    table,
)
from jaxfish.models.prey_supply.parameters import LARGEST_PREDATOR, PreySupply
from jaxfish.models.prey_supply.survey import LONGEST


@compiled
def simulate(parameters: PreySupply, key: PRNGKeyArray) -> Outputs:
    """The verdict on one survey. The key matters only where `uncertainty` varies something."""
    return prepare(parameters)(key)


def prepare(p: PreySupply) -> Callable[[PRNGKeyArray], Outputs]:
    """Assess the survey as it was taken, which replicates share."""
    records, samples = records_of(p), len(p.survey.effort)
    rows = table(
        [[c.quadratic, c.linear, c.intercept, c.scale, c.spread] for c in p.curves.values()]
    )
    curves, spread = p.prey_size_scale * rows[:, :3] * rows[:, 3:4], rows[:, 4:]
    crop = crop_of(p, records, jnp.ones(samples))
    surveyed = _assessed(p, crop, curves)
    profile = jax.vmap(lambda scale: _assessed(p, crop, scale * curves)["min_ratio"])
    fixed = {f"surveyed_{name}": surveyed[name] for name in outputs.SURVEYED if p.varied} | {
        "min_ratio_by_scale": profile(jnp.asarray(np.array(outputs.CURVE_SCALES))),
        "estimated_weights": jnp.asarray(p.survey.estimated_weights),
        "no_survey": jnp.asarray(p.survey.is_example),
    }

    def drawn(key: PRNGKeyArray) -> Outputs:
        # One draw serves both purposes, since each call of the generator is slow to compile.
        uniform = jax.random.uniform(key, (samples + len(curves),), minval=1e-7)
        weights = resampled(p.survey, uniform[:samples])
        scales = jnp.exp(spread * math.sqrt(2) * erfinv(2 * uniform[samples:, None] - 1))
        return _assessed(
            p,
            crop_of(p, records, weights) if "samples" in p.varied else crop,
            curves * scales if "curves" in p.varied else curves,
        )

    def replicate(key: PRNGKeyArray) -> Outputs:
        results = drawn(key) if p.varied else surveyed
        return {outputs.named(name, p): value for name, value in (results | fixed).items()}

    return replicate


def _available(crop: Crop, curves: Float[Array, "curve 3"], bass: Float[Array, " x"]) -> Array:
    """AP(X): the prey that a bass of each length can swallow."""
    longest = (curves[:, 0] * bass[:, None] + curves[:, 1]) * bass[:, None] + curves[:, 2]
    shares = available_share(longest[..., None], np.arange(1, LONGEST + 1).astype(longest.dtype))
    return jnp.einsum("xcg,cg->x", shares, crop.prey, precision="highest")


def _assessed(p: PreySupply, crop: Crop, curves: Float[Array, "curve 3"]) -> Outputs:
    groups = jnp.arange(1.0, LARGEST_PREDATOR + 1)
    required = required_ratio(p.season_left, p.prey_to_come, p.growth_efficiency)
    prey, predators = _available(crop, curves, groups), _cumulative(crop.predators)
    last = jnp.max(jnp.where(crop.predators > 0, jnp.arange(LARGEST_PREDATOR), 0))
    in_range = (predators > 0) & (jnp.arange(LARGEST_PREDATOR) <= last)
    ratio = prey / jnp.where(in_range, predators, 1)
    lowest = jnp.argmin(jnp.where(in_range, ratio, jnp.inf))
    short = in_range & (ratio < required * (1 - 1e-9))  # a tie is enough, whatever its rounding
    headroom = prey / required - predators
    room = stocking_room(headroom)

    def with_predators(value: Array) -> Array:
        return jnp.where(in_range.any(), value, jnp.nan)

    return {
        "total_ratio": with_predators(ratio[last]),
        "min_ratio": with_predators(ratio[lowest]),
        "min_ratio_group": with_predators(groups[lowest]),
        "deficient": short.any().astype(float),
        "available_prey": with_predators(prey[last]),
        "predators": predators[-1],
        "stocking_room": room[position(p.stocked_length)],
        "yc_ratio": with_predators(_swingle(p, crop, curves, groups)),
        "required_ratio": required,
        "ratio_by_group": jnp.where(in_range, ratio, jnp.nan),
        "short_by_group": short.astype(float),
        "available_prey_by_group": prey,
        "predators_by_group": predators,
        "headroom_by_group": headroom,
        "stocking_room_by_group": room,
        "biomass_by_taxon": crop.taxa,
    }


def _swingle(p: PreySupply, crop: Crop, curves: Array, groups: Array) -> Array:
    """Y/C: prey that the mean adult predator can swallow ÷ all predators (Swingle 1950).

    The mean is by weight, and is over all predators where none is adult.
    """
    adults = jnp.where(groups + MARGIN >= p.adult_length, crop.predators, 0)
    adults = jnp.where(adults.sum() > 0, adults, crop.predators)
    mean = jnp.sum(adults * groups) / _nonzero(adults.sum())
    return _available(crop, curves, mean[None])[0] / _nonzero(crop.predators.sum())


def _nonzero(value: Array) -> Array:
    return jnp.where(value > 0, value, 1)


def _cumulative(values: Array) -> Array:
    """A running sum that stays exactly level where nothing is added, so ties are true ties."""
    order = np.arange(len(values))
    return jnp.where(order <= order[:, None], values, 0).sum(1)
