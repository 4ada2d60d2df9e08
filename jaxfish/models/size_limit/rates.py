"""From annual rates, seasons and rules to what a fish faces in each week."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxfish.models.size_limit import ranks
from jaxfish.models.size_limit.parameters import SizeLimit
from jaxfish.models.size_limit.seasons import WEEKS_IN_MONTH

_SMALL_RATE = 1e-4


class Angling(NamedTuple):
    """One class of fish in a week. The last two are shares of the fish that are caught."""

    capture: Array
    death: Array
    kept: Array
    poached: Array


class Month(NamedTuple):
    """Weekly rates, with months along the first axis. `natural` is by cell."""

    natural: Array
    legal: Angling
    protected: Angling


class Week(NamedTuple):
    """`grown` is the share of the year's growth done by its start, and `new` is whether any was
    done in the week before."""

    month: Array
    grown: Array
    new: Array


def part_of(rate: ArrayLike, share: ArrayLike) -> Array:
    """1 - (1 - r)^f: what an annual conditional rate r takes in a share f of its season.

    The slope at r = 1 is infinite, and is given as 0.
    """
    certain = jnp.asarray(rate) >= 1
    hazard = jnp.log1p(-jnp.where(certain, 0, rate))
    return jnp.where(certain, jnp.asarray(share) > 0, -jnp.expm1(share * hazard))


def annual_share(share: ArrayLike | None, instantaneous: ArrayLike | None) -> Array:
    """Whichever is given, as a share: 1 - exp(-rate)."""
    return jnp.asarray(share) if instantaneous is None else -jnp.expm1(-jnp.asarray(instantaneous))


def natural_deaths(p: SizeLimit, share: ArrayLike) -> Array:
    """What natural mortality takes of each cell, on the last axis, in a share of its season."""
    ages, share = len(p.ages), jnp.asarray(share) * p.natural_mortality_scale
    if p.instantaneous_mortality is not None:
        dying = -jnp.expm1(-share * jnp.broadcast_to(p.instantaneous_mortality, ages))
    else:
        dying = part_of(jnp.broadcast_to(p.get("natural_mortality"), ages), share)
    return ranks.to_cells(p, dying)


def months(p: SizeLimit, within_bag: Array | None = None) -> Month:
    """The 12 months from January, along the first axis. Fish over the bag count as protected."""
    effort = _effort(p)
    forbidden = p.release_only if within_bag is None else 1 - (1 - p.release_only) * within_bag
    # There is no fishing until F has been solved from Z.
    share = p.fishing_rate if p.total_mortality is None else jnp.zeros_like(p.total_mortality)
    legal = annual_share(share, p.instantaneous_fishing_rate)
    protected = annual_share(
        legal if p.protected_fishing_rate is None else p.protected_fishing_rate,
        p.instantaneous_protected_fishing_rate,
    )
    return Month(
        natural_deaths(p, _weekly_share(p.seasons.natural_mortality)[:, None]),
        _angling(p, legal, effort, forbidden),
        _angling(p, protected, effort, jnp.ones_like(effort)),
    )


def open_effort(p: SizeLimit) -> Array:
    """The share of `trips` that are made, and on which fish may be kept."""
    return jnp.sum(_effort(p) * (1 - p.release_only) * WEEKS_IN_MONTH)


def weeks(p: SizeLimit) -> Week:
    """The 52 weeks from the count, along the first axis."""
    month = p.seasons.month_of_week
    growth = _weekly_share(p.seasons.growth)[month]
    new = jnp.append(True, _may_be_nonzero(growth[:-1]) > 0)
    return Week(jnp.asarray(month), jnp.cumsum(growth) - growth, new)


@jax.custom_jvp
def _may_be_nonzero(x: Array) -> Array:
    """1 where x is not 0 in some scenario of a batch, and wherever x is being differentiated."""
    return _in_any_scenario((x != 0).astype(x.dtype))


_may_be_nonzero.defjvp(lambda xs, _: (jnp.ones_like(xs[0]), jnp.zeros_like(xs[0])))
# One answer for the batch keeps `lax.cond` a branch, where `vmap` would compute both sides.
_in_any_scenario = jax.custom_batching.custom_vmap(lambda flags: flags)
_in_any_scenario.def_vmap(lambda _, __, flags: (_in_any_scenario(flags.max(0)), False))


def _weekly_share(amounts: ArrayLike) -> Array:
    return jnp.asarray(amounts) / (jnp.sum(amounts) * WEEKS_IN_MONTH)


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
    capture = jnp.where(small, series, quotient) * rate
    return Angling(capture, capture * killed, kept, poached)
