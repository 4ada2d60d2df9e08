"""The main job on bundled data: fit predators and food to Green Bay, then run the ensemble."""

import dataclasses
import re
import warnings
from pathlib import Path

import numpy as np

from jaxfish.analysis.inference import JointEstimate
from jaxfish.contract.messages import muted
from jaxfish.numerics.devices import use_all_cores
from jaxfish.papers.bundled import bundled
from jaxfish.papers.demo_page import findings, green_bay_page
from jaxfish.study.calibration.fitted import fitted_study
from jaxfish.study.calibration.plan import read_plan
from jaxfish.study.study import Study
from jaxfish.workflows.calibrate import calibrate
from jaxfish.workflows.result import Result
from jaxfish.workflows.run import compiling_for, run


def demo_study() -> Path:
    return bundled("calibration/green-bay/study.toml")


def demo(study: Study) -> Result:
    """The ensemble's result, with the fit's tables and its part of the report added."""
    on_method = study.model.smooth(study.scenarios[0].parameters)[1]  # no part of the finding
    use_all_cores()
    with warnings.catch_warnings(), compiling_for(_as_if_fitted(study)):
        warnings.filterwarnings("ignore", f"{re.escape(on_method)}$")
        fit = calibrate(study)
    ensemble = run(fit.fitted)
    found = findings(ensemble.summary, fit.estimates)
    return dataclasses.replace(
        ensemble,
        tables={
            "findings": found,
            **ensemble.tables,
            "estimates": fit.estimates,
            "residuals": fit.tables["residuals"],
        },
        notices=[n for n in dict.fromkeys(fit.notices + ensemble.notices) if n != on_method],
        make_page=lambda: green_bay_page(ensemble.page, found, fit.fit_section),
    )


def _as_if_fitted(study: Study) -> Study:
    """A study of the form that the fit will give, whose programs can be compiled meanwhile."""
    with muted():
        free = read_plan(study).free
        starts = np.array([one.parameter.first_value() for one in free])
        bounds = np.array([(one.parameter.lower, one.parameter.upper) for one in free])
        spread = JointEstimate(starts, bounds, bounds, np.eye(len(free)), starts + np.inf)
        return fitted_study(study, free, starts, spread)
