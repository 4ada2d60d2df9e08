"""A year of fishing and natural death, week by week."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxfish.models.size_limit import sizes
from jaxfish.models.size_limit.growth import Lengths
from jaxfish.models.size_limit.parameters import SizeLimit
from jaxfish.models.size_limit.rates import Week
from jaxfish.models.size_limit.week import Fates, Flows, weekly_flows


class Year(NamedTuple):
    """Every array ends in an axis of cells, or of 1."""

    p: SizeLimit
    fates: Fates
    weeks: Week
    natural_survival: Array

    def survival(self, lengths: Lengths) -> Array:
        return self._through(
            lengths,
            functools.partial(sizes.shares, sizes.bands(self.p)),
            lambda alive, fates, share: alive * fates.escaping(share),
            self.natural_survival + jnp.zeros_like(lengths.mean),
        )

    def totals(self, lengths: Lengths) -> Flows:
        def advance(totals: Flows, fates: Fates, cohort: sizes.Sizes) -> Flows:
            alive, flows = totals["survivors"], weekly_flows(fates, cohort)
            added = {name: totals[name] + alive * flow for name, flow in flows.items()}
            return added | {"survivors": alive * flows["survivors"]}

        measure = jax.jit(functools.partial(sizes.sizes, self.p, sizes.bands(self.p)))
        none = _zeros(lambda *at: weekly_flows(self.fates.in_month(0), measure(*at)), lengths)
        start = none | {"survivors": jnp.ones_like(lengths.mean)}
        return self._through(lengths, measure, advance, start)

    def _through(self, lengths: Lengths, measure: Callable, advance: Callable, start: Any) -> Any:
        """Advance a state each week. Measuring is the costly part, so it waits until fish grow."""

        def step(carry: tuple[Any, Any], week: Week) -> tuple[tuple[Any, Any], None]:
            state, old = carry
            cohort = lax.cond(week.new[0], lambda: measure(*lengths.after(week.grown)), lambda: old)
            return (advance(state, self.fates.in_month(week.month[0]), cohort), cohort), None

        return lax.scan(step, (start, _zeros(measure, lengths)), self.weeks)[0][0]


def _zeros(measure: Callable, lengths: Lengths) -> Any:
    shapes = jax.eval_shape(measure, *lengths.after(0.0))
    return jax.tree.map(lambda x: jnp.zeros_like(lengths.mean, shape=x.shape), shapes)
