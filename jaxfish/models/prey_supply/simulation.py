"""The available prey to predator ratio, AP/P, of Jenkins and Morais. Lengths are in inches."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, PRNGKeyArray

from jaxfish.biology.prey_availability import available_share, required_ratio, stocking_room
from jaxfish.contract.model import Outputs
from jaxfish.models.prey_supply import outputs
from jaxfish.models.prey_supply.parameters import LARGEST_PREDATOR, PreySupply
from jaxfish.models.prey_supply.survey import LONGEST, Survey

# Keeps an exact half, or a limit converted from millimetres, on its proper side in float32.
_MARGIN = 1e-4


class Crop(NamedTuple):
    """Adjusted biomass: prey by curve and inch group, and predators by bass-equivalent group."""

    prey: Float[Array, "curve length"]
    predators: Float[Array, " group"]
    taxa: Float[Array, " taxon"]


def simulate(p: PreySupply, key: PRNGKeyArray) -> Outputs:
    """The verdict on one survey. The key matters only where `p.uncertainty` varies something."""
    crop = _crop(p, jnp.ones(len(p.survey.effort)))
    scales = p.prey_size_scale * _stacked([curve.scale for curve in p.curves.values()])
    results = surveyed = _assessed(p, crop, scales)
    profile = jax.vmap(lambda scale: _assessed(p, crop, scale * scales)["min_ratio"])
    fixed = {
        "min_ratio_by_scale": profile(jnp.asarray(outputs.CURVE_SCALES)),
        "estimated_weights": jnp.asarray(p.survey.estimated_weights),
        "no_survey": jnp.asarray(float(p.survey.is_example)),
    }
    if p.varied:
        sample_key, curve_key = jax.random.split(key)
        if "samples" in p.varied:
            crop = _crop(p, resampled(p.survey, sample_key))
        if "curves" in p.varied:
            spread = _stacked([curve.spread for curve in p.curves.values()])
            scales *= jnp.exp(spread * jax.random.normal(curve_key, spread.shape))
        results = _assessed(p, crop, scales)
        fixed |= {f"surveyed_{name}": surveyed[name] for name in outputs.SURVEYED}
    return {outputs.named(name, p): value for name, value in results.items()} | fixed


def resampled(survey: Survey, key: PRNGKeyArray) -> Float[Array, " sample"]:
    """Bootstrap weights within each gear: n − 1 draws from its n samples, each worth n ÷ (n − 1).

    Drawing n would understate the variance, by a third for the usual three coves.
    """
    start, size = _indices(survey.stratum_start), _indices(survey.stratum_size)
    n = size.astype(float)
    is_drawn = (jnp.arange(len(size)) > start) | (size == 1)
    drawn = start + jax.random.randint(key, size.shape, 0, jnp.maximum(size, 1))
    return jnp.zeros(len(size)).at[drawn].add(jnp.where(is_drawn, n / jnp.maximum(n - 1, 1), 0))


def _crop(p: PreySupply, weights: Float[Array, " sample"]) -> Crop:
    survey, taxa = p.survey, list(p.taxa.values())
    taxon, group = _indices(survey.taxon), _indices(survey.group)
    length = group.astype(float)

    def each(values: list[Any], otherwise: float = 0.0) -> Array:
        return _stacked([otherwise if value is None else value for value in values])[taxon]

    mass = weights[_indices(survey.sample)] * survey.mass / jnp.sum(weights * survey.effort)
    by_cove, by_recovery = p.adjustments
    if by_cove:
        mass *= _cove_factor(p, taxon, length)
    if by_recovery:
        mass /= each([t.recovery for t in taxa])
    below = each([t.prey_below if t.is_prey else 0.0 for t in taxa], np.inf)
    start = each([t.predator_from if t.is_predator else np.inf for t in taxa])
    prey, predators = (
        jnp.where(counts, mass, 0)
        for counts in (length + _MARGIN < below, length + _MARGIN >= start)
    )
    curve = jnp.array([list(p.curves).index(t.curve) if t.curve else 0 for t in taxa])[taxon]
    equivalent = _position(length / each([t.bass_equivalent for t in taxa], 1.0))
    return Crop(
        jnp.zeros((len(p.curves), LONGEST)).at[curve, group - 1].add(prey),
        jnp.zeros(LARGEST_PREDATOR).at[equivalent].add(predators),
        jnp.zeros(len(taxa)).at[taxon].add(mass),
    )


def _cove_factor(p: PreySupply, taxon: Array, length: Array) -> Array:
    """Table 1. All taxa's factors lie end to end, so each may have its own number of classes."""
    factors = [np.ones(1) if t.cove_factors is None else t.cove_factors for t in p.taxa.values()]
    breaks = [np.zeros(0) if t.cove_breaks is None else t.cove_breaks for t in p.taxa.values()]
    owner = np.repeat(np.arange(len(breaks)), [len(b) for b in breaks])
    reached = (owner == taxon[:, None]) & (length[:, None] + _MARGIN >= jnp.concatenate(breaks))
    first = jnp.asarray(np.cumsum([0, *map(len, factors)]))
    return jnp.concatenate(factors)[first[taxon] + reached.sum(1)]


def _available(p: PreySupply, crop: Crop, scales: Array, bass: Float[Array, " x"]) -> Array:
    """AP(X): the prey that a bass of each length can swallow."""
    a, b, c = _stacked([[k.quadratic, k.linear, k.intercept] for k in p.curves.values()]).T
    longest = scales * (a * bass[:, None] ** 2 + b * bass[:, None] + c)
    shares = available_share(longest[..., None], jnp.arange(1.0, LONGEST + 1))
    return jnp.sum(shares * crop.prey, (1, 2))


def _assessed(p: PreySupply, crop: Crop, scales: Float[Array, " curve"]) -> Outputs:
    groups = jnp.arange(1.0, LARGEST_PREDATOR + 1)
    required = required_ratio(p.season_left, p.prey_to_come, p.growth_efficiency)
    prey, predators = _available(p, crop, scales, groups), jnp.cumsum(crop.predators)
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
        "stocking_room": room[_position(p.stocked_length)],
        "yc_ratio": with_predators(_swingle(p, crop, scales, groups)),
        "required_ratio": required,
        "ratio_by_group": jnp.where(in_range, ratio, jnp.nan),
        "short_by_group": short.astype(float),
        "available_prey_by_group": prey,
        "predators_by_group": predators,
        "headroom_by_group": headroom,
        "stocking_room_by_group": room,
        "biomass_by_taxon": crop.taxa,
    }


def _swingle(p: PreySupply, crop: Crop, scales: Array, groups: Array) -> Array:
    """Y/C: prey that the mean adult predator can swallow ÷ all predators (Swingle 1950).

    The mean is by weight, and is over all predators where none is adult.
    """
    adults = jnp.where(groups + _MARGIN >= p.adult_length, crop.predators, 0)
    adults = jnp.where(adults.sum() > 0, adults, crop.predators)
    mean = jnp.sum(adults * groups) / _nonzero(adults.sum())
    return _available(p, crop, scales, mean[None])[0] / _nonzero(crop.predators.sum())


def _position(bass: Any) -> Array:
    """Where a bass-equivalent length lies among the groups: rounded half up, within 1 to 28."""
    return jnp.clip(jnp.floor(bass + 0.5 + _MARGIN), 1, LARGEST_PREDATOR).astype(int) - 1


def _indices(values: Any) -> Array:
    return jnp.round(values).astype(int)


def _stacked(values: list[Any]) -> Array:
    return jnp.array(values, float)


def _nonzero(value: Array) -> Array:
    return jnp.where(value > 0, value, 1)
