"""Sums over one chunk of larvae, from which every output is made."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float

from jaxfish.models.larval import day, life, lookup
from jaxfish.models.larval.cohort import Larvae
from jaxfish.models.larval.parameters import Larval
from jaxfish.numerics.elementary import exp
from jaxfish.numerics.kernels import staged
from jaxfish.numerics.varying import varying_as

LENGTH_CLASSES = 60  # of 1 mm, from 0; the last is open
GROWTH_CLASSES, GROWTH_CLASS_WIDTH = 40, 0.05  # mm a day
_PARTS = 8


class Fates(NamedTuple):
    """Numbers of larvae. `length`, `growth` and `hatch_day` are summed over the survivors."""

    survivors: Array
    eaten: Array
    starved: Array
    length: Array
    growth: Array
    hatch_day: Array
    outgrown: Array
    by_length: Float[Array, " length_classes"]
    by_growth: Float[Array, " growth_classes"]
    census: Float[Array, "hatch_days ages"]  # alive after 0, 1, … days; valid within the run


class Diary(NamedTuple):
    """Numbers of larvae and their summed lengths, by day of the run."""

    survivors: Array
    eaten: Array
    starved: Array
    survivor_start_length: Array
    survivor_end_length: Array
    dead_length: Array
    feeding: Float[Array, "days length_classes"]
    catchable: Float[Array, "days length_classes"]


def fates(w: day.World, larvae: Larvae, salts: Array) -> Fates:
    p, ages, real = w.p, w.p.days + 1, larvae.hatch_index < w.p.days
    if p.mortality == "sampled":
        last = life.last_state(w, larvae, salts)
        uneaten, fed = day.chances(p, larvae, last)
        alive, eaten, starved = real & uneaten & fed, ~uneaten, uneaten & ~fed
        last_age = jnp.where(alive, p.days, lookup.day_of(last.row) - larvae.hatch_index - starved)
        census = _binned(larvae.hatch_index * ages + last_age, real, p.days * ages)
    else:

        def add(totals: tuple[Array, ...], d: life.LarvalDay) -> tuple[Array, ...]:
            census, eaten, starved = totals
            age = lookup.day_of(d.after.row) - larvae.hatch_index
            census = _added(census, larvae.hatch_index * ages + age, d.survives * d.after.stepped)
            return census, eaten + d.eaten, starved + d.starved

        hatched = _binned(larvae.hatch_index * ages, real, p.days * ages)
        start: tuple[Array, ...] = (hatched, *jnp.zeros((2, len(real))))
        last, totals = life.watched(w, larvae, salts, add, start)
        census, eaten, starved = totals
        uneaten, fed = day.chances(p, larvae, last)
        alive = real * uneaten * fed
    alive, length = alive.astype(float), _length(p, last.log_peak)
    growth = (length - larvae.hatch_length) / jnp.maximum(p.days - larvae.hatch_index, 1)
    return Fates(
        survivors=alive.sum(),
        eaten=eaten.sum(dtype=float),
        starved=starved.sum(dtype=float),
        length=(alive * length).sum(),
        growth=(alive * growth).sum(),
        hatch_day=(alive * (larvae.hatch_index + 1)).sum(),
        outgrown=(alive * (length > lookup.LONGEST)).sum(),
        by_length=_binned(length, alive, LENGTH_CLASSES),
        by_growth=_binned(growth / GROWTH_CLASS_WIDTH, alive, GROWTH_CLASSES),
        census=census.reshape(-1, ages),
    )


def living_by_age(p: Larval, total: Fates) -> Float[Array, "hatch_days ages"]:
    """A sampled census counts only each larva's last age, which is cheaper, and is summed here."""
    if p.mortality == "expected":
        return total.census
    ages = jnp.arange(p.days + 1)
    return jnp.matmul(total.census, (ages[:, None] >= ages).astype(float), precision="highest")


def diary(w: day.World, larvae: Larvae, salts: Array) -> Diary:
    p, days = w.p, w.p.days + 1  # what comes after the run falls on one more day

    def with_dead(sums: Diary, today: Array, eaten: Array, starved: Array, length: Array) -> Diary:
        return sums._replace(
            eaten=_added(sums.eaten, today, eaten),
            starved=_added(sums.starved, today, starved),
            dead_length=_added(sums.dead_length, today, (eaten + starved) * length),
        )

    def add(sums: Diary, d: life.LarvalDay) -> Diary:
        today = lookup.day_of(d.before.row)
        start, end = _length(p, d.before.log_peak), _length(p, d.after.log_peak)
        sums = sums._replace(
            survivors=_added(sums.survivors, today, d.survives),
            survivor_start_length=_added(sums.survivor_start_length, today, d.survives * start),
            survivor_end_length=_added(sums.survivor_end_length, today, d.survives * end),
            feeding=_added(sums.feeding, _cell(today, start), d.survives),
            catchable=_added(sums.catchable, _cell(today, end), d.survives * p.net.caught(end)),
        )
        return (
            sums if p.mortality == "sampled" else with_dead(sums, today, d.eaten, d.starved, start)
        )

    empty = Diary(*jnp.zeros((6, days)), *jnp.zeros((2, days * LENGTH_CLASSES)))
    if p.mortality == "expected":
        sums = life.watched(w, larvae, salts, add, empty)[1]
    else:

        def follow(sums: Diary, some: Larvae) -> tuple[Diary, None]:
            """Each dies at most once, and keeps its length and its day."""
            last, sums = life.watched(w, some, salts, add, sums, stop_early=True)
            uneaten, fed = day.chances(p, some, last)
            eaten, starved = (~uneaten).astype(float), (uneaten & ~fed).astype(float)
            last_day = lookup.day_of(last.row) - (starved > 0)
            return with_dead(sums, last_day, eaten, starved, _length(p, last.log_peak)), None

        # Larvae come in the order in which predators take them, so most parts end early.
        parts = math.gcd(len(larvae.identity), _PARTS)
        in_parts = jax.tree.map(lambda x: x.reshape(parts, -1), larvae)
        sums = lax.scan(follow, varying_as(empty, (w, larvae)), in_parts)[0]
    by_class = (x.reshape(days, LENGTH_CLASSES) for x in sums[6:])
    return Diary._make(x[:-1] for x in (*sums[:6], *by_class))


def _cell(day_index: Array, length: Array) -> Array:
    return day_index * LENGTH_CLASSES + jnp.minimum(length, LENGTH_CLASSES - 1).astype(jnp.int32)


def _length(p: Larval, log_peak: Array) -> Array:
    return exp(p.physiology.log_length(log_peak))


def _binned(position: Array, weight: Array, bins: int) -> Array:
    return _added(jnp.zeros(bins), position, weight)


def _added(totals: Array, position: Array, weight: Array) -> Array:
    index = jnp.clip(position, 0, len(totals) - 1).astype(jnp.int32).ravel()
    added = staged(weight.astype(float).ravel())
    return totals.at[index].add(added, mode="promise_in_bounds", wrap_negative_indices=False)
