"""One cohort, from hatching to the end of the run."""

import functools
from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, PRNGKeyArray

from jaxfish.contract.model import Outputs, compiled
from jaxfish.models.larval import cohort, day, rates, survey, tally
from jaxfish.models.larval.catch_curve import catch_curve_mortality
from jaxfish.models.larval.habitat import habitat
from jaxfish.models.larval.parameters import Larval


@compiled
def simulate(parameters: Larval, key: PRNGKeyArray) -> Outputs:
    """Follow one cohort. `jaxfish describe larval` lists the outputs and their units.

    For gradients of survival use `mortality = "expected"`, and not `foraging = "poisson"`:
    sampled counts have none. Under an outer `jit`, outputs that go unused cost nothing.
    """
    return prepare(parameters)(key)


def prepare(p: Larval) -> Callable[[PRNGKeyArray], Outputs]:
    """`simulate` for fixed parameters, with the rate tables built once."""
    return functools.partial(_run, *_tables(p))


@jax.jit
def _tables(p: Larval) -> tuple[day.World, Array]:
    """With the diet by day, length class and prey."""
    water, classes = habitat(p), jnp.maximum(jnp.arange(tally.LENGTH_CLASSES) + 0.5, 1)
    foraging = rates.foraging(p, water, classes)
    meals = jnp.moveaxis(foraging.captures * foraging.mass, 0, -1)
    return day.world(p, water), _ratio(meals, meals.sum(-1, keepdims=True), 0.0)


@jax.jit
def _run(w: day.World, diet: Array, key: PRNGKeyArray) -> Outputs:
    salts = cohort.salts(w.p, key)
    blocks = cohort.blocks(w.p, salts)

    def sums(chunk: cohort.Blocks) -> tuple[tally.Fates, tally.Diary]:
        larvae = cohort.draw(w.p, salts, chunk)
        return tally.fates(w, larvae, salts.by_age), tally.diary(w, larvae, salts.by_age)

    if len(blocks.first) == 1:
        fates, diary = sums(jax.tree.map(lambda x: x[0], blocks))
    else:
        fates, diary = jax.tree.map(lambda x: x.sum(0), lax.map(jax.checkpoint(sums), blocks))
    return _from_fates(w.p, fates) | _from_diary(w.p, diary, diet)


def _from_fates(p: Larval, fates: tally.Fates) -> Outputs:
    by_age = tally.living_by_age(p, fates)
    hatch, today = np.ogrid[: p.days, : p.days]
    living = jnp.where(today >= hatch, by_age[hatch, np.maximum(today - hatch + 1, 0)], 0.0)
    return {
        "survival": fates.survivors / p.larvae,
        "eaten": fates.eaten / p.larvae,
        "starved": fates.starved / p.larvae,
        "survivor_length": _ratio(fates.length, fates.survivors),
        "survivor_growth": _ratio(fates.growth, fates.survivors),
        "survivor_hatch_day": _ratio(fates.hatch_day, fates.survivors),
        "catch_curve_mortality": catch_curve_mortality(living, p.catch_curve_start),
        "outgrown": fates.outgrown / p.larvae,
        "alive": living.sum(0) / p.larvae,
        "hatched": by_age[:, 0] / p.larvae,
        "survivors_by_hatch_day": _ratio(living[:, -1], fates.survivors),
        "survivors_by_length": _ratio(fates.by_length, fates.survivors),
        "survivors_by_growth": _ratio(fates.by_growth, fates.survivors),
    }


def _from_diary(p: Larval, diary: tally.Diary, diet: Array) -> Outputs:
    dead_length = _ratio(diary.dead_length, diary.eaten + diary.starved)
    eaten = (diary.feeding[..., None] * diet).sum(0)
    daily = {
        "eaten_by_day": diary.eaten / p.larvae,
        "starved_by_day": diary.starved / p.larvae,
        "mean_length": _ratio(diary.survivor_end_length, diary.survivors),
        "length_gap": _ratio(diary.survivor_start_length, diary.survivors) - dead_length,
    }
    if p.net.catchability is not None:
        catch = diary.catchable * (p.net.catchability / p.larvae)
        total = catch.sum(1, keepdims=True)
        lengths = (catch + survey.STRAYS * total) / (1 + survey.STRAYS * tally.LENGTH_CLASSES)
        daily |= {"catch": total[:, 0], "catch_by_length": lengths}
    if p.growth == "fixed":
        return daily
    return daily | {"diet": _ratio(eaten, eaten.sum(-1, keepdims=True))}


def _ratio(total: Array, count: Array, otherwise: float = np.nan) -> Array:
    """total ÷ count, with a finite gradient even where there is nothing to count."""
    some = count > 1e-15
    return jnp.where(some, total / jnp.where(some, count, 1.0), otherwise)
