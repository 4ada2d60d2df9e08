"""What the user must be told of an ensemble: flags, runs left out, and targets missed."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from jaxfish.analysis.ensemble import Options, Part, Statistics, Target
from jaxfish.analysis.ensemble.stopping import overshoot
from jaxfish.contract.messages import InputError, notify
from jaxfish.contract.model import Output
from jaxfish.io.scenarios import title
from jaxfish.io.study import Study

NOT_FINITE = "the calculation gave no finite number; check for extreme parameters"


def report_problems(
    study: Study, parts: Sequence[Part], options: Options, *, uncertain: bool
) -> None:
    if uncertain and study.replicates == 1:
        notify("With one replicate, this is a single random draw from [uncertain].")
    _report_flags(study, parts, uncertain)
    _report_undefined(study, parts)
    _report_targets(study, parts, options)


def _report_flags(study: Study, parts: Sequence[Part], uncertain: bool) -> None:
    """An error is fatal unless some draws of every scenario are free of it."""
    for name, output in study.model.outputs.items():
        if not output.is_flag:
            continue
        raised = _by_scenario(study, parts, name, lambda s: s.count)
        if not raised.any():
            continue
        runs = _by_scenario(study, parts, name, lambda s: s.replicates)
        refused = _by_scenario(study, parts, name, lambda s: s.refused)
        fatal = raised * (refused == runs) if uncertain else raised
        if output.error and fatal.any():
            raise InputError(
                _where(study, fatal) + output.error + _detail(study, parts, name, fatal)
            )
        how_many = f"{raised.sum():,.0f} of {runs[raised > 0].sum():,.0f}"
        if output.error:
            notify(
                f"{_where(study, raised)}{how_many} draws from [uncertain] cannot be used, and are "
                f"left out of all figures. {output.error}"
            )
        else:
            share = f" This was so in {how_many} runs." * bool((raised < runs)[raised > 0].any())
            notify(
                _where(study, raised)
                + output.warning
                + (share or _detail(study, parts, name, raised))
            )


def _detail(study: Study, parts: Sequence[Part], name: str, raised: np.ndarray) -> str:
    """The flag's value in the first scenario that raised it. A mean of replicates says nothing."""
    first, detail = np.flatnonzero(raised)[0], study.model.outputs[name].detail
    if not detail or _by_scenario(study, parts, name, lambda s: s.replicates)[first] > 1:
        return ""
    return " " + detail.format(_by_scenario(study, parts, name, lambda s: s.mean)[first])


def _report_undefined(study: Study, parts: Sequence[Part]) -> None:
    """Name the outputs that are not finite in some runs, together where the cause is the same."""
    found: dict[tuple[str, str, int], list[str]] = {}
    for name in dict.fromkeys(name for part in parts for name in part.outputs):
        output = study.model.outputs.get(name, Output())
        if output.is_flag or (output.dims and output.undefined):
            continue
        lost = _by_scenario(study, parts, name, _lost)
        if lost.any():
            cause = output.undefined or NOT_FINITE
            found.setdefault((_where(study, lost), cause, int(lost.sum())), []).append(name)
    for (where, cause, runs), names in found.items():
        notify(
            f"{where}{runs:,} run(s) have no {', '.join(names)}, since {cause}. "
            "They are left out of those figures."
        )


def _report_targets(study: Study, parts: Sequence[Part], options: Options) -> None:
    for name, target in options.targets.items():
        ratios = _by_scenario(study, parts, name, functools.partial(_worst_overshoot, target))
        if (ratios > 1).any():
            notify(
                f"{_where(study, ratios > 1)}After {options.limit(study.replicates):,} replicates "
                f"the standard error of {name} is still {ratios.max():.3g} times its target. "
                "Raise ensemble.most_replicates, or the target."
            )


def _worst_overshoot(target: Target, statistics: Statistics) -> np.ndarray:
    ratios = overshoot(statistics.mean, statistics.standard_error, target)
    return np.fmax.reduce(_rows(ratios), axis=1, initial=0)


def _lost(statistics: Statistics) -> np.ndarray:
    fewest = _rows(statistics.count).min(1, initial=statistics.replicates)
    return np.maximum(statistics.replicates - statistics.refused - fewest, 0)


def _by_scenario(
    study: Study, parts: Sequence[Part], name: str, figure: Callable[[Statistics], np.ndarray | int]
) -> np.ndarray:
    figures = np.zeros(len(study.scenarios))
    for part in parts:
        if name in part.outputs:
            figures[part.positions] = figure(part.outputs[name])
    return figures


def _rows(values: np.ndarray) -> np.ndarray:
    return values.reshape(len(values), -1)


def _where(study: Study, affected: np.ndarray) -> str:
    first, *others = np.flatnonzero(affected)
    labels = study.scenarios[first].labels
    more = f" and in {len(others):,} more scenario(s)" if others else ""
    return f"With {title(labels)}{more}: " if labels else ""
