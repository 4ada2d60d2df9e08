"""Chesson's alpha for each prey type, common to a set of samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxfish.analysis.curves.curve import Estimate
from jaxfish.analysis.curves.diets import Diets, diet_likelihood, dispersion
from jaxfish.analysis.inference import (
    Fit,
    Likelihood,
    Parameter,
    Problem,
    maximise,
    profile_interval,
)


@dataclass(frozen=True)
class Alphas:
    """Estimates in the order of the prey types, which sum to one."""

    estimates: list[Estimate]
    log_likelihood: float
    aic: float
    dispersion: float
    warnings: list[str]


def fit_alpha(
    diets: Diets,
    prey: Sequence[str],
    *,
    depletion: bool = False,
    counted: bool = True,
    level: float = 0.95,
) -> Alphas:
    """Maximum-likelihood alphas with profile intervals, widened if the samples disagree.

    The same model is fitted once for each prey type with its alpha as a parameter, so that even
    a prey type that was never eaten gets an exact limit.
    """
    seen = ~np.isnan(diets.eaten)
    offered = np.where(seen, diets.available, 0.0)
    effort = np.nansum(diets.eaten, 1, keepdims=True) / offered.sum(1, keepdims=True)
    totals = np.nansum(diets.eaten, 0)
    rough = np.maximum(totals, 1e-3 * totals[totals > 0].min()) / (effort * offered).sum(0)
    fits = [_with_focus(diets, prey, rough / rough.sum(), i, depletion) for i in range(len(prey))]
    ratio, df = dispersion(fits[0], counted)
    values = np.where(totals > 0, [fit.estimate[0] for fit in fits], 0.0)
    estimates = []
    for name, value, fit in zip(prey, values / values.sum(), fits, strict=True):
        if np.isnan(ratio):
            estimates.append(Estimate(f"alpha.{name}", value))
            continue
        fit = fit.overdispersed(ratio, df) if df else fit
        (lower,), (upper,) = profile_interval(fit, level, fit.names[:1])
        estimates.append(Estimate(f"alpha.{name}", value, fit.std_error[0], lower, upper))
    best = fits[int(values.argmax())]
    grave = ("not-converged", "not-identifiable") if np.count_nonzero(values) > 1 else ()
    warnings = [finding.message for finding in best.findings if finding.kind in grave]
    return Alphas(estimates, best.log_likelihood, best.aic, ratio, warnings)


def _with_focus(
    diets: Diets, prey: Sequence[str], start: np.ndarray, focus: int, depletion: bool
) -> Fit:
    """The focal alpha, then the other prey types relative to the most eaten of them."""
    others = [i for i in np.argsort(np.nansum(diets.eaten, 0), kind="stable") if i != focus]
    parameters = [Parameter(f"alpha.{prey[focus]}", start[focus], 0, 1)] + [
        Parameter(f"alpha.{prey[i]}", start[i] / start[others[-1]], 0) for i in others[:-1]
    ]
    data = diets.ordered(np.array([focus, *others]))
    return maximise(
        _problem(len(prey), depletion, diets.are_few), data, parameters=parameters, tolerance=1e-10
    )


@cache
def _problem(prey: int, depletion: bool, cheap: bool) -> Problem:
    def likelihood(theta: Array, diets: Diets) -> Likelihood:
        others = jnp.append(theta[1:], 1.0)
        alpha = jnp.append(theta[0], (1 - theta[0]) * others / others.sum())
        return diet_likelihood(alpha, diets, depletion)

    return Problem([Parameter(str(index)) for index in range(prey - 1)], likelihood, cheap=cheap)
