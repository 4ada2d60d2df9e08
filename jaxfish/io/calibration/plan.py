"""What a study asks of a calibration."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from jaxfish.analysis.calibration.free import Free, with_values
from jaxfish.analysis.calibration.objective import Objective
from jaxfish.analysis.calibration.observed import Observation
from jaxfish.contract.messages import InputError
from jaxfish.contract.parameters import check_all
from jaxfish.io.calibration.free import read_free
from jaxfish.io.calibration.observed import read_observed
from jaxfish.io.calibration.outputs import Outputs
from jaxfish.io.schema import Section, validated
from jaxfish.io.study import Study


class Settings(Section):
    """`[calibrate]`. A count left out depends on whether the model is stochastic."""

    free: dict[str, Any] = {}
    observed: Any = ()
    method: Literal["auto", "scoring", "lbfgs", "adam"] = "auto"
    intervals: Literal["auto", "profile", "wald"] = "auto"
    replicates: Annotated[int, Field(ge=1, le=100_000, strict=True)] | None = None
    starts: Annotated[int, Field(ge=1, le=256, strict=True)] | None = None
    steps: Annotated[int, Field(ge=1, le=1_000_000, strict=True)] = 300
    posterior: Annotated[bool, Field(strict=True)] = False
    chains: Annotated[int, Field(ge=1, le=64, strict=True)] | None = None
    draws: Annotated[int, Field(ge=8, le=1_000_000, strict=True)] | None = None
    warmup: Annotated[int, Field(ge=20, le=1_000_000, strict=True)] | None = None


@dataclass(frozen=True)
class Plan:
    study: Study
    settings: Settings
    free: list[Free]
    observations: list[Observation]

    def objective(self) -> Objective:
        return Objective(
            self.study.model,
            [scenario.parameters for scenario in self.study.scenarios],
            self.free,
            self.observations,
            replicates=self.settings.replicates,
            seed=self.study.seed,
        )


def read_plan(study: Study) -> Plan:
    """The study's `[calibrate]` table, checked against its model and scenarios."""
    settings = validated(Settings, study.document.get("calibrate", {}), "calibrate")
    if not settings.free:
        raise InputError(
            "The study has nothing to fit. Add a [calibrate.free] table, with a line such as "
            "KEY = { lower = 0, upper = 1 } for each value that is unknown."
        )
    if not settings.observed:
        raise InputError(
            "The study has nothing to fit to. Add a [[calibrate.observed]] table with an `output`, "
            "a `value` and an `sd`, or with a `file` of observations."
        )
    free = read_free(study, settings.free)
    starts = [one.parameter.first_value() for one in free]
    started = with_values([scenario.parameters for scenario in study.scenarios], free, starts)
    try:
        for each in started:
            check_all(each)
    except InputError as error:
        raise InputError(f"With the free values at their starts: {error}") from None
    outputs = Outputs(study.model, [study.model.smooth(each)[0] for each in started], study.units)
    return Plan(study, settings, free, read_observed(study, settings.observed, outputs))
