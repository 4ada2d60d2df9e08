"""The daily budgets of each substance. They follow growth, and have no effect on it."""

from collections.abc import Mapping
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array

from jaxfish.biology.contaminants import methylmercury_elimination
from jaxfish.contract.model import Outputs
from jaxfish.contract.series import Daily, held, joined
from jaxfish.models.bioenergetics.parameters import Bioenergetics
from jaxfish.models.bioenergetics.substance_parameters import (
    ELEMENTS,
    UPTAKE,
    ByPrey,
    Contaminant,
)
from jaxfish.numerics.varying import varying_as


class _Growth(NamedTuple):
    """One fish by day, in g. `alive` counts the fish like it as the day begins."""

    days: np.ndarray
    start: Array
    end: Array
    spawned: Array
    eaten: Array  # by prey and day
    temperature: Array
    alive: Array


def budgets(fish: Bioenergetics, out: Outputs) -> Outputs:
    """The outputs of the substances that `fish` has, given the outputs of its growth."""
    elements = [element for element in ELEMENTS if getattr(fish, element) is not None]
    contaminant = fish.contaminant if fish.contaminant and fish.contaminant.is_run else None
    if not (elements or contaminant):
        return {}
    growth = _growth(fish, out)
    found = _contaminant(fish, contaminant, growth) if contaminant else {}
    for element in elements:
        found |= _nutrient(fish, element, growth)
    if len(elements) == len(ELEMENTS):
        for total in ("", "total_"):
            nitrogen, phosphorus = (found[f"{total}{element}_excreted"] for element in ELEMENTS)
            found[f"{total}n_to_p_excreted"] = _ratio(nitrogen, phosphorus, jnp.nan)
    return found


def _growth(fish: Bioenergetics, out: Outputs) -> _Growth:
    days, end = np.array(fish.days), out["weight"]
    start = jnp.append(fish.initial_weight, end[:-1])
    alive = jnp.append(fish.population, out["population"][:-1])
    spawned = held(fish.spawning, days) * start
    return _Growth(days, start, end, spawned, out["prey_eaten"].T, out["temperature"], alive)


def _nutrient(fish: Bioenergetics, element: str, growth: _Growth) -> Outputs:
    """Excreted = eaten - egested - spawned - (W' y' - W y), in g (after Kraft 1992).

    y is the body's content on the day, and y' that on the next.
    """
    nutrient, days = getattr(fish, element), growth.days
    by_prey = growth.eaten * _held_by_prey(fish, nutrient.prey, days)
    assimilation = jnp.stack(joined(_for_each_prey(fish, nutrient.assimilation), days))
    content = held(nutrient.body, np.r_[days, days[-1] + 1])
    in_body = growth.end * content[1:]
    eaten, egested = by_prey.sum(0), (by_prey * (1 - assimilation)).sum(0)
    spawned = growth.spawned * (content[:-1] if nutrient.eggs is None else nutrient.eggs)
    stored = in_body - growth.start * content[:-1]
    excreted = eaten - egested - spawned - stored
    flows = {
        "eaten": eaten,
        "egested": egested,
        "excreted": excreted,
        "spawned": spawned,
        "stored": stored,
    }
    is_short = excreted < 0
    return _with_totals(element, flows) | {
        f"{element}_in_body": in_body,
        f"total_population_{element}_egested": (growth.alive * egested).sum(),
        f"total_population_{element}_excreted": (growth.alive * excreted).sum(),
        f"{element}_short": jnp.where(is_short.any(), float(days[0]) + is_short.argmax(), 0.0),
    }


def _contaminant(fish: Bioenergetics, contaminant: Contaminant, growth: _Growth) -> Outputs:
    """B' = B (1 - e)(1 - K) + uptake, in µg, where the eggs take e and K is eliminated."""
    days = growth.days
    by_prey = growth.eaten * jnp.stack(joined(_for_each_prey(fish, contaminant.prey), days))
    efficiency = _held_by_prey(fish, contaminant.get(UPTAKE[contaminant.equation or 0]), days)
    uptake = (by_prey * _at_most_all(contaminant.uptake_multiplier * efficiency)).sum(0)
    egg_share = 0.0 if contaminant.egg_share is None else contaminant.egg_share
    shed = jnp.where(growth.spawned > 0, egg_share, 0.0)
    rate = jnp.zeros(len(days))
    if contaminant.equation == 2:
        weight = jnp.where(growth.start > 0, growth.start, 1.0)
        rate = methylmercury_elimination(weight, growth.temperature)
        rate = _at_most_all(contaminant.elimination_multiplier * rate)

    def step(burden: Array, today: tuple[Array, Array]) -> tuple[Array, Array]:
        kept, gained = today
        return burden * kept + gained, burden

    first = varying_as(growth.start[0] * contaminant.get("initial_concentration"), fish)
    last, before = lax.scan(step, first, ((1 - shed) * (1 - rate), uptake))
    burden = jnp.append(before[1:], last)
    concentration = _ratio(burden, growth.end, 0.0)
    flows = {
        "eaten": by_prey.sum(0),
        "uptake": uptake,
        "eliminated": before * (1 - shed) * rate,
        "spawned": before * shed,
    }
    return _with_totals("contaminant", flows) | {
        "contaminant_burden": burden,
        "contaminant_concentration": concentration,
        "final_contaminant_burden": last,
        "final_contaminant_concentration": concentration[-1],
    }


def _with_totals(substance: str, flows: Outputs) -> Outputs:
    daily = {f"{substance}_{name}": flow for name, flow in flows.items()}
    return daily | {f"total_{name}": flow.sum() for name, flow in daily.items()}


def _for_each_prey(fish: Bioenergetics, given: ByPrey | None) -> list[Daily]:
    """A value for all prey comes once, and broadcasts."""
    assert given is not None
    return [given[prey] for prey in fish.diet] if isinstance(given, Mapping) else [given]


def _held_by_prey(fish: Bioenergetics, given: ByPrey, days: np.ndarray) -> Array:
    return jnp.stack([held(one, days) for one in _for_each_prey(fish, given)])


def _at_most_all(share: Array) -> Array:
    """`jnp.minimum` would halve the gradient of a share of exactly 1."""
    return jnp.where(share > 1, 1.0, share)


def _ratio(above: Array, below: Array, otherwise: float) -> Array:
    return jnp.where(below > 0, above / jnp.where(below > 0, below, 1.0), otherwise)
