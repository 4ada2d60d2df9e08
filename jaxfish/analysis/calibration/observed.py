"""Observations of a model's outputs, gathered into the terms of a likelihood."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxfish.analysis import inference

# For each likelihood, the study's key for what sets its scatter.
SCATTER = {
    "normal": "sd",
    "lognormal": "sd",
    "poisson": None,
    "negative-binomial": "dispersion",
    "binomial": "trials",
    "multinomial": "trials",
}
_SCATTERED: dict[str, Any] = {
    "normal": inference.Normal,
    "lognormal": inference.LogNormal,
    "negative-binomial": inference.NegativeBinomial,
    "binomial": inference.Binomial,
}


@dataclass(frozen=True)
class Observation:
    """One number seen in one scenario.

    Attributes:
        name: what was observed, as the study calls it but without a unit.
        output, index: the model's output, and the place in it.
        at: that place by the labels of the output's axes.
        unit: of the output, as `value` and `effort` take it.
        scatter: the SD, dispersion or trials; None where it is to be estimated.
        effort: multiplies the output to give an expected count.
        sample: shared by the classes of one multinomial sample.
    """

    name: str
    output: str
    index: tuple[int, ...]
    at: Mapping[str, Any]
    unit: str
    scenario: int
    likelihood: str
    value: float
    scatter: float | None = None
    effort: float = 1.0
    sample: Hashable = None


@dataclass(frozen=True)
class Term:
    """Observations of one output under one likelihood. They share any scatter that is estimated."""

    rows: tuple[Observation, ...]

    @property
    def first(self) -> Observation:
        return self.rows[0]

    @property
    def estimates_sd(self) -> bool:
        return SCATTER[self.first.likelihood] == "sd" and self.first.scatter is None

    @property
    def estimates_dispersion(self) -> bool:
        return SCATTER[self.first.likelihood] == "dispersion" and self.first.scatter is None

    @property
    def degrees_of_freedom(self) -> int:
        """A multinomial sample loses one, since its total is given."""
        return len(self.rows) - (len(self.layout) if self.layout.ndim > 1 else 0)

    @cached_property
    def layout(self) -> np.ndarray:
        """Row numbers as the likelihood holds them: a line for each sample, padded with -1."""
        if self.first.likelihood != "multinomial":
            return np.arange(len(self.rows))
        samples: dict[Hashable, list[int]] = {}
        for number, row in enumerate(self.rows):
            samples.setdefault(row.sample, []).append(number)
        widest = max(map(len, samples.values()))
        return np.array([rows + [-1] * (widest - len(rows)) for rows in samples.values()])

    def column(self, name: str) -> np.ndarray:
        return np.array([getattr(row, name) for row in self.rows], float)

    def observed(self) -> np.ndarray:
        """The values in `layout`. A multinomial sample is rescaled to its `trials`, if given."""
        values = np.where(self.layout < 0, np.nan, self.column("value")[self.layout])
        if self.layout.ndim == 1 or self.first.scatter is None:
            return values
        return values * self.column("scatter")[self.layout] / np.nansum(values, 1, keepdims=True)

    def by_row(self, laid_out: Any) -> np.ndarray:
        """An array in `layout`, back in the order of `rows`."""
        used = self.layout >= 0
        return np.broadcast_to(laid_out, used.shape)[used][np.argsort(self.layout[used])]

    def likelihood(
        self, observed: ArrayLike, predicted: Array, dispersion: Array | None
    ) -> inference.Likelihood:
        """The likelihood of `observed`, in `layout`, given the output for each row."""
        expected = (predicted * self.column("effort"))[self.layout]
        if self.first.likelihood == "multinomial":
            return inference.Multinomial(observed, expected)
        if self.first.likelihood == "poisson":
            return inference.Poisson(observed, expected)
        scatter = dispersion if self.first.scatter is None else self.column("scatter")
        return _SCATTERED[self.first.likelihood](observed, expected, scatter)


def gathered(observations: Iterable[Observation]) -> list[Term]:
    groups: dict[tuple, list[Observation]] = {}
    for row in observations:
        groups.setdefault((row.name, row.unit, row.likelihood, row.scatter is None), []).append(row)
    return [Term(tuple(rows)) for rows in groups.values()]
