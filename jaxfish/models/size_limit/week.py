"""What becomes of a fish in one week (thesis eqs 47 to 61)."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxfish.models.size_limit.rates import Angling, Month
from jaxfish.models.size_limit.sizes import Sizes, Split

Flows = dict[str, Array]


class Fates(NamedTuple):
    """The weekly chances of a fish of legal and of protected size, by month."""

    natural: Array
    death: Split
    caught: Split
    kept: Split
    let_go: Split
    poached: Split
    forestalled: Split  # the share of natural deaths that anglers kill first (eq. 52)

    @classmethod
    def of(cls, months: Month) -> "Fates":
        both = (_fates(months.natural, angling) for angling in (months.legal, months.protected))
        return cls(months.natural, *map(Split, *both))

    def in_month(self, index: Array | int) -> "Fates":
        return jax.tree.map(lambda x: lax.dynamic_index_in_dim(x, index, 0, False), self)

    def escaping(self, share: Split) -> Array:
        """1 - m × legal share - h × protected share."""
        return 1 - _taken(self.death, share)


def weekly_flows(fates: Fates, cohort: Sizes) -> Flows:
    """What becomes of one fish of each cell."""
    flows = {
        "survivors": (1 - fates.natural) * fates.escaping(cohort.share),
        "harvested_length": _taken(fates.kept, cohort.length),
        "illegal_harvest": _taken(fates.poached, cohort.share),
    }
    for suffix, everyone, share, mass in (
        ("", 1, cohort.share, cohort.mass),
        ("_by_group", cohort.group_total, cohort.group_share, cohort.group_mass),
    ):
        spared = everyone - _taken(fates.forestalled, share)
        flows |= {
            f"harvested{suffix}": _taken(fates.kept, share),
            f"harvest_weight{suffix}": _taken(fates.kept, mass),
            f"released{suffix}": _taken(fates.let_go, share),
            f"released_weight{suffix}": _taken(fates.let_go, mass),
            f"natural_deaths{suffix}": fates.natural * spared,
        }
    return flows


def _taken(rate: Split, amount: Split) -> Array:
    return rate.legal * amount.legal + rate.protected * amount.protected


def _fates(natural: Array, angling: Angling) -> tuple[Array, ...]:
    """Of fish that both would take, n / (n + p) die first, so p (1 - n² / (n + p)) are caught."""
    both = natural + angling.capture
    claim = natural / jnp.where(both > 0, both, 1)
    caught = angling.capture * (1 - natural * claim)
    kept, poached = caught * angling.kept, caught * angling.poached
    return angling.death, caught, kept, caught - kept, poached, angling.death * (1 - claim)
