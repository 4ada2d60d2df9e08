"""Fitted selectivity as the tables of a larval study."""

import re
from typing import TYPE_CHECKING

import tomlkit

from jaxfish.models.larval.community import PREY

if TYPE_CHECKING:
    from jaxfish.workflows.fit.selectivity import Selection


def study_tables(selection: "Selection") -> str:
    """TOML to append to a study. Curves are held within their values over the lengths seen."""
    lines = [
        "# Chesson's alpha, fitted by `jaxfish fit selectivity`. Append this to a larval study."
    ]
    keys: list[str] = []
    for name, overall in zip(selection.choices.prey, selection.alphas.estimates, strict=True):
        values: dict[str, str | float] = {"curve": "constant", "a": float(overall.estimate)}
        if name in selection.curves:
            chosen = selection.curves[name][0]
            values = {"curve": chosen.family}
            values |= {row.parameter[-1]: float(row.estimate) for row in chosen.estimates}
            if chosen.family != "constant":
                alpha = chosen.band(selection.lengths)[0]
                values |= {"minimum": float(alpha.min()), "maximum": float(alpha.max())}
        key = re.sub(r"[^a-z0-9]+", "_", name.casefold()).strip("_") or "prey"
        key = f"{key}_{len(keys) + 1}" if key in keys else key
        keys.append(key)
        lines.append("")
        if key not in PREY:
            lines += [
                "# This prey type is new to the model. Give its size, and a zooplankton share.",
                f"[parameters.prey.{key}]",
                '# length = "... mm"',
                '# mass = "... ug"',
            ]
        lines += [f"[parameters.prey.{key}.selectivity]", tomlkit.dumps(values).rstrip()]
    if rest := [key for key in PREY if key not in keys]:
        lines.insert(1, f"# Not fitted, so not on the same scale: {', '.join(rest)}.")
    return "\n".join(lines) + "\n"
