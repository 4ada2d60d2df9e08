"""Sums over one block of larvae, from which every output is made."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxfish.models.larval import life, lookup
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


def fates(w: life.World, larvae: Larvae, salts: Array) -> Fates:
    p = w.p
    if p.mortality == "sampled":
        last = life.last_state(w, larvae, salts)
        uneaten, fed = life.chances(p, larvae, last)
        alive, eaten, starved = uneaten * fed, 1 - uneaten, uneaten * (1 - fed)
        last_age = jnp.where(alive > 0, p.days, last.days_lived - 1)
        ends = _binned(
            larvae.hatch_index * (p.days + 1) + last_age, larvae.real, p.days * (p.days + 1)
        )
        census = ends.reshape(p.days, -1)
    else:
        states = life.history(w, larvae, salts)
        last = jax.tree.map(lambda x: x[-1], states)
        living, eaten, starved = _daily_fates(p, larvae, states)
        alive, eaten, starved = living[-1], eaten.sum(0), starved.sum(0)
        members = (larvae.hatch_index == jnp.arange(p.days)[:, None]) & larvae.real
        census = jnp.matmul(members.astype(float), living.T, precision="highest")
    alive, length = alive * larvae.real, _length(p, last)
    growth = (length - larvae.hatch_length) / (p.days - larvae.hatch_index)
    return Fates(
        survivors=alive.sum(),
        eaten=(eaten * larvae.real).sum(),
        starved=(starved * larvae.real).sum(),
        length=(alive * length).sum(),
        growth=(alive * growth).sum(),
        hatch_day=(alive * (larvae.hatch_index + 1)).sum(),
        outgrown=(alive * (length > lookup.LONGEST)).sum(),
        by_length=_binned(length, alive, LENGTH_CLASSES),
        by_growth=_binned(growth / GROWTH_CLASS_WIDTH, alive, GROWTH_CLASSES),
        census=census,
    )


def living_by_age(p: Larval, total: Fates) -> Float[Array, "hatch_days ages"]:
    """Sampled blocks count only each larva's last age, which is cheaper, and are summed here."""
    if p.mortality == "expected":
        return total.census
    ages = jnp.arange(p.days + 1)
    return jnp.matmul(total.census, (ages[:, None] >= ages).astype(float), precision="highest")


def diary(w: life.World, larvae: Larvae, salts: Array) -> Diary:
    p = w.p
    states = life.history(w, larvae, salts)
    living, eaten, starved = _daily_fates(p, larvae, states)
    length = _length(p, states)
    day = larvae.hatch_index + jnp.arange(p.days)[:, None]
    counted = larvae.real & (day < p.days)
    start, survivors = length[:-1], living[1:]
    columns = (survivors, eaten, starved, survivors * start, survivors * length[1:])
    by_day = [_binned(day, x * counted, p.days) for x in (*columns, (eaten + starved) * start)]
    cell = day * LENGTH_CLASSES + jnp.minimum(start.astype(jnp.int32), LENGTH_CLASSES - 1)
    feeding = _binned(cell, survivors * counted, p.days * LENGTH_CLASSES)
    return Diary._make([*by_day, feeding.reshape(p.days, -1)])


def _daily_fates(p: Larval, larvae: Larvae, states: life.State) -> tuple[Array, Array, Array]:
    """Chances of being alive at each age, and of each death in between. Predators come first."""
    uneaten, fed = life.chances(p, larvae, states)
    eaten = (uneaten[:-1] - uneaten[1:]) * fed[:-1]
    return uneaten * fed, eaten, uneaten[1:] * (fed[:-1] - fed[1:])


def _length(p: Larval, state: life.State) -> Array:
    return jnp.exp(p.physiology.log_length(state.log_peak))


def _binned(position: Array, weight: Array, bins: int) -> Array:
    index = jnp.clip(position.astype(jnp.int32), 0, bins - 1).ravel()
    return jnp.zeros(bins).at[index].add(weight.astype(float).ravel(), mode="promise_in_bounds")
