"""Every scenario × replicate of a study."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from jaxfish.analysis.ensemble import Part, run_ensemble
from jaxfish.contract.messages import InputError, collected_notices, notify
from jaxfish.contract.model import Output
from jaxfish.io.scenarios import title
from jaxfish.io.study import Study, as_study
from jaxfish.report.run import RunView, run_page
from jaxfish.workflows import labelled
from jaxfish.workflows.daily import daily_tables
from jaxfish.workflows.fb4 import is_design, load_design
from jaxfish.workflows.progress import progress
from jaxfish.workflows.result import Result


def run(study: Study | str | Path | Mapping[str, Any]) -> Result:
    """Run a study, given as a file, as a dictionary or from `load_study`, or an FB4 design."""
    study = load_design(study) if is_design(study) else as_study(study)
    parameters = study.model.aligned([scenario.parameters for scenario in study.scenarios])
    with (
        collected_notices() as notices,
        progress("Running", len(parameters) * study.replicates) as advance,
    ):
        parts = run_ensemble(
            study.model, parameters, replicates=study.replicates, seed=study.seed, advance=advance
        )
        _report_flags(study, parts)
        _report_undefined(study, parts)
    data = labelled.dataset(study, parts)
    summary = labelled.summary(study, data)
    view = RunView(
        study.model, study.scenarios, study.document, study.units, study.replicates, summary, data
    )
    return Result(
        {"summary": summary} | daily_tables(study, data),
        data,
        functools.partial(run_page, view),
        study.notices + notices,
        study,
    )


def _report_flags(study: Study, parts: Sequence[Part]) -> None:
    for name, output in study.model.outputs.items():
        if not output.is_flag:
            continue
        raised = [
            i
            for part in parts
            if name in part.outputs
            for i in part.positions[_any(np.abs(part.outputs[name].mean) > 0)]
        ]
        if raised and output.error:
            raise InputError(
                _where(study, raised) + output.error + _detail(study, parts, name, raised)
            )
        if raised:
            notify(_where(study, raised) + output.warning + _detail(study, parts, name, raised))


def _detail(study: Study, parts: Sequence[Part], name: str, raised: Sequence[int]) -> str:
    """The flag's value in the first scenario that raised it. A mean of replicates says nothing."""
    part = next(part for part in parts if min(raised) in part.positions)
    flag, detail = part.outputs[name], study.model.outputs[name].detail
    if not detail or flag.replicates > 1:
        return ""
    return " " + detail.format(flag.mean[part.positions == min(raised)].item())


def _report_undefined(study: Study, parts: Sequence[Part]) -> None:
    """Name the outputs that are not finite in some runs, together where the cause is the same."""
    found: dict[tuple[str, str, int], list[str]] = {}
    for name in dict.fromkeys(name for part in parts for name in part.outputs):
        output = study.model.outputs.get(name, Output())
        if output.is_flag or (output.dims and output.undefined):
            continue
        runs, scenarios = 0, []
        for part in (part for part in parts if name in part.outputs):
            statistics = part.outputs[name]
            lost = statistics.replicates - statistics.count.reshape(len(part.positions), -1).min(
                1, initial=statistics.replicates
            )
            runs, scenarios = runs + int(lost.sum()), [*scenarios, *part.positions[lost > 0]]
        if runs:
            cause = (
                output.undefined
                or "the calculation gave no finite number; check for extreme parameters"
            )
            found.setdefault((_where(study, scenarios), cause, runs), []).append(name)
    for (where, cause, runs), names in found.items():
        notify(
            f"{where}{runs:,} run(s) have no {', '.join(names)}, since {cause}. They are left out of those figures."
        )


def _any(flags: np.ndarray) -> np.ndarray:
    return flags.reshape(len(flags), -1).any(1)


def _where(study: Study, positions: Sequence[int]) -> str:
    labels = study.scenarios[min(positions)].labels
    others = f" and in {len(positions) - 1:,} more scenario(s)" if len(positions) > 1 else ""
    return f"With {title(labels)}{others}: " if labels else ""
