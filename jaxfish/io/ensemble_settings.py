"""A study's `[ensemble]` table."""

import math
from collections.abc import Collection
from typing import Annotated, Any

from pydantic import Field

from jaxfish.analysis.ensemble import DETAILED_REPLICATES, Options, Target
from jaxfish.analysis.ensemble.plan import BLOCK
from jaxfish.contract import units
from jaxfish.contract.kinds import Number
from jaxfish.contract.messages import InputError, suggestion
from jaxfish.contract.model import Output
from jaxfish.io.schema import Section, validated
from jaxfish.io.study import MOST_REPLICATES, MOST_RUNS, Study

MOST_BATCH = 2**17


class Ensemble(Section):
    outputs: Annotated[list[str], Field(min_length=1)] | None = None
    detailed_replicates: Annotated[int, Field(ge=2, le=BLOCK, strict=True)] = DETAILED_REPLICATES
    batch: Annotated[int, Field(ge=1, le=MOST_BATCH, strict=True)] | None = None
    baseline: Any = 1
    target_se: dict[str, Any] = {}
    most_replicates: Annotated[int, Field(ge=1, le=MOST_REPLICATES, strict=True)] = 1_000_000
    save_replicates: Annotated[bool, Field(strict=True)] = False


def read_ensemble(study: Study) -> Ensemble:
    return validated(Ensemble, study.document.get("ensemble", {}), "ensemble")


def ensemble_options(study: Study, outputs: Collection[str] | None = None) -> Options:
    """The table as the ensemble takes it. `outputs` takes the place of the table's."""
    table = read_ensemble(study)
    chosen = table.outputs if outputs is None else outputs
    if chosen is not None and (isinstance(chosen, str) or not chosen):
        raise InputError('`outputs` must be a list of names, such as ["survival"].')
    return Options(
        outputs=None if chosen is None else tuple(chosen),
        detailed=table.detailed_replicates,
        batch=table.batch,
        baseline=_baseline(study, table.baseline),
        targets={name: _target(study, name, raw) for name, raw in table.target_se.items()},
        most=min(table.most_replicates, MOST_RUNS // len(study.scenarios)),
    )


def _baseline(study: Study, raw: Any) -> int | None:
    """A row of the summary, counted from 1, or the first row of a named scenario."""
    names = [str(scenario.labels.get("scenario")) for scenario in study.scenarios]
    if isinstance(raw, str) and "scenario" in study.scenarios[0].labels:
        if raw not in names:
            raise InputError(
                f"ensemble.baseline: there is no scenario '{raw}'. {suggestion(raw, names)}"
            )
        raw = names.index(raw) + 1
    if type(raw) is not int or not 1 <= raw <= len(names):
        raise InputError(
            f"ensemble.baseline must be a row of the summary, from 1 to {len(names):,}, "
            f"or the name of a [sweep.scenario], not {raw!r}."
        )
    return raw - 1 if len(names) > 1 else None


def _target(study: Study, name: str, raw: Any) -> Target:
    """`"0.1%"` is a share of the mean; anything else is in the output's own terms."""
    key, unit = f"ensemble.target_se.{name}", units.written_unit(raw, "")
    kind = Number() if unit == "%" else Number(unit=study.model.outputs.get(name, Output()).unit)
    error = kind.magnitude(raw, key) - kind.magnitude(f"0 {unit}", key)
    if not 0 < error < math.inf:
        raise InputError(f'{key} must be above 0, as in "0.5%" of the mean.')
    return Target(error, relative=unit == "%")
