"""A year of fishing and natural death, week by week (thesis eqs 47 to 61)."""

import functools
import operator
from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxfish.biology.length_distribution import Portion, longer_than
from jaxfish.models.size_limit import growth, rates
from jaxfish.models.size_limit.growth import Lengths
from jaxfish.models.size_limit.parameters import SizeLimit
from jaxfish.models.size_limit.rates import Angling, Band, Week

Flows = dict[str, Array]


class Fishery(NamedTuple):
    """All that stays the same from year to year."""

    p: SizeLimit
    curve: growth.Curve
    bands: Sequence[Band]
    weeks: Week

    @classmethod
    def of(cls, p: SizeLimit) -> "Fishery":
        return cls(p, growth.curve(p), rates.bands(p), rates.weeks(p))

    @property
    def natural_survival(self) -> Array:
        rate = jnp.broadcast_to(self.p.natural_mortality, len(self.p.ages))
        return 1 - rates.part_of(rate, self.p.natural_mortality_scale)

    def survival(self, lengths: Lengths) -> Array:
        """The share of each age that lives through the year."""

        def step(alive: Array, week: Week) -> tuple[Array, None]:
            portions = self._portions(*lengths.after(week.grown))
            return alive * _escaping(week, *self._classes([x.share for x in portions])), None

        return lax.scan(step, self.natural_survival + jnp.zeros_like(lengths.mean), self.weeks)[0]

    def year(self, lengths: Lengths) -> Flows:
        """The year's totals for one fish of each age, and its `survivors`."""

        def step(totals: Flows, week: Week) -> tuple[Flows, None]:
            alive, flows = totals["survivors"], self.week(lengths, week)
            added = {name: totals[name] + alive * flow for name, flow in flows.items()}
            return added | {"survivors": alive * flows["survivors"]}, None

        shapes = jax.eval_shape(self.week, lengths, jax.tree.map(lambda x: x[0], self.weeks))
        zero = jnp.zeros_like(lengths.mean)
        start = {name: jnp.broadcast_to(zero, flow.shape) for name, flow in shapes.items()}
        return lax.scan(step, start | {"survivors": zero + 1}, self.weeks)[0]

    def week(self, lengths: Lengths, week: Week) -> Flows:
        """What becomes of one fish of each age. Names that end `_by_group` have that axis first."""
        mean, sd = lengths.after(week.grown)
        portions = self._portions(mean, sd)
        shares, masses = (
            [x.share for x in portions],
            [growth.mass(self.p, x, mean) for x in portions],
        )
        legal, protected = self._classes(shares)
        flows = self._flows(week, 1.0, shares, masses)
        flows["survivors"] = (1 - week.natural) * _escaping(week, legal, protected)
        flows["harvested_length"], _ = self._catch(week, [x.length for x in portions])
        flows["illegal_harvest"] = (
            legal * _caught(week, week.legal) * week.legal.poached
            + protected * _caught(week, week.protected) * week.protected.poached
        )
        ends = [*(band.start for band in self.bands[1:]), None]
        split = [
            in_groups(self.p, band.start, end, mean, sd)
            for band, end in zip(self.bands, ends, strict=True)
        ]
        by_group = self._flows(
            week,
            in_groups(self.p, None, None, mean, sd).share,
            [x.share for x in split],
            [m * mass_shares(self.p, x, mean) for m, x in zip(masses, split, strict=True)],
        )
        return flows | {f"{name}_by_group": flow for name, flow in by_group.items()}

    def _flows(
        self, week: Week, everyone: Array | float, shares: list[Array], masses: list[Array]
    ) -> Flows:
        legal, protected = self._classes(shares)
        first = legal * _forestalled(week, week.legal) + protected * _forestalled(
            week, week.protected
        )
        flows = {"natural_deaths": week.natural * (everyone - first)}
        flows["harvested"], flows["released"] = self._catch(week, shares)
        flows["harvest_weight"], flows["released_weight"] = self._catch(week, masses)
        return flows

    def _catch(self, week: Week, amounts: list[Array]) -> tuple[Array, Array]:
        """How much is kept and how much let go, of an amount in each band."""
        legal, protected = self._classes(amounts)
        legal, protected = (
            legal * _caught(week, week.legal),
            protected * _caught(week, week.protected),
        )
        return (
            legal * week.legal.kept + protected * week.protected.kept,
            legal * (1 - week.legal.kept) + protected * (1 - week.protected.kept),
        )

    def _portions(self, mean: Array, sd: Array) -> list[Portion]:
        above = [longer_than(band.start, mean, sd) for band in self.bands]
        return [*map(Portion.without, above, above[1:]), above[-1]]

    def _classes(self, amounts: list[Array]) -> tuple[Array, Array]:
        """The sums over the legal bands and over the protected ones."""
        pairs = list(zip(self.bands, amounts, strict=True))
        legal, protected = (
            functools.reduce(
                operator.add, (x for band, x in pairs if band.legal == is_legal), jnp.zeros(())
            )
            for is_legal in (True, False)
        )
        return legal, protected


def in_groups(
    p: SizeLimit, start: Array | None, end: Array | None, mean: Array, sd: Array
) -> Portion:
    """The fish between two lengths that are in each length group. None is an open end."""
    edges = jnp.asarray(p.length_groups)[:, None]
    inner = longer_than(edges, mean, sd)
    first = Portion(jnp.ones_like(mean), mean) if start is None else longer_than(start, mean, sd)
    last = Portion(0 * mean, 0 * mean) if end is None else longer_than(end, mean, sd)

    def differences(first: Array, inner: Array, last: Array) -> Array:
        inner = inner if start is None else jnp.where(edges <= start, first, inner)
        inner = inner if end is None else jnp.where(edges >= end, last, inner)
        return jnp.concatenate([first[None], inner]) - jnp.concatenate([inner, last[None]])

    return Portion(*map(differences, first, inner, last))


def mass_shares(p: SizeLimit, groups: Portion, typical_length: Array) -> Array:
    """Each group's share of their weight. Sharing it out keeps totals free of the grouping."""
    masses = growth.mass(p, groups, typical_length)
    total = masses.sum(0)
    return masses / jnp.where(total > jnp.finfo(total.dtype).eps ** 2, total, 1)


def _escaping(week: Week, legal: Array, protected: Array) -> Array:
    """1 - m × legal share - h × protected share."""
    m, h = (angling.capture * angling.killed for angling in (week.legal, week.protected))
    return 1 - m * legal - h * protected


def _natural_claim(week: Week, angling: Angling) -> Array:
    """n / (n + p): of fish that both would take, the share that dies before it is caught."""
    both = week.natural + angling.capture
    return week.natural / jnp.where(both > 0, both, 1)


def _caught(week: Week, angling: Angling) -> Array:
    """p (1 - n² / (n + p))."""
    return angling.capture * (1 - week.natural * _natural_claim(week, angling))


def _forestalled(week: Week, angling: Angling) -> Array:
    """The share of natural deaths that anglers kill first (thesis eq. 52)."""
    return angling.capture * angling.killed * (1 - _natural_claim(week, angling))
