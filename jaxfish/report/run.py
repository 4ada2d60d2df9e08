"""The report of a run: the model's own account, then the numbers and the assumptions."""

import importlib
import importlib.util

import pandas as pd

from jaxfish.report.assumptions import assumption_sections
from jaxfish.report.page import Page, Section
from jaxfish.report.sweeps import across_scenarios
from jaxfish.report.view import RunView

SPREAD = {"_se": "standard error", "_q05": "5%", "_q50": "median", "_q95": "95%"}


def run_page(view: RunView) -> Page:
    answer, sections = account(view)
    numbers = Section("Results", _method(view), table=compact(view.summary))
    assumptions = assumption_sections(view.model, view.scenarios, view.document)
    title = view.model.summary or view.model.name
    return Page(title, answer, [*sections, numbers, *assumptions], view.model.references)


def account(view: RunView) -> tuple[str, list[Section]]:
    """The answer and the plots, from `report.models.NAME.account` if the model has one."""
    module = f"{__package__}.models.{view.model.name.replace('-', '_')}"
    has_own = view.model.name.replace("-", "_").isidentifier() and importlib.util.find_spec(module)
    if has_own and "chosen_outputs" not in view.data.attrs:  # its account needs all outputs
        return importlib.import_module(module).account(view)
    names = [name for name in view.data.attrs["outputs"].split() if view.data[name].ndim == 1][:4]
    figures = ", ".join(f"{name} is {view.amount(name, 0)}" for name in names)
    if len(view.scenarios) == 1:
        return f"In this run {figures}.", []
    plots = [across_scenarios(view, name, name) for name in names]
    return f"With {view.name(0)}, {figures}.", [Section("Scenarios", plots=plots)]


def compact(summary: pd.DataFrame) -> pd.DataFrame:
    """A summary to read: one scenario stands on its side, and several show only their means."""
    spread = {c for c in summary for s in SPREAD if c.endswith(s) and c.removesuffix(s) in summary}
    main = [column for column in summary if column not in spread]
    if len(summary) > 1:
        return summary[main]
    row = summary.astype(object).iloc[0]
    table = {"output": main, "mean" if spread else "value": row[main].tolist()}
    table |= {name: [row.get(c + s) for c in main] for s, name in SPREAD.items() if spread}
    return pd.DataFrame(table, dtype=object)


def _method(view: RunView) -> str:
    if view.replicates == 1:
        return ""
    return (
        f"Means of {view.replicates:,} replicates. summary.csv adds each mean's standard error, "
        "and the 5%, 50% and 95% points among replicates."
    )
