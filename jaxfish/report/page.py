"""A report as data, and its rendering as one offline HTML file."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata, resources
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from jaxfish.report.figures import Plot, svg

MOST_ROWS = 200


@dataclass(frozen=True)
class Section:
    """A heading, plain text, plots and a table. A `folded` section opens on a click."""

    heading: str
    text: str = ""
    plots: Sequence[Plot] = ()
    table: pd.DataFrame | None = None
    folded: bool = False


@dataclass(frozen=True)
class Page:
    title: str
    answer: str
    sections: Sequence[Section]
    references: Sequence[str] = ()


def render(page: Page, notices: Sequence[str] = ()) -> str:
    """Text is escaped and plots are images, so nothing in a user's file can act on the page."""
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["figure"] = figure_text
    environment.filters["image"] = lambda plot: base64.b64encode(svg(plot)).decode()
    source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(source).render(
        page=page, notices=notices, most_rows=MOST_ROWS, version=metadata.version("jaxfish")
    )


def figure_text(value: Any, digits: int = 4) -> str:
    """A cell or a number for a sentence: `digits` significant figures, with thousands marks."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float | np.floating):
        return "" if value is None else str(value)
    if np.isnan(value):
        return "–"
    return (
        f"{value:,.0f}" if 10 ** (digits - 1) <= abs(float(value)) < 1e12 else f"{value:.{digits}g}"
    )
