import functools
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from jaxfish.analysis.inference import (
    Normal,
    Parameter,
    Poisson,
    Problem,
    maximise,
    profile_interval,
    sample_posterior,
)
from jaxfish.contract.messages import InputError

Cheap = functools.partial(Problem, cheap=True)
X = np.arange(8.0)
COUNTS = np.array([98.0, 66, 35, 25, 11, 9, 3, 4])
DECAY = Cheap(
    [Parameter("size", 10, lower=0), Parameter("rate", lower=0.01, upper=5)],
    lambda theta, counts: Poisson(counts, theta[0] * jnp.exp(-theta[1] * X)),
)
RATE = Cheap([Parameter("rate", 1, lower=0)], lambda theta, y: Poisson(y, theta[0]))
PRODUCT = Cheap(
    [
        Parameter("density", 2, 0.1, 50),
        Parameter("overlap", 0.5, 0, 1),
        Parameter("level", 50, lower=0),
    ],
    lambda t, y: Poisson(y, t[2] * jnp.exp(-t[0] * t[1] * X)),
)
BOWL = Cheap(
    [Parameter("a"), Parameter("b")],
    lambda t, unit: jnp.cosh(t[0] / unit[0] - 3) + 0.5 * (t[1] / unit[1] - t[0] / unit[0]) ** 2,
)


def kinds(fit):
    return {finding.kind: finding.parameters for finding in fit.findings}


@pytest.mark.parametrize("method", ["scoring", "lbfgs", "adam"])
def test_every_method_solves_the_poisson_score_equations(method):
    fit = maximise(DECAY, COUNTS, method=method, starts=3)
    size, rate = fit.estimate
    mean = size * np.exp(-rate * X)
    np.testing.assert_allclose([mean.sum(), mean @ X], [COUNTS.sum(), COUNTS @ X], rtol=2e-4)
    slopes = np.stack([mean / size, -X * mean])
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(slopes / mean @ slopes.T), rtol=2e-3)
    assert fit.aic == pytest.approx(4 - 2 * stats.poisson(mean).logpmf(COUNTS).sum())
    assert not fit.findings


@pytest.mark.parametrize("method", ["scoring", "lbfgs"])
def test_profile_limits_match_a_direct_solution(method):
    fit = maximise(DECAY, COUNTS, method=method, starts=3)

    def excess(rate):
        shape = np.exp(-rate * X)
        best = stats.poisson(shape * COUNTS.sum() / shape.sum()).logpmf(COUNTS).sum()
        return 2 * (fit.log_likelihood - best) - stats.chi2(1).ppf(0.95)

    limits = [optimize.brentq(excess, fit.estimate[1], end) for end in (0.1, 2)]
    np.testing.assert_allclose(np.ravel(profile_interval(fit, names=["rate"])), limits, rtol=1e-4)


@given(st.integers(-8, 8), st.integers(-8, 8))
def test_units_do_not_matter(first, second):
    unit = 10.0 ** np.array([first, second])
    parameters = [Parameter("a", unit[0]), Parameter("b")]
    fit = maximise(BOWL, unit, parameters=parameters)
    np.testing.assert_allclose(fit.estimate / unit, 3, atol=3e-3)
    np.testing.assert_allclose(fit.std_error / unit, [1, 2**0.5], rtol=1e-3)


def test_least_squares_matches_linear_regression():
    line = Cheap([Parameter("a"), Parameter("b")], lambda t, y: Normal(y, t[0] + t[1] * X))
    fit, exact = maximise(line, COUNTS, least_squares=True), stats.linregress(X, COUNTS)
    np.testing.assert_allclose(fit.std_error, [exact.intercept_stderr, exact.stderr], rtol=1e-6)
    limits = exact.slope + stats.t(6).ppf([0.025, 0.975]) * exact.stderr
    np.testing.assert_allclose(np.array(fit.interval())[:, 1], limits, rtol=1e-3)
    np.testing.assert_allclose(np.array(profile_interval(fit))[:, 1], limits, rtol=1e-3)


def test_the_function_is_traced_once_for_all_data_sets_starts_and_profiles():
    traces, heard = [], []

    def function(theta, y):
        traces.append(theta.dtype)
        return Poisson(y, theta[0])

    problem = Problem(RATE.parameters, function)
    for shift in range(3):
        fit = maximise(problem, COUNTS + shift, starts=2, progress=lambda *a: heard.append(a))
        profile_interval(fit)
    assert traces == [np.float64]
    assert not jax.config.jax_enable_x64
    assert {stage for stage, _, _ in heard} >= {"fitting", "profiles"}


def test_draws_follow_the_wald_interval():
    fit = maximise(DECAY, COUNTS, starts=3)
    draws = fit.draws(40_000, seed=1)
    np.testing.assert_allclose(np.quantile(draws, [0.025, 0.975], 0), fit.interval(), rtol=5e-3)
    assert np.corrcoef(draws.T)[0, 1] == pytest.approx(fit.correlation[0, 1], abs=0.02)


@pytest.mark.parametrize("method", ["scoring", "lbfgs"])
def test_a_product_is_named_and_spares_the_other_errors(method):
    fit = maximise(PRODUCT, COUNTS, method=method)
    assert kinds(fit) == {"not-identifiable": ("density", "overlap")}
    assert np.isinf(fit.std_error[:2]).all()
    assert fit.std_error[2] == pytest.approx(maximise(DECAY, COUNTS, starts=3).std_error[0], 1e-2)
    assert profile_interval(fit, names=["density"])[1] == 50


@pytest.mark.parametrize("method", ["scoring", "lbfgs"])
def test_a_bound_is_named_and_profiled_on_its_open_side(method):
    fit = maximise(RATE, np.zeros(8), method=method)
    assert kinds(fit) == {"on-bound": ("rate",)}
    np.testing.assert_allclose(np.ravel(profile_interval(fit)), [0, 1.92073 / 8], rtol=1e-3)


def test_too_few_steps_are_reported():
    assert "rate" in kinds(maximise(RATE, COUNTS, steps=1))["not-converged"]


def test_starts_that_find_rival_optima_are_reported():
    wells = Cheap([Parameter("x", 1, -3, 3)], lambda t, _: 20 * (t[0] ** 2 - 1) ** 2 + t[0] / 4)
    fit = maximise(wells, starts=6)
    assert fit.estimate[0] == pytest.approx(-1, abs=0.01)
    assert kinds(fit) == {"starts-disagree": ("x",)}


def test_no_gradient_is_an_error_even_under_a_prior():
    parameters = [Parameter("mean", 1), Parameter("day", 3.5)]
    stepped = Cheap(
        parameters, lambda t, y: Normal(y, t[0] + jnp.floor(t[1]), 1.0), lambda t: -(t @ t)
    )
    with pytest.raises(InputError, match="no gradient with respect to day:"):
        maximise(stepped, COUNTS)


def test_an_impossible_likelihood_or_bound_is_an_error():
    with pytest.raises(InputError, match="not finite at the start"):
        maximise(BOWL, np.full(2, np.nan))
    with pytest.raises(InputError, match="outside its bounds"):
        Parameter("rate", 2, 0, 1)


def test_prior_and_posterior_match_the_conjugate_gamma():
    pytest.importorskip("blackjax")
    problem = Cheap(RATE.parameters, lambda t, y: Poisson(y, t[0]), lambda t: -2 * t[0])
    fit = maximise(problem, np.array([1.0, 0, 2]))
    assert fit.estimate[0] == pytest.approx(3 / 5, 1e-3)
    posterior, exact = sample_posterior(fit, draws=2000), stats.gamma(4, scale=1 / 5)
    assert posterior.pooled.mean() == pytest.approx(exact.mean(), 0.04)
    np.testing.assert_allclose(np.ravel(posterior.interval()), exact.interval(0.95), rtol=0.1)
    assert posterior.r_hat[0] < 1.01 and posterior.effective_size[0] > 1000
    assert not posterior.findings


def test_a_posterior_without_blackjax_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "blackjax", None)
    with pytest.raises(InputError, match=r"jaxfish\[bayes\]"):
        sample_posterior(maximise(RATE, COUNTS))
