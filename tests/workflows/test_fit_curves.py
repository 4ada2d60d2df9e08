import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import jaxfish
from jaxfish import InputError
from jaxfish.biology.capture import miller_capture
from jaxfish.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::jaxfish.Notice")
AGES = np.arange(1.0, 7)


def fit(kind, x, y, **options):
    return jaxfish.fit(kind, pd.DataFrame({"x": x, "y": y}), x="x", y="y", **options)


def values(result, column="estimate"):
    return result.estimates.set_index("parameter")[column]


def said(result, words):
    return any(words in notice for notice in result.notices)


def maximised(log_likelihood, start):
    options = {"xatol": 1e-8, "fatol": 1e-10}
    found = optimize.minimize(
        lambda p: -log_likelihood(*p).sum(), start, method="Nelder-Mead", options=options
    )
    return found.x, 2 * found.fun + 2 * len(start)


def test_reference_fits_from_r(shared):
    reference = pd.read_csv(shared / "reference/fits.csv")
    for arguments, expected in reference.groupby("arguments"):
        kind, table, *flags = shlex.split(arguments)
        options = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
        if "where" in options:
            options["where"] = dict([options["where"].split("=")])
        result = jaxfish.fit(kind, shared / "field-data" / table, **options)
        for column, tolerance in (("estimate", 1e-3), ("std_error", 3e-2)):
            found = values(result, column)[expected["parameter"]]
            np.testing.assert_allclose(found, expected[column], rtol=tolerance, err_msg=arguments)


def test_the_command_fits_groups_and_writes_its_files(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("jaxfish.cli.common.cache_compilations", lambda: None)
    catches = {"A": [900, 410, 230, 95, 52, 0], "B": [500, 420, 290, 260, 170, 140], "C": [9, 4]}
    rows = [f"{k};{a};{n};net" for k, ns in catches.items() for a, n in enumerate(ns, 1)]
    table = tmp_path / "catch.csv"
    table.write_text("\n".join(["Lake;Age (year);Catch;gear", *rows, "A;7;NA;net", "A;2;5;rod"]))
    flags = f"--x age --y catch --by lake --where gear=net --ages 1-7 --out {tmp_path / 'out'}"
    with pytest.raises(SystemExit, match="0"):
        main(["fit", "catch-curve", str(table), *flags.split()])
    estimates = pd.read_csv(tmp_path / "out/estimates.csv").set_index(["lake", "parameter"])
    exact = stats.linregress(AGES[:5], np.log(catches["A"][:5]))
    reach = stats.t(3).ppf(0.975) * exact.stderr
    expected = [-exact.slope, exact.stderr, -exact.slope - reach, -exact.slope + reach]
    *numbers, unit = estimates.loc["A", "mortality"]
    assert numbers == pytest.approx(expected, rel=1e-3) and unit == "1/year"
    assert estimates.loc[("A", "survival"), "upper"] == pytest.approx(np.exp(-expected[2]), 1e-3)
    stored = jaxfish.open_results(tmp_path / "out")
    assert stored["estimate"].sel(group="lake = A", parameter="mortality") == pytest.approx(
        numbers[0]
    )
    assert "<img" in (tmp_path / "out/report.html").read_text()
    printed = capsys.readouterr()
    assert "the groups differ" in printed.out
    for words in ("row 7 where 'Catch' is zero", "no value for 'Catch'", "lake = C: too few"):
        assert words in printed.err


def test_growth_that_barely_bends_is_named(shared):
    result = jaxfish.fit(
        "von-bertalanffy", shared / "field-data/SMBassWB.csv", x="agecap", y="lencap"
    )
    table = pd.read_csv(shared / "field-data/SMBassWB.csv")
    best, _ = optimize.curve_fit(
        lambda t, a, k, t0: -a * np.expm1(k * (t0 - t)), table.agecap, table.lencap, (900, 0.04, -1)
    )
    np.testing.assert_allclose(values(result), best, rtol=1e-3)
    assert said(result, "asymptote is poorly identified")


@pytest.mark.parametrize("noise", [0, np.array([1, -2, 2, 0, -1, 1])])
def test_six_fish_on_a_line_get_the_same_cause(noise):
    result = fit("von-bertalanffy", AGES, 20 + 50 * AGES + noise)
    assert said(result, "asymptote is poorly identified") and len(result.notices) == 1
    assert values(result, "upper")["asymptotic_length"] == np.inf
    assert values(result, "lower")["growth_coefficient"] == 0


@settings(max_examples=10)
@given(st.floats(0.01, 1e4), st.floats(0.2, 1), st.floats(-1, 0.5), st.sampled_from([1, 365]))
def test_growth_is_recovered_in_any_unit(asymptote, k, t0, per_year):
    result = fit("von-bertalanffy", AGES * per_year, -asymptote * np.expm1(k * (t0 - AGES)))
    found = values(result) * [1, per_year, 1 / per_year]
    np.testing.assert_allclose(found, [asymptote, k, t0], rtol=1e-5, atol=1e-6)
    assert not result.notices


def test_ford_takes_pairs_of_lengths_or_ages():
    length = 250 - 200 * 0.7**AGES
    noisy = length[1:] + np.array([1, -2, 1, 1, -1])
    line = stats.linregress(length[:-1], noisy)
    pairs = values(fit("ford", length[:-1], noisy))
    assert list(pairs[:2]) == pytest.approx([line.intercept / (1 - line.slope), line.slope], 1e-5)
    assert list(values(fit("ford", AGES, length))[:3]) == pytest.approx([250, 0.7, 110], 1e-5)


def test_ricker_is_the_regression_of_log_recruits_per_stock():
    stock = np.linspace(1e5, 2e6, 12)
    recruits = 0.75 * stock * np.exp(-1.8e-6 * stock + np.random.default_rng(1).normal(0, 0.3, 12))
    line, result = stats.linregress(stock, np.log(recruits / stock)), fit("ricker", stock, recruits)
    expected = [np.exp(line.intercept), -line.slope, -1 / line.slope]
    np.testing.assert_allclose(values(result), expected, rtol=1e-5)
    assert values(result, "std_error")["density_dependence"] == pytest.approx(line.stderr, 1e-4)


def test_maintenance_gives_schneider_and_brecks_winter_walleye_ration():
    result = fit("maintenance", [0.344, 0.336, 0], [0.0018, 0.0156, -0.1111])
    assert values(result)["maintenance_ration"] == pytest.approx(0.316, abs=5e-4)


def test_evacuation_runs_through_the_origin_until_all_stomachs_are_empty():
    hours, gone = np.array([24, 24, 36, 36, 48, 48]), np.array([55, 62, 85, 100, 100, 100])
    rate = hours[:4] @ gone[:4] / (hours[:4] @ hours[:4])
    result = fit("evacuation", hours, 100 - gone, remaining=True)
    assert list(values(result)) == pytest.approx([rate, 100 / rate, 0.24 * rate], 1e-5)
    assert said(result, "every stomach was empty")


def test_capture_curves_maximise_the_binomial_likelihood():
    ratio = np.linspace(3, 30, 28)
    caught = np.random.default_rng(0).binomial(40, miller_capture(ratio, 3.37, 44.76, 2.28))
    curves = {
        "capture-logistic": (lambda a, b: 1 / (1 + np.exp(-a - b * ratio)), (-1, 0.2)),
        "capture-miller": (lambda a, b, c: 1 - ((ratio + a) / b) ** -c / 100, (3.37, 44.76, 2.28)),
    }
    for kind, (success, start) in curves.items():
        best, aic = maximised(lambda *p, f=success: stats.binom.logpmf(caught, 40, f(*p)), start)
        result = fit(kind, ratio, caught, trials=40)
        np.testing.assert_allclose(values(result), best, rtol=1e-3)
        assert result.tables["fits"]["aic"][0] == pytest.approx(aic, abs=1e-3)
    assert said(fit("capture-logistic", ratio, 1 * (ratio > 10)), "separates all captures")


def test_type_3_and_the_widening_of_overdispersed_counts():
    offered = np.repeat([2, 5, 10, 20, 40, 80], 8)

    def share(b, h):
        return b * offered * 2 / (1 + b * h * offered**2)

    rng = np.random.default_rng(2)
    eaten = rng.binomial(offered, share(0.02, 0.1) * rng.uniform(0.2, 1.8, len(offered)))
    best, _ = maximised(lambda *p: stats.binom.logpmf(eaten, offered, share(*p)), (0.02, 0.1))
    plain, wide = (
        fit("holling-3", offered, eaten, duration="2 h", overdispersed=o) for o in (False, True)
    )
    np.testing.assert_allclose(values(plain)[:2], best, rtol=1e-4)
    law = stats.binom(offered, share(*best))
    factor = np.sqrt(np.sum((eaten - law.mean()) ** 2 / law.var()) / 46)
    np.testing.assert_allclose(values(wide, "std_error") / values(plain, "std_error"), factor, 1e-3)
    width = [values(r, "upper") - values(r, "lower") for r in (plain, wide)]
    assert (width[1] / width[0])["handling_time"] == pytest.approx(factor, 0.08)
    assert said(plain, "too narrow") and not said(wide, "too narrow")


def test_capped_poisson_from_means_and_from_single_days():
    density, catches = np.array([5.0, 10, 20, 40, 80]), np.arange(60)[:, None]
    means = (stats.poisson.pmf(catches, 0.1 * density) * np.minimum(catches, 4)).sum(0)
    assert list(values(fit("capped-poisson", density, means))) == pytest.approx([0.1, 4], 1e-5)
    density = np.repeat(density, 20)
    daily = np.minimum(np.random.default_rng(3).poisson(0.1 * density), 4)

    def censored(rate):
        law = stats.poisson(rate * density)
        return np.where(daily < 4, law.logpmf(daily), law.logsf(3))

    result = fit("capped-poisson", density, daily, cap=4)
    np.testing.assert_allclose(values(result), maximised(censored, [0.1])[0], rtol=1e-4)
    chance, capped = (
        stats.poisson.pmf(catches, result.estimates["estimate"][0] * density),
        np.minimum(catches, 4),
    )
    mean = (chance * capped).sum(0)
    pearson = (daily - mean) / np.sqrt((chance * (capped - mean) ** 2).sum(0))
    np.testing.assert_allclose(result.tables["residuals"]["residual"], pearson, rtol=1e-6)


@pytest.mark.parametrize(
    ("kind", "y", "options", "message"),
    [
        ("von-bertalanfy", AGES, {}, "Did you mean 'von-bertalanffy'"),
        ("von-bertalanffy", 9 - AGES, {}, "does not rise with age"),
        ("von-bertalanffy", AGES - 2, {}, "row 2, column 'y': -1.0 is negative"),
        ("von-bertalanffy", AGES, {"ages": "2-6"}, "does not take the option --ages"),
        ("von-bertalanffy", AGES, {"by": "lake"}, "no column 'lake' for --by"),
        ("catch-curve", AGES, {"ages": "6-2"}, "rising range"),
        ("catch-curve", AGES, {"ages": "5-6"}, "too few usable rows"),
        ("rogers", AGES + 1, {}, "is more than 'x'"),
        ("rogers", 0 * AGES, {}, "every value of --y is zero"),
        ("rogers", AGES, {"duration": "-1"}, "above 0"),
        ("capture-logistic", AGES, {}, "--trials"),
        ("capture-miller", 9 - AGES, {"trials": 10}, "does not rise with the ratio"),
        ("length-weight", 1e200 * AGES, {}, "no plausible measurement"),
        ("evacuation", 100 - AGES, {}, "--remaining"),
        ("ricker", np.nan * AGES, {}, "no row with a value"),
    ],
)
def test_bad_input_names_its_cause(kind, y, options, message):
    with pytest.raises(InputError, match=message):
        fit(kind, AGES, y, **options)
