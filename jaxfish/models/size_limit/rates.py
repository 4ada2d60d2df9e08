"""From annual rates, seasons and rules to what a fish faces in each week."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxfish.models.size_limit.parameters import SizeLimit
from jaxfish.models.size_limit.seasons import WEEKS_IN_MONTH

_SMALL_RATE = 1e-4


class Angling(NamedTuple):
    """One class of fish in a week. The last three are shares of the fish that are caught."""

    capture: Array
    kept: Array
    poached: Array
    killed: Array


class Week(NamedTuple):
    """`grown` is the share of the year's growth done by the week's start; `natural` is by age."""

    grown: Array
    natural: Array
    legal: Angling
    protected: Angling


class Band(NamedTuple):
    """The catchable lengths from `start` (mm) to the start of the next band."""

    start: Array
    legal: bool


def part_of(rate: ArrayLike, share: ArrayLike) -> Array:
    """1 - (1 - r)^f: what an annual conditional rate r takes in a share f of its season.

    The slope at r = 1 is infinite, and is given as 0.
    """
    certain = jnp.asarray(rate) >= 1
    hazard = jnp.log1p(-jnp.where(certain, 0, rate))
    return jnp.where(certain, jnp.asarray(share) > 0, -jnp.expm1(share * hazard))


def weeks(p: SizeLimit) -> Week:
    """The 52 weeks from the count, along the first axis."""
    month, effort = p.seasons.month_of_week, _effort(p)
    natural = _weekly_share(p.seasons.natural_mortality)[:, None] * p.natural_mortality_scale
    protected_rate = (
        p.fishing_rate if p.protected_fishing_rate is None else p.protected_fishing_rate
    )
    by_month = (
        part_of(jnp.broadcast_to(p.natural_mortality, len(p.ages)), natural),
        _angling(p, p.fishing_rate, effort, p.release_only),
        _angling(p, protected_rate, effort, jnp.ones_like(effort)),
    )
    growth = _weekly_share(p.seasons.growth)[month]
    return Week(jnp.cumsum(growth) - growth, *jax.tree.map(lambda x: x[month], by_month))


def bands(p: SizeLimit) -> list[Band]:
    """The catchable lengths, shortest first. Limits that cross leave a band of no width."""
    limit = p.limit
    found = [Band(jnp.asarray(p.catchable_length), limit.minimum is None and not limit.release_all)]
    for name, length in limit.lengths.items():
        start = length if limit.maximum is None else jnp.minimum(length, limit.maximum)
        found.append(Band(jnp.maximum(start, found[-1].start), name in ("minimum", "protected_to")))
    return found


def _weekly_share(amounts: ArrayLike) -> Array:
    return amounts / (jnp.sum(amounts) * WEEKS_IN_MONTH)


def _effort(p: SizeLimit) -> Array:
    """The share of the year's fishing in one week of each month."""
    remaining = _weekly_share(p.seasons.effort) * (1 - p.closed)
    total = jnp.sum(remaining * WEEKS_IN_MONTH)
    moved = p.effort_shift * (1 - total) / jnp.where(total > 0, total, 1)
    return p.effort_scale * remaining * (1 + moved)


def _angling(p: SizeLimit, rate: ArrayLike, effort: Array, forbidden: ArrayLike) -> Angling:
    """Weekly capture (1 - (1 - p d)^f) / d, where d of the caught die (thesis eqs 5 and 8)."""
    wanted = 1 - p.voluntary_release
    poached = jnp.asarray(forbidden) * p.noncompliance * wanted
    kept = (1 - forbidden) * wanted + poached
    killed = kept + (1 - kept) * p.release_death
    annual = rate * killed
    # The quotient is 0 / 0 where no fish dies, so its series takes over there.
    small = annual < _SMALL_RATE
    series = effort * (1 + (1 - effort) * annual / 2 * (1 + (2 - effort) * annual / 3))
    quotient = part_of(annual, effort) / jnp.where(small, 1, annual)
    return Angling(rate * jnp.where(small, series, quotient), kept, poached, killed)
