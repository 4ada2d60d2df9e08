import numpy as np
import pandas as pd
import pytest
from scipy import stats

import jaxfish
from jaxfish.analysis.curves.hatching import day_of_season

pytestmark = pytest.mark.filterwarnings("ignore::jaxfish.Notice")


def larvae(ages, caught, **more):
    rings = 0.83 + 0.82 * np.array(ages)
    return pd.DataFrame(
        {"rings": rings, "caught": caught, "tl_mm": 5.7 + 0.5 * np.array(ages)} | more
    )


def test_ages_growth_and_a_hatch_table_that_the_larval_model_takes(tmp_path):
    table = larvae([20, 10], ["1998-05-30", "1998-05-20"])
    result = jaxfish.fit("otolith-age", table, x="rings", y="caught", length="tl_mm")
    assert list(result.estimates["estimate"]) == pytest.approx([15, 130, 0.5])
    result.save(tmp_path)
    printed = np.array([0.0126, 0.0384, 0.0883, 0.1538, 0.4060, 0.1538, 0.0883, 0.0384, 0.0126])
    for start, first_day in (("", 1), ("start_date = 1998-05-01", 6)):
        study = tmp_path / "larvae.toml"
        study.write_text(f'model = "larval"\n[parameters]\n{start}\n[data]\nhatch = "hatch.csv"')
        hatch = jaxfish.load_study(study).scenarios[0].parameters.hatch
        daily = np.diff(np.interp(np.arange(10) + first_day - 1, hatch.days, hatch.values))
        np.testing.assert_allclose(daily, printed / 0.9922, atol=1e-6)


def test_years_are_compared_by_day_of_year():
    rng = np.random.default_rng(0)
    first, second = rng.integers(10, 25, 30), rng.integers(16, 30, 40)
    table = pd.concat(
        [larvae(first, "1998-06-10", year=1998), larvae(second, "1999-06-10", year=1999)]
    )
    result = jaxfish.fit("otolith-age", table, x="caught", y="rings", by="year")
    test, exact = result.tables["comparisons"].iloc[0], stats.ks_2samp(first, second)
    assert [test["ks_d"], test["p_value"]] == pytest.approx([exact.statistic, exact.pvalue])
    assert "hatch dates differ" in result.answer and "hatch-1999" in result.tables


def test_a_season_across_new_year_stays_whole():
    dates = np.array(["2001-12-30", "2002-01-02", "2002-01-09"], "datetime64[D]")
    assert list(np.diff(day_of_season(dates))) == [3, 7]


def test_fish_of_known_age_calibrate_the_rings():
    table = pd.DataFrame({"age": [0, 4, 10, 15, 25], "rings": [1, 4.5, 8.6, 13.3, 21.2]})
    line = stats.linregress(table["age"], table["rings"])
    result = jaxfish.fit("otolith-age", table, x="rings", y="age")
    assert list(result.estimates["estimate"]) == pytest.approx([line.intercept, line.slope], 1e-5)


def test_rings_with_an_exponent_are_not_taken_for_dates():
    table = pd.DataFrame({"rings": ["1.723e+01", "9.03e+00"], "caught": "30 May 1998"})
    result = jaxfish.fit("otolith-age", table, x="rings", y="caught")
    assert list(result.tables["ages"]["age_days"]) == pytest.approx([20, 10])


def test_lengths_are_not_taken_for_dates_or_ages():
    with pytest.raises(jaxfish.InputError, match="neither dates nor known ages"):
        jaxfish.fit("otolith-age", larvae([5, 9], "1998-05-30"), x="rings", y="tl_mm")
