"""The plots of the size-limit comparison."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from scipy.stats import norm

from jaxfish.biology.recruitment import ricker
from jaxfish.contract.page import COLOURS, Axes, Plot, Section
from jaxfish.contract.units import ACRE
from jaxfish.models.size_limit.bluegill import INCH
from jaxfish.models.size_limit.parameters import SizeLimit

_RECRUITMENT = ("constant", "variable")
_FRY_LENGTH_INTERCEPT = 4.4396  # in, of the regression in Figure 6


def agreement(
    published: pd.DataFrame, ours: pd.DataFrame, ages: pd.DataFrame, totals: Mapping[str, str]
) -> Section:
    columns = list(totals)
    errors = 100 * (ours.loc[published.index, columns] / published[columns] - 1)

    def differences(axes: Axes) -> None:
        for offset, kind in zip((-0.15, 0.15), _RECRUITMENT, strict=True):
            values = errors.loc[kind].to_numpy()
            rows = np.broadcast_to(np.arange(len(columns)) + offset, values.shape)
            axes.plot(values.ravel(), rows.ravel(), ".", label=f"{kind} recruitment")
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_yticks(range(len(columns)), totals.values())
        axes.invert_yaxis()

    def numbers(axes: Axes) -> None:
        for kind, rows in ages[ages["fish"] > 0].groupby("recruitment"):
            axes.loglog(rows["fish"], rows["fish_ours"], ".", label=f"{kind} recruitment")
        axes.axline((1, 1), (10, 10), color="black", linewidth=0.8)

    plots = [
        Plot("Totals of the 24 published scenarios.", "Ours less published (%)", "", differences),
        Plot("Numbers at each age.", "Published (fish)", "Ours (fish)", numbers),
    ]
    table = ours[columns].reset_index()
    return Section("The thesis's 36 scenarios", plots=plots, table=table)


def rules(
    ours: pd.DataFrame, closure: pd.DataFrame, path: pd.DataFrame, data: xr.Dataset
) -> Section:
    large = "Fish over 7 in, in 100 acres"

    def by_rate(kind: str) -> Plot:
        def draw(axes: Axes) -> None:
            table = ours.loc[kind, "fish_over_7_in"].unstack("limit")
            for colour, preset in zip(COLOURS, table.index.unique("preset"), strict=False):
                axes.semilogy(table.loc[preset, "maximum-7"], "o-", color=colour, label=preset)
                axes.semilogy(table.loc[preset, "minimum-5"], "o--", color=colour, mfc="white")

        caption = f"The 7 in maximum (solid) and 5 in minimum (dashed), {kind} recruitment."
        return Plot(caption, "Fishing rate m (share a year)", large, draw)

    def seasons(axes: Axes) -> None:
        for offset, season in zip(
            (-0.27, 0, 0.27), ("open", "release-only", "closed"), strict=True
        ):
            axes.bar(np.arange(len(closure)) + offset, closure[season], 0.25, label=season)
        axes.set_xticks(range(len(closure)), [n.removeprefix("bluegill-") for n in closure.index])

    def falling(axes: Axes) -> None:
        heavy = path[(path["fishing_rate"] == 0.4) & (path["limit"] == "minimum-5")]
        for row, preset in sorted(heavy["preset"].items(), key=lambda pair: pair[1]):
            axes.semilogy(data["year"], data["fish_by_year"][row], label=preset)
        axes.locator_params(axis="x", integer=True)

    plots = [
        *map(by_rate, _RECRUITMENT),
        Plot("May to July under the 7 in maximum, at m = 0.4.", "Growth", large, seasons),
        Plot("Variable recruitment at m = 0.4.", "Year", "Fish in 100 acres", falling),
    ]
    return Section("Limits and seasons", plots=plots)


def figures(p: SizeLimit) -> Section:
    """Figures 3 and 5 to 7, from the model's parameters. The thesis prints no data for them."""
    assert p.length_at_age is not None and p.length_sd is not None
    cohort = norm(p.length_at_age[0] / INCH, p.length_sd[0] / INCH)

    def slot(axes: Axes) -> None:
        edges = (2.5, p.catchable_length / INCH, 4.2, 4.8, 5.4, 6.5)
        kinds = ("not caught", "protected", "legal", "protected", "legal")
        colours = dict(zip(kinds[:3], (COLOURS[6], COLOURS[4], COLOURS[0]), strict=True))
        for i, kind in enumerate(kinds):
            x = np.linspace(edges[i], edges[i + 1])
            axes.fill_between(x, cohort.pdf(x), color=colours[kind], label=kind if i < 3 else None)

    def fry(axes: Axes) -> None:
        eggs, s = np.linspace(0, 1.2e6, 200), p.spawning
        axes.plot(eggs / 1e3, ricker(eggs, s.fry_per_egg, 1 / (s.peak_egg_density * ACRE)) / 1e3)

    def fry_length(axes: Axes) -> None:
        count = np.linspace(1e3, 1.8e5, 200)
        axes.plot(count / 1e3, _FRY_LENGTH_INTERCEPT - p.growth_dependence / INCH * np.log(count))

    def cannibals(axes: Axes) -> None:
        density = np.linspace(0, 20)
        for c in (0, 0.03, 0.1, 0.3):
            axes.plot(density, np.exp(-c * density), label=f"cannibalism = {c} acre")

    fall = "Fall fry (thousands per acre)"
    plots = [
        Plot("Figure 3: a cohort under a slot.", "Length (in)", "Share per in of length", slot),
        Plot("Figure 5: Ricker's curve.", "Eggs (thousands per acre)", fall, fry),
        Plot("Figure 6: crowded fry are shorter.", fall, "Mean length of fry (in)", fry_length),
        Plot(
            "Figure 7: fry survival that falls with large fish, in the form that jaxfish offers.",
            "Fish over 7 in (per acre)",
            "Fry survival (share of that with none)",
            cannibals,
        ),
    ]
    return Section("The thesis's figures", plots=plots)
