"""The model against the thesis's equations, written out again, and against mathematics."""

import math

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate
from scipy.special import ndtr

from jaxfish.models.size_limit import MODEL, simulate
from jaxfish.models.size_limit.equilibrium import is_stable
from jaxfish.models.size_limit.fishery import Fishery
from jaxfish.models.size_limit.sizes import bands, sizes
from jaxfish.models.size_limit.week import Fates, weekly_flows

IN = 25.4
WEEKS = np.array([5, 4, 5, 4, 4, 4, 5, 4, 4, 5, 4, 4])
EVERY_LIMIT = {"minimum": "4.5 in", "protected": ["5.5 in", "6.5 in"], "maximum": "7.5 in"}
TOTALS = ("fish", "harvested", "harvest_weight", "released", "released_weight", "hooking_deaths")
TABLE_3 = {
    "slow": [59.04, 12.99, 8.83, 6.80, 5.17, 3.72, 2.38, 1.07],
    "medium": [40.01, 22.41, 17.03, 12.26, 6.01, 1.92, 0.33, 0.03],
    "fast": [49.15, 23.10, 14.78, 8.72, 3.31, 0.83, 0.10, 0.01],
}
shares = st.sampled_from([0.0, 1.0]) | st.floats(0, 1, allow_subnormal=False)


def stock(preset="medium", **values):
    """Aligned with every kind of limit, so that all these tests share one program."""
    both = [{"recruitment": "variable", **values}, {"limit": EVERY_LIMIT}]
    return MODEL.aligned([MODEL.parameters(x, f"bluegill-{preset}") for x in both])[0]


def run(p, function=simulate):
    with jax.enable_x64():
        return jax.device_get(function(p, jax.random.key(0)))


def above(edge, mean, sd):
    z = (edge - mean) / sd
    return np.array([ndtr(-z), mean * ndtr(-z) + sd * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)])


def plain_path(p, years, start=None):
    """Each year's totals and the last state, by loops over years, weeks and length intervals."""
    k, s = p.ford.coefficient, p.spawning
    table = np.append(p.length_at_age, p.ford.asymptote * (1 - k) + k * p.length_at_age[-1])
    cv = np.append(p.length_sd, 0) / table
    cv[-1] = cv[-2]
    month = np.roll(np.repeat(np.arange(12), WEEKS), -24)
    by_week = [x[month] / x.sum() / WEEKS[month] for x in list(vars(p.seasons).values())[:3]]
    edges = [*np.maximum.accumulate([p.catchable_length, *p.limit.lengths.values()]), 1e9]

    def fry(fish, mean):
        share, length = above(s.mature_length, mean, mean * cv[:-1])
        eggs = fish @ (-50154.78 * share + 10697.64 * length / IN) / 2 / 100
        cannibals = fish @ above(7 * IN, mean, mean * cv[:-1])[0] / p.area
        return 0.74647 * eggs * np.exp(-1.776e-6 * eggs - p.cannibalism * cannibals)

    unfished = p.recruit_density * p.area * np.cumprod(np.r_[1, 1 - p.natural_mortality[:-1]])
    (fish, shift), history = start or (unfished, np.zeros(8)), []
    for _ in range(years):
        now, then = table[:-1] + shift, table[1:] + k * shift
        alive, grown, totals = fish, 0.0, np.r_[fish.sum(), np.zeros(5)]
        for natural, growth, effort in zip(*by_week, strict=True):
            mean = now + grown * (then - now)
            sd = now * cv[:-1] + grown * (then * cv[1:] - now * cv[:-1])
            n, lost = 1 - (1 - p.natural_mortality) ** natural, 0.0
            cut = -np.diff([above(edge, mean, sd) for edge in edges], axis=0)
            for band, (share, length) in enumerate(cut):
                death = 1.0 if band % 2 else p.release_death
                killed = 1 - (1 - p.fishing_rate * death) ** (effort * p.effort_scale)
                caught = alive * share * killed / death * (1 - n * n / (n + killed / death))
                mm = np.clip(length / np.maximum(share, 1e-30), 1, 500)
                kg = 10**p.weight.log10_intercept * mm**p.weight.exponent / 1000
                totals[[1, 2] if band % 2 else [3, 4]] += caught.sum(), caught @ kg
                lost = lost + share * killed
            alive, grown = alive * (1 - n) * (1 - lost), grown + growth
        totals[5] = totals[3] * p.release_death
        history.append(totals)
        ratio = fry(fish, now) / fry(unfished, table[:-1])
        fish = np.r_[unfished[0] * ratio, alive[:-1]]
        shift = np.r_[-0.28716 * IN * np.log(ratio), k * shift[:-1]]
    return np.array(history), (fish, shift)


@pytest.mark.parametrize("speed", TABLE_3)
def test_with_no_fishing_each_preset_holds_table_3(speed):
    out = run(stock(speed, fishing_rate=0))
    np.testing.assert_allclose(out["fish_by_age"] / 100, TABLE_3[speed], atol=0.011)
    assert out["spawning_potential_ratio"] == pytest.approx(1)
    assert out["caught"] == out["collapsed"] == out["cycles"] == out["unsolved"] == 0
    assert np.isnan(out["mean_length_harvested"])


def test_the_equilibrium_is_where_the_thesis_equations_settle():
    p = stock("fast", limit=EVERY_LIMIT, fishing_rate=0.5, cannibalism="0.01 acre")
    out, (history, (fish, _)) = run(p), plain_path(p, 80)
    np.testing.assert_allclose([out[name] for name in TOTALS], history[-1], rtol=1e-7)
    np.testing.assert_allclose(out["fish_by_age"], fish, rtol=1e-7)


@pytest.mark.slow
def test_a_path_follows_a_change_of_rule_and_noise_keeps_the_mean():
    before = {"limit": EVERY_LIMIT | {"maximum": "9 in"}, "fishing_rate": 0.1}
    values = {"limit": EVERY_LIMIT, "fishing_rate": 0.6, "years": 4, "recruitment_sd": 0}
    p = stock("fast", before=before, **values)
    path = jax.jit(lambda p, key: [simulate(p, key)[f"{n}_by_year"] for n in ("fish", "harvested")])
    expected, _ = plain_path(p, 4, plain_path(stock("fast", **before), 30)[1])
    np.testing.assert_allclose(np.transpose(run(p, path)), expected[:, :2], rtol=1e-7)

    # In year 2 the noise has touched the recruits alone.
    recruits = run(stock("fast", **before))["recruits"]
    with jax.enable_x64():
        noisy = p.replace({"recruitment_sd": 0.5})
        second = np.array([path(noisy, jax.random.key(i))[0][1] for i in range(300)])
    luck = np.log((second - expected[1, 0]) / recruits + 1)
    assert luck.std() == pytest.approx(0.5, abs=0.06)
    assert luck.mean() == pytest.approx(-(0.5**2) / 2, abs=0.08)


@jax.jit
def every_week(p, key):
    fishery = Fishery.of(jax.tree.map(jax.numpy.asarray, p))

    def one(week):
        cohort = sizes(p, bands(p), *fishery.curve.lengths(0.3).after(week.grown))
        flows = weekly_flows(
            Fates.of(jax.tree.map(lambda x: x[week.month], fishery.months)), cohort
        )
        return [flows[name] for name in ("survivors", "harvested", "natural_deaths", "released")]

    return jax.lax.map(one, fishery.weeks)


@given(
    rates=st.tuples(*[shares] * 6),
    natural=st.lists(shares, min_size=8, max_size=8),
    effort=st.floats(0, 4),
    lengths=st.lists(st.floats(0, 400), min_size=4, max_size=4).map(sorted),
)
def test_every_fish_is_accounted_for(rates, natural, effort, lengths):
    names = ("fishing_rate", "release_death", "voluntary_release", "noncompliance", "effort_shift")
    low, start, end, high = (f"{x} mm" for x in lengths)
    p = stock(
        **dict(zip(names, rates, strict=False)),
        limit={"minimum": low, "protected": [start, end], "maximum": high},
        natural_mortality=natural,
        effort_scale=effort,
        closed=["August"],
        release_only={"June": rates[-1]},
    )
    flows = survivors, kept, natural_deaths, released = run(p, every_week)
    assert np.min(flows) > -1e-14
    total = survivors + kept + natural_deaths + p.release_death * released
    np.testing.assert_allclose(total, 1, rtol=1e-13)

    out = run(p)
    assert not out["unsolved"]
    gone = sum(out[n] for n in ("harvested", "hooking_deaths", "natural_deaths", "aged_out"))
    assert gone == pytest.approx(out["recruits"], rel=1e-12)
    for name in (*TOTALS, "natural_deaths", "biomass"):
        for axis in ("age", "group"):
            assert out[f"{name}_by_{axis}"].sum() == pytest.approx(out[name], rel=1e-10, abs=1e-9)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"voluntary_release": 1}, {"limit": "catch-and-release"}),
        ({"release_only": list(range(1, 13))}, {"limit": "catch-and-release"}),
        ({"limit": {"maximum": "40 in"}}, {"limit": "none"}),
        ({"limit": {"protected": ["6 in", "40 in"]}}, {"limit": {"maximum": "6 in"}}),
        ({"closed": list(range(1, 13)), "effort_shift": 1}, {"fishing_rate": 0}),
        ({"closed": dict.fromkeys(range(1, 13), 0.5)}, {"effort_scale": 0.5}),
        ({"closed": dict.fromkeys(range(1, 13), 0.5), "effort_shift": 1}, {}),
        (
            {"natural_mortality": 0.3, "natural_mortality_scale": 2},
            {"natural_mortality": [0.51] * 8},
        ),
    ],
)
def test_rules_that_mean_the_same_give_the_same(one, other):
    first, second = (
        run(p.replace({"natural_mortality": np.resize(p.natural_mortality, 8)}))
        for p in (stock(**{key: _months(x) for key, x in v.items()}) for v in (one, other))
    )
    for name in TOTALS:
        assert first[name] == pytest.approx(second[name], rel=1e-10, abs=1e-12)


def _months(value):
    return {str(key): x for key, x in value.items()} if isinstance(value, dict) else value


def test_anglers_who_all_ignore_the_limit_keep_what_it_protects():
    ignored = run(stock(limit={"minimum": "7 in"}, noncompliance=1))
    free = run(stock())
    assert ignored["harvested"] == pytest.approx(free["harvested"], rel=1e-10)
    assert ignored["illegal_harvest"] == pytest.approx(free["harvested_by_group"][:3].sum())


def test_harmless_release_leaves_the_stock_unfished():
    values = {"limit": "catch-and-release", "release_death": 0, "catchable_length": "0 in"}
    out = run(stock(**values, natural_mortality=[0] * 8, fishing_rate=0.3))
    assert out["fish"] == pytest.approx(8 * 4001)
    assert out["released"] == pytest.approx(0.3 * 8 * 4001)


def test_lengths_of_the_catch_and_the_size_distribution():
    out = run(stock(limit={"minimum": "6 in", "maximum": "6.02 in"}, quality_length="7 in"))
    assert out["mean_length_harvested"] == pytest.approx(6.01 * IN, rel=1e-4)
    groups = out["fish_by_group"]
    assert out["proportional_size_distribution"] == pytest.approx(
        100 * groups[3] / groups[1:].sum()
    )


def test_a_collapse_is_reported():
    values = {"limit": {"minimum": "5 in"}, "fishing_rate": 0.4, "effort_scale": 0.928}
    remnant = run(stock("slow", **values))
    assert remnant["fish"] == pytest.approx(36, abs=0.5)  # as an independent program found
    extinct = run(stock("slow", **values, growth_dependence="0 in"))
    assert extinct["fish"] == extinct["harvested"] == 0
    for out in (remnant, extinct):
        assert out["collapsed"] == out["collapse_warning"] == 1
        assert out["cycles"] == out["unsolved"] == 0


@pytest.mark.parametrize(("crowding", "cycles"), [(1.95, 0), (2.05, 1)])
def test_a_stock_that_spawns_once_cycles_where_rickers_map_does(crowding, cycles):
    values = {"natural_mortality": [1] * 8, "fishing_rate": 0, "growth_dependence": "0 in"}
    p = stock("fast", **values)
    eggs = (
        p.recruit_density
        * 0.5
        * np.dot([-50154.78, 10697.64 / IN], above(4.8 * IN, 4.5 * IN, 0.576 * IN))
    )
    assert run(p.replace({"spawning.peak_egg_density": float(eggs / crowding)}))["cycles"] == cycles


def test_stability_agrees_with_the_roots(float64):
    feedback = np.random.default_rng(1).normal(0, 0.35, (300, 7))
    expected = [np.abs(np.roots(np.r_[1, -row])).max() < 1 for row in feedback]
    assert 50 < sum(expected) < 250
    np.testing.assert_array_equal(jax.jit(jax.vmap(is_stable))(feedback), expected)


def test_a_stock_that_never_spawns_is_flagged():
    assert run(stock(**{"spawning.mature_length": "30 in"}))["barren"] == 1


@pytest.mark.filterwarnings("ignore::jaxfish.Notice")
def test_yield_per_recruit_is_beverton_and_holts():
    curve = {"asymptote": "700 mm", "coefficient": 0.2, "age_at_zero": -0.5, "last_age": 20}
    values = {
        "von_bertalanffy": curve | {"length_cv": 1e-4},
        "weight": {"log10_intercept": -5, "exponent": 3},
        "natural_mortality": 1 - math.exp(-0.2),
        "release_death": 0,
        "seasons": "even",
        "growth_dependence": "0 mm",
    }
    per_recruit = jax.jit(lambda p, key: simulate(p, key)["harvest_weight"] / (100 * 40.01))
    for f, minimum in ((0.1, 250), (0.3, 380), (0.8, 500)):
        rule = {"fishing_rate": 1 - math.exp(-f), "limit.minimum": f"{minimum} mm"}
        first = -0.5 - math.log(1 - minimum / 700) / 0.2

        def caught(t, f=f, first=first):
            kg = 1e-8 * (700 * (1 - math.exp(-0.2 * (t + 0.5)))) ** 3
            return f * math.exp(-0.2 * (t - 1) - f * (t - first)) * kg

        ours = run(MODEL.parameters(values | rule), per_recruit)
        assert ours == pytest.approx(integrate.quad(caught, first, 21)[0], rel=0.02)


def test_large_fish_that_outlive_the_last_age_raise_a_flag_but_not_in_the_presets():
    """Unfished, with every fish large, the share past n ages is S^n."""
    values = {"fishing_rate": 0, "length_groups": ["1 mm", "2 mm", "3 mm"]}
    found = [run(stock(natural_mortality=[m] * 8, **values))["cut_short"] for m in (0.1, 0.4)]
    assert found == pytest.approx([0.9**8, 0])
    for preset in TABLE_3:
        assert not any(run(stock(preset, fishing_rate=f))["cut_short"] for f in (0, 0.3))
