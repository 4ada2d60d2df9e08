"""One year's outputs, from the fish at its count and what becomes of each."""

import jax.numpy as jnp
from jax import Array, lax

from jaxfish.biology.length_distribution import longer_than
from jaxfish.biology.recruitment import ricker
from jaxfish.contract.model import Outputs
from jaxfish.models.size_limit import gear, growth, ranks, rates
from jaxfish.models.size_limit.growth import Lengths
from jaxfish.models.size_limit.outputs import LENGTH_BINS
from jaxfish.models.size_limit.parameters import SizeLimit
from jaxfish.models.size_limit.renewal import Parents, Renewal
from jaxfish.models.size_limit.sizes import in_groups, shared_out
from jaxfish.models.size_limit.week import Flows

_FLOWS = ("harvested", "harvest_weight", "released", "released_weight", "natural_deaths")
_NO_FISH = 1e-15
_SIZEABLE = 0.15  # of the large fish
_TOO_RARE = 1e-4  # of all fish, for their loss to matter
_DYING_OF_AGE = 1 / 3  # a natural survival below this, as in the thesis's tables, is a life's end


def tally(renewal: Renewal, relative_fish: Array, lengths: Lengths, flows: Flows) -> Outputs:
    """`relative_fish` is each cell's number per unfished recruit."""
    p = renewal.p
    fish = relative_fish * p.get("recruit_density") * p.area
    groups, weight = (
        in_groups(p, lengths.mean, lengths.sd),
        growth.weight(p, lengths.mean),
    )
    each = {name: (flows[name], flows[f"{name}_by_group"]) for name in _FLOWS}
    each["fish"] = (jnp.ones_like(fish), groups.share)
    each["biomass"] = (weight, shared_out(p, weight, groups, lengths.mean))
    by_cell, by_group = each["released"]
    each["hooking_deaths"] = (p.release_death * by_cell, p.release_death * by_group)
    outputs = {}
    for name, (by_cell, by_group) in each.items():
        outputs[f"{name}_by_age"] = ranks.by_age(p, fish * by_cell)
        outputs[f"{name}_by_group"] = (fish * by_group).sum(1)
        outputs[name] = (fish * by_cell).sum()
    if p.gear.is_given:
        sampled = fish * gear.sampled(p, lengths)
        outputs["sampled_by_age"] = ranks.by_age(p, sampled.sum(0))
        outputs["sampled_by_group"] = sampled.sum(1)
    quality, stock = (
        (fish * longer_than(edge, lengths.mean, lengths.sd).share).sum()
        for edge in (p.quality_length, p.stock_length)
    )
    harvested_length = (fish * flows["harvested_length"]).sum()
    # Below this, a number of fish is the rounding error of the normal's tails.
    fewest = 64 * jnp.finfo(fish.dtype).eps * outputs["fish"]
    return outputs | {
        "caught": outputs["harvested"] + outputs["released"],
        "illegal_harvest": (fish * flows["illegal_harvest"]).sum(),
        "aged_out": ranks.by_age(p, fish * flows["survivors"])[-1],
        "cut_short": _cut_short(p, fish, lengths, flows, outputs["fish_by_group"][-1]),
        "recruits": outputs["fish_by_age"][0],
        "fall_fry": _fall_fry(renewal, Parents.by_cell(p, relative_fish, lengths).total()),
        "mean_length_harvested": _ratio(harvested_length, outputs["harvested"], fewest),
        "proportional_size_distribution": _ratio(100 * quality, stock, fewest),
        **_lengths(p, fish, lengths),
    }


def _cut_short(p: SizeLimit, fish: Array, lengths: Lengths, flows: Flows, large: Array) -> Array:
    """The share of the longest group that is missing for want of older ages, or 0 if it is small.

    Those that outlive the last age would be counted 1 / (1 - S) more times, at its survival S.
    """
    last = slice(-ranks.count(p), None)
    survival, (mean, sd) = flows["survivors"][last], lengths.after(1)
    long_enough = longer_than(p.length_groups[-1], mean[last], sd[last]).share
    missing = (fish[last] * long_enough * survival / jnp.maximum(1 - survival, 0.01)).sum()
    share = missing / jnp.maximum(missing + large, _NO_FISH)
    matters = (share > _SIZEABLE) & (missing > _TOO_RARE * fish.sum())
    as_listed = p.replace({"natural_mortality_scale": 1.0})
    lives_on = 1 - rates.natural_deaths(as_listed, 1.0)[-1] > _DYING_OF_AGE
    return lax.stop_gradient(jnp.where(matters & lives_on, share, 0))


def _lengths(p: SizeLimit, fish: Array, lengths: Lengths) -> Outputs:
    """Of the fish that are left. With growth groups, an age's lengths are no longer normal."""
    if p.growth_groups is None:
        return {"mean_length_by_age": lengths.mean, "length_sd_by_age": lengths.sd}
    left, mean, sd = (x.reshape(len(p.ages), -1) for x in (fish, lengths.mean, lengths.sd))
    # An age with no fish has the lengths that it would have had unfished.
    left = jnp.where(left.sum(1, keepdims=True) > _NO_FISH, left, ranks.entering(p, jnp.ones(())))
    share = left / left.sum(1, keepdims=True)
    average = (share * mean).sum(1)
    variance = (share * (sd**2 + (mean - average[:, None]) ** 2)).sum(1)
    edges = jnp.linspace(0, lengths.mean.max(), LENGTH_BINS + 1)
    above = (fish * longer_than(edges[1:-1, None], lengths.mean, lengths.sd).share).sum(1)
    return {
        "mean_length_by_age": average,
        "length_sd_by_age": jnp.sqrt(variance),
        "fish_by_bin": -jnp.diff(above, prepend=fish.sum(), append=0),
        "length_by_bin": (edges[1:] + edges[:-1]) / 2,
    }


def _fall_fry(renewal: Renewal, parents: Parents) -> Array:
    p = renewal.p
    unfished_eggs = renewal.parents.eggs * p.get("recruit_density") * p.area
    fry = ricker(renewal.relative_eggs(parents), p.spawning.fry_per_egg, renewal.crowding)
    return (
        fry * unfished_eggs * jnp.exp(-p.cannibalism * parents.cannibals * p.get("recruit_density"))
    )


def _ratio(top: Array, bottom: Array, fewest: Array) -> Array:
    defined = bottom > fewest
    return jnp.where(defined, top / jnp.where(defined, bottom, 1), jnp.nan)
