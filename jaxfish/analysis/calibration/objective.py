"""The likelihood of a study's observations, as a problem for the inference core."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxfish.analysis.calibration.free import Free, log_prior, with_values
from jaxfish.analysis.calibration.observed import Observation, Term, gathered
from jaxfish.analysis.calibration.predictor import Prediction, Predictor
from jaxfish.analysis.evaluator import any_random
from jaxfish.analysis.inference import Likelihood, Parameter, Problem
from jaxfish.contract import units
from jaxfish.contract.messages import InputError, counted, notify
from jaxfish.contract.model import Model

_DISPERSION = (5.0, 0.01, 1000.0)  # start and bounds; at the upper one, counts are Poisson


class Data(NamedTuple):
    """All that may change without compiling again."""

    observed: list[np.ndarray]
    parameters: list[Any]
    seed: Any


class Evaluation(NamedTuple):
    likelihoods: list[Likelihood]
    prediction: Prediction


class Objective:
    """A model, its scenarios' parameters, the values that are free and what was observed.

    `maximise(objective.problem, objective.data)` fits it. `free` gains an entry for each negative
    binomial dispersion that was not given.
    """

    def __init__(
        self,
        model: Model,
        parameters: Sequence[Any],
        free: Sequence[Free],
        observations: Sequence[Observation],
        *,
        replicates: int,
        seed: int = 0,
    ) -> None:
        self.model, self.terms, self.free = model, gathered(observations), list(free)
        self._dispersions: dict[int, int] = {}
        for number, term in enumerate(self.terms):
            _refuse_too_few(term, free)
            if term.estimates_dispersion:
                self._dispersions[number] = len(self.free)
                self.free.append(Free(Parameter(f"dispersion of {term.first.name}", *_DISPERSION)))
        starts = [one.parameter.first_value() for one in free]
        smooth = [model.smooth(each) for each in with_values(parameters, free, starts)]
        for change in dict.fromkeys(said for _, said in smooth if said):
            notify(change)
        self.stochastic = any_random(model, [each for each, _ in smooth])
        self.replicates = replicates if self.stochastic else 1
        self.predictor = Predictor(
            model, [each for each, _ in smooth], free, observations, self.replicates
        )
        observed = [term.observed() for term in self.terms]
        self.data = Data(observed, self.predictor.stacked, np.uint32(seed))
        self.problem = Problem(
            [one.parameter for one in self.free],
            self.evaluate,
            functools.partial(log_prior, self.free),
            options=self.predictor.compiler_options(),
        )

    @property
    def is_least_squares(self) -> bool:
        """Whether every SD comes from the residuals, as in a regression."""
        return all(term.estimates_sd for term in self.terms)

    @property
    def tolerance(self) -> float:
        """The gain in log-likelihood worth a step. A finite cohort's likelihood has small kinks."""
        return 1e-2 if self.predictor.stepped else 1e-4 if self.stochastic else 1e-7

    def evaluate(self, theta: Array, data: Data, slopes: bool = True) -> Evaluation:
        """The likelihoods at `theta`. Without `slopes` they cost less, and have no gradient."""
        fixed = lax.stop_gradient(theta)
        prediction = self.predictor(fixed, data.parameters, data.seed, slopes)
        likelihoods = []
        for number, (term, observed) in enumerate(zip(self.terms, data.observed, strict=True)):
            places = self.places(term)
            mean = prediction.mean[places]
            if prediction.slopes is not None:
                # This adds zero, and gives the mean the derivatives that came with it.
                moved = (theta - fixed)[self.predictor.slots(places)]
                mean += jnp.sum(prediction.slopes[places] * moved, axis=1)
            dispersion = theta[self._dispersions[number]] if number in self._dispersions else None
            likelihoods.append(term.likelihood(observed, self.in_unit(term, mean), dispersion))
        return Evaluation(likelihoods, prediction)

    def places(self, term: Term) -> np.ndarray:
        """Where a prediction holds each of the term's rows."""
        return np.array([self.predictor.places(r.scenario, r.output)[r.index] for r in term.rows])

    def in_unit(self, term: Term, values: Any) -> Any:
        """Values of the term's output, from the kernel's unit into the term's."""
        declared = self.model.output(term.first.output)
        return units.convert(values, declared.unit, term.first.unit)

    def jacobian(self, prediction: Prediction, places: np.ndarray) -> np.ndarray:
        """The derivatives of the mean at `places` with respect to every free value."""
        jacobian = np.zeros((len(places), len(self.free)))
        slopes = np.asarray(prediction.slopes)[places]
        np.put_along_axis(jacobian, self.predictor.slots(places), slopes, axis=1)
        return jacobian


def _refuse_too_few(term: Term, free: Sequence[Free]) -> None:
    """Scatter estimated from as few residuals as there are free values would shrink to nothing."""
    seen = {row.scenario for row in term.rows}
    acting = sum(bool(seen.intersection(one.scenarios)) for one in free)
    if (term.estimates_sd or term.estimates_dispersion) and len(term.rows) < acting + 2:
        scatter = "sd" if term.estimates_sd else "dispersion"
        raise InputError(
            f"The observations of {term.first.name} need `{scatter}`, which says how far to trust "
            f"them. To estimate it along with {counted(acting, 'free value')} takes at least "
            f"{acting + 2} observations, and there are {len(term.rows)}."
        )
