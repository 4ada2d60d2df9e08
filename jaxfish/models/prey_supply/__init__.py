"""Whether a lake has the prey for more predators (Jenkins and Morais)."""

import dataclasses

from jaxfish.contract.model import Model
from jaxfish.models.prey_supply import outputs, taxa
from jaxfish.models.prey_supply.parameters import LARGEST_PREDATOR, PreySupply
from jaxfish.models.prey_supply.report import answer_and_plots
from jaxfish.models.prey_supply.simulation import prepare, simulate
from jaxfish.models.prey_supply.survey import LONGEST
from jaxfish.models.prey_supply.tables import TABLES

__all__ = ["MODEL", "simulate"]

MODEL = Model(
    name="prey-supply",
    summary="Whether a lake has the prey for more predators",
    references=(
        "Jenkins, R. M. and D. I. Morais. Prey-predator relations in the predator-stocking-"
        "evaluation reservoirs. National Reservoir Research Program, U.S. Fish and Wildlife "
        "Service.",
        "Swingle, H. S. 1950. Relationships and dynamics of balanced and unbalanced fish "
        "populations. Alabama Agricultural Experiment Station Bulletin 274, as Jenkins and Morais "
        "give it.",
    ),
    defaults=PreySupply(),
    simulate=simulate,
    prepare=prepare,
    outputs=outputs.OUTPUTS,
    coordinates=outputs.coordinates,
    sources=taxa.SOURCES,
    tables=TABLES,
    report=answer_and_plots,
    stochastic=lambda p: bool(p.varied),
    replicated=lambda p: dataclasses.replace(p, replicated=True),
    width=lambda p: LARGEST_PREDATOR * len(p.curves) * LONGEST,
    brief=8_000,
)
