"""Sums over one chunk of larvae, from which every output is made."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxfish.models.larval import day, life, lookup
from jaxfish.models.larval.cohort import Larvae
from jaxfish.models.larval.parameters import Larval

LENGTH_CLASSES = 60  # of 1 mm, from 0; the last is open
GROWTH_CLASSES, GROWTH_CLASS_WIDTH = 40, 0.05  # mm a day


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


def fates(w: day.World, larvae: Larvae, salts: Array) -> Fates:
    p, real = w.p, larvae.hatch_index < w.p.days
    if p.mortality == "sampled":
        last = life.last_state(w, larvae, salts)
        uneaten, fed = day.chances(p, larvae, last)
        alive, eaten, starved = real & uneaten & fed, ~uneaten, uneaten & ~fed
        last_age = jnp.where(alive, p.days, lookup.day_of(last.row) - larvae.hatch_index - 1)
        ends = _binned(larvae.hatch_index * (p.days + 1) + last_age, real, p.days * (p.days + 1))
        census = ends.reshape(p.days, -1)
    else:
        last, history = life.history(w, larvae, salts)
        living, eaten, starved = _daily_fates(history)
        alive = real * living[-1]
        members = (larvae.hatch_index == jnp.arange(p.days)[:, None]).astype(float)
        by_age = jnp.matmul(members, living.T, precision="highest")
        census = jnp.concatenate([members.sum(1, keepdims=True), by_age], axis=1)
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
        census=census,
    )


def living_by_age(p: Larval, total: Fates) -> Float[Array, "hatch_days ages"]:
    """A sampled census counts only each larva's last age, which is cheaper, and is summed here."""
    if p.mortality == "expected":
        return total.census
    ages = jnp.arange(p.days + 1)
    return jnp.matmul(total.census, (ages[:, None] >= ages).astype(float), precision="highest")


def diary(w: day.World, larvae: Larvae, salts: Array) -> Diary:
    p = w.p
    history = life.history(w, larvae, salts)[1]
    survivors, eaten, starved = _daily_fates(history)
    end = _length(p, history.log_peak)
    start = jnp.concatenate([larvae.hatch_length[None], end[:-1]])
    # Each is summed by age and hatch day at once, and then along the diagonals, which are days.
    members = (larvae.hatch_index[:, None] == jnp.arange(p.days)).astype(float)
    days = np.add.outer(np.arange(p.days), np.arange(p.days))
    by_day = [
        _binned(days, jnp.matmul(x, members, precision="highest"), p.days + 1)[:-1]
        for x in (
            survivors,
            eaten,
            starved,
            survivors * start,
            survivors * end,
            (eaten + starved) * start,
        )
    ]
    today = jnp.minimum(larvae.hatch_index + jnp.arange(p.days)[:, None], p.days)
    cell = today * LENGTH_CLASSES + jnp.minimum(start, LENGTH_CLASSES - 1).astype(jnp.int32)
    feeding = _binned(cell, survivors, (p.days + 1) * LENGTH_CLASSES)
    return Diary._make([*by_day, feeding.reshape(p.days + 1, -1)[:-1]])


def _daily_fates(history: life.History) -> tuple[Array, Array, Array]:
    """The chance of living through each day of life, and of each death on it. Predators come first."""
    uneaten, fed = history.uneaten, history.fed
    was_uneaten, was_fed = (
        jnp.pad(x[:-1], ((1, 0), (0, 0)), constant_values=1) for x in (uneaten, fed)
    )
    return uneaten * fed, (was_uneaten - uneaten) * was_fed, uneaten * (was_fed - fed)


def _length(p: Larval, log_peak: Array) -> Array:
    return jnp.exp(p.physiology.log_length(log_peak))


def _binned(position: Array | np.ndarray, weight: Array, bins: int) -> Array:
    index = jnp.clip(position, 0, bins - 1).astype(jnp.int32).ravel()
    return jnp.zeros(bins).at[index].add(weight.astype(float).ravel(), mode="promise_in_bounds")
