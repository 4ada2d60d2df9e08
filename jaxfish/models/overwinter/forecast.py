"""How many bluegill a winter's predators eat, and how many predators reach a target survival."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import ndtr
from jaxtyping import Array, ArrayLike

from jaxfish.biology import digestion, gape
from jaxfish.contract.model import Outputs
from jaxfish.models.overwinter.depletion import STEPS, Winter, deplete, predators_needed
from jaxfish.models.overwinter.parameters import (
    Overwinter,
    gape_of,
    species_of,
    species_present,
)
from jaxfish.models.overwinter.species import Allometry

CURVE_POINTS = 41
_LEAST_VARIANCE = 1e-10  # of log length, which keeps a class of one length differentiable


class _Predators(NamedTuple):
    """Each has an entry for each size class. Intakes are g of bluegill a day for one predator."""

    largest_prey: Array
    number: Array
    intake: Array
    maintenance_intake: Array
    greatest_intake: Array


def forecast(p: Overwinter) -> Outputs:
    listed = _predators(p)
    order = jnp.argsort(listed.largest_prey)
    predators = _Predators(*(column[order] for column in listed))
    winter = Winter(*_bands(p, predators.largest_prey), p.other_mortality, p.days)
    intakes = jnp.stack([predators.intake, predators.maintenance_intake, predators.greatest_intake])
    survival, shares = jax.vmap(lambda intake: deplete(winter, predators.number * intake))(intakes)
    eaten, total, count = shares @ winter.prey, winter.prey.sum(), predators.number.sum()
    predator_days = jnp.where(count > 0, count, 1.0) * p.days
    food, wanted = shares[0] @ winter.biomass, predators.number @ predators.intake * p.days
    return {
        "eaten": eaten[0],
        "other_deaths": jnp.maximum(total * (1 - survival[0, -1]) - eaten[0], 0.0),
        "survivors": total * survival[0, -1],
        "survival": survival[0, -1],
        "eaten_per_predator_day": jnp.where(count > 0, eaten[0] / predator_days, jnp.nan),
        "eaten_at_maintenance": eaten[1],
        "eaten_at_capacity": eaten[2],
        "vulnerable": 1 - winter.prey[-1] / total,
        "largest_prey": predators.largest_prey[-1],
        "largest_prey_by_class": listed.largest_prey,
        "step_day": jnp.linspace(0, 1, STEPS + 1) * p.days,
        "step_survival": jnp.concatenate([jnp.ones(1), survival[0]]),
        "hungry": (food < 0.99 * wanted).astype(float),
        "indigestible": jnp.any(predators.intake > predators.greatest_intake).astype(float),
        **_stocking(p, winter, predators),
        **smallest_predators(p),
    }


def largest_prey(p: Overwinter, species: str, length: ArrayLike) -> Array:
    """The length of the bluegill that is as deep as the predator's mouth is wide, in mm."""
    mouth = gape_of(p, species)
    return _along(p.prey_shape.length, gape.mouth_width(length, mouth.intercept, mouth.slope))


def _predators(p: Overwinter) -> _Predators:
    rows = []
    for label, entry in p.predators.items():
        name = species_of(p, label)
        kind = p.species[name]
        weight = kind.condition * entry.length**3 / 1e5 if entry.weight is None else entry.weight
        hours = digestion.hours_to_empty(kind.evacuation_rate)
        most = digestion.daily_ration(kind.largest_meal, hours)
        rations = (kind.ration, kind.maintenance_ration, most)
        intakes = (ration / 100 * weight * p.diet_share for ration in rations)
        rows.append((largest_prey(p, name, entry.length), entry.number, *intakes))
    return _Predators(*_columns(rows))


def _bands(p: Overwinter, edges: Array) -> tuple[Array, Array]:
    """Number and biomass of bluegill between the rising `edges`, and beyond both ends.

    Where ln L is normal with SD σ and weight goes as L^b, biomass is lognormal too, shifted by bσ².
    """
    classes, regression = p.bluegill.values(), p.prey_shape.weight
    number, length, spread = _columns((c.number, c.length, c.length_sd) for c in classes)
    variance = jnp.log1p((spread / length) ** 2) + _LEAST_VARIANCE
    power, sigma = regression.slope, jnp.sqrt(variance)
    usual = _along(regression, length) * jnp.exp(power * (power - 1) * variance / 2)
    weight = jnp.array([usual[i] if c.weight is None else c.weight for i, c in enumerate(classes)])
    z = (jnp.log(jnp.maximum(edges, 1e-3)[:, None] / length) + variance / 2) / sigma

    def banded(z: Array, amount: Array) -> Array:
        return jnp.maximum(jnp.diff(ndtr(z), axis=0, prepend=0.0, append=1.0), 0.0) @ amount

    return banded(z, number), banded(z - power * sigma, number * weight)


def _stocking(p: Overwinter, winter: Winter, predators: _Predators) -> Outputs:
    """Survival against the number of predators, whose classes keep their proportions."""
    count = predators.number.sum()
    mix = jnp.where(count > 0, predators.number, 1.0)
    demand = mix / mix.sum() * predators.intake
    needed = predators_needed(winter, demand, p.target_survival)
    widest = 1.5 * jnp.maximum(jnp.where(jnp.isnan(needed), 0.0, needed), jnp.maximum(count, 1.0))
    counts = jnp.linspace(0, 1, CURVE_POINTS) * widest
    # Masked, so that an unreachable target leaves the gradients of other outputs finite.
    density = jnp.where(jnp.isnan(needed), 0.0, needed) / p.area
    return {
        "predator_density": count / p.area,
        "predators_needed": needed,
        "predator_density_needed": jnp.where(jnp.isnan(needed), jnp.nan, density),
        "curve_density": counts / p.area,
        "curve_survival": jax.vmap(lambda n: deplete(winter, n * demand)[0][-1])(counts),
    }


def smallest_predators(p: Overwinter) -> Outputs:
    """The length at which each species can swallow a bluegill of the mean length."""
    number, length = _columns((c.number, c.length) for c in p.bluegill.values())
    depth = _along(p.prey_shape.depth, number @ length / number.sum())
    mouths = (gape_of(p, name) for name in species_present(p))
    lengths = gape.length_for_mouth(depth, *_columns((m.intercept, m.slope) for m in mouths))
    return {"prey_depth": depth, "smallest_predator_by_species": jnp.maximum(lengths, 0.0)}


def _along(regression: Allometry, size: ArrayLike) -> Array:
    return gape.allometric(size, regression.intercept, regression.slope)


def _columns(rows: Iterable[tuple[Any, ...]]) -> list[Array]:
    return [jnp.array(column, float) for column in zip(*rows, strict=True)]
