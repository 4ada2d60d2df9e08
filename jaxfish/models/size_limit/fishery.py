"""A stock under a fishery, and what a year does to fish of given lengths."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxfish.models.size_limit import growth, ranks, rates, sizes
from jaxfish.models.size_limit.growth import Lengths
from jaxfish.models.size_limit.parameters import SizeLimit
from jaxfish.models.size_limit.rates import Month, Week
from jaxfish.models.size_limit.sizes import Split
from jaxfish.models.size_limit.week import Fates, Flows
from jaxfish.models.size_limit.year import Year
from jaxfish.numerics.cellwise import cellwise


class Fishery(NamedTuple):
    """All that stays the same from year to year."""

    p: SizeLimit
    curve: growth.GrowthByAge
    months: Month
    weeks: Week

    @classmethod
    def of(cls, p: SizeLimit) -> "Fishery":
        return cls(p, growth.curve(p), rates.months(p), rates.weeks(p))

    def under(self, within_bag: Array) -> "Fishery":
        """Where the bag allows this share of the legal fish that anglers want."""
        return self._replace(months=rates.months(self.p, within_bag))

    @property
    def natural_survival(self) -> Array:
        return 1 - rates.natural_deaths(self.p, 1.0)

    def lengths(self, strength: Array | float) -> Lengths:
        """Of each cell, in year classes of that strength."""
        by_age = self.curve.lengths(strength)
        return by_age if self.p.growth_groups is None else by_age.by_rank(ranks.count(self.p))

    def survival(self, lengths: Lengths) -> Array:
        """The share of each cell that lives through the year."""
        return self._cellwise(Year.survival, lengths)

    def survival_and_change(self, lengths: Lengths, change: Lengths) -> tuple[Array, Array]:
        """`jax.jvp` of `survival`, but for the last age, whose survivors never spawn again."""

        def both(year: Year, pair: tuple[Lengths, Lengths]) -> tuple[Array, Array]:
            return jax.jvp(year.survival, pair[:1], pair[1:])

        last = ranks.count(self.p) if len(self.p.ages) > 1 else 0
        found = self._cellwise(both, (lengths, change), len(lengths.mean) - last)
        return jax.tree.map(lambda x: jnp.pad(x, (0, last)), found)

    def year(self, lengths: Lengths) -> Flows:
        """The totals of `weekly_flows` for one fish of each cell at the count."""
        return self._cellwise(Year.totals, lengths)

    def exposure(self, lengths: Lengths) -> Split:
        """Legal and protected shares by week and cell, to try many rates on the same lengths."""
        return sizes.shares(sizes.bands(self.p), *lengths.after(self.weeks.grown[:, None]))

    def outcome(self, exposure: Split) -> tuple[Array, Array]:
        """For one fish of each cell: its survival, and its captures while legal and wanted."""
        wanting = (1 - self.p.voluntary_release) * (1 - jnp.asarray(self.p.release_only))
        angling = jax.tree.map(lambda x: x[:, None], self.months[1:])
        by_month = Fates.of(Month(self.months.natural, *angling))

        def step(state: tuple[Array, Array], week: tuple[Array, Split]) -> tuple[Any, None]:
            (alive, wanted), (index, share) = state, week
            fates = by_month.in_month(index)
            wanted += alive * share.legal * fates.caught.legal * wanting[index]
            return (alive * (1 - fates.natural) * fates.escaping(share), wanted), None

        none = jnp.zeros_like(self.months.natural[0])
        return lax.scan(step, (none + 1, none), (self.weeks.month, exposure))[0]

    def _cellwise(self, function: Callable, lengths: Any, count: int | None = None) -> Any:
        """`function` of the year and the lengths, for the first `count` cells."""

        def apart(cells: tuple, shared: tuple) -> Any:
            (lengths, natural, natural_survival), (p, months, weeks) = cells, shared
            fates = Fates.of(Month(natural, *months))
            return function(Year(p, fates, weeks, natural_survival), lengths)

        cells = lengths, self.months.natural, self.natural_survival
        shared = self.p, self.months[1:], self.weeks
        return cellwise(apart, jax.tree.map(lambda x: x[..., :count], cells), shared)
