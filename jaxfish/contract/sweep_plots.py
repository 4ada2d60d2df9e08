"""Plots of one output across the scenarios of any model."""

import functools
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from jaxfish.contract import units
from jaxfish.contract.labels import key_words
from jaxfish.contract.page import COLOURS, Axes, Plot, axis_label, capitalised
from jaxfish.contract.view import RunView

MOST_BARS = 30
_FEWEST_LINE_POINTS = 3


def across_scenarios(view: RunView, output: str, quantity: str) -> Plot:
    """Lines over one swept number, a heat map over two, or else a bar for each scenario."""
    labels = view._varying_labels
    axes = {key: axis for key in labels if (axis := _numeric_axis(str(key), labels[key]))}
    quantity = axis_label(quantity, view.unit(output))
    if len(axes) == 2 == labels.shape[1]:
        return _heat_map(view, output, quantity, *axes.values())
    if axes:
        key = max(axes, key=lambda key: labels[key].nunique())
        others = labels.drop(columns=key).astype(str)
        if len(others.drop_duplicates()) <= len(COLOURS) or others.empty:
            return _lines(view, output, quantity, axes[key], others)
    return _bars(view, output, quantity)


def _numeric_axis(key: str, labels: pd.Series) -> tuple[str, np.ndarray] | None:
    parsed = [*map(functools.cache(units.split_quantity), map(str, labels.tolist()))]
    parts = [part for part in parsed if part]
    if len(parts) < len(parsed) or len({unit for _, unit in parts}) > 1:
        return None
    values = np.array([value for value, _ in parts])
    return (
        (axis_label(capitalised(key_words(key)), parts[0][1]), values)
        if len(set(values)) >= _FEWEST_LINE_POINTS
        else None
    )


def _band(view: RunView, output: str) -> list[np.ndarray]:
    return [view.data[output + q].to_numpy() for q in ("_q05", "_q95") if output + q in view.data]


def _lines(
    view: RunView, output: str, quantity: str, axis: tuple[str, np.ndarray], others: pd.DataFrame
) -> Plot:
    names = np.array(
        [
            ", ".join(f"{key_words(str(k))} {v}" for k, v in row.items())
            for _, row in others.iterrows()
        ]
    )
    band, (label, x) = _band(view, output), axis

    def draw(axes: Axes) -> None:
        for name, colour in zip(dict.fromkeys(names), COLOURS, strict=False):
            rows = np.flatnonzero(names == name)
            rows = rows[np.argsort(x[rows])]
            marker = "o" if len(rows) < 20 else ""
            axes.plot(x[rows], view.data[output][rows], marker=marker, color=colour, label=name)
            if band:
                axes.fill_between(
                    x[rows], band[0][rows], band[1][rows], color=colour, alpha=0.22, linewidth=0
                )

    return Plot(
        f"{quantity} across the sweep." + " Bands hold 90% of runs." * bool(band),
        label,
        quantity,
        draw,
    )


def _heat_map(
    view: RunView, output: str, quantity: str, x: tuple[str, Any], y: tuple[str, Any]
) -> Plot:
    cells = pd.DataFrame({"x": x[1], "y": y[1], "value": view.data[output].to_numpy()})
    grid = cells.pivot_table("value", "y", "x", dropna=False)

    def draw(axes: Axes) -> None:
        mesh = axes.pcolormesh(grid.columns, grid.index, grid.to_numpy(), rasterized=True)
        axes.figure.colorbar(mesh, label=textwrap.fill(quantity, 36))

    return Plot(f"{quantity} over both swept values.", x[0], y[0], draw)


def _bars(view: RunView, output: str, quantity: str) -> Plot:
    rows = np.arange(min(len(view.scenarios), MOST_BARS))
    names = [textwrap.fill(view.name(row)[:90], 30) for row in rows.tolist()]
    band = _band(view, output)

    def draw(axes: Axes) -> None:
        axes.barh(rows, view.data[output][rows], height=0.7)
        if band:
            axes.hlines(rows, band[0][rows], band[1][rows], color="black")
        axes.set_yticks(rows, names, fontsize=9)
        axes.invert_yaxis()

    caption = f"{quantity} by scenario." + " Lines hold 90% of runs." * bool(band)
    caption += f" The first {MOST_BARS} are drawn." * (len(view.scenarios) > MOST_BARS)
    tallest = max(name.count("\n") + 1 for name in names)
    return Plot(caption, quantity, "", draw, height=1.1 + len(rows) * (0.12 + 0.16 * tallest))
