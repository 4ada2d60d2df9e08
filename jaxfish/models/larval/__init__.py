"""Growth and survival of larval yellow perch (Fulford, chapters 2 to 5)."""

from jaxfish.contract.fitted import FittedValues, parameter_text
from jaxfish.contract.model import Model
from jaxfish.models.larval import cohort, community, outputs, simulation
from jaxfish.models.larval.fitted_selectivity import study_tables
from jaxfish.models.larval.parameters import Larval
from jaxfish.models.larval.presets import PRESETS
from jaxfish.models.larval.report import answer_and_plots
from jaxfish.models.larval.simulation import simulate
from jaxfish.models.larval.tables import TABLES

__all__ = ["MODEL", "simulate"]


def _smooth(p: Larval) -> tuple[Larval, str]:
    changes = {"mortality": "expected"} if p.mortality == "sampled" else {}
    if p.foraging == "poisson":
        changes["foraging"] = "moments"
    settings = " and ".join(f'{key} = "{value}"' for key, value in changes.items())
    said = f"Sampled counts have no gradient, so gradients use {settings} and fixed random numbers."
    return p.replace(changes), said if changes else ""


MODEL = Model(
    name="larval",
    summary="How many larval perch survive, how fast they grow, and why",
    references=(
        "Fulford, R. S. Food web interactions of larval yellow perch, Perca flavescens, in Lake "
        "Michigan: implications for recruitment. Dissertation, chapters 2 to 5.",
    ),
    defaults=Larval(),
    simulate=simulate,
    prepare=simulation.prepare,
    outputs=outputs.OUTPUTS,
    coordinates=outputs.coordinates,
    presets=PRESETS,
    sources=community.SOURCES,
    tables=TABLES,
    report=answer_and_plots,
    stochastic=lambda parameters: True,
    smooth=_smooth,
    width=lambda p: min(p.larvae, cohort.CHUNK) * p.days,
    brief=True,
)


def _capture(fit: FittedValues) -> str:
    note = "# Put your predator's name in place of `predator`, and give its density."
    return parameter_text(note, *fit.capture_keys("predators.predator.capture"))


FROM_FIT = {"selectivity": study_tables, "capture-logistic": _capture, "capture-miller": _capture}
