"""The functional response and the ranking of prey, for a predator of the starting length."""

import jax.numpy as jnp
from jaxtyping import Array

from jaxfish.biology.daily_catch import poisson_share
from jaxfish.biology.foraging import expected_handling, profitability
from jaxfish.biology.functional_response import holling_1, holling_2, holling_3
from jaxfish.contract.model import Outputs
from jaxfish.models.piscivore import catches, foraging
from jaxfish.models.piscivore.parameters import Piscivore

COUNTS = 21
# Multiples of the present prey density. The curves pass through it at _PRESENT.
_POINTS, _PRESENT = 51, 20


def response(p: Piscivore) -> Outputs:
    menu = foraging.menu(p, jnp.asarray(p.length))
    uncapped = menu.catches.sum()
    curve = catches.mean_catch(_multiples() * uncapped, p.daily_cap)
    catch = curve[_PRESENT]
    food = catch * (catches.shares(menu) @ menu.weight)
    spread = catches.root(catches.catch_variance(uncapped, p.daily_cap))
    share_of_maximum = catches.ratio(food, foraging.first_maximum(p))
    outputs = {
        "catch": catch,
        "catch_cv": jnp.where(catch > 0, catches.ratio(spread, catch), jnp.nan),
        "empty": jnp.exp(-uncapped),
        "food": food,
        "share_of_maximum": share_of_maximum,
        "predators_by_catch": _distribution(uncapped, p.daily_cap),
        "overfed": (p.growth & (share_of_maximum > 1.001)).astype(float),
    }
    if p.prey_per_day is not None:
        return outputs
    return outputs | _search(p, menu) | {"curve_catch": curve}


def _multiples() -> Array:
    return jnp.arange(_POINTS) / _PRESENT


def _distribution(mean: Array, cap: float | None) -> Array:
    """Equation 11, with all who would catch more heaped on the cap or the last count."""
    counts = jnp.arange(COUNTS)
    last = COUNTS - 1 if cap is None else jnp.minimum(jnp.ceil(cap), COUNTS - 1)
    shares = jnp.where(counts < last, poisson_share(counts, mean), 0.0)
    return jnp.where(counts == last, jnp.maximum(1 - shares.sum(), 0.0), shares)


def _search(p: Piscivore, menu: foraging.Menu) -> Outputs:
    length, density = jnp.asarray(p.length), foraging.column(p, "density")
    volume, success = foraging.search_volume(p, length), foraging.capture_success(p, length)
    times = (foraging.column(p, name) for name in ("success_time", "failure_time"))
    handling = expected_handling(success, *times)
    gain, met = profitability(menu.energy, success, handling), volume * density
    curves = _curves(p, menu.catches.sum(), met @ handling / (3600 * p.search.hours), density.sum())
    outputs = {
        "encounters": met.sum(),
        **{
            name: curves[f"curve_{name}"][_PRESENT]
            for name in ("holling_1", "holling_2", "holling_3")
        },
        "diet_by_prey": catches.ratio(menu.catches, menu.catches.sum()),
        "rank_by_prey": 1 + jnp.sum(gain > gain[:, None], 1, dtype=float),
        "profitability_by_prey": gain,
        "success_by_prey": success,
        "search_volume_by_prey": volume,
    }
    if p.search.shape != "given":
        outputs["reactive_distance_by_prey"] = foraging.reactive_distance(p)
    return outputs | curves


def _curves(p: Piscivore, uncapped: Array, load: Array, density: Array) -> Outputs:
    """Catch against multiples of the present density.

    `load` is the time that the present encounters would take, as a share of the foraging day.
    """
    multiple = _multiples()
    handling = catches.ratio(load, uncapped)  # days per prey caught, failures included
    return {
        "curve_density": multiple * density,
        "curve_holling_1": holling_1(multiple, uncapped),
        "curve_holling_2": holling_2(multiple, uncapped, handling),
        "curve_holling_3": holling_3(multiple, uncapped * density / p.type_3_density, handling),
    }
