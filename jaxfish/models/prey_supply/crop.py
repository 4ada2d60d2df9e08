"""From a survey's records to the adjusted crops of prey and predators. Lengths are in inches."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.ops import segment_sum
from jaxtyping import Array, Float

from jaxfish.models.prey_supply.parameters import LARGEST_PREDATOR, PreySupply
from jaxfish.models.prey_supply.survey import LONGEST, Survey
from jaxfish.models.prey_supply.taxa import Taxon

# Keeps an exact half, or a limit converted from millimetres, on its proper side in float32.
MARGIN = 1e-4


class Crop(NamedTuple):
    """Adjusted biomass: prey by curve and inch group, and predators by bass-equivalent group."""

    prey: Float[Array, "curve length"]
    predators: Float[Array, " group"]
    taxa: Float[Array, " taxon"]


class Records(NamedTuple):
    """What the paper's tables make of each record of a survey."""

    mass: Float[Array, " record"]  # adjusted, in kg
    prey_cell: Array  # its place in the flattened `Crop.prey`, or past the end if it is not prey
    predator_cell: Array  # likewise in `Crop.predators`


def resampled(survey: Survey, uniform: Float[Array, " sample"]) -> Float[Array, " sample"]:
    """Bootstrap weights within each gear: n − 1 draws from its n samples, each worth n ÷ (n − 1).

    Drawing n would understate the variance, by a third for the usual three coves.
    """
    start, size = _indices(survey.stratum_start), _indices(survey.stratum_size)
    n = size.astype(float)
    is_drawn = (jnp.arange(len(size)) > start) | (size == 1)
    drawn = start + jnp.minimum((uniform * n).astype(int), size - 1)
    return jnp.zeros(len(size)).at[drawn].add(jnp.where(is_drawn, n / jnp.maximum(n - 1, 1), 0))


def records_of(p: PreySupply) -> Records:
    """Adjusted mass = recovered × cove factor (Table 1) ÷ recovery (Table 2)."""
    classes = max(len(t.cove_factors) if t.cove_factors is not None else 1 for t in p.taxa.values())
    group = _indices(p.survey.group)
    row = table([_traits(p, t, classes) for t in p.taxa.values()])[_indices(p.survey.taxon)]
    below, start, bass_equivalent, curve, recovery = row[:, :5].T
    length = group.astype(float)
    # A size class is the last whose start the fish has reached.
    starts, factors = row[:, 5 : 5 + classes], row[:, 5 + classes :]
    size_class = jnp.sum(length[:, None] + MARGIN >= starts, 1, keepdims=True) - 1
    cove = jnp.where(size_class == jnp.arange(classes), factors, 0).sum(1)
    prey_cell = _indices(curve) * LONGEST + group - 1
    return Records(
        p.survey.mass * cove / recovery,
        jnp.where(length + MARGIN < below, prey_cell, len(p.curves) * LONGEST),
        jnp.where(length + MARGIN >= start, position(length / bass_equivalent), LARGEST_PREDATOR),
    )


def _traits(p: PreySupply, t: Taxon, classes: int) -> list[Any]:
    """A taxon as a row of numbers, with neutral ones for whatever does not apply to it."""
    by_cove, by_recovery = p.adjustments
    factors = t.cove_factors if by_cove and t.cove_factors is not None else np.ones(1)
    breaks = t.cove_breaks if by_cove and t.cove_breaks is not None else np.zeros(0)
    spare = classes - len(factors)
    return [
        _given(t.prey_below, np.inf) if t.is_prey else 0.0,
        _given(t.predator_from, 0.0) if t.is_predator else np.inf,
        _given(t.bass_equivalent, 1.0),
        float(list(p.curves).index(t.curve) if t.curve else 0),
        t.recovery if by_recovery else 1.0,
        *(0.0, breaks, np.full(spare, np.inf)),
        *(factors, np.ones(spare)),
    ]


def crop_of(p: PreySupply, records: Records, weights: Float[Array, " sample"]) -> Crop:
    """Total mass ÷ total effort, with each sample counted `weights` times."""
    survey = p.survey
    mass = records.mass * weights[_indices(survey.sample)] / jnp.sum(weights * survey.effort)
    return Crop(
        segment_sum(mass, records.prey_cell, len(p.curves) * LONGEST).reshape(-1, LONGEST),
        segment_sum(mass, records.predator_cell, LARGEST_PREDATOR),
        segment_sum(mass, _indices(survey.taxon), len(p.taxa)),
    )


def position(bass: Any) -> Array:
    """Where a bass-equivalent length lies among the groups: rounded half up, within 1 to 28."""
    return jnp.clip(jnp.floor(bass + 0.5 + MARGIN), 1, LARGEST_PREDATOR).astype(int) - 1


def _indices(values: Any) -> Array:
    return jnp.round(values).astype(int)


def table(rows: list[list[Any]]) -> Array:
    """Rows of numbers and arrays. The barrier stops XLA compiling it again into every use."""
    cells = [cell for row in rows for cell in row if np.size(cell)]
    flat = jnp.concatenate([c.ravel() if isinstance(c, jax.Array) else np.ravel(c) for c in cells])
    return jax.lax.optimization_barrier(flat.astype(float).reshape(len(rows), -1))


def _given(value: Any, otherwise: float) -> Any:
    return otherwise if value is None else value
