"""The values that a calibration may move, and what is known of them beforehand."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import jax.numpy as jnp
from jax import Array
from jax.scipy import stats

from jaxfish.analysis.inference import Parameter
from jaxfish.analysis.measures import continuous
from jaxfish.contract import units

_LOG_DENSITIES: dict[str, Callable[[Array, float, float], Array]] = {
    "normal": stats.norm.logpdf,
    "lognormal": lambda x, median, sd: stats.norm.logpdf(jnp.log(x / median), 0, sd) - jnp.log(x),
    "gamma": lambda x, mean, sd: stats.gamma.logpdf(x, (mean / sd) ** 2, scale=sd**2 / mean),
    "beta": stats.beta.logpdf,
}
PRIORS = tuple(_LOG_DENSITIES)


@dataclass(frozen=True)
class Prior:
    """normal (mean, SD), lognormal (median, SD of ln), gamma (mean, SD) or beta (a, b)."""

    family: str
    first: float
    second: float

    def log_density(self, value: Array) -> Array:
        return _LOG_DENSITIES[self.family](value, self.first, self.second)


@dataclass(frozen=True)
class Free:
    """One estimated number. Its start, bounds and prior are in `unit`, the one the user wrote.

    Attributes:
        factors: each model key that it sets, as a multiple of it. Its own key comes first. A
            value that belongs to a likelihood, and not to the model, has none.
        scenarios: the positions of the scenarios in which it sets them.
        where: the labels that those scenarios share; empty if it is shared by all.
    """

    parameter: Parameter
    unit: str = ""
    factors: Mapping[str, float] = field(default_factory=dict)
    scenarios: tuple[int, ...] = ()
    where: Mapping[str, Any] = field(default_factory=dict)
    prior: Prior | None = None

    @property
    def name(self) -> str:
        return self.parameter.name

    def applied(self, parameters: Any, value: Any) -> Any:
        """`parameters` with this at `value`, which may be traced."""
        return parameters.replace(
            {
                key: units.convert(factor * value, self.unit, continuous(parameters, key)[0].unit)
                for key, factor in self.factors.items()
            }
        )


def named(key: str, where: Mapping[str, Any]) -> str:
    """`key`, or `key[1998]` for its value in some scenarios."""
    return f"{key}[{', '.join(map(str, where.values()))}]" if where else key


def with_values(
    parameters: Sequence[Any], free: Sequence[Free], values: Sequence[float] | Any
) -> list[Any]:
    """Each scenario's parameters with the free values in their places."""
    changed = list(parameters)
    for one, value in zip(free, values, strict=True):
        for scenario in one.scenarios:
            changed[scenario] = one.applied(changed[scenario], float(value))
    return changed


def log_prior(free: Sequence[Free], theta: Array) -> Array:
    """The sum of the priors' log-densities. A value without a prior is flat within its bounds."""
    terms = (one.prior.log_density(theta[i]) for i, one in enumerate(free) if one.prior)
    return sum(terms, jnp.zeros(()))
