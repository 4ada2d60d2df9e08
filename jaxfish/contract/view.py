"""A finished run, as the reports see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from jaxfish.contract import units
from jaxfish.contract.labels import key_words, scenario_name
from jaxfish.contract.page import (
    COLOURS,
    Plot,
    axis_label,
    bracketed,
    chance_text,
    figure_text,
    range_text,
)
from jaxfish.contract.tables import Scenario

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class RunView:
    """What a model's `report` is given. `data` and `summary` are those of the `Result`.

    They are in the study's `units`, and the scenarios' parameters in the kernel's.
    """

    scenarios: Sequence[Scenario]
    units: str
    replicates: int
    summary: "pd.DataFrame"
    data: "xr.Dataset"
    uncertain: bool = False  # whether the study has [uncertain]

    @property
    def drawn(self) -> range:
        """The scenarios that one plot has colours for, spread evenly over a long sweep."""
        return range(0, len(self.scenarios), -(-len(self.scenarios) // len(COLOURS)))

    @cached_property
    def _varying_labels(self) -> "pd.DataFrame":
        import pandas as pd

        labels = pd.DataFrame([dict(scenario.labels) for scenario in self.scenarios])
        return labels.loc[:, labels.astype(str).nunique() > 1]

    def name(self, scenario: int) -> str:
        """A scenario's labels, for a sentence or a legend."""
        return scenario_name(self.scenarios[scenario].labels, key_words)

    def unit(self, variable: str) -> str:
        unit = self.data[variable].attrs.get("units", "")
        return "" if unit == "1" else unit

    def amount(self, output: str, scenario: int = 0, digits: int = 3) -> str:
        """A scalar output with its unit, for a sentence."""
        value = float(self.data[output][scenario])
        return f"{figure_text(value, digits)} {units.pretty(self.unit(output))}".strip()

    def band(
        self, output: str, scenario: int = 0, digits: int = 3, *, percent: bool = False
    ) -> str:
        """` [5% point to 95% point]` among runs, to follow a figure. Empty if they do not vary."""
        if f"{output}_q05" not in self.data:
            return ""
        low, high = (float(self.data[output + q][scenario]) for q in ("_q05", "_q95"))
        scale = 100 if percent else 1
        return bracketed(scale * low, scale * high, digits, "%" * percent)

    def ranged(self, output: str, scenario: int = 0, digits: int = 3) -> str:
        """`amount` with its `band`. The page's answer then says what the brackets mean."""
        return self.amount(output, scenario, digits) + self.band(output, scenario, digits)

    def lead(self, output: str, scenario: int, end: Literal["highest", "lowest"]) -> str:
        """`, highest in 62% of runs`, to follow a scenario's figure. Empty without a ranking."""
        name = f"{output}_chance_{end}"
        if name not in self.data or np.isnan(chance := float(self.data[name][scenario])):
            return ""
        return f", {end} in {chance_text(chance)} of runs"

    def extreme(self, output: str, end: Literal["highest", "lowest"], digits: int = 3) -> str:
        """The scenario whose mean is at that end, with its figure, its range and its chance."""
        means = self.data[output].to_numpy() * (1 if end == "highest" else -1)
        i = int(np.nan_to_num(means, nan=-np.inf).argmax())
        return f"{self.name(i)} ({self.ranged(output, i, digits)}{self.lead(output, i, end)})"

    def against_baseline(self, output: str, quantity: str) -> str:
        """A sentence, after a space, on the three highest paired differences. Empty without any."""
        name, baseline = f"{output}_difference", self.data.attrs.get("baseline", 0)
        if name not in self.data:
            return ""
        means = self.data[name].to_numpy()
        order = [i for i in np.argsort(-means)[:4].tolist() if i != baseline][:3]
        clauses = []
        for i in (i for i in order if np.isfinite(means[i])):
            low, high = (float(self.data[name + q][i]) for q in ("_q025", "_q975"))
            above = chance_text(float(self.data[f"{output}_chance_above_baseline"][i]))
            among = f" ({range_text(low, high)} in 95% of runs, higher in {above})" * (low < high)
            sign = "+" * bool(means[i] > 0)
            clauses.append(f"{sign}{self.amount(name, i)} with {self.name(i)}{among}")
        opening = f" Against {self.name(baseline)}, {quantity} changes by "
        return f"{opening}{'; '.join(clauses)}." if clauses else ""

    def lines(
        self, output: str, caption: str, x: str, y: str, *, scale: float = 1.0, **settings: Any
    ) -> Plot:
        """An output along its one axis, a line for each scenario, with its 5 to 95% band.

        `settings` go to `Axes.set`.
        """
        dim = str(self.data[output].dims[1])

        def draw(axes: "Axes") -> None:
            for scenario, colour in zip(self.drawn, COLOURS, strict=False):
                along, values = self.data[dim], scale * self.data[output][scenario]
                axes.plot(along, values, color=colour, label=self.name(scenario))
                # A line leaves out a point with a gap on both sides.
                gap = np.pad(values.isnull(), 1, constant_values=True)
                if (alone := gap[:-2] & ~gap[1:-1] & gap[2:]).any():
                    axes.plot(along[alone], values[alone], ".", color=colour)
                if f"{output}_q05" in self.data:
                    low, high = (scale * self.data[output + q][scenario] for q in ("_q05", "_q95"))
                    axes.fill_between(along, low, high, color=colour, alpha=0.22, linewidth=0)
            if self.data[dim].dtype.kind == "i":
                axes.locator_params("x", integer=True, steps=[1, 2, 5, 10])
            axes.set(**settings)

        if len(self.drawn) < len(self.scenarios):
            caption += f" {len(self.drawn)} of the {len(self.scenarios):,} scenarios are drawn."
        return Plot(caption, axis_label(x, self.unit(dim)), axis_label(y, self.unit(output)), draw)
